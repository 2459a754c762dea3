"""The rest of the first demo patient's visits, scored by the same code as real ones.

It takes seconds, and compiles the muscle analysis, so it waits until that patient is first opened.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from threading import Lock

import numpy as np

from algorithms.clinical.entry_check import EntryCheck
from algorithms.clinical.orthostatic import Posture, Reading, orthostatic_test
from algorithms.cuff.calibration import calibrate, planned_loads
from algorithms.cuff.interaction import USUAL_LIMIT_N, Timing
from algorithms.pointing.settings import ControlSettings
from algorithms.pointing.targets import Task
from algorithms.recording import Channel, Recording
from algorithms.roles import ARBITRARY_UNIT, Side, unit_of
from app.records.clinic import Clinic
from app.records.patients import Patient, Visit
from app.services.cuff import CuffService
from app.services.demo_folder import is_full_demo_patient
from app.services.evoked import EvokedOptions, EvokedService
from app.services.gait import GaitService, StoredEvaluation
from app.services.muscles import MuscleService
from app.services.pointing import PointingRecord
from app.services.safety import SafetyService
from app.services.transit import TransitOptions, TransitService
from app.services.visits import Topic, visit_summaries
from devices.simulators.cuff import SimulatedCuff
from devices.simulators.evoked import simulated_eeg
from devices.simulators.heart import HEART_ROLES, SimulatedHeart
from devices.simulators.pointing_block import simulate_block

_HEART_RATE_HZ = 500.0
_one_at_a_time = Lock()


def complete_demo_visits(
    clinic: Clinic, patient: Patient, should_stop: Callable[[], bool] = lambda: False
) -> bool:
    """Whether anything was added. If this is stopped, the next call completes it."""
    if not (is_full_demo_patient(patient) and clinic.is_demo):
        return False
    with _one_at_a_time:
        steps = _steps_left(clinic, patient)
        for step in steps:
            if should_stop():
                break
            step()
    return bool(steps)


def _steps_left(clinic: Clinic, patient: Patient) -> list[Callable[[], object]]:
    """The latest visit gets everything, and the one before it enough to compare with. Muscles are slowest."""
    held = {visit.day: visit.topics for visit in visit_summaries(clinic, patient.id)}
    # What a user records is dated today; only the demo's own visits were made after their day.
    walks = [each for each in GaitService(clinic).history(patient.id) if each.day < each.created_at.date()]
    latest_two = list({walk.day: walk for walk in walks}.values())[:2]
    steps: dict[Topic, list[Callable[[], object]]] = {}
    for visits_ago, walk in enumerate(latest_two):
        visit = Visit(walk.visit_id, patient.id, walk.day)
        wanted: dict[Topic, Callable[[], object]] = {
            Topic.SAFETY: partial(_check_safety, clinic, patient, visit, visits_ago),
            Topic.TRANSIT: partial(_time_pulse, clinic, patient, visit, visits_ago),
            Topic.MUSCLES: partial(_analyse_muscles, clinic, patient, walk),
        }
        if not visits_ago:
            wanted[Topic.CUFF] = partial(_swing, clinic, visit, walk.options.affected)
            wanted[Topic.EVOKED] = partial(_stimulate, clinic, visit)
            wanted[Topic.POINTING] = partial(_point, clinic, visit)
        for topic in wanted.keys() - held[walk.day]:
            steps.setdefault(topic, []).append(wanted[topic])
    order = sorted(Topic, key=lambda topic: topic is Topic.MUSCLES)
    return [step for topic in order for step in steps.get(topic, [])]


def _check_safety(clinic: Clinic, patient: Patient, visit: Visit, visits_ago: int) -> None:
    systolic, diastolic, pulse = 128.0 + 6 * visits_ago, 78.0 + 3 * visits_ago, 72.0 + 4 * visits_ago
    signs = {"systolic_mmhg": systolic, "diastolic_mmhg": diastolic, "pulse_bpm": pulse}
    signs |= {"spo2_percent": 97, "temperature_c": 36.6, "gcs": 15}
    sizes = {"height_cm": patient.height_cm, "weight_kg": patient.weight_kg}
    readings = (
        Reading(Posture.LYING, 300, systolic, diastolic, pulse),
        Reading(Posture.STANDING, 60, systolic - 8 - 4 * visits_ago, diastolic - 2, pulse + 9),
        Reading(Posture.STANDING, 180, systolic - 4, diastolic, pulse + 6),
    )
    service = SafetyService(clinic)
    service.save_check(
        patient, EntryCheck(signs | {key: size for key, size in sizes.items() if size}), visit.day
    )
    service.save_test(patient, orthostatic_test(readings), visit.day)


def _time_pulse(clinic: Clinic, patient: Patient, visit: Visit, visits_ago: int) -> None:
    heart = SimulatedHeart(72 + 4 * visits_ago, 0.22 - 0.008 * visits_ago)
    columns = heart.sample(HEART_ROLES, np.arange(30 * _HEART_RATE_HZ) / _HEART_RATE_HZ).T
    channels = tuple(
        Channel(role, role, unit_of(role) or ARBITRARY_UNIT, _HEART_RATE_HZ, samples.copy())
        for role, samples in zip(HEART_ROLES, columns, strict=True)
    )
    recording_id = clinic.recordings.add(visit.id, Recording(channels, source="Simulator", simulated=True))
    TransitService(clinic).measure(recording_id, TransitOptions(height_cm=patient.height_cm))


def _analyse_muscles(clinic: Clinic, patient: Patient, walk: StoredEvaluation) -> None:
    MuscleService(clinic).analyse(patient.id, walk.inputs.walk.recording_id, walk.options.affected)


def _swing(clinic: Clinic, visit: Visit, side: Side) -> None:
    cuff, service, joint = SimulatedCuff(), CuffService(clinic), side.role("knee")
    if service.calibration(simulated=True) is None:
        loads = [cuff.read(load) for load in planned_loads()]
        service.keep_calibration(replace(calibrate(loads), simulated=True), loads)
    service.measure(clinic.recordings.add(visit.id, cuff.swinging(Timing.LAGS, joint)), joint, USUAL_LIMIT_N)


def _stimulate(clinic: Clinic, visit: Visit) -> None:
    EvokedService(clinic).measure(clinic.recordings.add(visit.id, simulated_eeg((0.9, 0.6))), EvokedOptions())


def _point(clinic: Clinic, visit: Visit) -> None:
    plan, trials = simulate_block(Task.RING, ControlSettings())
    record = PointingRecord(clinic, visit.patient_id, visit.day)
    record.begin_block(plan)
    for trial in trials:
        record.add_trial(plan, trial)
    record.end_block(plan, trials)
