"""Reading a patient's rows whole, and adding rows that already have their ids, as an import must."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, fields
from datetime import date, datetime, timedelta
from secrets import token_hex
from uuid import UUID, uuid4

import numpy as np
from sqlalchemy import insert, select
from sqlalchemy.orm import Session

from algorithms.recording import Channel, Floats, Recording
from app.records.audit import Action
from app.records.database import utc_now
from app.records.measurements import Measurement, add_measurement
from app.records.recordings import RecordingState
from app.records.results import Result
from app.records.tables import (
    AuditRow,
    ChannelRow,
    ChunkRow,
    EventRow,
    GapRow,
    MeasurementRow,
    PatientRow,
    RecordingRow,
    ResultRow,
    SettingRow,
    VisitRow,
)

_TABLES: dict[type, type[MeasurementRow | ResultRow]] = {Measurement: MeasurementRow, Result: ResultRow}
_IDS_PER_QUERY = 500


class ScoreBook:
    """What a table of scores is compared with and added to, within one transaction."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.patient_ids = patient_ids(session)

    def birth_and_marking(self, patient_id: UUID) -> tuple[date | None, bool]:
        """The birth date, and whether the patient is simulated."""
        row = self._session.get_one(PatientRow, patient_id)
        return row.birth_date, row.simulated

    def measurements(self, patient_id: UUID) -> list[tuple[date, Measurement]]:
        return measurements_of(self._session, patient_id)

    def visits(self, patient_id: UUID, days: Collection[date]) -> dict[date, UUID]:
        return open_visits(self._session, patient_id, days)

    def add(self, measurements: Sequence[Measurement]) -> None:
        """Each correction is audited with its earlier value; the caller audits the rest as one."""
        for correction in (each for each in measurements if each.replaces_id):
            add_measurement(self._session, correction)
        add_in_order(self._session, [each for each in measurements if not each.replaces_id])

    def add_missing(self, setting: str, entries: Mapping[str, str]) -> None:
        """What the setting already holds stays."""
        row = self._session.get(SettingRow, setting)
        put_setting(self._session, setting, {**entries, **(row.value if row else {})})


def lasting_secret(session: Session, key: str) -> bytes:
    """Made on first use. Within a writing transaction, two programs cannot each make their own."""
    row = session.get(SettingRow, key)
    if row is None:
        session.add(row := SettingRow(key=key, value={"secret": token_hex(32)}))
    return bytes.fromhex(row.value["secret"])


def put_setting(session: Session, key: str, value: dict[str, object]) -> None:
    """`Settings.put`, within a larger transaction."""
    session.merge(SettingRow(key=key, value=value))


def patient_ids(session: Session) -> dict[str, UUID]:
    """By code, archived or not."""
    return dict(session.execute(select(PatientRow.code, PatientRow.id)).all())


def erased_patient_ids(session: Session) -> set[UUID]:
    return {
        each for each in session.scalars(select(AuditRow.patient_id).filter_by(action=Action.ERASED)) if each
    }


def measurements_of(session: Session, patient_id: UUID) -> list[tuple[date, Measurement]]:
    """Replaced or not, in the order that they were stored."""
    columns = (getattr(MeasurementRow, each.name) for each in fields(Measurement))
    query = select(VisitRow.day, *columns).join_from(MeasurementRow, VisitRow)
    rows = session.execute(query.where(VisitRow.patient_id == patient_id).order_by(MeasurementRow.created_at))
    return [(day, Measurement(*values)) for day, *values in rows]


def results_of(session: Session, patient_id: UUID) -> Iterator[tuple[date, Result]]:
    """Of every kind, replaced or not, in the order that they were stored."""
    columns = (getattr(ResultRow, each.name) for each in fields(Result))
    query = select(VisitRow.day, *columns).join_from(ResultRow, VisitRow)
    rows = session.execute(query.where(VisitRow.patient_id == patient_id).order_by(ResultRow.created_at))
    return ((day, Result(*values)) for day, *values in rows)


