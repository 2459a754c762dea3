"""The files of a data folder, and replacing them so that a crash leaves either the old record or the new.

A new record is built in `incoming.part`. Renaming that to `incoming` is the one step that decides; whoever
opens the folder next completes the exchange.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from app.records.errors import InUse, RecordError
from app.records.locks import FileLock

DATABASE_NAME = "record.sqlite"
KEYRING_NAMES = ("keys.json", "keys-copy.json")
"""Without the keys the database is noise, so they are kept twice."""
BACKUPS = "backups"
SET_ASIDE = "replaced-"
UNENCRYPTED = "unencrypted-"
BEING_BUILT = "incoming.part"
UNFINISHED_ERASURE = "erasure-unfinished"

_DATABASE_FILES = tuple(DATABASE_NAME + end for end in ("-damaged", "-wal", "-shm", "-journal", ""))
_RECORD_FILES = (UNFINISHED_ERASURE, *_DATABASE_FILES, *KEYRING_NAMES)
_SUPERSEDES = "supersedes"
_USE_LOCK = "lock-for-use"
_TRIES_AT_EXCHANGE = 600
_BLOCK_BYTES = 1 << 20


def holds_record(folder: Path) -> bool:
    return is_protected(folder) or (folder / DATABASE_NAME).is_file()


def is_protected(folder: Path) -> bool:
    """Whether the record is encrypted, and so opens only for its accounts."""
    try:
        for _ in range(_TRIES_AT_EXCHANGE):
            if not (folder / "incoming").is_dir():
                break
            with suppress(InUse), FileLock(folder / _USE_LOCK, patience_s=0.2):  # Another copy may be at it.
                _complete_exchange(folder)
        return any((folder / name).exists() for name in KEYRING_NAMES)
    except OSError as error:
        raise RecordError(
            f"The data folder {folder} cannot be read: {error.strerror}. Check its name, and who may open it."
        ) from error


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise RecordError(
            f"The data folder {folder} cannot be made: {error.strerror}. Name another with --data-dir."
        ) from error


def using(folder: Path) -> FileLock:
    """Held by each copy of the program that has the record open, to keep it from being replaced."""
    make_folder(folder)
    is_protected(folder)
    return FileLock(folder / _USE_LOCK, shared=True, patience_s=30)


@contextmanager
def replacing_record(folder: Path, *, supersedes: bool = False) -> Iterator[Path]:
    """Gives a folder to build the new record in. If the block fails, the present record is untouched.

    The present record is set aside, unless the new one `supersedes` it as its encrypted copy.
    """
    make_folder(folder)
    with FileLock(folder / _USE_LOCK, patience_s=1), explaining_failures(folder):
        _complete_exchange(folder)
        building = folder / BEING_BUILT
        shutil.rmtree(building, ignore_errors=True)
        building.mkdir()
        try:
            yield building
            if supersedes:
                (building / _SUPERSEDES).touch()
            for path in (*building.iterdir(), building):
                flush(path)
            building.rename(folder / "incoming")
        finally:
            shutil.rmtree(building, ignore_errors=True)
        flush(folder)
        _complete_exchange(folder)


def write_durably(path: Path, content: bytes) -> None:
    """The file holds the old content or the new, whenever the power fails."""
    unfinished = path.with_name(f"{path.name}.part")
    with explaining_failures(path.parent):
        unfinished.write_bytes(content)
        flush(unfinished)
        unfinished.replace(path)
        flush(path.parent)


def flush(path: Path) -> None:
    if path.is_file():
        with path.open("r+b") as file:
            os.fsync(file.fileno())
    elif os.name == "posix":
        with suppress(OSError):  # Some network drives cannot flush a folder.
            descriptor = os.open(path, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)


@contextmanager
def explaining_failures(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RecordError(
            f"Nothing can be written in {folder}: {error.strerror}. "
            "Check that the disk is there, that it has free space and that the folder is writable."
        ) from error


def _complete_exchange(folder: Path) -> None:
    """Every step can be taken again after a crash."""
    incoming, outgoing = folder / "incoming", folder / "outgoing"
    if not incoming.is_dir():
        return
    with explaining_failures(folder):
        if (incoming / DATABASE_NAME).exists():
            outgoing.mkdir(exist_ok=True)
            _move(_RECORD_FILES, folder, outgoing)
        _move((DATABASE_NAME, *KEYRING_NAMES), incoming, folder)
        if (incoming / _SUPERSEDES).exists():
            for path in (*outgoing.glob("*"), *(folder / BACKUPS).glob(f"{UNENCRYPTED}*")):
                _shred(path)
        if any(outgoing.glob("*")):
            outgoing.rename(folder / f"{SET_ASIDE}{datetime.now():%Y-%m-%d-%H%M%S-%f}")
        elif outgoing.exists():
            outgoing.rmdir()
        shutil.rmtree(incoming)
        flush(folder)


def _move(names: tuple[str, ...], source: Path, target: Path) -> None:
    for name in names:
        if (source / name).exists():
            (source / name).replace(target / name)
    flush(target)
    flush(source)


def _shred(path: Path) -> None:
    with path.open("r+b") as file:
        for _ in range(0, path.stat().st_size, _BLOCK_BYTES):
            file.write(bytes(_BLOCK_BYTES))
    flush(path)
    path.unlink()
