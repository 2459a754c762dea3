"""Strides, and which of them are steady walking. None is left out for being abnormal."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from algorithms.gait.contacts import Footfalls
from algorithms.gait.phases import StridePhases
from algorithms.recording import Floats, Mask, Span
from algorithms.roles import Side
from algorithms.signals.runs import overlap_s
from algorithms.signals.smoothing import robust_sd

_STRIDE_RANGE_S = (0.45, 7.0)
_PAUSE_IN_STRIDES = 1.75
_STILL_IN_STRIDES = 1.4
_RHYTHM_STRIDES = 9
_LEAST_TURN_CHANGE = 0.06


class Trial(StrEnum):
    """Pressures may come from a walk of their own, on another time axis."""

    WALK = "walk"
    PRESSURE = "pressure"


class LeftOut(StrEnum):
    STANDING = "standing"
    START = "start"
    STOP = "stop"
    TURN = "turn"
    GAP = "gap"
    GLITCH = "glitch"
    TOO_SHORT = "too_short"
    TRIMMED = "trimmed"
    THERAPIST = "therapist"

    @property
    def words(self) -> str:
        return {
            LeftOut.TURN: "turn or hesitation",
            LeftOut.GAP: "lost samples",
            LeftOut.GLITCH: "sensor glitch",
            LeftOut.TOO_SHORT: "too short for a stride",
            LeftOut.THERAPIST: "excluded by the therapist",
        }.get(self, self.value)

    @property
    def can_be_overruled(self) -> bool:
        return self not in (LeftOut.GAP, LeftOut.TRIMMED)


@dataclass(frozen=True)
class Stride:
    """From one contact of a foot to its next."""

    side: Side
    start_s: float
    end_s: float
    toe_off_s: float | None = None
    trial: Trial = Trial.WALK
    left_out: LeftOut | None = None
    phases: StridePhases | None = None

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def middle_s(self) -> float:
        return (self.start_s + self.end_s) / 2

    @property
    def stance_percent(self) -> float | None:
        return None if self.toe_off_s is None else 100 * (self.toe_off_s - self.start_s) / self.duration_s


def in_use(strides: Iterable[Stride]) -> list[Stride]:
    return [stride for stride in strides if stride.left_out is None]


def cut_strides(footfalls: Footfalls, side: Side, trial: Trial) -> list[Stride]:
    toe_offs_s = np.append(footfalls.toe_offs_s, np.inf)
    next_toe_offs_s = toe_offs_s[np.searchsorted(toe_offs_s, footfalls.contacts_s, side="right")].tolist()
    return [
        Stride(side, start_s, end_s, toe_off_s if toe_off_s < end_s else None, trial)
        for (start_s, end_s), toe_off_s in zip(
            pairwise(footfalls.contacts_s.tolist()), next_toe_offs_s, strict=False
        )
    ]


def leave_out(strides: list[Stride], which: Mask, reason: LeftOut) -> list[Stride]:
    """A stride keeps the first reason that it was given."""
    return [
        replace(stride, left_out=reason) if chosen and stride.left_out is None else stride
        for stride, chosen in zip(strides, which, strict=True)
    ]


def touching(strides: list[Stride], spans: list[Span]) -> Mask:
    starts_s, ends_s = np.array([(stride.start_s, stride.end_s) for stride in strides]).reshape(-1, 2).T
    return overlap_s(starts_s, ends_s, spans) > 1e-6


def without_standing(strides: list[Stride], seen_s: Span) -> list[Stride]:
    """Leaves out pauses, and the stride after and before each. `seen_s` is when the leg was measured.

    A recording that begins or ends in mid-walk has no start or stop there.
    """
    durations_s = _durations_s(strides)
    shortest_s, longest_s = _STRIDE_RANGE_S
    strides = leave_out(strides, durations_s < shortest_s, LeftOut.TOO_SHORT)
    strides = leave_out(strides, durations_s > longest_s, LeftOut.STANDING)
    if not in_use(strides):
        return strides
    usual_s = float(np.median(_durations_s(in_use(strides))))
    pace_s = np.maximum(_local_median(np.minimum(durations_s, longest_s)), usual_s)
    strides = leave_out(strides, durations_s > _PAUSE_IN_STRIDES * pace_s, LeftOut.STANDING)
    standing = np.array(
        [
            strides[0].start_s - seen_s[0] > _STILL_IN_STRIDES * usual_s,
            *(stride.left_out is LeftOut.STANDING for stride in strides),
            seen_s[1] - strides[-1].end_s > _STILL_IN_STRIDES * usual_s,
        ]
    )
    steady = leave_out(leave_out(strides, standing[:-2], LeftOut.START), standing[2:], LeftOut.STOP)
    # A patient who manages two strides between rests has nothing but starts and stops to be judged on.
    return steady if in_use(steady) else strides


def without_turns(legs: dict[Side, list[Stride]]) -> dict[Side, list[Stride]]:
    """A turn breaks the rhythm of both legs at once; an odd stride of one leg is the patient's gait."""
    off_rhythm = {side: _off_rhythm(strides) for side, strides in legs.items()}
    broken = {
        side: [
            (stride.start_s, stride.end_s)
            for stride, off in zip(legs[side], off_rhythm[side], strict=True)
            if off
        ]
        for side in Side
    }
    return {
        side: leave_out(legs[side], off_rhythm[side] & touching(legs[side], broken[side.other]), LeftOut.TURN)
        for side in Side
    }


def _off_rhythm(strides: list[Stride]) -> Mask:
    if len(strides) < _RHYTHM_STRIDES:
        return np.zeros(len(strides), dtype=bool)
    durations_s = _durations_s(strides)
    change = durations_s / _local_median(durations_s) - 1
    usual_change = robust_sd(np.diff(np.log(durations_s))) / np.sqrt(2)
    return np.asarray(np.abs(change) > max(_LEAST_TURN_CHANGE, 3 * usual_change))


def _local_median(durations_s: Floats) -> Floats:
    """The pace around each stride, so that a change of speed is not taken for a turn or a pause."""
    padded = np.pad(durations_s, _RHYTHM_STRIDES // 2, mode="reflect")
    return np.asarray(np.median(sliding_window_view(padded, _RHYTHM_STRIDES), axis=1))


def _durations_s(strides: list[Stride]) -> Floats:
    return np.array([stride.duration_s for stride in strides])
