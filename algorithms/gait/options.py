"""What an evaluation is given: the recordings, and the therapist's choices."""

from dataclasses import dataclass, field, replace
from enum import StrEnum

from algorithms.errors import BadInput
from algorithms.gait.ahp import PUBLISHED_MATRIX, Matrix
from algorithms.gait.strides import Stride, Trial
from algorithms.recording import Recording, Span
from algorithms.roles import Side


class Profile(StrEnum):
    DEFAULT = "default"
    PUBLISHED = "published"
    """The paper to the letter."""


class Reference(StrEnum):
    SOUND_LEG = "sound"
    NORM = "norm"


@dataclass(frozen=True)
class Trials:
    """The parts of an evaluation. One that is not given is looked for among the walk's events."""

    walk: Recording
    neutral: Recording | None = None
    rom: Recording | None = None
    pressure: Recording | None = None


@dataclass(frozen=True)
class StrideChoice:
    """Use or exclude the stride that spans a moment, whatever the program would have done."""

    trial: Trial
    side: Side
    time_s: float
    use: bool

    def concerns(self, stride: Stride) -> bool:
        return (self.trial, self.side) == (
            stride.trial,
            stride.side,
        ) and stride.start_s <= self.time_s < stride.end_s


@dataclass(frozen=True)
class Options:
    affected: Side
    profile: Profile = Profile.DEFAULT
    reference: Reference = Reference.SOUND_LEG
    matrix: Matrix = PUBLISHED_MATRIX
    trims_s: dict[Trial, Span] = field(default_factory=dict)
    """The part of each walk to keep."""
    stride_choices: tuple[StrideChoice, ...] = ()

    def __post_init__(self) -> None:
        for first_s, last_s in self.trims_s.values():
            if not first_s < last_s:
                raise BadInput(
                    f"The walk is trimmed from {first_s:g} s to {last_s:g} s; the end must come later."
                )

    def choice_for(self, stride: Stride) -> StrideChoice | None:
        return next((choice for choice in self.stride_choices if choice.concerns(stride)), None)

    def toggling(self, stride: Stride) -> "Options":
        """Exclude a stride that is in use, or use one that is left out."""
        others = tuple(choice for choice in self.stride_choices if not choice.concerns(stride))
        choice = StrideChoice(stride.trial, stride.side, stride.middle_s, use=stride.left_out is not None)
        return replace(self, stride_choices=(*others, choice))
