"""Gathering what a gait report prints."""

from dataclasses import dataclass, field
from datetime import date

from algorithms.gait.outcome import Evaluation
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.services.biofeedback import visit_sentences
from app.services.gait import GaitService, StoredEvaluation, last_visit
from app.services.letterhead import clinic_name


@dataclass(frozen=True)
class GaitReport:
    evaluation: Evaluation
    source: str = ""
    note: str = ""
    patient: Patient | None = None
    day: date = field(default_factory=date.today)
    clinic_name: str = ""
    previous: StoredEvaluation | None = None
    training: tuple[str, ...] = ()
    """A sentence for each biofeedback session of the visit."""


def gather_report(clinic: Clinic, patient: Patient, stored: StoredEvaluation) -> GaitReport:
    return GaitReport(
        evaluation=stored.evaluation,
        source=clinic.recordings.entry(stored.inputs.walk.recording_id).source,
        note=stored.note,
        patient=patient,
        day=stored.day,
        clinic_name=clinic_name(clinic),
        previous=last_visit(stored, GaitService(clinic).history(patient.id)),
        training=tuple(visit_sentences(clinic, patient.id, stored.visit_id)),
    )
