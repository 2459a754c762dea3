"""Locks between copies of the program, which the system drops when their holder dies."""

import os
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Self

from app.records.errors import InUse, RecordError


class FileLock:
    """An empty SQLite file held in a transaction, which works alike on every system and between threads."""

    def __init__(self, path: Path, *, shared: bool = False, patience_s: float = 0.0) -> None:
        self.path = path
        with suppress(OSError):
            if path.stat().st_size:  # Only damage puts anything in it, and that must lock no one out.
                os.truncate(path, 0)
        try:
            # SQLite would take a relative path that begins with "file:" for an address.
            self._holder = sqlite3.connect(path.absolute(), timeout=patience_s, check_same_thread=False)
            try:
                self._holder.execute("PRAGMA journal_mode = OFF")
                self._holder.execute("BEGIN" if shared else "BEGIN EXCLUSIVE")
                self._holder.execute("SELECT * FROM sqlite_master").fetchall()
            except sqlite3.Error:
                self._holder.close()
                raise
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise InUse(
                    f"Another copy of Gaitside is using {path.parent}. "
                    "Close it, or let it finish, and try again."
                ) from error
            raise RecordError(
                f"Nothing can be written in {path.parent}: {error}. "
                "Check that the disk has free space and that the folder is writable."
            ) from error

    def close(self) -> None:
        self._holder.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()


def changing(folder: Path) -> FileLock:
    """Held while the accounts or the schema change."""
    return FileLock(folder / "lock-for-change", patience_s=120)
