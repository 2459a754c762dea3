"""What an evaluation gives. These fields are the keys of `gaitside evaluate --json` and of stored results."""

from dataclasses import dataclass, field
from enum import StrEnum

from algorithms.gait.contacts import ContactSource
from algorithms.gait.insole import PhaseRules
from algorithms.gait.options import Profile, Reference
from algorithms.gait.range_of_motion import RangeDeg, RomItem
from algorithms.gait.strides import Stride
from algorithms.gait.trajectory import Curve, Similarity
from algorithms.roles import Side

METHOD_VERSION = "1"
"""Raise it with any change that can move a score."""


class Grade(StrEnum):
    USABLE = "usable"
    PARTLY_USABLE = "partly usable"
    UNUSABLE = "unusable"


@dataclass(frozen=True)
class Scores:
    """From 0 to 100, for the affected leg. None could not be computed."""

    rom: float | None
    trajectory: float | None
    phase: float | None
    total: float | None
    partial_total: float | None
    """Of the two parts that there are, when one is missing. Never to be compared with a total."""


@dataclass(frozen=True)
class Leg:
    contacts_s: tuple[float, ...] = ()
    contact_source: ContactSource | None = None
    strides: int = 0
    """How many are in use."""
    stride_time_s: float | None = None
    stride_time_cv_percent: float | None = None
    stance_percent: float | None = None
    phase_percent: tuple[float, ...] | None = None
    phase_score: float | None = None
    hip_range_deg: RangeDeg | None = None
    knee_range_deg: RangeDeg | None = None
    curves: dict[str, Curve] = field(default_factory=dict)
    stride_details: tuple[Stride, ...] = ()
    """Every stride, in use or not."""
    phase_rules: PhaseRules | None = None


@dataclass(frozen=True)
class Evaluation:
    affected: Side
    profile: Profile
    method_version: str
    simulated: bool
    grade: Grade
    grade_reason: str
    scores: Scores
    missing: dict[str, str]
    """Why each score that is None is so."""
    weights: dict[str, float]
    rom_items: tuple[RomItem, ...]
    rom_from_walk: bool
    reference: Reference
    hip_norm: str
    """Which healthy curve the hip is shown against: `thigh` or `hip`."""
    similarities: dict[str, Similarity]
    cadence_steps_per_min: float | None
    double_support_percent: float | None
    stance_ratio: float | None
    """Affected over sound stance time."""
    legs: dict[Side, Leg]
    warnings: tuple[str, ...]

    def norm_of(self, joint: str) -> str:
        """The name that `healthy_band` takes for this joint."""
        return self.hip_norm if joint == "hip" else joint
