"""The thresholds in force in a clinic, and the population that each patient is judged as."""

from collections.abc import Sequence
from dataclasses import replace

from algorithms.clinical.change import Threshold, published_thresholds
from algorithms.clinical.population import Case, infer_case
from algorithms.plain_data import from_plain, to_plain
from app.records.audit import Action
from app.records.clinic import Clinic
from app.records.patients import Patient

_SETTING = "own_thresholds"


def thresholds_of(clinic: Clinic) -> tuple[Threshold, ...]:
    """The clinic's own, then the published ones."""
    return (*_own(clinic), *published_thresholds())


def add_threshold(clinic: Clinic, threshold: Threshold) -> None:
    _keep(clinic, [*_own(clinic), replace(threshold, own=True)])
    clinic.audit.add(Action.ADDED, _described(threshold))


def remove_threshold(clinic: Clinic, threshold: Threshold) -> None:
    _keep(clinic, [each for each in _own(clinic) if each != threshold])
    clinic.audit.add(Action.CHANGED, f"removed the {_described(threshold)}")


def case_of(clinic: Clinic, patient: Patient) -> tuple[Case, bool]:
    """And whether a therapist chose it. A choice lapses when the diagnosis is edited."""
    stored = clinic.settings.get(f"case:{patient.id}")
    if stored and stored["diagnosis"] == patient.diagnosis:
        return from_plain(Case, stored["case"]), True
    return infer_case(patient.diagnosis), False


def choose_case(clinic: Clinic, patient: Patient, case: Case) -> None:
    clinic.settings.put(f"case:{patient.id}", {"diagnosis": patient.diagnosis, "case": to_plain(case)})
    clinic.audit.add(Action.CHANGED, f"population for thresholds: {case.population}", patient.id)


def _own(clinic: Clinic) -> tuple[Threshold, ...]:
    return from_plain(tuple[Threshold, ...], clinic.settings.get(_SETTING).get("all", ()))


def _keep(clinic: Clinic, own: Sequence[Threshold]) -> None:
    clinic.settings.put(_SETTING, {"all": to_plain(own)})


def _described(threshold: Threshold) -> str:
    return f"{threshold.meaning} of {threshold.amount:g} for {threshold.measure}"
