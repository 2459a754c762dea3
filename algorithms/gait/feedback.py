"""Judging each stride against a goal that the therapist sets."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from algorithms.errors import BadInput, UnusableSignal
from algorithms.gait.angles import BRIDGED_GAP_S, POSSIBLE_DEG
from algorithms.gait.artifacts import repair_jumps
from algorithms.gait.insole import above_baseline, fit_rules, read_insole
from algorithms.gait.live import LiveStride, foot_load
from algorithms.recording import Recording
from algorithms.roles import DEGREES, INSOLE_SITES, Side, describe_role
from algorithms.signals.smoothing import bridge_gaps

METHOD_VERSION = "1"

_LANDING_FRACTION = 0.04
"""Of the stride: well inside early stance, which takes a tenth of it in health."""


class Measure(StrEnum):
    STANCE_SYMMETRY = "stance_symmetry"
    KNEE_FLEXION = "knee_flexion"
    HEEL_FIRST = "heel_first"


@dataclass(frozen=True)
class TargetRange:
    unit: str
    least: int
    usual: int
    most: int


TARGETS = {
    Measure.STANCE_SYMMETRY: TargetRange("%", 50, 90, 99),
    Measure.KNEE_FLEXION: TargetRange(DEGREES, 10, 45, 90),
    Measure.HEEL_FIRST: TargetRange("%", 20, 75, 99),
}


@dataclass(frozen=True)
class Goal:
    """Met by a stride of this side whose measure, to the nearest whole unit, reaches the target."""

    measure: Measure
    side: Side
    target: float

    def __post_init__(self) -> None:
        allowed = TARGETS[self.measure]
        if not allowed.least <= self.target <= allowed.most:
            raise BadInput(
                f"The target is {self.target:g} {allowed.unit}; "
                f"choose one from {allowed.least} to {allowed.most} {allowed.unit}."
            )


@dataclass(frozen=True)
class Attempt:
    """One stride against the goal. One that cannot be judged has a reason, and neither value nor verdict."""

    value: float | None
    met: bool | None
    reason: str = ""


@dataclass(frozen=True)
class Tally:
    met: int
    judged: int
    unjudged: int

    @classmethod
    def of(cls, attempts: list[Attempt]) -> "Tally":
        verdicts = [attempt.met for attempt in attempts if attempt.met is not None]
        return cls(sum(verdicts), len(verdicts), len(attempts) - len(verdicts))

    @property
    def met_percent(self) -> float | None:
        return 100 * self.met / self.judged if self.judged else None


def require_sensors(goal: Goal, recording: Recording) -> None:
    """Raises `UnusableSignal` unless the recording has samples of all that the goal needs."""
    side = goal.side
    recording = Recording(tuple(each for each in recording.channels if np.isfinite(each.samples).any()))
    if goal.measure is Measure.KNEE_FLEXION and recording.channel(side.role("knee")) is None:
        raise UnusableSignal(f"The {side} knee is not measured. Put angle sensors on its thigh and shank.")
    if not (foot_load(recording, side) or recording.channel(side.role("shank"))):
        raise UnusableSignal(f"Strides cannot be found. Connect the {side} insole or a {side} shank sensor.")
    if goal.measure is Measure.STANCE_SYMMETRY and any(foot_load(recording, each) is None for each in Side):
        raise UnusableSignal("Stance symmetry needs the load under both feet. Connect both insoles.")
    if goal.measure is Measure.HEEL_FIRST and not all(
        recording.channel(side.role(site)) for site in INSOLE_SITES
    ):
        raise UnusableSignal(f"Heel-first contact needs all four sites of the {side} insole. Connect it.")


def judge(goal: Goal, stride: LiveStride, recording: Recording) -> Attempt:
    """The recording must hold the stride and, for symmetry, the one before."""
    measures = {
        Measure.STANCE_SYMMETRY: _stance_symmetry_percent,
        Measure.KNEE_FLEXION: _peak_knee_flexion_deg,
        Measure.HEEL_FIRST: _heel_share_at_landing_percent,
    }
    try:
        require_sensors(goal, recording)
        if stride.interrupted:
            raise UnusableSignal("The signal was lost during the stride.")
        value = measures[goal.measure](stride, recording)
    except UnusableSignal as error:
        return Attempt(None, None, str(error))
    # The verdict must agree with the whole number that the patient sees.
    return Attempt(value, round(value) >= goal.target)


def _stance_symmetry_percent(stride: LiveStride, _recording: Recording) -> float:
    """The shorter of the two feet's stance times over the longer."""
    if stride.stance_s is None or stride.other_stance_s is None:
        raise UnusableSignal("The stance of one foot was not seen whole.")
    shorter_s, longer_s = sorted((stride.stance_s, stride.other_stance_s))
    return 100 * shorter_s / longer_s


def _peak_knee_flexion_deg(stride: LiveStride, recording: Recording) -> float:
    knee = recording.channel(stride.side.role("knee"))
    assert knee is not None
    # Bridge first: a stride's edge may fall inside a short gap.
    whole = knee.with_samples(bridge_gaps(knee.samples, knee.rate_hz, BRIDGED_GAP_S))
    part = whole.between(stride.start_s, stride.end_s)
    if np.isnan(part.samples).any() or part.end_s - part.start_s < 0.9 * (stride.end_s - stride.start_s):
        raise UnusableSignal("The knee angle was lost during the stride.")
    least_deg, most_deg = float(part.samples.min()), float(part.samples.max())
    if least_deg == most_deg:
        raise UnusableSignal("The knee angle does not change at all. Check its sensors.")
    if repair_jumps(part)[1]:
        raise UnusableSignal("The knee angle jumped. Check that the sensors sit firmly.")
    lowest_deg, highest_deg = POSSIBLE_DEG["knee"]
    if least_deg < lowest_deg or most_deg > highest_deg:
        raise UnusableSignal("No knee bends like this. Check the sensors' direction, and zero them.")
    return most_deg


def _heel_share_at_landing_percent(stride: LiveStride, recording: Recording) -> float:
    """At the landing that ends the stride, which is the one that the patient has just felt."""
    sites = read_insole(recording, stride.side).sites
    # A silent toe is common and harmless; a silent heel or forefoot would decide the verdict.
    for name, site in zip(INSOLE_SITES[:-1], sites, strict=False):
        if np.nanmin(site.samples) == np.nanmax(site.samples):
            words = describe_role(stride.side.role(name))
            raise UnusableSignal(f"The {words} sensor gives nothing at all. Press on it to check it.")
    landed_s = stride.end_s + _LANDING_FRACTION * (stride.end_s - stride.start_s)
    times_s = np.linspace(stride.start_s, landed_s, 260, dtype=np.float64)
    loads = np.column_stack([site.at(times_s) for site in sites])
    if np.isnan(loads).any():
        raise UnusableSignal("The insole's signal was lost during the stride.")
    scales = np.array(fit_rules(loads[None], published=False).scales)
    landing = above_baseline(loads)[times_s >= stride.end_s].sum(axis=0)
    if not (landing.sum() > 0 and scales.all()):
        raise UnusableSignal("The insole gave no load at the landing.")
    return float(100 * landing[0] / scales[0] / (landing / scales).sum())
