"""Wilcoxon's signed-rank test and the Mann-Whitney test, with Hodges-Lehmann estimates and intervals.

As in Tan and others (2020), p comes from the normal approximation, corrected for ties and continuity. An
interval holds every shift that this same test would not reject.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import copysign, sqrt

import numpy as np
from scipy.special import ndtr, ndtri

from algorithms.cohort.samples import CONFIDENCE, NotComputable, denoised
from algorithms.recording import Floats

_EXACT_BELOW = 50
_PUBLISHED_CONFIDENCES = (0.95, 0.9, 0.8, 0.6)


@dataclass(frozen=True)
class RankTest:
    statistic: float
    """V, the sum of the ranks of the rises; or U, the pairs in which the first group is higher."""
    z: float
    p: float
    exact_p: float | None
    """For small samples without ties."""
    shift: float
    interval: tuple[float, float] | None
    """None if the sample is so small that no shift could be rejected."""
    confidence: float = CONFIDENCE


@dataclass(frozen=True)
class _RankSum:
    total: float
    expected: float
    variance: float

    @property
    def z(self) -> float:
        excess = self.total - self.expected
        return copysign(abs(excess) - 0.5, excess) / sqrt(self.variance) if excess and self.variance else 0.0


def signed_rank(changes: Floats, *, published: bool = False) -> RankTest:
    """Patients who did not change have no rank in the test.

    Departure: they do count in the estimate and its interval. The paper's intervals drop them, which
    overstates the change, and fall to a lower confidence where the extreme changes cannot be rejected.
    """
    changed = changes[changes != 0]
    if not changed.size:
        raise NotComputable("No patient changed, so there is nothing to test.")
    sample = changed if published else changes

    def at(shift: float) -> _RankSum:
        return _signed_rank_sum(sample - shift)

    least, most, confidence = float(sample.min()), float(sample.max()), CONFIDENCE
    if published:
        reach = min(at(least).z, -at(most).z)
        confidence = next((each for each in _PUBLISHED_CONFIDENCES if reach >= _critical_z(each)), CONFIDENCE)
    observed, exact_p = _signed_rank_sum(changed), None
    if len(np.unique(np.abs(changed))) == len(changes) < _EXACT_BELOW:
        exact_p = _two_sided(_rank_sum_counts(len(changes)).sum(axis=0), observed.total)
    shift, interval = _invert(at, least, most, confidence)
    return RankTest(observed.total, observed.z, _normal_p(observed.z), exact_p, shift, interval, confidence)


def mann_whitney(first: Floats, second: Floats) -> RankTest:
    """The shift is the first group less the second."""
    both = np.concatenate([first, second])

    def at(shift: float) -> _RankSum:
        ranks, ties = _ranks(np.concatenate([first - shift, second]))
        count, pairs = len(both), len(first) * len(second)
        variance = pairs / 12 * (count + 1 - ties / (count * (count - 1)))
        return _RankSum(float(ranks[: len(first)].sum()) - lowest_sum, pairs / 2, max(variance, 0))

    lowest_sum = len(first) * (len(first) + 1) / 2
    observed, exact_p = at(0), None
    if len(np.unique(both)) == len(both) and max(len(first), len(second)) < _EXACT_BELOW:
        exact_p = _two_sided(_rank_sum_counts(len(both))[len(first)], observed.total + lowest_sum)
    shift, interval = _invert(at, first.min() - second.max(), first.max() - second.min(), CONFIDENCE)
    return RankTest(observed.total, observed.z, _normal_p(observed.z), exact_p, shift, interval)


def _signed_rank_sum(changes: Floats) -> _RankSum:
    changes = changes[changes != 0]
    count, (ranks, ties) = len(changes), _ranks(np.abs(changes))
    variance = count * (count + 1) * (2 * count + 1) / 24 - ties / 48
    return _RankSum(float(ranks[changes > 0].sum()), count * (count + 1) / 4, variance)


def _ranks(values: Floats) -> tuple[Floats, float]:
    """Tied values share their mean rank. Also the sum of t³ - t over each t tied values."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (counts.cumsum() - (counts - 1) / 2)[which], float((counts**3.0 - counts).sum())


def _invert(
    at: Callable[[float], _RankSum], least: float, most: float, confidence: float
) -> tuple[float, tuple[float, float] | None]:
    """The shift at which the rank sum is as expected, and those at which it becomes significant."""
    margin = (most - least) or abs(most) or 1.0

    def last_shift_where(holds: Callable[[_RankSum], bool]) -> float:
        below, above = least - margin, most + margin
        for _ in range(55):
            middle = (below + above) / 2
            below, above = (middle, above) if holds(at(middle)) else (below, middle)
        return float(denoised(np.array(below), np.array([least, most, 100 * margin])))

    critical = _critical_z(confidence)
    shift = (
        last_shift_where(lambda ranks: ranks.total > ranks.expected)
        + last_shift_where(lambda ranks: ranks.total >= ranks.expected)
    ) / 2
    if at(least - margin).z < critical:
        return shift, None
    return shift, (
        last_shift_where(lambda ranks: ranks.z > critical),
        last_shift_where(lambda ranks: ranks.z >= -critical),
    )


def _rank_sum_counts(count: int) -> Floats:
    """In how many ways [k] of the ranks 1 to `count` add up to each [sum]."""
    ways = np.zeros((count + 1, count * (count + 1) // 2 + 1))
    ways[0, 0] = 1
    for rank in range(1, count + 1):
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return ways


def _two_sided(ways: Floats, observed: float) -> float:
    index = round(observed)
    return min(1.0, float(2 * min(ways[: index + 1].sum(), ways[index:].sum()) / ways.sum()))


def _critical_z(confidence: float) -> float:
    return float(ndtri((1 + confidence) / 2))


def _normal_p(z: float) -> float:
    return float(2 * ndtr(-abs(z)))
