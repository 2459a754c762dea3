"""Analyses of many patients, among the settings: one row for the analysis and one for each patient in it."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from sqlalchemy import select

from app.records.audit import Action, log
from app.records.database import Database
from app.records.tables import PatientRow, SettingRow

_ANALYSIS, _PART = "cohort-analysis/", "cohort-part/"


def add_analysis(
    database: Database, analysis_id: UUID, analysis: dict[str, Any], parts: Mapping[UUID, dict[str, Any]]
) -> None:
    """Each part has its patient's id in its key, so that it goes when the patient is erased."""
    with database.writing() as session:
        session.add(SettingRow(key=f"{_ANALYSIS}{analysis_id}", value=analysis))
        not_erased = set(session.scalars(select(PatientRow.id)))
        session.add_all(
            SettingRow(key=f"{_PART}{analysis_id}/{patient_id}", value=part)
            for patient_id, part in parts.items()
            if patient_id in not_erased
        )
        log(session, Action.ADDED, "cohort analysis")


def list_analyses(database: Database) -> dict[UUID, dict[str, Any]]:
    return {UUID(key.removeprefix(_ANALYSIS)): value for key, value in _under(database, _ANALYSIS).items()}


def parts_of_analysis(database: Database, analysis_id: UUID) -> list[dict[str, Any]]:
    return list(_under(database, f"{_PART}{analysis_id}/").values())


def _under(database: Database, prefix: str) -> dict[str, dict[str, Any]]:
    with database.reading() as session:
        rows = session.scalars(select(SettingRow).where(SettingRow.key.startswith(prefix)))
        return {row.key: row.value for row in rows}
