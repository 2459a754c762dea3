"""A patient's visits at a glance."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from uuid import UUID

from app.records.clinic import Clinic

GAIT_RESULT = "gait"


@dataclass(frozen=True)
class VisitSummary:
    day: date
    recordings: int
    evaluated: bool
    gait_total: float | None
    simulated: bool


def visit_summaries(clinic: Clinic, patient_id: UUID) -> list[VisitSummary]:
    """Newest first, each with its latest gait evaluation."""
    recordings = Counter(entry.visit_id for entry in clinic.recordings.of_patient(patient_id))
    oldest_first = reversed(clinic.results.of_patient(patient_id, GAIT_RESULT))
    outcomes = {entry.result.visit_id: entry.result.outcome for entry in oldest_first}
    return [
        VisitSummary(visit.day, recordings[visit.id], True, outcome["scores"]["total"], outcome["simulated"])
        if (outcome := outcomes.get(visit.id))
        else VisitSummary(visit.day, recordings[visit.id], False, None, False)
        for visit in clinic.patients.visits(patient_id)
    ]
