"""What each of a patient's visits holds, found without reading any result."""

from collections import defaultdict
from uuid import UUID

from sqlalchemy import exists, literal, select
from sqlalchemy.orm import aliased

from app.records.database import Database
from app.records.tables import MeasurementRow, ResultRow, VisitRow

MEASUREMENT = "measurement"

_KINDS = select(ResultRow.visit_id, ResultRow.kind).join(VisitRow).distinct()
_MEASURED = (
    select(MeasurementRow.visit_id, literal(MEASUREMENT))
    .join(VisitRow)
    .where(
        MeasurementRow.number.is_not(None) | MeasurementRow.text.is_not(None),
        ~exists().where(aliased(MeasurementRow).replaces_id == MeasurementRow.id),
    )
    .distinct()
)


def kinds_by_visit(database: Database, patient_id: UUID) -> defaultdict[UUID, set[str]]:
    """The kinds of its results, and `MEASUREMENT` if it has one that was not withdrawn."""
    kinds: defaultdict[UUID, set[str]] = defaultdict(set)
    with database.reading() as session:
        for query in (_KINDS, _MEASURED):
            for visit_id, kind in session.execute(query.where(VisitRow.patient_id == patient_id)):
                kinds[visit_id].add(kind)
    return kinds
