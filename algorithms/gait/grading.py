"""How far a trial can be trusted."""

from algorithms.gait import timing
from algorithms.gait.ahp import PARTS
from algorithms.gait.legs import LegAnalysis
from algorithms.gait.outcome import Grade, Leg
from algorithms.gait.strides import LeftOut, Stride
from algorithms.roles import Side

_AMPLE_STRIDES = 10
_FASTEST_CADENCE = 175
_SHORTEST_STANCE_PERCENT = 45
_LEAST_LAG_PERCENT = 8


def grade_trial(missing: dict[str, str], leg: Leg, affected: Side, doubts: list[str]) -> tuple[Grade, str]:
    reasons = " ".join(dict.fromkeys(missing[part] for part in PARTS if part in missing))
    if all(part in missing for part in PARTS):
        return (Grade.PARTLY_USABLE if leg.strides else Grade.UNUSABLE), reasons
    if reasons or doubts:
        return Grade.PARTLY_USABLE, " ".join([reasons, *doubts]).strip()
    if leg.strides < _AMPLE_STRIDES:
        return (
            Grade.PARTLY_USABLE,
            f"Only {leg.strides} {affected} strides; {_AMPLE_STRIDES} or more give steadier scores.",
        )
    spoiled = sum(stride.left_out in (LeftOut.GAP, LeftOut.GLITCH) for stride in leg.stride_details)
    if spoiled > leg.strides / 3:
        return (
            Grade.PARTLY_USABLE,
            f"{spoiled} {affected} strides were lost to gaps or glitches. Check the sensors.",
        )
    return Grade.USABLE, f"{leg.strides} steady {affected} strides."


def timing_doubts(leg: list[Stride], other_leg: list[Stride]) -> list[str]:
    """Figures that no walk has."""
    cadence, stance = timing.cadence_steps_per_min(leg + other_leg), timing.stance_percent(leg)
    lag = timing.step_lag_percent(leg, other_leg)
    doubts = []
    if cadence is not None and cadence > _FASTEST_CADENCE:
        doubts.append(f"{cadence:.0f} steps a minute is too fast for walking. Check the sample rate.")
    if stance is not None and stance < _SHORTEST_STANCE_PERCENT:
        doubts.append(f"A stance of {stance:.0f} % is too short for walking. Check that load is positive.")
    if lag is not None and lag < _LEAST_LAG_PERCENT:
        doubts.append("Both feet land together. Check that left and right are different sensors.")
    return doubts


def leg_warnings(analysis: LegAnalysis) -> list[str]:
    leg = analysis.leg
    warnings = [*analysis.missing.values(), *analysis.warnings]
    if leg.curves and leg.strides <= 2:
        side = leg.stride_details[0].side
        warnings.append(
            f"The {side} curves and ranges rest on "
            f"{'a single stride' if leg.strides == 1 else 'two strides'}."
        )
    if lost := [stride for stride in leg.stride_details if stride.left_out is LeftOut.GAP]:
        warnings.append(f"Gaps in the samples cost the {lost[0].side} leg {len(lost)} of its strides.")
    return warnings
