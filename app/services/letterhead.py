"""What the clinic puts at the top of its reports."""

from app.records.clinic import Clinic


def clinic_name(clinic: Clinic) -> str:
    """Empty if none was entered under Settings."""
    return str(clinic.settings.get("general").get("clinic_name", ""))
