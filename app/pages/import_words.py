"""What the import dialogs say about a file."""

from collections.abc import Sequence
from pathlib import Path

from algorithms.recording import EventKind, Recording
from app.records.imported_files import EarlierImport
from app.records.patients import Patient
from widgets.charts.words import tr


def describe_understood(recording: Recording, event_paths: Sequence[Path]) -> str:
    with_role = [channel for channel in recording.channels if channel.role]
    rates = ", ".join(dict.fromkeys(f"{hz:.5g}" for hz in sorted(each.rate_hz for each in with_role)))
    sentences = [
        tr("Channels with a role: {count}; {seconds:.1f} s at {rates} Hz.").format(
            count=len(with_role), seconds=recording.duration_s, rates=rates
        )
    ]
    if contacts := len(recording.events_of(EventKind.CONTACT)):
        files = ", ".join(path.name for path in event_paths) or recording.source
        sentences.append(tr("{count} foot contacts from {files}.").format(count=contacts, files=files))
    if recording.gaps:
        sentences.append(tr("Gaps: {count}.").format(count=len(recording.gaps)))
    if recording.simulated:
        sentences.append(tr("Simulated data."))
    return " ".join(sentences)


def describe_earlier(earlier: EarlierImport, patient: Patient) -> str:
    words = (
        tr("Already imported as {source}, to the visit of {day}.")
        if earlier.patient_id == patient.id
        else tr("Already imported for another patient, {code}, to the visit of {day}.")
    )
    return words.format(source=earlier.source, code=earlier.patient_code, day=earlier.day)


def for_the_window(reason: str) -> str:
    """Without the remedy that only the command line has."""
    return reason.replace(" (--rate HZ)", "")
