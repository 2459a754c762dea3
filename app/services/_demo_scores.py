"""Made-up scales, training logs and goals for the demo patients."""

from dataclasses import replace
from datetime import timedelta

from algorithms.clinical.measures import Value
from algorithms.clinical.population import Case, Population
from algorithms.clinical.timed_tests import TimedTest, Timing, Trial, work_out
from algorithms.plain_data import to_plain
from app.records.clinic import Clinic
from app.records.goals import Goal, Goals
from app.records.measurements import Measurement
from app.records.patients import Patient, Visit
from app.services.measures import measurement_of
from app.services.thresholds import choose_case

_GOAL_WEEKS = 12

# Each tuple has a value for each visit, oldest first.
_WALKS_S_AND_STEPS = {
    "A": ((34.2, 36), (26.5, 31), (20.8, 27), (16.9, 24)),
    "B": ((15.6, 22), (12.1, 19), (10.2, 17)),
    "C": ((12.4, 21), (12.1, 21), (12.2, 20)),
    "D": ((14.1, 21), (13.8, 21), (13.2, 20)),
    "E": ((10.9, 17), (10.4, 17), (7.8, 14)),
}
_VALUES: dict[str, dict[str, tuple[Value | None, ...]]] = {
    "A": {
        "tug": (41.5, 33.0, 26.4, 21.7),
        "berg": (24, 31, 37, 42),
        "fim_motor": (48, 56, 64, 71),
        "fma_le": (15, 18, 21, 23),
        "fac": (1, 2, 3, 3),
        "ashworth_right_plantar_flexors": ("2", "2", "1+", "1+"),
        "robot": ("HAL",) * 4,
        "robot_mode": ("CVC and CAC", *("Voluntary (CVC)",) * 3),
        "body_weight_support": (30, 20, 10, 0),
        "treadmill_distance": (120, 240, 380, 520),
        "treadmill_time": (12, 16, 20, 22),
        "walking_aid": ("Walker", "Quad cane", "Quad cane", "Cane"),
        "adverse_event": (None, "Redness under the thigh cuff, gone within the hour", None, None),
    },
    "B": {
        "6mwt": (205, 262, 318),
        "berg": (44, 49, 52),
        "fac": (3, 4, 5),
        "treadmill_distance": (600, 850, 1100),
        "treadmill_time": (20, 22, 25),
        "walking_aid": ("Cane", "Cane", "None"),
        "programme": (None, None, "completed"),
    },
    "C": {"2mwt": (92, 95, 94), "treadmill_distance": (700, 720, 760), "treadmill_time": (20, 20, 20)},
    "D": {
        "berg": (47, 48, 49),
        "ashworth_right_knee_extensors": ("2", "2", "1+"),
        "treadmill_distance": (560, 600, 650),
        "treadmill_time": (18, 18, 20),
    },
    "E": {
        "tug": (11.2, 10.6, 8.1),
        "treadmill_time": (20, 20, 25),
        "orthosis": ("Ankle-foot", "Ankle-foot", "None"),
    },
}
_GOALS = {
    "A": (("10mwt_speed", 0.8, "Walk to the shops"), ("berg", 40, "Stand at the sink unaided")),
    "B": (("6mwt", 300, "Walk round the park"),),
    "C": (("2mwt", 110, "Get between lectures on foot"),),
    "D": (("gait_knee_range", 45, "Clear the floor without hitching"),),
    "E": (("10mwt_speed", 1.2, "Cross the road in time"),),
}


def add_demo_scores(clinic: Clinic, patient: Patient, letter: str) -> None:
    """The measurements come last and all at once, so an interrupted call is simply made again."""
    if clinic.measurements.of_patient(patient.id, with_replaced=True):
        return
    visits = clinic.patients.visits(patient.id)[::-1]
    for key, target, note in _GOALS[letter]:
        set_on = visits[0].day
        Goals(clinic.database).put(
            patient.id, Goal(key, target, set_on, set_on + timedelta(weeks=_GOAL_WEEKS), note)
        )
    if letter == "A":
        choose_case(clinic, patient, Case(Population.STROKE, inpatient=True))
    walks = zip(visits, _WALKS_S_AND_STEPS[letter], strict=False)
    measurements = [each for visit, walk in walks for each in _walk(visit, *walk)]
    for key, values in _VALUES[letter].items():
        pairs = zip(visits, values, strict=False)
        measurements += [measurement_of(visit.id, key, value) for visit, value in pairs if value is not None]
    clinic.measurements.add(measurements)


def _walk(visit: Visit, time_s: float, steps: int) -> list[Measurement]:
    timing = Timing(TimedTest.WALK, (Trial(round(1.05 * time_s, 1), steps + 1), Trial(time_s, steps)))
    values = work_out(timing).values.items()
    return [replace(measurement_of(visit.id, *each), details={"timing": to_plain(timing)}) for each in values]
