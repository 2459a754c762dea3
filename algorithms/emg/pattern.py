"""How far a muscle's pattern is from the healthy one (Namikawa, Kawamoto and Sankai 2021, section II.D).

Additions: every muscle with a reference is scored, and so is the mean cycle.
"""

import numpy as np

from algorithms.emg.activity import curve, stretched
from algorithms.emg.kernels.ddtw import alignment, ddtw
from algorithms.emg.muscles import muscle_name, usual_key
from algorithms.emg.outcome import AMPLE_STRIDES, Pattern, PatternScore
from algorithms.emg.reference import LEAST_WALKERS, HealthyReference
from algorithms.emg.walk import LegWalk
from algorithms.gait.strides import in_use
from algorithms.gait.timing import stride_time_s

_LIKE_PACE = 1.4


def score_patterns(leg: LegWalk, reference: HealthyReference) -> dict[str, Pattern]:
    starts_s = np.array([stride.start_s for stride in in_use(leg.strides)])
    patterns = {}
    for muscle, found in leg.usable.items():
        if not reference.has(muscle):
            continue
        healthy = np.array(reference.patterns[usual_key(muscle)])
        cycles = stretched(found.complete)
        per_cycle, mean_cycle = ddtw(cycles, healthy), stretched(cycles.mean(axis=0))
        patterns[muscle] = Pattern(
            score=float(per_cycle.mean()),
            mean_cycle_score=float(ddtw(mean_cycle[None], healthy)[0]),
            healthy=reference.score_range([muscle]),
            per_cycle=tuple(per_cycle.tolist()),
            cycle_starts_s=curve(starts_s[found.measured], 3),
            mean_cycle=curve(mean_cycle, 1),
            reference=curve(healthy, 1),
            alignment=tuple(alignment(mean_cycle, healthy)),
        )
    return patterns


def combine(patterns: dict[str, Pattern], reference: HealthyReference) -> PatternScore:
    """The mean over muscles, placed among the healthy walkers' means over the same muscles."""
    return PatternScore(
        score=float(np.mean([each.score for each in patterns.values()])),
        mean_cycle_score=float(np.mean([each.mean_cycle_score for each in patterns.values()])),
        healthy=reference.score_range(patterns),
    )


def pattern_warnings(leg: LegWalk, patterns: dict[str, Pattern], reference: HealthyReference) -> list[str]:
    warnings = []
    if unknown := [muscle_name(muscle) for muscle in leg.usable if muscle not in patterns]:
        warnings.append(f"The reference has no pattern, and so no DDTW score, for: {', '.join(unknown)}.")
    if not patterns:
        return warnings
    if (fewest := min(len(each.per_cycle) for each in patterns.values())) < AMPLE_STRIDES:
        warnings.append(
            f"Few {leg.side} strides: scores rest on {fewest}, and {AMPLE_STRIDES} or more are steadier."
        )
    if any(each.healthy is None for each in patterns.values()):
        warnings.append(f"A healthy range needs {LEAST_WALKERS} people in the reference; this one has fewer.")
    own_s, healthy_s = stride_time_s(leg.strides), reference.stride_time_s
    if own_s and healthy_s and not 1 / _LIKE_PACE < own_s / healthy_s < _LIKE_PACE:
        warnings.append(
            f"A stride takes {own_s:.1f} s, and {healthy_s:.1f} s in the reference. Pace alone moves DDTW "
            "scores (slower raises them), so a reference at a like pace is fairer."
        )
    return warnings
