"""The signals behind a stride, for a therapist who wants to see for herself."""

from dataclasses import dataclass

from algorithms.gait.insole import INSTANTS, read_insole
from algorithms.gait.options import Trials
from algorithms.gait.outcome import Evaluation
from algorithms.gait.strides import Stride, Trial
from algorithms.recording import Channel, Floats, Recording
from algorithms.roles import INSOLE_SITES, JOINTS, SEGMENTS, Side

_MARGIN_S = 0.25


@dataclass(frozen=True, eq=False)
class StrideSignals:
    stride: Stride
    angles: list[Channel]
    loads: list[Channel]
    """As recorded, with a margin on either side."""
    membership_times_s: Floats
    memberships: Floats | None
    """A column for each phase."""


def recording_of(trials: Trials, trial: Trial) -> Recording:
    return trials.pressure if trial is Trial.PRESSURE and trials.pressure else trials.walk


def stride_signals(trials: Trials, evaluation: Evaluation, stride: Stride) -> StrideSignals:
    around = recording_of(trials, stride.trial).between(stride.start_s - _MARGIN_S, stride.end_s + _MARGIN_S)
    rules = evaluation.legs[stride.side].phase_rules
    loads = read_insole(around, stride.side).over([stride])[0] if rules and stride.phases else None
    return StrideSignals(
        stride,
        angles=_channels(around, stride.side, (*JOINTS, *SEGMENTS)),
        loads=_channels(around, stride.side, INSOLE_SITES)
        or _channels(around, stride.side, ("force", "contact"))[:1],
        membership_times_s=stride.start_s + INSTANTS * stride.duration_s,
        memberships=rules.memberships(loads) if rules and loads is not None else None,
    )


def _channels(recording: Recording, side: Side, parts: tuple[str, ...]) -> list[Channel]:
    return [channel for part in parts if (channel := recording.channel(side.role(part)))]
