"""What a muscle analysis shows, in plain sentences. They describe; they do not diagnose."""

from collections.abc import Iterator

import numpy as np

from algorithms.emg.measures import HEALTHY_WALK_DMC, leading_side
from algorithms.emg.muscles import muscle_name
from algorithms.emg.outcome import AMPLE_STRIDES, LegMuscles, MuscleAnalysis
from algorithms.roles import Side

_RESTING_PERCENT = 50.0
"""Of the peak. Where the healthy mean and one SD stay below this, healthy people hardly ever peak."""
_CLEARLY_MORE_POINTS = 5.0


def findings(analysis: MuscleAnalysis) -> list[str]:
    side = leading_side(analysis)
    leg = analysis.legs[side]
    return [
        *_synergy_findings(analysis, side),
        *_pattern_findings(side, leg),
        *_timing_findings(analysis, side),
        *(
            f"Co-contraction at the {side} {joint} is {each.percent:.0f} %; "
            f"healthy walkers have {each.healthy[0]:.0f}–{each.healthy[1]:.0f} %."
            for joint, each in leg.cocontraction.items()
            if each.healthy and each.percent > each.healthy[1] + _CLEARLY_MORE_POINTS
        ),
    ]


def _synergy_findings(analysis: MuscleAnalysis, side: Side) -> Iterator[str]:
    leg, symmetry = analysis.legs[side], analysis.symmetry
    if own := leg.synergies:
        sentence = f"The {side} leg walks with {own.count} {'synergy' if own.count == 1 else 'synergies'}"
        other = analysis.legs[side.other].synergies
        if other is None or other.muscles != own.muscles:
            yield f"{sentence} among {len(own.muscles)} muscles."
        elif other.count == own.count:
            yield f"{sentence}, as the {side.other} does."
        else:
            meaning = ": more of its muscles fire together" if own.count < other.count else ""
            yield f"{sentence}, and the {side.other} with {other.count}{meaning}."
    if symmetry.weights is not None and symmetry.timing is not None:
        yield (
            f"The legs agree by {symmetry.weights:.2f} in which muscles work together, "
            f"and by {symmetry.timing:.2f} in when (1 is alike)."
        )
    if leg.walk_dmc is not None and leg.walk_dmc < HEALTHY_WALK_DMC[0]:
        yield f"Control of the {side} leg is simpler than in healthy walkers: walk-DMC {leg.walk_dmc:.0f}."


def _pattern_findings(side: Side, leg: LegMuscles) -> Iterator[str]:
    placed = {muscle: each for muscle, each in leg.patterns.items() if each.healthy}
    judged = {muscle: each for muscle, each in placed.items() if len(each.per_cycle) >= AMPLE_STRIDES}
    if unlike := [muscle_name(muscle) for muscle, each in judged.items() if each.is_unlike_healthy]:
        yield f"On the {side}, the mean cycle's shape is outside the healthy range for: {', '.join(unlike)}."
    elif judged:
        yield f"The shape of the mean cycle is in the healthy range for each {side} muscle that was compared."
    elif placed:
        yield f"There are too few {side} strides to say whether the patterns are in the healthy range."


def _timing_findings(analysis: MuscleAnalysis, side: Side) -> Iterator[str]:
    """Warping forgives a burst for coming at the wrong time, so that is told apart."""
    untimely = []
    for muscle, activity in analysis.legs[side].activity.items():
        if (healthy := analysis.healthy.get(muscle)) and any(healthy.sd_percent):
            peak = int(np.argmax(activity.mean_percent))
            is_on = any((peak - on) % 100 <= (off - on) % 100 for on, off in healthy.on_percent)
            if not is_on and healthy.mean_percent[peak] + healthy.sd_percent[peak] < _RESTING_PERCENT:
                untimely.append(f"{muscle_name(muscle)} at {peak} %")
    if untimely:
        yield f"On the {side}, these peak when healthy muscles are quiet: {', '.join(untimely)} of the cycle."
