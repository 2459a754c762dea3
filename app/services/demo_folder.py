"""Opening a folder for simulated data, and never a clinic's own."""

from pathlib import Path

from algorithms.errors import BadInput
from app.records.clinic import Clinic, default_folder


def open_demo(folder: Path | None = None) -> Clinic:
    """Open a demo folder, or mark an empty one as such."""
    clinic = Clinic(folder or default_folder(demo=True))
    if not clinic.is_demo:
        if clinic.patients.search(limit=1) or clinic.patients.search(archived=True, limit=1):
            clinic.close()
            raise BadInput(f"{clinic.folder} holds a clinic's record. Give the demo a folder of its own.")
        clinic.settings.put("demo", {"generated": False})
    return clinic


def needs_generating(clinic: Clinic) -> bool:
    return clinic.settings.get("demo").get("generated") is False
