"""What a muscle analysis gives. These fields are the keys of stored results and of the commands' JSON."""

from dataclasses import dataclass, field
from enum import StrEnum

from algorithms.emg.muscles import KNEE_EXTENSORS, first_of
from algorithms.gait.options import Profile
from algorithms.gait.outcome import Grade
from algorithms.roles import Side

METHOD_VERSION = "1"
"""Raise it with any change that can move a score."""

TOTAL_VAF_PERCENT = 90.0
"""What the chosen synergies must account for."""
AMPLE_STRIDES = 10
"""A mean of fewer is too noisy to be placed among healthy people."""

Curve = tuple[float, ...]
Range = tuple[float, float]


class ChannelState(StrEnum):
    GOOD = "good"
    CLIPPED = "clipped"
    MAINS_HUM = "mains hum"
    IRREGULAR = "irregular"
    INTERMITTENT = "intermittent"
    DEAD = "dead"
    NOISE_ONLY = "noise only"
    LOST = "samples lost"
    TOO_SLOW = "rate too low"
    NO_STRIDES = "no strides"

    @property
    def is_used(self) -> bool:
        return self in (self.GOOD, self.CLIPPED, self.MAINS_HUM, self.IRREGULAR, self.INTERMITTENT)


@dataclass(frozen=True)
class ChannelVerdict:
    state: ChannelState
    advice: str = ""


@dataclass(frozen=True)
class Activity:
    """An envelope at 101 points from contact to contact, in percent of its mean's peak."""

    mean_percent: Curve
    sd_percent: Curve
    on_percent: tuple[Range, ...]
    """When the muscle switches on and off, in percent of the cycle. A burst across contact ends first."""


@dataclass(frozen=True)
class Cocontraction:
    muscles: tuple[str, str]
    percent: float
    healthy: Range | None


@dataclass(frozen=True)
class PatternScore:
    """By DDTW: 0 is the reference's own shape."""

    score: float
    """The mean over cycles."""
    mean_cycle_score: float
    """Averaging removes stride-to-stride noise, as it has from the healthy walkers' scores."""
    healthy: Range | None
    """The 5th to 95th centile of `mean_cycle_score` among the reference's walkers."""

    @property
    def is_unlike_healthy(self) -> bool:
        return self.healthy is not None and self.mean_cycle_score > self.healthy[1]


@dataclass(frozen=True)
class Pattern(PatternScore):
    per_cycle: Curve
    cycle_starts_s: Curve
    mean_cycle: Curve
    reference: Curve
    alignment: tuple[tuple[int, int], ...]
    """Points of the mean cycle, each with its point of the reference."""


@dataclass(frozen=True)
class Synergy:
    weights: Curve
    """One for each muscle, of unit length together."""
    timing: Curve
    """The mean over strides, at 100 points."""
    stance_timing: Curve | None
    """At 60 points from contact to toe-off."""


@dataclass(frozen=True)
class LegSynergies:
    muscles: tuple[str, ...]
    strides: int
    count: int
    vaf_percent: Curve
    """From rank 1 up."""
    least_muscle_vaf_percent: Curve
    synergies: tuple[Synergy, ...]
    """At the rank `count`, in the order of their peaks."""


@dataclass(frozen=True)
class SynergyPair:
    affected: Synergy
    sound: Synergy
    cosine: float
    timing_r: float | None
    stance_timing_r: float | None


@dataclass(frozen=True)
class Symmetry:
    """Each is the mean under the two legs' ranks; 1 is alike."""

    weights: float | None = None
    timing: float | None = None
    stance_timing: float | None = None
    pairs: dict[Side, tuple[SynergyPair, ...]] = field(default_factory=dict)
    """By the leg whose rank was imposed on both."""


@dataclass(frozen=True)
class LegMuscles:
    """Every mapping is by muscle, unless it says otherwise."""

    strides: int
    left_out: dict[str, int]
    """How many strides, by reason."""
    stance_percent: float | None
    channels: dict[str, ChannelVerdict]
    activity: dict[str, Activity]
    cocontraction: dict[str, Cocontraction]
    """By joint."""
    patterns: dict[str, Pattern]
    combined: PatternScore | None
    synergies: LegSynergies | None
    walk_dmc: float | None
    walk_dmc_muscles: tuple[str, ...]
    missing: dict[str, str]
    """Why there is no `knee_extensor` or `combined` score, no `synergies` or no `walk_dmc`."""

    @property
    def knee_extensor(self) -> str | None:
        return first_of(KNEE_EXTENSORS, self.patterns)


@dataclass(frozen=True)
class MuscleAnalysis:
    affected: Side
    profile: Profile
    method_version: str
    simulated: bool
    grade: Grade
    grade_reason: str
    reference_id: str
    reference_name: str
    healthy: dict[str, Activity]
    """The reference's mean and SD between people, for the recorded muscles that it has."""
    legs: dict[Side, LegMuscles]
    symmetry: Symmetry
    stance_ratio: float | None
    """Affected over sound."""
    missing: dict[str, str]
    """Why the symmetry of `weights`, `timing` or `stance_timing`, or the `stance_ratio`, is None."""
    warnings: tuple[str, ...]
