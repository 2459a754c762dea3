"""From stopwatch times and step counts to measures (Kubota and others).

The 10 m walk counts the faster of two trials, and its steps. Departure: the paper times Timed Up and Go
turning each way, and does not say which counts. Here the faster does, and both are kept.
"""

from dataclasses import dataclass
from enum import StrEnum

from algorithms.clinical.measures import standard_measures
from algorithms.errors import BadInput

_WALKWAY_M = 10.0
_LONGEST_STEP_M = 2.0
_FASTEST_CADENCE = 300


class TimedTest(StrEnum):
    WALK = "10mwt"
    FAST_WALK = "10mwt_fast"
    UP_AND_GO = "tug"
    TWO_MINUTES = "2mwt"
    SIX_MINUTES = "6mwt"

    @property
    def duration_s(self) -> float | None:
        """Of a test that runs for a set time."""
        return {TimedTest.TWO_MINUTES: 120.0, TimedTest.SIX_MINUTES: 360.0}.get(self)

    @property
    def keys(self) -> tuple[str, ...]:
        """The measures that it gives, the main one first."""
        return {
            TimedTest.WALK: ("10mwt_speed", "10mwt_time", "10mwt_steps", "10mwt_cadence"),
            TimedTest.FAST_WALK: ("10mwt_fast_speed",),
            TimedTest.UP_AND_GO: ("tug", "tug_clockwise", "tug_anticlockwise"),
        }.get(self, (self.value,))


@dataclass(frozen=True)
class Trial:
    time_s: float | None = None
    steps: float | None = None


@dataclass(frozen=True)
class Timing:
    test: TimedTest
    trials: tuple[Trial, ...]
    """For Timed Up and Go, clockwise and then anticlockwise."""
    distance_m: float | None = None
    aid: str = ""


@dataclass(frozen=True)
class Worked:
    values: dict[str, float]
    """By measure."""
    speed_m_per_s: float | None = None
    cadence_steps_per_min: float | None = None


def work_out(timing: Timing) -> Worked:
    """A walk of set time that ended early still has its speed and cadence over the whole time."""
    test = timing.test
    if test.duration_s:
        if timing.distance_m is None:
            raise BadInput("Enter the distance walked.")
        values = _checked(test, timing.distance_m)
        return Worked(values, *_pace(timing.distance_m, test.duration_s, timing.trials[0].steps))
    if any(trial.time_s is None and trial.steps for trial in timing.trials):
        raise BadInput("A trial has steps but no time. Enter its time, or clear its steps.")
    timed = [(trial.time_s, trial.steps) for trial in timing.trials if trial.time_s is not None]
    if not timed:
        raise BadInput("Time a trial, or type its time.")
    time_s, steps = min(timed, key=lambda trial: trial[0])
    if time_s <= 0:
        raise BadInput(f"A trial took {time_s:g} s. Enter a time above 0, or clear it.")
    if test is TimedTest.UP_AND_GO:
        return Worked(_checked(test, time_s, *(trial.time_s for trial in timing.trials)))
    speed, cadence = _pace(_WALKWAY_M, time_s, steps)
    return Worked(_checked(test, speed, time_s, steps, cadence), speed, cadence)


def _pace(distance_m: float, time_s: float, steps: float | None) -> tuple[float, float | None]:
    if steps is not None and not (
        steps % 1 == 0 and distance_m / _LONGEST_STEP_M <= steps <= _FASTEST_CADENCE * time_s / 60
    ):
        raise BadInput(
            f"No one walks {distance_m:g} m in {time_s:g} s with {steps:g} steps. Check all three."
        )
    return round(distance_m / time_s, 4), None if steps is None else round(60 * steps / time_s, 2)


def _checked(test: TimedTest, *values: float | None) -> dict[str, float]:
    measures = {measure.key: measure for measure in standard_measures()}
    pairs = zip(test.keys, values, strict=False)
    return {key: float(measures[key].parse(value)) for key, value in pairs if value is not None}
