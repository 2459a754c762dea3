"""Gait phases by fuzzy rules on each insole site's share of the load (Huo, Guo, Guo and Fu, III.C).

Departures in the default profile, without which every healthy walker scores 0:
- Each site is scaled by its own usual peak before shares are taken, since sensors and feet differ.
- Swing is called by total load, since an unloaded foot's shares are noise over noise.
- Stance is split by the heel's share; the printed middle-stance rule needs two shares above a half.
"""

from dataclasses import dataclass
from enum import IntEnum
from itertools import groupby, pairwise

import numpy as np

from algorithms.gait.contacts import LOADED_FRACTION, UNLOADED_FRACTION
from algorithms.recording import Floats


class Phase(IntEnum):
    EARLY_STANCE = 0
    MIDDLE_STANCE = 1
    LATE_STANCE = 2
    SWING = 3

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")


HEALTHY_PERCENT = (10.0, 20.0, 30.0, 40.0)
TOLERANCE_POINTS = 6.0

_HEEL_ALONE_SHARE = 0.95
"""Of heel, medial forefoot and toe. As in the paper, early stance takes no notice of the lateral forefoot."""
_HEEL_OFF_SHARE = 0.285
_HEEL_FIRM = 0.7
"""Of its own peak. Such a heel is down whatever its share, as under sensors that saturate."""
_PUBLISHED_SHARE = 0.5
_FLICKER_FRACTION = 0.025
"""A phase that wins for less of the stride than this is timed, but cannot put the stride out of order."""


@dataclass(frozen=True)
class StridePhases:
    percent: tuple[float, ...]
    """Of the stride, for each phase."""
    sequence: tuple[tuple[Phase, float], ...]
    """Each phase as it came, with its percent of the stride."""
    faults: tuple[str, ...]
    """Why the stride is abnormal; empty if it is not."""


def memberships(scaled_sites: Floats, load_fraction: Floats) -> Floats:
    """A column for each phase, from sites scaled to their usual peaks and load as a fraction of its peak."""
    heel_alone = _high(_shares(scaled_sites[:, [0, 2, 3]])[:, 0], _HEEL_ALONE_SHARE, steepness=100)
    heel_down = np.maximum(
        _high(_shares(scaled_sites)[:, 0], _HEEL_OFF_SHARE), _high(scaled_sites[:, 0], _HEEL_FIRM)
    )
    load_fraction, least_load = (
        np.maximum(load_fraction, 0.0),
        np.where(heel_down > 0.5, LOADED_FRACTION, UNLOADED_FRACTION),
    )
    loaded = _high(load_fraction / (load_fraction + least_load), 0.5)
    stance = np.column_stack(
        [np.minimum(heel_down, heel_alone), np.minimum(heel_down, 1 - heel_alone), 1 - heel_down]
    )
    # AND is the minimum here: a product would hand a lightly loaded instant between two phases to swing.
    return np.column_stack([np.minimum(loaded[:, None], stance), 1 - loaded])


def published_memberships(sites: Floats) -> Floats:
    """Equations 13 to 23 to the letter, on the loads as measured."""
    heel, meta5, meta1, toe = _high(_shares(sites), _PUBLISHED_SHARE).T
    return np.column_stack(
        [
            heel * (1 - meta1) * (1 - toe),
            meta5 * meta1 * (1 - toe),
            (1 - heel) * toe,
            (1 - heel) * (1 - meta5) * (1 - meta1) * (1 - toe),
        ]
    )


def judge_stride(stride_memberships: Floats) -> StridePhases:
    """The strongest rule wins at each of the stride's evenly spaced instants."""
    winners = stride_memberships.argmax(axis=1)
    edges = [0, *(np.flatnonzero(np.diff(winners)) + 1).tolist(), len(winners)]
    sequence = tuple(
        (Phase(winners[first]), 100 * (after - first) / len(winners)) for first, after in pairwise(edges)
    )
    percent = tuple((100 * np.bincount(winners, minlength=len(Phase)) / len(winners)).tolist())
    return StridePhases(percent, sequence, _order_faults(sequence) + proportion_faults(percent))


def proportion_faults(percent: tuple[float, ...]) -> tuple[str, ...]:
    return tuple(
        f"{phase.words} {'long' if actual > healthy else 'short'}: {actual:.1f} %, not {healthy:.0f} %"
        for phase, actual, healthy in zip(Phase, percent, HEALTHY_PERCENT, strict=True)
        if abs(actual - healthy) > TOLERANCE_POINTS + 1e-9
    )


def phase_score(strides: list[StridePhases]) -> float:
    """Equation 24."""
    return 100 * (1 - sum(bool(stride.faults) for stride in strides) / len(strides))


def _order_faults(sequence: tuple[tuple[Phase, float], ...]) -> tuple[str, ...]:
    lasting = (phase for phase, percent in sequence if percent >= 100 * _FLICKER_FRACTION)
    order = [phase for phase, _ in groupby(lasting)]
    # Contacts timed by another sensor may cut the cycle a little before or after the insole's.
    if len(order) > 1 and order[0] is Phase.SWING:
        order.pop(0)
    if order[-2:] == [Phase.SWING, Phase.EARLY_STANCE]:
        order.pop()
    if order == sorted(order):
        return ()
    return ("out of order: " + ", ".join(phase.words for phase in order),)


def _shares(sites: Floats) -> Floats:
    total = sites.sum(axis=1, keepdims=True)
    return np.asarray(np.divide(sites, total, out=np.zeros_like(sites), where=total > 0))


def _high(value: Floats, threshold: float, steepness: float = 25) -> Floats:
    """The sigmoid of equation 18, written so that it cannot overflow."""
    return np.asarray(0.5 + 0.5 * np.tanh(steepness * (value - threshold) / 2))
