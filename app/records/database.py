"""Opening the SQLite file, bringing its schema up to date, and running transactions on it."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path
from typing import cast

from sqlalchemy import URL, Connection, create_engine, event, inspect, text
from sqlalchemy.exc import DatabaseError, IntegrityError
from sqlalchemy.orm import Session

from app.records.errors import DamagedRecord, InUse
from app.records.errors import RecordError as RecordError
from app.records.locks import changing

SCHEMA_REVISION = "0002"
"""The newest migration. Knowing it spares an ordinary start the import of Alembic."""

MIGRATIONS = Path(__file__).parent / "migrations"

_BUSY = "database is locked"
_PATIENCE_S = 30
_CHECKED_AT_OPENING_BYTES = 128 << 20
"""A larger file would hold up every start. Its daily backup reads all of it."""


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def local_time(stored: datetime) -> datetime:
    return stored.replace(tzinfo=UTC).astimezone()


def key_literal(key: bytes) -> str:
    """As SQLCipher takes a raw key. It is random, so it needs no stretching."""
    return f"x'{key.hex()}'"


class Database:
    """Safe to share between threads: each transaction takes a connection of its own."""

    def __init__(
        self,
        path: Path,
        key: bytes | None = None,
        *,
        before_upgrade: Callable[["Database", str], object] | None = None,
        upgrade: bool = True,
    ) -> None:
        """`before_upgrade` is given the revision that is about to be left."""
        self.path = path
        self.user = ""
        """Whom the audit trail names."""
        self.damage: str | None = None
        """Once the file is known to be damaged, nothing more is written to it."""
        self._key = key
        self._driver = import_module("sqlcipher3.dbapi2") if key else sqlite3
        self._damage_marker = path.with_name(f"{path.name}-damaged")
        self.engine = create_engine(
            URL.create("sqlite", database=str(path)),
            module=self._driver,
            connect_args={"timeout": _PATIENCE_S},
            hide_parameters=True,
        )
        event.listen(self.engine, "connect", self._configure, insert=True)
        event.listen(self.engine, "begin", _begin)
        try:
            self.revision = self._read_revision()
            if upgrade:
                self._prepare(before_upgrade)
        except BaseException:
            self.close()
            raise

    @property
    def is_encrypted(self) -> bool:
        return self._key is not None

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with self._explaining_errors(), Session(self.engine) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """All or nothing."""
        self.require_whole()
        engine = self.engine.execution_options(writing=True)
        session = Session(engine, expire_on_commit=False, info={"user": self.user})
        with self._explaining_errors(), session, session.begin():
            yield session

    @contextmanager
    def maintaining(self) -> Iterator[sqlite3.Connection]:
        """The driver's own connection, for what SQLite does only outside a transaction."""
        with self._explaining_errors(), closing(self.engine.raw_connection()) as pooled:
            connection = cast(sqlite3.Connection, pooled.driver_connection)
            pooled.detach()  # Whatever is set on it must not reach the next transaction.
            yield connection

    def faults(self) -> list[str]:
        """What SQLite finds wrong with the file. Reads all of it."""
        try:
            with self.maintaining() as connection:
                faults = [line for (line,) in connection.execute("PRAGMA quick_check") if line != "ok"]
        except DamagedRecord:
            return [str(self.damage)]
        if faults:
            self._mark_damaged("some of its pages cannot be read")
        return faults

    def require_whole(self) -> None:
        if self.damage:
            raise DamagedRecord(
                f"The record {self.path} is damaged and cannot be used: {self.damage}. "
                "Nothing more is written to it. Restore a backup."
            )

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except IntegrityError:
            raise
        except (DatabaseError, self._driver.DatabaseError) as error:
            cause = getattr(error, "orig", error)
            if type(cause) is self._driver.DatabaseError:  # Every other failure has a subclass.
                self._mark_damaged(str(cause))
                self.require_whole()
            if _BUSY in str(cause):
                raise InUse(
                    "The record is busy with a long import or erasure. Try again when that ends."
                ) from error
            raise RecordError(
                f"The record {self.path} cannot be used: {cause}. "
                "Check that the disk has free space, that the folder is writable and that the file is whole."
            ) from error

    def _mark_damaged(self, cause: str) -> None:
        self.damage = cause
        with suppress(OSError):
            self._damage_marker.touch()

    def _configure(self, connection: sqlite3.Connection, _record: object) -> None:
        connection.isolation_level = None  # The driver's own BEGIN would leave schema changes outside.
        if self._key:
            connection.execute("PRAGMA cipher_log_level = NONE")
            connection.execute(f'PRAGMA key = "{key_literal(self._key)}"')
        for pragma in (
            "synchronous = FULL",
            "foreign_keys = ON",
            "temp_store = MEMORY",
            "secure_delete = ON",
        ):
            connection.execute(f"PRAGMA {pragma}")

    def _read_revision(self) -> str | None:
        with self.reading() as session:
            versioned = inspect(session.connection()).has_table("alembic_version")
            revision = session.scalar(text("SELECT version_num FROM alembic_version")) if versioned else None
        if revision is not None and revision > SCHEMA_REVISION:
            raise RecordError(f"{self.path} was written by a newer Gaitside. Update this one to open it.")
        return cast(str | None, revision)

    def _prepare(self, before_upgrade: Callable[["Database", str], object] | None) -> None:
        is_current = self.revision == SCHEMA_REVISION
        is_suspect = not is_current or self._damage_marker.exists()
        if is_suspect or self.path.stat().st_size <= _CHECKED_AT_OPENING_BYTES:
            if self.faults():
                if is_current:
                    return  # What is whole can still be read.
                self.require_whole()
            self._damage_marker.unlink(missing_ok=True)
        with changing(self.path.parent):
            with self.maintaining() as connection:
                connection.execute("PRAGMA journal_mode = WAL")
            if not is_current and (revision := self._read_revision()) != SCHEMA_REVISION:
                if revision and before_upgrade:
                    before_upgrade(self, revision)
                self._upgrade()
        self.revision = SCHEMA_REVISION

    def _upgrade(self) -> None:
        from alembic import command
        from alembic.config import Config

        with self.writing() as session:
            config = Config(attributes={"connection": session.connection()})
            config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
            command.upgrade(config, "head")


def _begin(connection: Connection) -> None:
    # A writer that takes its lock up front waits its turn; one that upgrades from reading fails at once.
    writing = connection.get_execution_options().get("writing")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")
