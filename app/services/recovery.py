"""Recovering recordings after a crash, and checking that the record is whole."""

from dataclasses import dataclass

from algorithms.errors import GaitsideError
from app.records.clinic import Clinic
from app.records.recordings import RecordingEntry
from app.records.streaming import integrity_faults, recover_abandoned


@dataclass(frozen=True)
class Recovery:
    entry: RecordingEntry
    message: str
    """For the user. It names no patient."""


@dataclass(frozen=True)
class RecordCheck:
    recordings: list[RecordingEntry]
    recoveries: list[Recovery]
    faults: list[str]


def recover_recordings(clinic: Clinic) -> list[Recovery]:
    """To be called at start. Blocks briefly, and leaves alone what a running copy is still writing."""
    recovered = recover_abandoned(clinic.database)
    entries = clinic.recordings.entries() if recovered else []
    return [Recovery(entry, _message(entry)) for entry in entries if entry.id in recovered]


def check_record(clinic: Clinic) -> RecordCheck:
    """Recovers what needs it, then reads the whole file and every recording. Blocks."""
    recoveries = recover_recordings(clinic)
    faults = [f"The database is damaged: {fault}" for fault in integrity_faults(clinic.database)]
    entries = clinic.recordings.entries()
    for entry in entries:
        try:
            clinic.recordings.load(entry.id)
        except (GaitsideError, ValueError, TypeError, IndexError) as error:
            faults.append(f"The recording of {entry.created_at:%Y-%m-%d %H:%M} cannot be read: {error}")
    return RecordCheck(entries, recoveries, faults)


def _message(entry: RecordingEntry) -> str:
    return (
        f"The recording of {entry.created_at:%Y-%m-%d %H:%M} was interrupted. "
        f"Its {entry.duration_s:.1f} s have been recovered."
    )
