"""Removing every trace of a patient from the database."""

from uuid import UUID

from sqlalchemy import delete, select, update

from algorithms.errors import BadInput
from app.records import tables
from app.records.audit import Action, log
from app.records.database import Database
from app.records.errors import InUse
from app.records.recordings import RecordingState
from app.records.streaming import recover_abandoned


def erase_rows(database: Database, patient_id: UUID) -> None:
    """The audit trail keeps who did something and when, under an id that no longer names anyone.

    Follow it with `rewrite`.
    """
    visits = select(tables.VisitRow.id).filter_by(patient_id=patient_id)
    recordings = select(tables.RecordingRow.id).where(tables.RecordingRow.visit_id.in_(visits))
    channels = select(tables.ChannelRow.id).where(tables.ChannelRow.recording_id.in_(recordings))
    owners = {
        "channel_id": channels,
        "recording_id": recordings,
        "visit_id": visits,
        "patient_id": [patient_id],
    }
    recover_abandoned(database)
    with database.writing() as session:
        if session.scalar(select(tables.RecordingRow.id).filter_by(state=RecordingState.RECORDING).limit(1)):
            raise BadInput("A recording is being made. Stop it, then erase the patient.")
        for table in reversed(tables.Table.metadata.sorted_tables):
            for column in (column for column in table.columns if column.foreign_keys):
                if column.name in owners:
                    session.execute(delete(table).where(column.in_(owners[column.name])))
        session.execute(delete(tables.PatientRow).filter_by(id=patient_id))
        key = tables.SettingRow.key
        session.execute(
            delete(tables.SettingRow).where(key.contains(str(patient_id)) | key.contains(patient_id.hex))
        )
        session.execute(update(tables.AuditRow).filter_by(patient_id=patient_id).values(what="", changes={}))
        log(session, Action.ERASED, "patient", patient_id)


def is_erased(database: Database, patient_id: UUID) -> bool:
    erasure = select(tables.AuditRow.id).filter_by(patient_id=patient_id, action=Action.ERASED)
    with database.reading() as session:
        return session.scalar(erasure) is not None


def rewrite(database: Database) -> None:
    """Deleted rows are zeroed, but a page that was split earlier can still hold copies of them."""
    with database.maintaining() as connection:
        connection.execute("PRAGMA temp_store = FILE")  # The working copy is encrypted like the record.
        connection.execute("VACUUM")
        is_held_up, _, _ = connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    if is_held_up:
        raise InUse("Another copy of Gaitside is reading the record. Let it finish.")
