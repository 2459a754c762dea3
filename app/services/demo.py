"""The demo clinic: simulated patients, scored by the same code as real ones."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from algorithms.errors import BadInput
from algorithms.gait.evaluation import evaluate
from algorithms.gait.options import Reference
from algorithms.roles import Side
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.services._demo_scores import add_demo_scores
from app.services.gait import GaitService, Inputs, Part, StoredEvaluation
from devices.simulators import gaits
from devices.simulators.recordings import simulate_guided_evaluation

_DAYS_BETWEEN_VISITS = 14
_WALK_S = 45.0


@dataclass(frozen=True)
class _Case:
    diagnosis: str
    side: Side
    sex: str
    age_years: int
    height_cm: float
    weight_kg: float
    visits: tuple[gaits.Gait, ...]
    reference: Reference = Reference.SOUND_LEG
    onset_days_ago: int | None = 90


def _recovering(side: Side, *severities: float) -> tuple[gaits.Gait, ...]:
    return tuple(gaits.hemiparetic(side, severity) for severity in severities)


_CASES = {
    "A": _Case(
        "Stroke, right hemiparesis",
        Side.RIGHT,
        "female",
        64,
        163,
        68,
        _recovering(Side.RIGHT, 0.9, 0.7, 0.55, 0.4),
    ),
    "B": _Case(
        "Stroke, left hemiparesis", Side.LEFT, "male", 57, 178, 82, _recovering(Side.LEFT, 0.45, 0.25, 0.1)
    ),
    "C": _Case(
        "Cerebral palsy, crouch gait",
        Side.LEFT,
        "male",
        19,
        168,
        57,
        (gaits.crouch(),) * 3,
        Reference.NORM,
        onset_days_ago=None,
    ),
    "D": _Case(
        "Brain injury, stiff knee", Side.RIGHT, "female", 41, 170, 66, (gaits.stiff_knee(Side.RIGHT),) * 3
    ),
    "E": _Case(
        "Peroneal palsy, foot drop",
        Side.LEFT,
        "male",
        35,
        181,
        77,
        (*(gaits.foot_drop(Side.LEFT),) * 2, gaits.healthy()),
    ),
}


def generate_demo(clinic: Clinic) -> None:
    """Fill a demo folder. If this is interrupted, the next call completes it."""
    present = {
        patient.code: patient
        for archived in (False, True)
        for patient in clinic.patients.search("demo", archived=archived)
    }
    for number, (letter, case) in enumerate(_CASES.items()):
        patient = present.get(f"DEMO-{letter}") or clinic.patients.save(_patient(letter, case))
        _add_visits(clinic, patient, case, seed=10 * number)
        add_demo_scores(clinic, patient, letter)
    clinic.settings.put("demo", {"generated": True})


def first_demo_evaluation(clinic: Clinic) -> tuple[Patient, StoredEvaluation]:
    """The latest visit of the first demo patient who has one, computed afresh."""
    service = GaitService(clinic)
    for patient in clinic.patients.search():
        for stored in service.history(patient.id):
            return patient, replace(
                stored, evaluation=evaluate(service.trials(stored.inputs), stored.options)
            )
    raise BadInput(f"The demo has no evaluated patient left. Delete {clinic.folder} to start it afresh.")


def _patient(letter: str, case: _Case) -> Patient:
    today = date.today()
    return Patient(
        code=f"DEMO-{letter}",
        name=f"Demo {letter}",
        birth_date=date(today.year - case.age_years, 1, 1),
        sex=case.sex,
        height_cm=case.height_cm,
        weight_kg=case.weight_kg,
        diagnosis=case.diagnosis,
        onset=today - timedelta(days=case.onset_days_ago) if case.onset_days_ago else None,
        affected_side=case.side,
        simulated=True,
    )


def _add_visits(clinic: Clinic, patient: Patient, case: _Case, seed: int) -> None:
    service = GaitService(clinic)
    for number in range(len(service.history(patient.id)), len(case.visits)):
        days_ago = _DAYS_BETWEEN_VISITS * (len(case.visits) - number) - 7
        visit = clinic.patients.visit_on(patient.id, date.today() - timedelta(days=days_ago))
        recording = simulate_guided_evaluation(case.visits[number], _WALK_S, seed=seed + number)
        stored = service.evaluate(Inputs(Part(clinic.recordings.add(visit.id, recording))), case.side)
        if case.reference is not stored.options.reference:
            service.revise(stored, lambda options: replace(options, reference=case.reference))
