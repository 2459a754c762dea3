"""The audit trail: who viewed, changed, exported or erased what."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from algorithms.errors import BadInput
from algorithms.plain_data import to_plain
from app.records.database import Database, local_time, utc_now
from app.records.tables import AuditRow, PatientRow

Changes = dict[str, tuple[Any, Any]]
"""For each field, its earlier value and its new one."""


class Action(StrEnum):
    LOGGED_IN = "logged_in"
    VIEWED = "viewed"
    ADDED = "added"
    CHANGED = "changed"
    ARCHIVED = "archived"
    UNARCHIVED = "unarchived"
    IMPORTED = "imported"
    EXPORTED = "exported"
    ERASED = "erased"
    BACKED_UP = "backed_up"
    RESTORED = "restored"


@dataclass(frozen=True)
class AuditEntry:
    at: datetime
    user: str
    """Empty in a record that had no accounts."""
    action: Action
    what: str
    changes: Changes
    patient_id: UUID | None
    patient_code: str | None
    """None once the patient is erased."""

    @property
    def summary(self) -> str:
        def shown(value: object) -> str:
            return "(none)" if value in (None, "") else str(value)

        changes = (
            f"{name}: {shown(earlier)} → {shown(later)}" for name, (earlier, later) in self.changes.items()
        )
        return "; ".join((self.what, *changes))


class Audit:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, action: Action, what: str = "", patient_id: UUID | None = None) -> None:
        """`what` may describe a patient only if `patient_id` is given, since erasing goes by that."""
        with self._database.writing() as session:
            log(session, action, what, patient_id)

    def entries(self, patient_id: UUID | None = None, *, limit: int | None = 500) -> list[AuditEntry]:
        """Newest first: one patient's, or all."""
        query = select(AuditRow, PatientRow.code).outerjoin(PatientRow, PatientRow.id == AuditRow.patient_id)
        if patient_id:
            query = query.where(AuditRow.patient_id == patient_id)
        with self._database.reading() as session:
            rows = session.execute(query.order_by(AuditRow.at.desc()).limit(limit))
            return [_entry(row, code) for row, code in rows]


def log(
    session: Session,
    action: Action,
    what: str,
    patient_id: UUID | None = None,
    changes: Changes | None = None,
) -> None:
    """In the transaction that makes the change, so that neither is kept without the other.

    Every change to a patient passes here, so this is where one to an erased patient is refused.
    """
    if patient_id and action is not Action.ERASED:
        _refuse_erased(session, patient_id)
    what = what.encode(errors="replace").decode()  # A file's name need not be valid text.
    plain = to_plain(changes or {})
    user = session.info["user"]
    session.add(
        AuditRow(at=utc_now(), user=user, action=action, patient_id=patient_id, what=what, changes=plain)
    )


def changes_between(earlier: dict[str, Any], later: dict[str, Any]) -> Changes:
    pairs = {name: (earlier.get(name), later.get(name)) for name in earlier | later}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def _refuse_erased(session: Session, patient_id: UUID) -> None:
    """Another copy of the program may still have the patient open, and must not bring them back."""
    checked = session.info.setdefault("not_erased", set())
    if patient_id not in checked:
        erasure = select(AuditRow.id).filter_by(patient_id=patient_id, action=Action.ERASED)
        if session.connection().scalar(erasure):
            raise BadInput("This patient has been erased, so nothing was saved. Open another patient.")
        checked.add(patient_id)


def _entry(row: AuditRow, code: str | None) -> AuditEntry:
    changes = {name: (earlier, later) for name, (earlier, later) in row.changes.items()}
    return AuditEntry(
        local_time(row.at), row.user, Action(row.action), row.what, changes, row.patient_id, code
    )
