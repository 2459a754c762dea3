"""Results of any analysis. One is never overwritten: a correction is a new result that replaces it."""

from dataclasses import asdict, dataclass, field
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
            log(session, action, f"{result.kind} result of {visit.day}", visit.patient_id)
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
