"""A backup: one file holding a copy of the database, still encrypted, and the keys that open it.

The layout is the database, the keyring, the keyring's length, a SHA-256 of all those, and a signature.
"""

import os
import shutil
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from hashlib import file_digest, sha256
from pathlib import Path
from struct import Struct
from uuid import uuid4

from algorithms.errors import BadInput
from app.records.attempts import unlock
from app.records.audit import Action, Audit
from app.records.database import Database
from app.records.errors import DamagedRecord, RecordError
from app.records.folder import (
    BACKUPS,
    DATABASE_NAME,
    UNENCRYPTED,
    explaining_failures,
    flush,
    holds_record,
    is_protected,
    make_folder,
    replacing_record,
)
from app.records.keyring import Keyring, parse_keyring, read_keyring

SUFFIX = ".gaitside-backup"

_SIGNATURE = b"Gaitside backup 1"
_LENGTH = Struct("<Q")
_TAIL_BYTES = _LENGTH.size + sha256().digest_size + len(_SIGNATURE)
_MOST_KEYRING_BYTES = 1 << 24
_SPARE_BYTES = 200 << 20
"""Left free beside the record, so that a backup never costs a recording."""
_BLOCK_BYTES = 1 << 20
_STEPS_BETWEEN_LOOKS = 1000


@dataclass(frozen=True)
class BackupFile:
    path: Path
    keyring: Keyring | None
    """None for a record that had no accounts, such as the demo's."""
    database_bytes: int


def write_backup(database: Database, path: Path, should_stop: Callable[[], bool] = lambda: False) -> None:
    """The record may be in use meanwhile. The file appears whole or not at all."""
    database.require_whole()
    with explaining_failures(path.parent):
        if path.exists() and not (path.is_file() and _may_replace(path, database)):
            raise BadInput(f"{path} is not a backup, so it was left alone. Choose another name.")
    keyring = read_keyring(database.path.parent).to_bytes() if database.is_encrypted else b""
    unfinished = path.with_name(f"{path.name}.{uuid4().hex[:8]}.part")
    try:
        with explaining_failures(path.parent):
            _require_room(database, path.parent)
            unfinished.touch(mode=0o600)
            _copy_out(database, unfinished, should_stop)
            with unfinished.open("r+b") as file:  # An erasure may have deleted it; it must not begin anew.
                file.seek(0, os.SEEK_END)
                file.write(keyring + _LENGTH.pack(len(keyring)))
                file.seek(0)
                file.write(file_digest(file, "sha256").digest() + _SIGNATURE)
            flush(unfinished)
            unfinished.replace(path)
            flush(path.parent)
    finally:
        with suppress(OSError):
            unfinished.unlink()


def back_up_before_upgrade(database: Database, revision: str) -> None:
    folder = database.path.parent / BACKUPS
    make_folder(folder)
    prefix = "" if database.is_encrypted else UNENCRYPTED
    write_backup(database, folder / f"{prefix}before-upgrade-from-{revision}{SUFFIX}")


def open_backup(path: Path) -> BackupFile:
    """Reads only the end of the file."""
    try:
        with path.open("rb") as file:
            size = file.seek(0, os.SEEK_END)
            file.seek(max(size - _TAIL_BYTES, 0))
            tail = file.read()
            if len(tail) < _TAIL_BYTES or tail[-len(_SIGNATURE) : -1] != _SIGNATURE[:-1]:
                raise BadInput(f"{path} is not a Gaitside backup, or was cut short. Choose another copy.")
            if not tail.endswith(_SIGNATURE):
                raise BadInput(f"{path} is damaged, or was made by a newer Gaitside. Update this one.")
            (length,) = _LENGTH.unpack_from(tail)
            if length > min(_MOST_KEYRING_BYTES, size - _TAIL_BYTES):
                raise _damaged(path)
            database_bytes = file.seek(size - _TAIL_BYTES - length)
            keyring = parse_keyring(file.read(length)) if length else None
    except OSError as error:
        raise BadInput(f"{path} cannot be read: {error.strerror}. Check the name and the disk.") from error
    if length and keyring is None:
        raise _damaged(path)
    return BackupFile(path, keyring, database_bytes)


