"""How alike the two legs' synergies are (Tan and others 2020, section 2.5.5)."""

from collections.abc import Sequence

import numpy as np

from algorithms.emg.outcome import Curve, Symmetry, Synergy, SynergyPair
from algorithms.emg.synergies import Decomposition
from algorithms.recording import Floats
from algorithms.roles import Side


def compare_legs(legs: dict[Side, Decomposition], affected: Side) -> Symmetry:
    """Both legs are given one leg's number of synergies, then the other's.

    Departure: with as many synergies as muscles, each is one muscle and any two legs have the same weights.
    Such a rank is kept out of the symmetry of weights.
    """
    pairs = {
        side: _pairs(
            legs[affected].by_rank[leg.summary.count], legs[affected.other].by_rank[leg.summary.count]
        )
        for side, leg in legs.items()
    }
    telling = [each for each in pairs.values() if len(each) < len(legs[affected].summary.muscles)]
    return Symmetry(
        weights=_mean([_mean([pair.cosine for pair in each]) for each in telling]),
        timing=_mean([_mean([pair.timing_r for pair in each]) for each in pairs.values()]),
        stance_timing=_mean([_mean([pair.stance_timing_r for pair in each]) for each in pairs.values()]),
        pairs=pairs,
    )


def match(ones: Floats, others: Floats) -> list[tuple[int, int, float]]:
    """Rows of weights, paired greedily by cosine: the index of each, and the cosine."""
    lengths = np.outer(np.linalg.norm(ones, axis=1), np.linalg.norm(others, axis=1))
    cosines, matched = np.minimum(ones @ others.T / lengths, 1.0), []
    for _ in range(min(cosines.shape)):
        one, other = divmod(int(cosines.argmax()), len(others))
        matched.append((one, other, float(cosines[one, other])))
        cosines[one, :] = cosines[:, other] = -np.inf
    return matched


def _pairs(affected: Sequence[Synergy], sound: Sequence[Synergy]) -> tuple[SynergyPair, ...]:
    matched = match(np.array([each.weights for each in affected]), np.array([each.weights for each in sound]))
    return tuple(
        SynergyPair(
            affected[one],
            sound[other],
            cosine,
            _pearson(affected[one].timing, sound[other].timing),
            _pearson(affected[one].stance_timing, sound[other].stance_timing),
        )
        for one, other, cosine in sorted(matched, key=lambda found: found[1])
    )


def _pearson(one: Curve | None, other: Curve | None) -> float | None:
    if one is None or other is None or not (np.ptp(one) and np.ptp(other)):
        return None
    return float(np.corrcoef(one, other)[0, 1])


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) / len(known) if known else None
