"""The demo clinic's cohort. It is made when first wanted, so that the first start does not wait for it."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from threading import Lock

import numpy as np

from algorithms.clinical.measures import Value
from algorithms.cohort.patterns.items import GRAVITY_M_PER_S2
from algorithms.cohort.progress import Progress, unwatched
from algorithms.roles import Side
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.services.measures import measurement_of
from app.services.muscles import MuscleService
from devices.simulators import gaits
from devices.simulators.robot import simulate_robot_walk

_SETTING = "demo_cohort"
_PATIENTS = 24
_VISITS = 4
_DAYS_BETWEEN_VISITS = 14
_STRIDES = 20
_STROKE, _CORD_INJURY, _MYOPATHY = _DIAGNOSES = ("Stroke", "Spinal cord injury", "Myopathy")
_RECOVERY_PER_VISIT = {"Robot": 0.09, "Control": 0.04}
_DROP_OUTS = {5: (2, "Transport"), 10: (1, "Another illness"), 14: (3, "Knee pain"), 20: (2, "Moved away")}
"""By the patient's number: the visits made, and why no more."""
_ADVERSE_EVENTS = {(3, 1): "Skin redness", (11, 2): "Skin redness", (14, 2): "Knee pain", (17, 0): "Fatigue"}
"""By the patient's number and the visit's index."""

_generating = Lock()


@dataclass(frozen=True)
class _Course:
    number: int
    patient: Patient
    side: Side
    days: list[date]
    severities: list[float]
    """At each visit, from 0 to 1."""


def needs_demo_cohort(clinic: Clinic) -> bool:
    return clinic.is_demo and not clinic.settings.get(_SETTING).get("generated")


def ensure_demo_cohort(clinic: Clinic, progress: Progress = unwatched) -> None:
    """Does nothing in a clinic's own record. If this is interrupted, the next call completes it."""
    with _generating:
        if not needs_demo_cohort(clinic):
            return
        begun = clinic.settings.get(_SETTING).get("begun", str(date.today()))
        clinic.settings.put(_SETTING, {"begun": begun}, audited=False)
        present = {patient.code: patient for patient in clinic.patients.everyone()}
        for number in range(1, _PATIENTS + 1):
            progress((number - 1) / _PATIENTS)
            course = _course(number, date.fromisoformat(begun))
            patient = present.get(course.patient.code) or clinic.patients.save(course.patient)
            if patient.simulated:  # Else someone has given the code to a real patient.
                _add_visits(clinic, replace(course, patient=patient))
        clinic.settings.put(_SETTING, {"begun": begun, "generated": True}, audited=False)


def _course(number: int, today: date) -> _Course:
    random = np.random.default_rng(number)
    group, side = list(_RECOVERY_PER_VISIT)[(number - 1) % 2], list(Side)[number // 2 % 2]
    first_day = today - timedelta(days=_VISITS * _DAYS_BETWEEN_VISITS + 3 * (_PATIENTS - number))
    visits, _ = _DROP_OUTS.get(number, (_VISITS, ""))
    recovery = _RECOVERY_PER_VISIT[group] + random.normal(0, 0.025)
    severities = random.uniform(0.45, 0.9) - recovery * np.arange(visits) + random.normal(0, 0.015, visits)
    patient = Patient(
        code=f"DEMO-C{number:02}",
        name=f"Demo C{number:02}",
        birth_date=date(today.year - int(random.integers(35, 80)), 1, 1),
        sex=str(random.choice(["female", "male"])),
        height_cm=float(random.integers(155, 186)),
        weight_kg=float(random.integers(55, 91)),
        diagnosis=_DIAGNOSES[(number - 1) % len(_DIAGNOSES)],
        onset=first_day - timedelta(days=int(random.integers(190, 700))),
        affected_side=side,
        simulated=True,
        group=group,
    )
    days = [first_day + timedelta(days=_DAYS_BETWEEN_VISITS * index) for index in range(visits)]
    return _Course(number, patient, side, days, severities.clip(0.05, 1).tolist())


def _add_visits(clinic: Clinic, course: _Course) -> None:
    patient, muscles = course.patient, MuscleService(clinic)
    scored = {entry.day for entry in clinic.measurements.of_patient(patient.id)}
    recorded = {entry.day: entry.id for entry in clinic.recordings.of_patient(patient.id)}
    for index, (day, severity) in enumerate(zip(course.days, course.severities, strict=True)):
        if day in scored:  # The scores are a visit's last step.
            continue
        visit = clinic.patients.visit_on(patient.id, day)
        if day not in recorded:
            walk = simulate_robot_walk(
                _gait(patient.diagnosis, course.side, severity),
                _STRIDES,
                weight_n=GRAVITY_M_PER_S2 * (patient.weight_kg or 70),
                assist=0.6 + severity,
                seed=100 * course.number + index,
            )
            recorded[day] = clinic.recordings.add(visit.id, walk)
        muscles.analyse(patient.id, recorded[day], course.side)
        scores = _scores(course, index).items()
        clinic.measurements.add([measurement_of(visit.id, key, value) for key, value in scores])


def _gait(diagnosis: str, side: Side, severity: float) -> gaits.Gait:
    """One-sided after a stroke, crouched with a cord injury, leaning back and waddling with myopathy."""
    if diagnosis == _STROKE:
        return gaits.hemiparetic(side, severity)
    leg = gaits.LegGait(stance=0.61 + 0.06 * severity, muscle_merging=0.8 * severity)
    if diagnosis == _CORD_INJURY:
        lean_deg, sway_deg = 2 + 18 * severity, 1.5 + severity
        leg = replace(
            leg,
            heel_load=1 - 0.7 * severity,
            hip_excursion=1 - 0.35 * severity,
            hip_offset_deg=24 * severity,
            swing_knee_flexion=1 - 0.5 * severity,
            knee_offset_deg=32 * severity,
        )
    else:
        lean_deg, sway_deg = 2 - 10 * severity, 1.5 + 9 * severity
        leg = replace(
            leg,
            heel_off_at=0.335 + 0.14 * severity,
            swing_hip_lift_deg=14 * severity,
            stance_knee_flexion=1 - severity,
            knee_offset_deg=-5 * severity,
        )
    return gaits.Gait(leg, leg, 1.08 + 0.7 * severity, 1 + 1.5 * severity, 0.5, lean_deg, sway_deg)


def _scores(course: _Course, index: int) -> dict[str, Value]:
    number, severity = course.number, course.severities[index]
    vigour = np.random.default_rng([number, _VISITS]).normal(1, 0.1)
    noise = np.random.default_rng([number, index, 1]).normal(size=3).tolist()
    speed_m_per_s = max(0.1, float(vigour) * (1.15 - severity))
    scores: dict[str, Value] = {
        "2mwt": round(110 * speed_m_per_s + 2.5 * noise[0], 1),
        "10mwt_speed": round(speed_m_per_s + 0.03 * noise[1], 2),
        "berg": float(min(56, round(56 - 32 * severity + 1.5 * noise[2]))),
        "fac": float(round(5.4 - 3.6 * severity)),
        "walking_aid": "Walker" if severity > 0.65 else "Cane" if severity > 0.4 else "None",
    }
    if event := _ADVERSE_EVENTS.get((number, index)):
        scores["adverse_event"] = event
    if index == len(course.days) - 1:
        scores["programme"] = "dropped out" if number in _DROP_OUTS else "completed"
        if number in _DROP_OUTS:
            _, scores["dropout_reason"] = _DROP_OUTS[number]
    return scores
