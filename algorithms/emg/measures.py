"""The headline figures of an analysis, and which of them may be compared between visits."""

from collections.abc import Hashable
from dataclasses import dataclass
from enum import StrEnum

from algorithms.emg.outcome import LegMuscles, MuscleAnalysis, PatternScore
from algorithms.roles import Side

HEALTHY_WALK_DMC = (80.0, 120.0)
"""Two SD either way."""


class Measure(StrEnum):
    KNEE_EXTENSOR = "knee_extensor"
    COMBINED = "combined"
    SYNERGIES = "synergies"
    WALK_DMC = "walk_dmc"
    WEIGHTS = "weights"
    TIMING = "timing"
    STANCE_TIMING = "stance_timing"
    STANCE_RATIO = "stance_ratio"

    @property
    def is_of_one_leg(self) -> bool:
        return self in (self.KNEE_EXTENSOR, self.COMBINED, self.SYNERGIES, self.WALK_DMC)


@dataclass(frozen=True)
class Reading:
    value: float | None
    reason: str
    """Why there is no value."""
    basis: Hashable
    """Readings may be compared only if this is equal: the same muscles, reference and method."""


def leading_side(analysis: MuscleAnalysis) -> Side:
    """The affected leg, unless only the other has muscles to show."""
    affected = analysis.affected
    only_other = analysis.legs[affected.other].activity and not analysis.legs[affected].activity
    return affected.other if only_other else affected


def pattern_score(leg: LegMuscles, measure: Measure) -> PatternScore | None:
    if measure is Measure.KNEE_EXTENSOR:
        return leg.patterns[leg.knee_extensor] if leg.knee_extensor else None
    return leg.combined if measure is Measure.COMBINED else None


def reading(analysis: MuscleAnalysis, measure: Measure, side: Side) -> Reading:
    leg = analysis.legs[side]
    method = (analysis.method_version, analysis.profile, analysis.simulated)
    factorised = leg.synergies.muscles if leg.synergies else ()
    score = pattern_score(leg, measure)
    ddtw = score.score if score else None
    value, basis = {
        Measure.KNEE_EXTENSOR: (ddtw, (analysis.reference_id, leg.knee_extensor)),
        Measure.COMBINED: (ddtw, (analysis.reference_id, *leg.patterns)),
        Measure.SYNERGIES: (leg.synergies.count if leg.synergies else None, factorised),
        Measure.WALK_DMC: (leg.walk_dmc, (analysis.reference_id, *leg.walk_dmc_muscles)),
        Measure.WEIGHTS: (analysis.symmetry.weights, factorised),
        Measure.TIMING: (analysis.symmetry.timing, factorised),
        Measure.STANCE_TIMING: (analysis.symmetry.stance_timing, factorised),
        Measure.STANCE_RATIO: (analysis.stance_ratio, (analysis.affected,)),
    }[measure]
    return Reading(value, (leg.missing | analysis.missing).get(measure, ""), (*method, *basis))


def comparable_value(
    other: MuscleAnalysis, like: MuscleAnalysis, measure: Measure, side: Side
) -> float | None:
    """The other analysis's value, if it was measured as this one's was."""
    found = reading(other, measure, side)
    return found.value if found.basis == reading(like, measure, side).basis else None
