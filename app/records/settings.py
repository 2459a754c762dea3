"""The clinic's settings: one JSON object under each key."""

import json
import re
from typing import Any
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.records.audit import Action, changes_between, log
from app.records.database import Database
from app.records.tables import AuditRow, PatientRow, SettingRow

_UUID = re.compile("[0-9a-f]{8}(-?[0-9a-f]{4}){4}[0-9a-f]{8}")
_LONGEST_AUDITED_CHANGE = 4000


class Settings:
    """A setting that belongs to a patient has the patient's id in its key, and is erased with the patient."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, key: str) -> dict[str, Any]:
        """Empty if nothing was stored."""
        with self._database.reading() as session:
            row = session.get(SettingRow, key)
            return row.value if row else {}

    def put(self, key: str, value: dict[str, Any], *, audited: bool = True) -> None:
        """Only the program's own housekeeping goes unaudited."""
        with self._database.writing() as session:
            if audited:
                _log_change(session, key, value)
            session.merge(SettingRow(key=key, value=value))


def _log_change(session: Session, key: str, value: dict[str, Any]) -> None:
    earlier = session.get(SettingRow, key)
    changes = changes_between(earlier.value if earlier else {}, json.loads(json.dumps(value)))
    if not changes:
        return
    named = _UUID.search(key)
    owner_id = UUID(named[0]) if named and _is_or_was_patient(session, UUID(named[0])) else None
    is_short = len(json.dumps(changes)) <= _LONGEST_AUDITED_CHANGE
    what = f"setting {_UUID.sub('', key).strip(':')}"
    log(session, Action.CHANGED, what, owner_id, changes if is_short else None)


def _is_or_was_patient(session: Session, named_id: UUID) -> bool:
    in_trail = select(AuditRow.id).filter_by(patient_id=named_id).limit(1)
    return bool(session.get(PatientRow, named_id) or session.scalar(in_trail))
