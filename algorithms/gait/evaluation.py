"""The three-part evaluation: range of motion, trajectory and phase, and their weighted total."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from algorithms.errors import UnusableSignal
from algorithms.gait import timing
from algorithms.gait.ahp import PART_NAMES, PARTS, Weighting, weigh
from algorithms.gait.angles import SCORED_JOINTS
from algorithms.gait.grading import grade_trial, leg_warnings, timing_doubts
from algorithms.gait.legs import LegAnalysis, analyse_leg
from algorithms.gait.norm import healthy_band
from algorithms.gait.options import Options, Profile, Reference, Trials
from algorithms.gait.outcome import METHOD_VERSION, Evaluation, Scores
from algorithms.gait.parts import separate_parts
from algorithms.gait.range_of_motion import RomItem, rom_items, rom_score
from algorithms.gait.rom_trial import short_of_walking, trial_ranges
from algorithms.gait.single_cycle import keep_one_stride, repeat_closed_cycle
from algorithms.gait.strides import Trial
from algorithms.gait.trajectory import Curve, Similarity, similarity
from algorithms.gait.trial import LegTrial, describe_artifacts, segment
from algorithms.roles import Side

T = TypeVar("T")
Legs = dict[Side, LegAnalysis]


def evaluate(trials: Trials, options: Options) -> Evaluation:
    """Never fails for want of a signal: what cannot be computed is None, with its reason."""
    weighting = weigh(options.matrix)
    parts = separate_parts(trials)
    repeated = repeat_closed_cycle(parts.walk)
    parts = replace(parts, walk=repeated or parts.walk)
    given = [part for part in (parts.walk, parts.neutral, parts.rom, parts.pressure) if part]
    published, affected = options.profile is Profile.PUBLISHED, options.affected
    walk = segment(parts.walk, Trial.WALK, parts.neutral, options)
    for leg in walk.values() if repeated else ():
        keep_one_stride(leg)
    pressure = segment(parts.pressure, Trial.PRESSURE, None, options) if parts.pressure else walk
    legs = {side: analyse_leg(walk[side], pressure[side], published=published) for side in Side}
    warnings = [note for part in given for note in part.notes] + describe_artifacts(walk)
    missing: dict[str, str] = {}

    def attempt(part: str, compute: Callable[[], T]) -> T | None:
        try:
            return compute()
        except UnusableSignal as error:
            missing.setdefault(part, str(error))
            return None

    hip_norm = _hip_norm(walk, legs, affected)
    own, other = legs[affected].timed_strides, legs[affected.other].timed_strides
    doubts = [*pressure[affected].insole_doubts, *timing_doubts(own, other)]
    items = attempt("rom", lambda: _rom_items(parts, legs, options, doubts))
    if items and parts.rom is None:
        warnings.append("There is no range-of-motion trial, so the range used in walking is scored.")
    compared = {
        joint: attempt("trajectory", partial(_compare, joint, legs, hip_norm, options))
        for joint in SCORED_JOINTS
    }
    similarities = {joint: found for joint, found in compared.items() if found}
    if "phase" in legs[affected].missing:
        missing["phase"] = legs[affected].missing["phase"]
    scores = _scores(items, similarities, legs[affected].leg.phase_score, weighting)
    if absent := [PART_NAMES[part] for part in PARTS if part in missing]:
        missing["total"] = f"There is no total without {' or '.join(absent)}."
    grade, grade_reason = grade_trial(missing, legs[affected].leg, affected, doubts)
    warnings += [*missing.values(), *doubts, *(text for side in Side for text in leg_warnings(legs[side]))]
    timed_alike = legs[affected].is_estimated == legs[affected.other].is_estimated and timing.same_walk(
        own, other
    )
    return Evaluation(
        affected=affected,
        profile=options.profile,
        method_version=METHOD_VERSION,
        simulated=any(part.simulated for part in given),
        grade=grade,
        grade_reason=grade_reason,
        scores=scores,
        missing=missing,
        weights=dict(zip(PARTS, weighting.weights, strict=True)),
        rom_items=items or (),
        rom_from_walk=parts.rom is None,
        reference=options.reference,
        hip_norm=hip_norm,
        similarities=similarities,
        cadence_steps_per_min=timing.cadence_steps_per_min(own + other),
        double_support_percent=timing.double_support_percent(own, other) if timed_alike else None,
        stance_ratio=timing.stance_ratio(own, other) if timed_alike else None,
        legs={side: analysis.leg for side, analysis in legs.items()},
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _curve(legs: Legs, side: Side, joint: str) -> Curve:
    if joint not in legs[side].leg.curves:
        raise UnusableSignal(legs[side].missing[joint])
    return legs[side].leg.curves[joint]


def _rom_items(parts: Trials, legs: Legs, options: Options, doubts: list[str]) -> tuple[RomItem, ...]:
    ranges = {}
    for side in (options.affected, options.affected.other):
        if parts.rom:
            ranges[side] = trial_ranges(parts.rom, parts.neutral, side, is_affected=side is options.affected)
            doubts += short_of_walking(side, ranges[side], legs[side].leg.curves)
        else:
            ranges[side] = {joint: _curve(legs, side, joint).range_deg for joint in SCORED_JOINTS}
    return rom_items(*ranges.values(), published=options.profile is Profile.PUBLISHED)


def _hip_norm(walk: dict[Side, LegTrial], legs: Legs, affected: Side) -> str:
    """Laboratories zero the hip on an upright or a tilted pelvis, 10° apart; files do not say which."""
    for side in (affected.other, affected):
        if (curve := legs[side].leg.curves.get("hip")) and not walk[side].angles.hip_from_upright:
            level_deg = np.mean(curve.mean_deg)
            return min(("thigh", "hip"), key=lambda name: abs(healthy_band(name).mean_deg.mean() - level_deg))
    return "thigh"


def _compare(joint: str, legs: Legs, hip_norm: str, options: Options) -> Similarity:
    curve_deg = _curve(legs, options.affected, joint).mean_deg
    if options.reference is Reference.NORM:
        return similarity(curve_deg, healthy_band(hip_norm if joint == "hip" else joint).mean_deg)
    return similarity(curve_deg, _curve(legs, options.affected.other, joint).mean_deg)


def _scores(
    items: tuple[RomItem, ...] | None,
    similarities: dict[str, Similarity],
    phase: float | None,
    weighting: Weighting,
) -> Scores:
    rom = rom_score(items) if items else None
    cosines = [found.score for found in similarities.values()]
    trajectory = sum(cosines) / len(cosines) if len(cosines) == len(SCORED_JOINTS) else None
    known = [
        (weight, score)
        for weight, score in zip(weighting.weights, (rom, trajectory, phase), strict=True)
        if score is not None
    ]
    weighted = (
        sum(weight * score for weight, score in known) / sum(weight for weight, _ in known) if known else None
    )
    return Scores(
        rom,
        trajectory,
        phase,
        total=weighted if len(known) == 3 else None,
        partial_total=weighted if len(known) == 2 else None,
    )
