"""Outcome measures taken at a visit. One is never overwritten: a correction is a new one that replaces it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from datetime import date, datetime
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import ColumnElement, exists, select
from sqlalchemy.orm import Session, aliased

from app.records.audit import Action, log
from app.records.database import Database, local_time, utc_now
from app.records.tables import MeasurementRow, VisitRow


@dataclass(frozen=True)
class Measurement:
    """A number, or a category or free text. One with neither withdraws the measurement that it replaces."""

    visit_id: UUID
    measure: str
    number: float | None = None
    text: str | None = None
    details: dict[str, Any] = field(default_factory=dict)
    """What the value was worked out from, such as item scores or the times of trials."""
    note: str = ""
    replaces_id: UUID | None = None
    id: UUID = field(default_factory=uuid4)

    @property
    def value(self) -> float | str | None:
        return self.text if self.number is None else self.number


@dataclass(frozen=True)
class MeasurementEntry:
    measurement: Measurement
    patient_id: UUID
    day: date
    created_at: datetime


class Measurements:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, measurements: Sequence[Measurement]) -> None:
        """All or none."""
        with self._database.writing() as session:
            for measurement in measurements:
                add_measurement(session, measurement)

    def of_patient(self, patient_id: UUID, *, with_replaced: bool = False) -> list[MeasurementEntry]:
        """Newest first."""
        return self._entries(VisitRow.patient_id == patient_id, with_replaced=with_replaced)

    def of_measure(self, measure: str, patient_id: UUID | None = None) -> list[MeasurementEntry]:
        """One patient's, or everyone's, newest first."""
        whose = [] if patient_id is None else [VisitRow.patient_id == patient_id]
        return self._entries(MeasurementRow.measure == measure, *whose)

    def of_clinic(self, measures: Sequence[str] | None = None) -> list[MeasurementEntry]:
        """Every patient's, of these measures or of all, newest first."""
        return self._entries(*([] if measures is None else [MeasurementRow.measure.in_(measures)]))

    def _entries(
        self, *conditions: ColumnElement[bool], with_replaced: bool = False
    ) -> list[MeasurementEntry]:
        columns = (getattr(MeasurementRow, each.name) for each in fields(Measurement))
        query = (
            select(VisitRow.patient_id, VisitRow.day, MeasurementRow.created_at, *columns)
            .join_from(MeasurementRow, VisitRow)
            .where(*conditions)
            .order_by(VisitRow.day.desc(), MeasurementRow.created_at.desc())
        )
        if not with_replaced:
            query = query.where(
                ~exists().where(aliased(MeasurementRow).replaces_id == MeasurementRow.id),
                MeasurementRow.number.is_not(None) | MeasurementRow.text.is_not(None),
            )
        with self._database.reading() as session:
            return [
                MeasurementEntry(Measurement(*values), patient_id, day, local_time(created_at))
                for patient_id, day, created_at, *values in session.execute(query)
            ]


def standing_at(session: Session, visit_id: UUID) -> dict[str, list[Measurement]]:
    """A visit's values that were neither replaced nor withdrawn: by measure, newest first."""
    columns = (getattr(MeasurementRow, each.name) for each in fields(Measurement))
    query = select(*columns).where(MeasurementRow.visit_id == visit_id)
    stored = [Measurement(*row) for row in session.execute(query.order_by(MeasurementRow.created_at.desc()))]
    replaced = {each.replaces_id for each in stored}
    standing: dict[str, list[Measurement]] = {}
    for each in stored:
        if each.value is not None and each.id not in replaced:
            standing.setdefault(each.measure, []).append(each)
    return standing


def add_measurement(session: Session, measurement: Measurement) -> None:
    """Within a larger transaction."""
    visit = session.get_one(VisitRow, measurement.visit_id)
    what = f"{measurement.measure} of {visit.day}"
    if measurement.replaces_id:
        earlier = session.get_one(MeasurementRow, measurement.replaces_id)
        before = earlier.text if earlier.number is None else earlier.number
        log(
            session,
            Action.CHANGED,
            what,
            visit.patient_id,
            {measurement.measure: (before, measurement.value)},
        )
    else:
        log(session, Action.ADDED, what, visit.patient_id)
    session.add(MeasurementRow(**asdict(measurement), created_at=utc_now()))