def restore(backup: BackupFile, folder: Path, name: str | None = None, secret: str = "") -> None:
    """`secret` is the password that `name` had then or, with no name, the recovery key.

    The present record is set aside in the folder, and only once the backup has proved whole.
    """
    make_folder(folder)
    key = unlock(folder, backup.keyring, name, secret) if backup.keyring else None
    if is_protected(folder) and not key:
        raise BadInput(f"{backup.path} has no accounts, but {folder} has. Restore it to another folder.")
    if key and not is_protected(folder) and _holds_clear_text(folder):
        raise BadInput(
            f"{folder} holds a record that has no accounts. "
            "Restore to another folder, or set this one up first."
        )
    with replacing_record(folder) as building:
        _copy_database(backup, building / DATABASE_NAME)
        try:
            with closing(Database(building / DATABASE_NAME, key, upgrade=False)) as stored:
                if stored.revision is None or stored.faults():
                    raise _damaged(backup.path)
        except DamagedRecord as error:
            raise _damaged(backup.path) from error
        except RecordError as error:
            raise RecordError(str(error).replace(str(building / DATABASE_NAME), str(backup.path))) from error
        with closing(Database(building / DATABASE_NAME, key)) as database:
            database.user = name or ("recovery key" if key else "")
            Audit(database).add(Action.RESTORED, backup.path.name)
        if backup.keyring:
            backup.keyring.write(building)


def _copy_out(database: Database, target: Path, should_stop: Callable[[], bool]) -> None:
    with database.maintaining() as connection:
        connection.set_progress_handler(should_stop, _STEPS_BETWEEN_LOOKS)
        try:
            connection.execute("VACUUM INTO CAST(? AS TEXT)", (os.fsencode(target.absolute()),))
        except connection.OperationalError as error:
            if not should_stop():
                raise RecordError(
                    f"The backup could not be written in {target.parent}: {error}. "
                    "Check that its disk has room, and takes a file of that size."
                ) from error
    if should_stop():
        raise RecordError("The backup was stopped before it was complete.")


def _copy_database(backup: BackupFile, target: Path) -> None:
    digest = sha256()
    left_bytes = backup.path.stat().st_size - digest.digest_size - len(_SIGNATURE)
    with backup.path.open("rb") as source, target.open("wb") as copy:
        while block := source.read(min(_BLOCK_BYTES, left_bytes)):
            left_bytes -= copy.write(block)
            digest.update(block)
        if source.read(digest.digest_size) != digest.digest():
            raise _damaged(backup.path)
        copy.truncate(backup.database_bytes)


def _holds_clear_text(folder: Path) -> bool:
    """An encrypted database whose keys were lost holds none, and neither does an empty one."""
    if not holds_record(folder):
        return False
    with (
        suppress(RecordError),
        closing(Database(folder / DATABASE_NAME, upgrade=False)) as database,
        database.maintaining() as connection,
    ):
        return connection.execute("SELECT 1 FROM patient LIMIT 1").fetchone() is not None
    return False


def _may_replace(path: Path, database: Database) -> bool:
    """Only an empty file or a backup. The record's log and locks can be empty too."""
    # Closing any handle on one of those would drop SQLite's locks on it.
    is_beside_record = path.resolve().parent == database.path.resolve().parent
    if is_beside_record and path.name.startswith((DATABASE_NAME, "lock-", "recording-")):
        return False
    if path.stat().st_size == 0:
        return True
    with suppress(BadInput):
        return bool(open_backup(path))
    return False


def _require_room(database: Database, folder: Path) -> None:
    shares_disk = folder.stat().st_dev == database.path.stat().st_dev
    needed_bytes = database.path.stat().st_size + (_SPARE_BYTES if shares_disk else 0)
    if shutil.disk_usage(folder).free < needed_bytes:
        raise RecordError(
            f"A backup needs {needed_bytes / 1e6:.0f} MB free in {folder}. Make room, or choose another disk."
        )


def _damaged(path: Path) -> BadInput:
    return BadInput(f"The backup {path} is damaged, so nothing was changed. Choose another copy.")
