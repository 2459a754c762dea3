"""The schema: patient → visit → recordings, measurements and results. A change here needs a migration."""

from datetime import date, datetime
from typing import Any, ClassVar
from uuid import UUID, uuid4

from sqlalchemy import JSON, BigInteger, DateTime, Double, ForeignKey, LargeBinary, MetaData, Text
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column


class Table(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_name)s",
        }
    )
    type_annotation_map: ClassVar = {
        str: Text,
        float: Double,
        bytes: LargeBinary,
        datetime: DateTime,  # Always UTC.
        dict[str, Any]: JSON,
        list[str]: JSON,
    }


class Keyed:
    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4, sort_order=-1)


class PatientRow(Keyed, Table):
    __tablename__ = "patient"
    code: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    birth_date: Mapped[date | None]
    sex: Mapped[str | None]
    height_cm: Mapped[float | None]
    weight_kg: Mapped[float | None]
    diagnosis: Mapped[str]
    onset: Mapped[date | None]
    affected_side: Mapped[str | None]
    simulated: Mapped[bool]
    archived: Mapped[bool]
    search_text: Mapped[str] = mapped_column(index=True)
    group: Mapped[str] = mapped_column("study_group", server_default="")


class SearchTermRow(Table):
    """Each tail of each word that a patient is found by, so that an index finds the middle of a word."""

    __tablename__ = "search_term"
    term: Mapped[str] = mapped_column(primary_key=True)
    patient_id: Mapped[UUID] = mapped_column(ForeignKey("patient.id"), primary_key=True, index=True)


class VisitRow(Keyed, Table):
    __tablename__ = "visit"
    patient_id: Mapped[UUID] = mapped_column(ForeignKey("patient.id"), index=True)
    day: Mapped[date]


class RecordingRow(Keyed, Table):
    __tablename__ = "recording"
    visit_id: Mapped[UUID] = mapped_column(ForeignKey("visit.id"), index=True)
    created_at: Mapped[datetime]
    source: Mapped[str]
    simulated: Mapped[bool]
    state: Mapped[str]
    duration_s: Mapped[float]
    notes: Mapped[list[str]]


class ChannelRow(Keyed, Table):
    __tablename__ = "channel"
    recording_id: Mapped[UUID] = mapped_column(ForeignKey("recording.id"), index=True)
    position: Mapped[int]
    name: Mapped[str]
    role: Mapped[str | None]
    unit: Mapped[str]
    rate_hz: Mapped[float]
    start_s: Mapped[float]
    clock: Mapped[int | None]
    """For a channel recorded live: whose stamps give its rate and start."""


class ChunkRow(Table):
    """Consecutive samples of a channel. Samples that no chunk covers were lost."""

    __tablename__ = "chunk"
    channel_id: Mapped[UUID] = mapped_column(ForeignKey("channel.id"), primary_key=True)
    first_sample: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    dtype: Mapped[str]
    samples: Mapped[bytes]


class StampRow(Table):
    """When a device took one of its samples. Within a run, its sample numbers can be trusted."""

    __tablename__ = "stamp"
    recording_id: Mapped[UUID] = mapped_column(ForeignKey("recording.id"), primary_key=True)
    clock: Mapped[int] = mapped_column(primary_key=True)
    sample: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    run: Mapped[int]
    time_s: Mapped[float]


class EventRow(Keyed, Table):
    __tablename__ = "event"
    recording_id: Mapped[UUID] = mapped_column(ForeignKey("recording.id"), index=True)
    time_s: Mapped[float]
    kind: Mapped[str]
    side: Mapped[str | None]
    label: Mapped[str]
    duration_s: Mapped[float]


class GapRow(Keyed, Table):
    __tablename__ = "gap"
    recording_id: Mapped[UUID] = mapped_column(ForeignKey("recording.id"), index=True)
    start_s: Mapped[float]
    end_s: Mapped[float]
    reason: Mapped[str]


class ResultRow(Keyed, Table):
    __tablename__ = "result"
    visit_id: Mapped[UUID] = mapped_column(ForeignKey("visit.id"), index=True)
    replaces_id: Mapped[UUID | None] = mapped_column(ForeignKey("result.id"), index=True)
    created_at: Mapped[datetime]
    kind: Mapped[str]
    method_version: Mapped[str]
    inputs: Mapped[dict[str, Any]]
    parameters: Mapped[dict[str, Any]]
    outcome: Mapped[dict[str, Any]]
    note: Mapped[str]


class MeasurementRow(Keyed, Table):
    __tablename__ = "measurement"
    visit_id: Mapped[UUID] = mapped_column(ForeignKey("visit.id"), index=True)
    replaces_id: Mapped[UUID | None] = mapped_column(ForeignKey("measurement.id"), index=True)
    created_at: Mapped[datetime]
    measure: Mapped[str] = mapped_column(index=True)
    number: Mapped[float | None]
    text: Mapped[str | None]
    details: Mapped[dict[str, Any]]
    note: Mapped[str]


class GoalRow(Keyed, Table):
    __tablename__ = "goal"
    patient_id: Mapped[UUID] = mapped_column(ForeignKey("patient.id"), index=True)
    measure: Mapped[str]
    number: Mapped[float | None]
    text: Mapped[str | None]
    set_on: Mapped[date]
    due: Mapped[date | None]
    note: Mapped[str]


class AuditRow(Keyed, Table):
    __tablename__ = "audit"
    at: Mapped[datetime] = mapped_column(index=True)
    user: Mapped[str] = mapped_column("user_name")
    action: Mapped[str]
    patient_id: Mapped[UUID | None] = mapped_column(index=True)
    """No foreign key: the trail outlives an erased patient."""
    what: Mapped[str]
    changes: Mapped[dict[str, Any]]


class SettingRow(Table):
    __tablename__ = "setting"
    key: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[dict[str, Any]]
