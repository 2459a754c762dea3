"""Opening the SQLite file, bringing its schema up to date, and running transactions on it."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from sqlalchemy import URL, Connection, create_engine, event, inspect, text
from sqlalchemy.exc import DatabaseError, IntegrityError
from sqlalchemy.orm import Session

from algorithms.errors import GaitsideError

SCHEMA_REVISION = "0002"
"""The newest migration. Knowing it spares an ordinary start the import of Alembic."""

MIGRATIONS = Path(__file__).parent / "migrations"


class RecordError(GaitsideError):
    """The record could not be opened, read or written."""


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def local_time(stored: datetime) -> datetime:
    return stored.replace(tzinfo=UTC).astimezone()


class Database:
    """Safe to share between threads: each transaction takes a connection of its own."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.user = ""
        self.engine = create_engine(
            URL.create("sqlite", database=str(path)), connect_args={"timeout": 30}, hide_parameters=True
        )
        event.listen(self.engine, "connect", _configure)
        event.listen(self.engine, "begin", _begin)
        try:
            self._migrate()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with self._explaining_errors(), Session(self.engine) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """All or nothing."""
        engine = self.engine.execution_options(writing=True)
        session = Session(engine, expire_on_commit=False, info={"user": self.user})
        with self._explaining_errors(), session, session.begin():
            yield session

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except IntegrityError:
            raise
        except DatabaseError as error:
            raise RecordError(
                f"The record {self.path} cannot be used: {error.orig}. "
                "Check that the disk has free space, that the folder is writable and that the file is whole."
            ) from error

    def _migrate(self) -> None:
        with self.reading() as session:
            versioned = inspect(session.connection()).has_table("alembic_version")
            revision = session.scalar(text("SELECT version_num FROM alembic_version")) if versioned else None
        if revision == SCHEMA_REVISION:
            return
        if revision is not None and revision > SCHEMA_REVISION:
            raise RecordError(f"{self.path} was written by a newer Gaitside. Update this one to open it.")

        from alembic import command
        from alembic.config import Config

        with self.writing() as session:
            config = Config(attributes={"connection": session.connection()})
            config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
            command.upgrade(config, "head")


def _configure(connection: sqlite3.Connection, _record: object) -> None:
    connection.isolation_level = None  # The driver's own BEGIN would leave schema changes outside.
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")


def _begin(connection: Connection) -> None:
    # A writer that takes its lock up front waits its turn; one that upgrades from reading fails at once.
    writing = connection.get_execution_options().get("writing")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")
