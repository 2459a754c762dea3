"""Results of any analysis. One is never overwritten: a correction is a new result that replaces it."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, fields
from datetime import date, datetime
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import exists, select
from sqlalchemy.orm import aliased

from app.records.audit import Action, log
from app.records.database import Database, local_time, utc_now
from app.records.tables import ResultRow, VisitRow


@dataclass(frozen=True)
class Result:
    """Inputs, parameters and method version are enough to compute the outcome again."""

    visit_id: UUID
    kind: str
    method_version: str
    inputs: dict[str, Any]
    parameters: dict[str, Any]
    outcome: dict[str, Any]
    note: str = ""
    replaces_id: UUID | None = None
    id: UUID = field(default_factory=uuid4)


@dataclass(frozen=True)
class ResultEntry:
    result: Result
    day: date
    created_at: datetime


class Results:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, result: Result) -> ResultEntry:
        with self._database.writing() as session:
            session.add(row := ResultRow(**asdict(result), created_at=utc_now()))
            visit = session.get_one(VisitRow, result.visit_id)
            action = Action.CHANGED if result.replaces_id else Action.ADDED
            log(session, action, f"{result.kind.replace('_', ' ')} result of {visit.day}", visit.patient_id)
            return _entry(row, visit.day)

    def of_patient(self, patient_id: UUID, kind: str, *, with_replaced: bool = False) -> list[ResultEntry]:
        """Newest first."""
        query = (
            select(ResultRow, VisitRow.day)
            .join(VisitRow)
            .where(VisitRow.patient_id == patient_id, ResultRow.kind == kind)
            .order_by(VisitRow.day.desc(), ResultRow.created_at.desc())
        )
        if not with_replaced:
            query = query.where(~exists().where(aliased(ResultRow).replaces_id == ResultRow.id))
        with self._database.reading() as session:
            return [_entry(row, day) for row, day in session.execute(query)]

    def of_kinds(
        self, kinds: Sequence[str], patient_id: UUID | None = None
    ) -> Iterator[tuple[UUID, ResultEntry]]:
        """Everyone's or one patient's, each with its patient: by patient, then newest first.

        They are read a few at a time, since a clinic's results need not fit in memory.
        """
        columns = (getattr(ResultRow, each.name) for each in fields(Result))
        query = (
            select(VisitRow.patient_id, VisitRow.day, ResultRow.created_at, *columns)
            .join_from(ResultRow, VisitRow)
            .where(ResultRow.kind.in_(kinds), ~exists().where(aliased(ResultRow).replaces_id == ResultRow.id))
            .order_by(VisitRow.patient_id, VisitRow.day.desc(), ResultRow.created_at.desc())
        )
        if patient_id:
            query = query.where(VisitRow.patient_id == patient_id)
        with self._database.reading() as session:
            for owner_id, day, created_at, *values in session.execute(query).yield_per(50):
                yield owner_id, ResultEntry(Result(*values), day, local_time(created_at))


def _entry(row: ResultRow, day: date) -> ResultEntry:
    result = Result(
        row.visit_id,
        row.kind,
        row.method_version,
        row.inputs,
        row.parameters,
        row.outcome,
        row.note,
        row.replaces_id,
        row.id,
    )
    return ResultEntry(result, day, local_time(row.created_at))
