"""Stride time, stance and double support."""

import numpy as np

from algorithms.gait.strides import Stride, in_use
from algorithms.signals.runs import overlap_s

_LEAST_STRIDES_FOR_VARIABILITY = 5


def stride_time_s(strides: list[Stride]) -> float | None:
    return _mean([stride.duration_s for stride in in_use(strides)])


def stride_time_cv_percent(strides: list[Stride]) -> float | None:
    durations_s = [stride.duration_s for stride in in_use(strides)]
    if len(durations_s) < _LEAST_STRIDES_FOR_VARIABILITY:
        return None
    return float(100 * np.std(durations_s, ddof=1) / np.mean(durations_s))


def cadence_steps_per_min(strides: list[Stride]) -> float | None:
    """From the strides of either leg or both; a stride is two steps."""
    mean_s = stride_time_s(strides)
    return None if mean_s is None else 120 / mean_s


def stance_percent(strides: list[Stride]) -> float | None:
    return _mean([stride.stance_percent for stride in in_use(strides) if stride.stance_percent is not None])


def stance_ratio(affected: list[Stride], sound: list[Stride]) -> float | None:
    affected_s, sound_s = (
        _mean([stride.toe_off_s - stride.start_s for stride in in_use(leg) if stride.toe_off_s is not None])
        for leg in (affected, sound)
    )
    return affected_s / sound_s if affected_s and sound_s else None


def double_support_percent(leg: list[Stride], other_leg: list[Stride]) -> float | None:
    """Both spells with two feet down, over strides during which the other foot is known throughout."""
    own = [(each.start_s, each.toe_off_s, each.end_s) for each in in_use(leg) if each.toe_off_s is not None]
    other = [
        (each.start_s, each.toe_off_s, each.end_s) for each in in_use(other_leg) if each.toe_off_s is not None
    ]
    starts_s, toe_offs_s, ends_s = np.array(own).reshape(-1, 3).T
    known_s = overlap_s(starts_s, toe_offs_s, [(start_s, end_s) for start_s, _, end_s in other])
    both_down_s = overlap_s(starts_s, toe_offs_s, [(start_s, toe_off_s) for start_s, toe_off_s, _ in other])
    known = np.isclose(known_s, toe_offs_s - starts_s)
    return _mean((100 * both_down_s / (ends_s - starts_s))[known].tolist())


def same_walk(leg: list[Stride], other_leg: list[Stride]) -> bool:
    return {stride.trial for stride in leg} == {stride.trial for stride in other_leg}


def step_lag_percent(leg: list[Stride], other_leg: list[Stride]) -> float | None:
    """How far apart the two feet land, in percent of a stride: 50 when they alternate evenly, 0 together."""
    contacts_s = np.array([-np.inf, *(stride.start_s for stride in other_leg), np.inf])
    lags = [
        100 * np.abs(contacts_s[after - 1 : after + 1] - stride.start_s).min() / stride.duration_s
        for stride in in_use(leg)
        for after in [int(np.searchsorted(contacts_s, stride.start_s))]
    ]
    return float(np.median(lags)) if lags and other_leg and same_walk(leg, other_leg) else None


def _mean(values: list[float]) -> float | None:
    return float(np.mean(values)) if values else None
