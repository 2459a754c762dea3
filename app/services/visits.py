"""A patient's visits at a glance."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from uuid import UUID

from algorithms.errors import BadInput
from app.records.clinic import Clinic
from app.records.contents import MEASUREMENT, kinds_by_visit
from app.records.patients import Patient

GAIT_RESULT = "gait"


class Topic(StrEnum):
    """What a visit can hold, in the order of its report."""

    SAFETY = "safety"
    GAIT = "gait"
    MUSCLES = "muscles"
    TRANSIT = "transit"
    CUFF = "cuff"
    EVOKED = "evoked"
    BIOFEEDBACK = "biofeedback"
    POINTING = "pointing"
    MEASURES = "measures"


_KINDS = {
    Topic.SAFETY: {"entry_check", "orthostatic_test", "adverse_event"},
    Topic.GAIT: {GAIT_RESULT},
    Topic.MUSCLES: {"muscles"},
    Topic.TRANSIT: {"pulse_transit"},
    Topic.CUFF: {"cuff_force"},
    Topic.EVOKED: {"paired_pulse"},
    Topic.BIOFEEDBACK: {"biofeedback"},
    Topic.POINTING: {"pointing_trial", "pointing_check"},
    Topic.MEASURES: {MEASUREMENT},
}


@dataclass(frozen=True)
class VisitSummary:
    day: date
    recordings: int
    evaluated: bool
    gait_total: float | None
    simulated: bool
    """Whether the gait total is."""
    topics: tuple[Topic, ...] = ()


def visit_summaries(clinic: Clinic, patient_id: UUID) -> list[VisitSummary]:
    """Newest first, each with its latest gait evaluation."""
    recordings = Counter(entry.visit_id for entry in clinic.recordings.of_patient(patient_id))
    oldest_first = reversed(clinic.results.of_patient(patient_id, GAIT_RESULT))
    outcomes = {entry.result.visit_id: entry.result.outcome for entry in oldest_first}
    kinds, summaries = kinds_by_visit(clinic.database, patient_id), []
    for visit in clinic.patients.visits(patient_id):
        outcome, topics = outcomes.get(visit.id), _topics(kinds[visit.id])
        total, simulated = (outcome["scores"]["total"], outcome["simulated"]) if outcome else (None, False)
        summaries.append(
            VisitSummary(visit.day, recordings[visit.id], bool(outcome), total, simulated, topics)
        )
    return summaries


def measured_visit(clinic: Clinic, patient: Patient, day: date | None) -> tuple[date, tuple[Topic, ...]]:
    """The day and topics of that day's visit, or else of the latest at which anything was measured."""
    kinds = kinds_by_visit(clinic.database, patient.id)
    visits = clinic.patients.visits(patient.id)
    measured = {visit.day: topics for visit in visits if (topics := _topics(kinds[visit.id]))}
    if not measured:
        raise BadInput(f"Nothing has been measured for {patient.code} yet, so there is nothing to report.")
    day = day or max(measured)
    if day not in measured:
        nearest = min(measured, key=lambda each: abs(each - day))
        raise BadInput(f"Nothing was measured for {patient.code} on {day}. The nearest visit is {nearest}.")
    return day, measured[day]


def _topics(kinds: set[str]) -> tuple[Topic, ...]:
    return tuple(topic for topic in Topic if kinds & _KINDS[topic])
