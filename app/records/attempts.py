"""Slowing down wrong passwords. The count is kept in the folder, so a restart does not clear it."""

import json
from contextlib import suppress
from pathlib import Path
from time import sleep, time

from app.records.errors import AccessDenied, RecordError
from app.records.folder import write_durably
from app.records.keyring import Keyring, read_keyring
from app.records.locks import changing

_FREE_TRIES = 2
_LONGEST_WAIT_S = 30.0
_FORGOTTEN_AFTER_S = 3600.0


def unlock(folder: Path, keyring: Keyring, name: str | None, secret: str) -> bytes:
    """The record's key, after any wait that earlier tries have earned. No name means the recovery key."""
    slot = keyring.slot_of(name)
    sleep(_wait_s(folder, slot))
    # Counted before it is checked, so that ending the program at the right moment gains nothing.
    _count(folder, slot, succeeded=False)
    key = keyring.unwrap(name, secret)
    if key is None and name is None:
        raise AccessDenied("That is not this record's recovery key. Check each group of four characters.")
    if key is None:
        raise AccessDenied(
            "The name or the password is wrong, or the account is disabled. "
            "Try again, or ask an administrator to reset it."
        )
    _count(folder, slot, succeeded=True)
    return key


def wait_s(folder: Path, name: str) -> float:
    """How long the next try at this account will be held up."""
    with suppress(RecordError):
        return _wait_s(folder, read_keyring(folder).slot_of(name))
    return 0.0


def _wait_s(folder: Path, slot: str) -> float:
    """One second after the third wrong try, doubling with each one after that."""
    failures, last_s = _recent(folder).get(slot, (0, 0.0))
    if failures <= _FREE_TRIES:
        return 0.0
    earned_s = min(2.0 ** min(failures - _FREE_TRIES - 1, 16), _LONGEST_WAIT_S)
    return min(max(last_s + earned_s - time(), 0.0), earned_s)


def _recent(folder: Path) -> dict[str, tuple[int, float]]:
    with suppress(OSError, ValueError, TypeError, AttributeError):
        stored = json.loads((folder / "attempts.json").read_bytes()).items()
        return {slot: (int(n), at_s) for slot, (n, at_s) in stored if time() - at_s < _FORGOTTEN_AFTER_S}
    return {}


def _count(folder: Path, slot: str, *, succeeded: bool) -> None:
    with suppress(RecordError), changing(folder):  # A full disk must not lock anyone out.
        attempts = _recent(folder)
        failures, _ = attempts.pop(slot, (0, 0.0))
        if not succeeded:
            attempts[slot] = (failures + 1, time())
        write_durably(folder / "attempts.json", json.dumps(attempts).encode())
