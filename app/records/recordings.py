"""Recordings in the record. Samples come back exactly as they went in, and are never changed."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date, datetime
from enum import StrEnum
from uuid import UUID, uuid4

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from algorithms.recording import Channel, Event, EventKind, Floats, Gap, Recording
from algorithms.roles import DEGREES, Side
from app.records.audit import Action, log
from app.records.database import Database, local_time, utc_now
from app.records.tables import ChannelRow, ChunkRow, EventRow, GapRow, RecordingRow, StampRow, VisitRow
from app.records.time_axis import Stamp, TimeAxis

_CHUNK_SAMPLES = 65_536


class RecordingState(StrEnum):
    COMPLETE = "complete"
    RECORDING = "recording"
    """Being written, or left by a crash and not yet recovered."""
    RECOVERED = "recovered"
    CUT_SHORT = "cut_short"
    """Stopped because no more could be written."""


@dataclass(frozen=True)
class RecordingEntry:
    """What a list shows of a recording, without its samples."""

    id: UUID
    visit_id: UUID
    day: date
    created_at: datetime
    source: str
    simulated: bool
    state: RecordingState
    duration_s: float


class Recordings:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, visit_id: UUID, recording: Recording) -> UUID:
        row = RecordingRow(
            id=uuid4(),
            visit_id=visit_id,
            created_at=utc_now(),
            source=recording.source,
            simulated=recording.simulated,
            state=RecordingState.COMPLETE,
            duration_s=recording.duration_s,
            notes=list(recording.notes),
        )
        with self._database.writing() as session:
            add_recording_row(session, row)
            session.add_all(EventRow(recording_id=row.id, **asdict(event)) for event in recording.events)
            session.add_all(GapRow(recording_id=row.id, **asdict(gap)) for gap in recording.gaps)
            for position, channel in enumerate(recording.channels):
                _add_channel(session, row.id, position, channel)
        return row.id

    def load(self, recording_id: UUID) -> Recording:
        with self._database.reading() as session:
            row = session.get_one(RecordingRow, recording_id)
            channels = select(ChannelRow).filter_by(recording_id=row.id).order_by(ChannelRow.position)
            events = select(EventRow).filter_by(recording_id=row.id).order_by(EventRow.time_s)
            gaps = select(GapRow).filter_by(recording_id=row.id).order_by(GapRow.start_s)
            channel_rows = session.scalars(channels).all()
            axes = _time_axes(session, row, channel_rows)
            return Recording(
                channels=tuple(_channel(session, channel, axes) for channel in channel_rows),
                events=tuple(_event(event) for event in session.scalars(events)),
                gaps=tuple(Gap(gap.start_s, gap.end_s, gap.reason) for gap in session.scalars(gaps)),
                source=row.source,
                simulated=row.simulated,
                notes=(*row.notes, *_resampling_notes(channel_rows, axes)),
            )

    def entry(self, recording_id: UUID) -> RecordingEntry:
        with self._database.reading() as session:
            row = session.get_one(RecordingRow, recording_id)
            return _entry(row, session.get_one(VisitRow, row.visit_id).day)

    def of_patient(self, patient_id: UUID) -> list[RecordingEntry]:
        """Newest first."""
        query = select(RecordingRow, VisitRow.day).join(VisitRow).where(VisitRow.patient_id == patient_id)
        with self._database.reading() as session:
            rows = session.execute(query.order_by(VisitRow.day.desc(), RecordingRow.created_at.desc()))
            return [_entry(row, day) for row, day in rows]

    def entries(self) -> list[RecordingEntry]:
        """Every patient's, newest first."""
        query = select(RecordingRow, VisitRow.day).join(VisitRow).order_by(RecordingRow.created_at.desc())
        with self._database.reading() as session:
            return [_entry(row, day) for row, day in session.execute(query)]


def add_recording_row(session: Session, row: RecordingRow) -> None:
    session.add(row)
    session.flush()
    visit = session.get_one(VisitRow, row.visit_id)
    log(session, Action.ADDED, f"recording of {visit.day}", visit.patient_id)


def _add_channel(session: Session, recording_id: UUID, position: int, channel: Channel) -> None:
    row = ChannelRow(
        recording_id=recording_id,
        position=position,
        name=channel.name,
        role=channel.role,
        unit=channel.unit,
        rate_hz=channel.rate_hz,
        start_s=channel.start_s,
        clock=channel.clock,
    )
    session.add(row)
    session.flush()
    for first in range(0, len(channel.samples), _CHUNK_SAMPLES):
        session.add(_chunk(row.id, first, channel.samples[first : first + _CHUNK_SAMPLES]))


def _chunk(channel_id: UUID, first_sample: int, samples: Floats) -> ChunkRow:
    with np.errstate(over="ignore"):
        lossless = np.array_equal(samples.astype("<f4"), samples, equal_nan=True)
    dtype = "<f4" if lossless else "<f8"
    return ChunkRow(
        channel_id=channel_id, first_sample=first_sample, dtype=dtype, samples=samples.astype(dtype).tobytes()
    )


def _time_axes(session: Session, recording: RecordingRow, rows: Sequence[ChannelRow]) -> dict[int, TimeAxis]:
    query = select(StampRow.run, StampRow.sample, StampRow.time_s).order_by(StampRow.sample)
    axes: dict[int, TimeAxis] = {}
    if not session.execute(query.filter_by(recording_id=recording.id).limit(1)).first():
        return axes  # It was added whole, already on its time axis.
    for clock, rate_hz in {row.clock: row.rate_hz for row in rows if row.clock is not None}.items():
        stamps = session.execute(query.filter_by(recording_id=recording.id, clock=clock))
        axes[clock] = TimeAxis([Stamp(*stamp) for stamp in stamps], rate_hz, recording.duration_s)
    return axes


def _resampling_notes(rows: Sequence[ChannelRow], axes: dict[int, TimeAxis]) -> list[str]:
    names = [row.name for row in rows if row.clock in axes and axes[row.clock].resamples]
    return [f"Resampled in part, to keep time with the other devices: {', '.join(names)}."] if names else []


def _channel(session: Session, row: ChannelRow, axes: dict[int, TimeAxis]) -> Channel:
    query = select(ChunkRow.first_sample, ChunkRow.dtype, ChunkRow.samples).filter_by(channel_id=row.id)
    chunks = [(first, np.frombuffer(stored, dtype)) for first, dtype, stored in session.execute(query)]
    samples = np.full(max((first + len(chunk) for first, chunk in chunks), default=0), np.nan)
    for first, chunk in chunks:
        samples[first : first + len(chunk)] = chunk
    if row.clock not in axes:
        return Channel(row.name, row.role, row.unit, row.rate_hz, samples, row.start_s, row.clock)
    axis = axes[row.clock]
    placed = axis.place(samples, is_angle=row.unit == DEGREES)
    return Channel(row.name, row.role, row.unit, axis.rate_hz, placed, axis.start_s, row.clock)


def _event(row: EventRow) -> Event:
    side = Side(row.side) if row.side else None
    return Event(row.time_s, EventKind(row.kind), side, row.label, row.duration_s)


def _entry(row: RecordingRow, day: date) -> RecordingEntry:
    return RecordingEntry(
        row.id,
        row.visit_id,
        day,
        local_time(row.created_at),
        row.source,
        row.simulated,
        RecordingState(row.state),
        row.duration_s,
    )
