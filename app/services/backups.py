"""Backing up by hand and daily, and erasing a patient from the record and from the copies kept beside it."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from time import time
from uuid import UUID

from algorithms.errors import GaitsideError
from app.records.audit import Action
from app.records.backup import SUFFIX, open_backup, write_backup
from app.records.clinic import Clinic
from app.records.erasing import erase_rows
from app.records.errors import RecordError
from app.records.folder import BACKUPS, SET_ASIDE, explaining_failures, is_protected, make_folder
from app.records.keyring import read_keyring

DAILY_KEPT = 7

_SETTING = "backup"
_ABANDONED_AFTER_S = 24 * 3600


@dataclass(frozen=True)
class BackupState:
    daily_folder: Path
    last_daily: datetime | None
    last_by_hand: datetime | None


class Backups:
    def __init__(self, clinic: Clinic) -> None:
        self._clinic = clinic
        self._own_folder = clinic.folder / BACKUPS

    def state(self) -> BackupState:
        stored = self._clinic.settings.get(_SETTING)
        folder = Path(stored.get("folder") or self._own_folder)
        newest = self._dailies(folder)[-1:]
        return BackupState(
            folder,
            datetime.fromtimestamp(newest[0].stat().st_mtime) if newest else None,
            datetime.fromisoformat(stored["by_hand"]) if "by_hand" in stored else None,
        )

    def back_up(self, path: Path, should_stop: Callable[[], bool] = lambda: False) -> None:
        write_backup(self._clinic.database, path, should_stop)
        self._clinic.audit.add(Action.BACKED_UP, str(path))
        self._remember(by_hand=datetime.now().isoformat(timespec="seconds"))

    def back_up_daily(self, should_stop: Callable[[], bool] = lambda: False) -> Path | None:
        """None if today's exists, or if the record is not encrypted."""
        if self._clinic.accounts is None:
            return None
        folder = self.state().daily_folder
        if folder == self._own_folder:
            make_folder(folder)
        path = folder / f"{self._daily_prefix()}{date.today()}{SUFFIX}"
        if path.exists():
            return None
        write_backup(self._clinic.database, path, should_stop)
        with explaining_failures(folder):
            earlier = [each for each in self._dailies(folder) if each != path]
            unfinished = folder.glob(f"{self._daily_prefix()}*.part")
            abandoned = [each for each in unfinished if time() - each.stat().st_mtime > _ABANDONED_AFTER_S]
            for old in (*earlier[: -(DAILY_KEPT - 1)], *abandoned):
                old.unlink(missing_ok=True)
        return path

    def keep_daily_in(self, folder: Path) -> None:
        """The folder is chosen only if a backup can be written there."""
        self._clinic.require_administrator()
        write_backup(self._clinic.database, folder / f"{self._daily_prefix()}{date.today()}{SUFFIX}")
        self._remember(folder=str(folder.resolve()))
        self._clinic.audit.add(Action.CHANGED, f"daily backups go to {folder}")

    def erase_patient(self, patient_id: UUID) -> None:
        """The copies that Gaitside made by itself hold the patient too, so one new backup replaces them."""
        self._clinic.require_administrator()
        erase_rows(self._clinic.database, patient_id)
        try:
            self._replace_copies()
        except GaitsideError as error:
            raise RecordError(
                f"The patient is erased from the record, but is still in its backups. {error} "
                "Then make a backup and delete the earlier ones."
            ) from error

    def _replace_copies(self) -> None:
        folder, fresh = self.state().daily_folder, None
        if self._clinic.accounts:
            make_folder(self._own_folder)
            fresh = folder / f"{self._daily_prefix()}{date.today()}{SUFFIX}"
            write_backup(self._clinic.database, fresh)
        record_id = _record_id(self._clinic.folder)
        with explaining_failures(self._clinic.folder):
            for path in {*self._own_folder.glob("*"), *folder.glob(f"{self._daily_prefix()}*")} - {fresh}:
                if path.suffix == ".part" or _is_backup_of(path, record_id):
                    path.unlink(missing_ok=True)
            for set_aside in self._clinic.folder.glob(f"{SET_ASIDE}*"):
                with suppress(RecordError):  # With its keys gone, it is of no use to anyone.
                    if _record_id(set_aside) == record_id:
                        shutil.rmtree(set_aside)

    def _daily_prefix(self) -> str:
        """Several workstations may back up to one folder."""
        return f"daily-{(_record_id(self._clinic.folder) or '')[:8]}-"

    def _dailies(self, folder: Path) -> list[Path]:
        return sorted(folder.glob(f"{self._daily_prefix()}*{SUFFIX}"))

    def _remember(self, **values: str) -> None:
        settings = self._clinic.settings
        settings.put(_SETTING, settings.get(_SETTING) | values, audited=False)


def _record_id(folder: Path) -> str | None:
    return read_keyring(folder).record_id if is_protected(folder) else None


def _is_backup_of(path: Path, record_id: str | None) -> bool:
    with suppress(GaitsideError):
        keyring = open_backup(path).keyring
        return (keyring.record_id if keyring else None) == record_id
    return False
