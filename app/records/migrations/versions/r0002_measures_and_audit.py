"""Outcome measures, goals, the audit trail, study groups and an index for the patient search."""

import sqlalchemy as sa
from alembic import op

from app.records.migrations.versions.r0001_first_schema import _keyed_table, _optional, _reference, _required
from app.records.search import search_terms

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("patient", sa.Column("study_group", sa.Text, nullable=False, server_default=""))
    _keyed_table(
        "measurement",
        "visit",
        _reference("measurement", "replaces_id", "measurement", nullable=True),
        *_required(created_at=sa.DateTime, measure=sa.Text, details=sa.JSON, note=sa.Text),
        *_optional(number=sa.Double, text=sa.Text),
    )
    _keyed_table(
        "goal",
        "patient",
        *_required(measure=sa.Text, set_on=sa.Date, note=sa.Text),
        *_optional(number=sa.Double, text=sa.Text, due=sa.Date),
    )
    _keyed_table(
        "audit",
        None,
        *_required(at=sa.DateTime, user_name=sa.Text, action=sa.Text, what=sa.Text, changes=sa.JSON),
        *_optional(patient_id=sa.Uuid),
    )
    _index_patients_for_search()
    for table, column in (
        ("measurement", "replaces_id"),
        ("measurement", "measure"),
        ("audit", "at"),
        ("audit", "patient_id"),
        ("search_term", "patient_id"),
    ):
        op.create_index(f"ix_{table}_{column}", table, [column])


def _index_patients_for_search() -> None:
    terms = op.create_table(
        "search_term",
        *_required(term=sa.Text),
        _reference("search_term", "patient_id", "patient"),
        sa.PrimaryKeyConstraint("term", "patient_id", name="pk_search_term"),
    )
    patients = sa.table("patient", sa.column("id", sa.Uuid), sa.column("search_text")).select()
    rows = [
        {"term": term, "patient_id": patient_id}
        for patient_id, text in op.get_bind().execute(patients).all()
        for term in search_terms(text)
    ]
    op.bulk_insert(terms, rows)