def owners(session: Session, row_ids: Sequence[UUID]) -> dict[UUID, UUID]:
    """The patient of each measurement, result or recording that has one of these ids."""
    found: dict[UUID, UUID] = {}
    for table in (MeasurementRow, ResultRow, RecordingRow):
        query = select(table.id, VisitRow.patient_id).join_from(table, VisitRow)
        for first in range(0, len(row_ids), _IDS_PER_QUERY):
            some = row_ids[first : first + _IDS_PER_QUERY]
            found.update(session.execute(query.where(table.id.in_(some))).all())
    return found


def successors(
    session: Session, patient_id: UUID, kind: type[Measurement | Result]
) -> dict[UUID, UUID | None]:
    """For each of the patient's measurements, or results, the one that replaced it."""
    table = _TABLES[kind]
    query = select(table.id, table.replaces_id).join_from(table, VisitRow)
    rows = session.execute(query.where(VisitRow.patient_id == patient_id)).all()
    replaced = {earlier: later for later, earlier in rows}
    return {row_id: replaced.get(row_id) for row_id, _ in rows}


def open_visits(session: Session, patient_id: UUID, days: Collection[date]) -> dict[date, UUID]:
    """The ids of the patient's visits, with one opened for each of these days that had none."""
    query = select(VisitRow.day, VisitRow.id).filter_by(patient_id=patient_id)
    visits = dict(session.execute(query).all())
    if opened := {day: uuid4() for day in days if day not in visits}:
        rows = [{"id": visit_id, "patient_id": patient_id, "day": day} for day, visit_id in opened.items()]
        session.execute(insert(VisitRow), rows)
    return visits | opened


def add_in_order(session: Session, entries: Sequence[Measurement | Result]) -> None:
    """Many of one kind at once. The caller writes the audit entry."""
    if entries:
        rows = [vars(entry) | {"created_at": at} for entry, at in zip(entries, _moments(), strict=False)]
        session.connection().execute(insert(_TABLES[type(entries[0])]), rows)


def add_recording(
    session: Session,
    recording_id: UUID,
    visit_id: UUID,
    heading: Recording,
    channels: Iterable[tuple[Channel, Iterable[Floats]]],
) -> None:
    """Each channel comes without samples, and then its samples a block at a time."""
    row = RecordingRow(
        id=recording_id,
        visit_id=visit_id,
        created_at=utc_now(),
        source=heading.source,
        simulated=heading.simulated,
        state=RecordingState.COMPLETE,
        duration_s=0.0,
        notes=list(heading.notes),
    )
    session.add(row)
    session.flush()
    session.add_all(EventRow(recording_id=row.id, **asdict(event)) for event in heading.events)
    session.add_all(GapRow(recording_id=row.id, **asdict(gap)) for gap in heading.gaps)
    spans_s = []
    for position, (channel, blocks) in enumerate(channels):
        facts = {name: value for name, value in vars(channel).items() if name != "samples"}
        session.add(stored := ChannelRow(id=uuid4(), recording_id=row.id, position=position, **facts))
        session.flush()
        count = _add_blocks(session, stored.id, blocks)
        spans_s += [channel.start_s, channel.start_s + count / channel.rate_hz]
    row.duration_s = max(spans_s) - min(spans_s)


def _add_blocks(session: Session, channel_id: UUID, blocks: Iterable[Floats]) -> int:
    count = 0
    for block in blocks:
        with np.errstate(over="ignore", invalid="ignore"):
            dtype = "<f4" if np.array_equal(block.astype("<f4"), block, equal_nan=True) else "<f8"
        row = {"channel_id": channel_id, "first_sample": count, "dtype": dtype}
        session.connection().execute(insert(ChunkRow), row | {"samples": block.astype(dtype).tobytes()})
        count += len(block)
    return count


def _moments() -> Iterator[datetime]:
    """Each later than the last, even on a coarse clock: a day's latest entry is the one that counts."""
    moment = utc_now()
    while True:
        yield (moment := moment + timedelta(microseconds=1))
