"""A patient's goals: one for each measure. The audit trail keeps those that were changed or removed."""

from dataclasses import dataclass
from datetime import date
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.records.audit import Action, changes_between, log
from app.records.database import Database
from app.records.tables import GoalRow


@dataclass(frozen=True)
class Goal:
    measure: str
    target: float | str
    set_on: date
    due: date | None = None
    note: str = ""


class Goals:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of_patient(self, patient_id: UUID) -> dict[str, Goal]:
        """By measure."""
        query = select(GoalRow).filter_by(patient_id=patient_id).order_by(GoalRow.set_on)
        with self._database.reading() as session:
            return {row.measure: _goal(row) for row in session.scalars(query)}

    def put(self, patient_id: UUID, goal: Goal) -> None:
        number, text = (None, goal.target) if isinstance(goal.target, str) else (goal.target, None)
        with self._database.writing() as session:
            _clear(session, patient_id, goal.measure, goal)
            terms = {"set_on": goal.set_on, "due": goal.due, "note": goal.note}
            session.add(
                GoalRow(patient_id=patient_id, measure=goal.measure, number=number, text=text, **terms)
            )

    def remove(self, patient_id: UUID, measure: str) -> None:
        with self._database.writing() as session:
            _clear(session, patient_id, measure, None)


def _clear(session: Session, patient_id: UUID, measure: str, successor: Goal | None) -> None:
    rows = session.scalars(select(GoalRow).filter_by(patient_id=patient_id, measure=measure)).all()
    for row in rows:
        changes = changes_between(vars(_goal(row)), vars(successor) if successor else {})
        log(session, Action.CHANGED, f"goal for {measure}", patient_id, changes)
        session.delete(row)
    if successor and not rows:
        log(session, Action.ADDED, f"goal for {measure}", patient_id)


def _goal(row: GoalRow) -> Goal:
    target = (row.text or "") if row.number is None else row.number
    return Goal(row.measure, target, row.set_on, row.due, row.note)
