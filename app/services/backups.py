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
from app.records.erasing import erase_rows, is_erased, rewrite
from app.records.errors import RecordError
from app.records.folder import (
    BACKUPS,
    BEING_BUILT,
    SET_ASIDE,
    UNFINISHED_ERASURE,
    explaining_failures,
    is_protected,
    make_folder,
    write_durably,
)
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
        self._erasure = clinic.folder / UNFINISHED_ERASURE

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
        with suppress(RecordError):  # The record's own disk may be full, which is when a backup matters.
            self._clinic.audit.add(Action.BACKED_UP, str(path))
            self._remember(by_hand=datetime.now().isoformat(timespec="seconds"))

    def back_up_daily(self, should_stop: Callable[[], bool] = lambda: False) -> Path | None:
        """None if today's exists, or if the record is not encrypted. First finishes a cut-short erasure."""
        if self._clinic.accounts is None:
            return None
        self._finish_erasure()
        folder = self.state().daily_folder
        try:
            return self._back_up_daily_to(folder, should_stop)
        except RecordError as error:
            if folder == self._own_folder:
                raise
            self._back_up_daily_to(self._own_folder, should_stop)
            raise RecordError(f"{error} Until then it is kept in {self._own_folder}.") from error

    def keep_daily_in(self, folder: Path) -> None:
        """The folder is chosen only if a backup can be written there."""
        self._clinic.require_administrator()
        write_backup(self._clinic.database, self._todays(folder))
        self._remember(folder=str(folder.resolve()), used=sorted(map(str, self._chosen_folders())))
        self._clinic.audit.add(Action.CHANGED, f"daily backups go to {folder}")

    def erase_patient(self, patient_id: UUID) -> None:
        """The copies that Gaitside made by itself hold the patient too, so a new backup replaces them."""
        self._clinic.require_administrator()
        self._finish_erasure()
        write_durably(self._erasure, str(patient_id).encode())
        erase_rows(self._clinic.database, patient_id)
        self._finish_erasure()

    def _back_up_daily_to(self, folder: Path, should_stop: Callable[[], bool]) -> Path | None:
        if folder == self._own_folder:
            make_folder(folder)
        path = self._todays(folder)
        with explaining_failures(folder):
            if path.exists():
                return None
            write_backup(self._clinic.database, path, should_stop)
            earlier = [each for each in self._dailies(folder) if each != path]
            unfinished = folder.glob(f"{self._daily_prefix()}*.part")
            abandoned = [each for each in unfinished if time() - each.stat().st_mtime > _ABANDONED_AFTER_S]
            for old in (*earlier[: -(DAILY_KEPT - 1)], *abandoned):
                old.unlink(missing_ok=True)
        return path

    def _finish_erasure(self) -> None:
        """Its note lies beside the record, not in it, or restoring the new backup would set it off again."""
        try:
            patient_id = UUID(self._erasure.read_text())
        except (OSError, ValueError):
            return
        if not is_erased(self._clinic.database, patient_id):
            return
        daily_folder, still_held = self.state().daily_folder, "A patient is erased, but is still in"
        is_reachable = daily_folder.is_dir()
        try:
            rewrite(self._clinic.database)
            self._replace_copies(daily_folder if is_reachable else self._own_folder)
        except GaitsideError as error:
            raise RecordError(
                f"{still_held} the backups. {error} Gaitside tries again each hour, and at its next start."
            ) from error
        self._erasure.unlink(missing_ok=True)
        if not is_reachable and daily_folder != self._own_folder:
            raise RecordError(
                f"{still_held} the daily backups in {daily_folder}, which cannot be reached. "
                "Delete them yourself."
            )

    def _replace_copies(self, folder: Path) -> None:
        fresh = None
        if self._clinic.accounts:
            make_folder(self._own_folder)
            write_backup(self._clinic.database, fresh := self._todays(folder))
        record_id, pattern = _record_id(self._clinic.folder), f"{self._daily_prefix()}*"
        with explaining_failures(self._clinic.folder):
            elsewhere = (path for each in self._chosen_folders() for path in each.glob(pattern))
            for path in [*self._own_folder.glob("*"), *elsewhere]:
                is_fresh = fresh is not None and path.resolve() == fresh.resolve()
                if not is_fresh and (path.suffix == ".part" or _is_backup_of(path, record_id)):
                    path.unlink(missing_ok=True)
            shutil.rmtree(self._clinic.folder / BEING_BUILT, ignore_errors=True)
            for set_aside in self._clinic.folder.glob(f"{SET_ASIDE}*"):
                with suppress(RecordError):  # With its keys gone, it is of no use to anyone.
                    if _record_id(set_aside) == record_id:
                        shutil.rmtree(set_aside)

    def _chosen_folders(self) -> set[Path]:
        """Where the daily backups go, and wherever they went before."""
        stored = self._clinic.settings.get(_SETTING)
        return {Path(each) for each in (stored.get("folder"), *stored.get("used", ())) if each}

    def _todays(self, folder: Path) -> Path:
        return folder / f"{self._daily_prefix()}{date.today()}{SUFFIX}"

    def _daily_prefix(self) -> str:
        """Several workstations may back up to one folder."""
        return f"daily-{(_record_id(self._clinic.folder) or '')[:8]}-"

    def _dailies(self, folder: Path) -> list[Path]:
        return sorted(folder.glob(f"{self._daily_prefix()}*{SUFFIX}"))

    def _remember(self, **values: object) -> None:
        settings = self._clinic.settings
        settings.put(_SETTING, settings.get(_SETTING) | values, audited=False)


def _record_id(folder: Path) -> str | None:
    return read_keyring(folder).record_id if is_protected(folder) else None


def _is_backup_of(path: Path, record_id: str | None) -> bool:
    with suppress(GaitsideError):
        keyring = open_backup(path).keyring
        return (keyring.record_id if keyring else None) == record_id
    return False
