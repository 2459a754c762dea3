"""Which files the recordings came from, by a digest of their content, so that a second import is noticed."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from uuid import UUID

from sqlalchemy import select

from app.records.database import Database
from app.records.tables import PatientRow, RecordingRow, SettingRow, VisitRow


@dataclass(frozen=True)
class EarlierImport:
    recording_id: UUID
    patient_id: UUID
    patient_code: str
    day: date
    source: str


def note_import(database: Database, digests: Iterable[str], patient_id: UUID, recording_id: UUID) -> None:
    """The patient's id is in the key, so that the note is erased with the patient."""
    with database.writing() as session:
        for digest in set(digests):
            key = f"imported:{digest}:{patient_id}"
            session.merge(SettingRow(key=key, value={"recording": str(recording_id)}))


def earlier_imports(database: Database, digest: str) -> list[EarlierImport]:
    """The latest for each patient."""
    notes = select(SettingRow.value).where(SettingRow.key.startswith(f"imported:{digest}:"))
    recordings = (
        select(RecordingRow.id, PatientRow.id, PatientRow.code, VisitRow.day, RecordingRow.source)
        .select_from(RecordingRow)
        .join(VisitRow)
        .join(PatientRow)
    )
    with database.reading() as session:
        ids = [UUID(note["recording"]) for note in session.scalars(notes)]
        return [EarlierImport(*row) for row in session.execute(recordings.where(RecordingRow.id.in_(ids)))]
