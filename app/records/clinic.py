"""A clinic's record: one data folder holding one database."""

from pathlib import Path
from typing import TYPE_CHECKING, Self

from platformdirs import user_data_path

from app.records.audit import Audit
from app.records.database import Database
from app.records.errors import AccessDenied, DamagedRecord
from app.records.folder import DATABASE_NAME as DATABASE_NAME
from app.records.folder import is_protected, using
from app.records.measurements import Measurements
from app.records.patients import Patients
from app.records.recordings import Recordings
from app.records.results import Results
from app.records.settings import Settings

if TYPE_CHECKING:
    from app.records.accounts import Accounts


def default_folder(*, demo: bool) -> Path:
    return user_data_path("Gaitside", appauthor=False) / ("demo" if demo else "clinic")


class Clinic:
    """Opens the record in a folder, creating both if need be.

    A record that is made this way has no accounts and is not encrypted. `app.records.vault` sets up and opens
    one that is.
    """

    def __init__(self, folder: Path, key: bytes | None = None) -> None:
        self.folder = folder
        self._use = using(folder)
        try:
            _require_openable(folder, key)
            self.database = Database(folder / DATABASE_NAME, key, before_upgrade=_back_up)
        except BaseException:
            self._use.close()
            raise
        self.accounts: Accounts | None = None
        if key:
            from app.records import accounts  # The demo starts sooner without the ciphers.

            self.accounts = accounts.Accounts(self.database, key)
        self.patients = Patients(self.database)
        self.recordings = Recordings(self.database)
        self.results = Results(self.database)
        self.measurements = Measurements(self.database)
        self.audit = Audit(self.database)
        self.settings = Settings(self.database)

    @property
    def is_demo(self) -> bool:
        return bool(self.settings.get("demo"))

    def require_accounts(self) -> "Accounts":
        if self.accounts is None:
            raise AccessDenied(f"{self.folder} has no accounts. Set it up with `gaitside init --user NAME`.")
        return self.accounts

    def require_administrator(self) -> None:
        """In a record with no accounts, everyone is one."""
        if self.accounts:
            self.accounts.require_administrator()

    def close(self) -> None:
        self.database.close()
        self._use.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()


def _require_openable(folder: Path, key: bytes | None) -> None:
    if not is_protected(folder):
        return
    if key is None:
        raise AccessDenied(f"{folder} holds a clinic's record, which opens only for its accounts. Log in.")
    path = folder / DATABASE_NAME
    if not (path.is_file() and path.stat().st_size):
        raise DamagedRecord(f"The record {path} is missing or empty. Restore a backup.")


def _back_up(database: Database, revision: str) -> None:
    from app.records.backup import back_up_before_upgrade

    back_up_before_upgrade(database, revision)
