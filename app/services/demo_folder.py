"""Opening a folder for simulated data, and never a clinic's own."""

from contextlib import closing, suppress
from pathlib import Path

from algorithms.errors import BadInput
from app.records.clinic import Clinic, default_folder
from app.records.database import Database
from app.records.errors import DamagedRecord
from app.records.folder import DATABASE_NAME, holds_record, is_protected
from app.records.patients import Patient
from app.records.settings import Settings


def open_demo(folder: Path | None = None) -> Clinic:
    """Open a demo folder, or mark an empty one as such."""
    folder = folder or default_folder(demo=True)
    refusal = BadInput(f"{folder} holds a clinic's record. Give the demo a folder of its own.")
    if is_protected(folder):
        raise refusal
    clinic = Clinic(folder)
    if not clinic.is_demo:
        if clinic.patients.search(limit=1) or clinic.patients.search(archived=True, limit=1):
            clinic.close()
            raise refusal
        clinic.settings.put("demo", {"generated": False})
    return clinic


def holds_demo(folder: Path) -> bool:
    """The record is read as it is, not migrated."""
    if holds_record(folder) and not is_protected(folder):
        with suppress(DamagedRecord), closing(Database(folder / DATABASE_NAME, upgrade=False)) as database:
            return database.revision is not None and bool(Settings(database).get("demo"))
    return False


def is_full_demo_patient(patient: Patient) -> bool:
    """The one whose latest visit holds every kind of measurement."""
    return patient.simulated and patient.code == "DEMO-A"


def needs_generating(clinic: Clinic) -> bool:
    return clinic.settings.get("demo").get("generated") is False
