"""Telling the patients who came from another clinic's de-identified file."""

from uuid import UUID

from app.records.clinic import Clinic


def is_pooled(clinic: Clinic, patient_id: UUID) -> bool:
    """Their code begins with POOL too, but a code can be edited."""
    return bool(clinic.settings.get(pooled_key(patient_id)))


def pooled_key(patient_id: UUID) -> str:
    """The setting that holds a pooled patient's details as they last arrived."""
    return f"pooled:{patient_id}"
