"""Every visit of the clinic in one query, for analyses of many patients."""

from sqlalchemy import select

from app.records.database import Database
from app.records.patients import Visit
from app.records.tables import VisitRow


def all_visits(database: Database) -> list[Visit]:
    """Oldest first."""
    query = select(VisitRow.id, VisitRow.patient_id, VisitRow.day).order_by(VisitRow.day)
    with database.reading() as session:
        return [Visit(*row) for row in session.execute(query)]
