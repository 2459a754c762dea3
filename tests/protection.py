"""What the tests of protected records share."""

from datetime import date

import numpy as np

from algorithms.recording import Channel, Recording
from app.records.measurements import Measurement
from app.records.patients import Patient
from app.records.results import Result

ADMINISTRATOR = "admin"
PASSWORD = "correct horse"
RECOVERY_KEY = "ABCD-EFGH-IJKL-MNOP-QRST-UVWX-YZ23-4567"
MARK = "Qzxjv"
"""In every text of the marked patient, so that a search of raw bytes finds any of them."""


def add_marked_patient(clinic, code="M-1"):
    patient = clinic.patients.save(Patient(code, f"Demo {MARK}", diagnosis=MARK))
    visit = clinic.patients.visit_on(patient.id, date(2026, 3, 4))
    clinic.recordings.add(
        visit.id, Recording((Channel(MARK, None, "", 100, np.arange(20_000.0)),), source=MARK)
    )
    first = clinic.results.add(Result(visit.id, "note", "1", {}, {}, {"text": MARK})).result
    clinic.results.add(Result(visit.id, "note", "1", {}, {}, {"text": MARK}, replaces_id=first.id))
    clinic.measurements.add([Measurement(visit.id, "berg", 40, note=MARK)])
    clinic.settings.put(f"pointing:{patient.id}", {"text": MARK})
    return patient


def files_holding(folder, text=MARK):
    """Only for a closed record: closing a file drops SQLite's locks on it."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return [path.name for path in files if text.lower().encode() in path.read_bytes().lower()]


def snapshot(folder):
    return {name: (folder / name).read_bytes() for name in ("record.sqlite", "keys.json")}


def codes(clinic):
    return [patient.code for patient in clinic.patients.everyone()]
