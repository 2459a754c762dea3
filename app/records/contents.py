"""What each of a patient's visits holds, found without reading any result."""

from collections import defaultdict
from functools import cache
from uuid import UUID

from sqlalchemy import Executable, bindparam, exists, literal, select, union
from sqlalchemy.orm import aliased

from app.records.database import Database
from app.records.tables import MeasurementRow, ResultRow, VisitRow

MEASUREMENT = "measurement"


def kinds_by_visit(database: Database, patient_id: UUID) -> defaultdict[UUID, set[str]]:
    """The kinds of its results, and `MEASUREMENT` if it has one that was not withdrawn."""
    kinds: defaultdict[UUID, set[str]] = defaultdict(set)
    with database.reading() as session:
        for visit_id, kind in session.execute(_query(), {"patient_id": patient_id}):
            kinds[visit_id].add(kind)
    return kinds


@cache
def _query() -> Executable:
    """Built once, since that takes longer than running it."""
    results = select(ResultRow.visit_id, ResultRow.kind).join(VisitRow)
    measurements = (
        select(MeasurementRow.visit_id, literal(MEASUREMENT))
        .join(VisitRow)
        .where(
            MeasurementRow.number.is_not(None) | MeasurementRow.text.is_not(None),
            ~exists().where(aliased(MeasurementRow).replaces_id == MeasurementRow.id),
        )
    )
    is_theirs = VisitRow.patient_id == bindparam("patient_id")
    return union(results.where(is_theirs), measurements.where(is_theirs))
