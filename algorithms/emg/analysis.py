"""The whole muscle analysis of one walk."""

from collections import Counter

import numpy as np

from algorithms.emg.activity import activity, cocontraction_percent, percent_of_peak
from algorithms.emg.kernels.ddtw import alignment, ddtw
from algorithms.emg.kernels.hampel import hampel
from algorithms.emg.kernels.nmf import factorise
from algorithms.emg.muscles import KNEE_EXTENSORS, first_of, muscle_name, opposing_pairs, usual_key
from algorithms.emg.outcome import (
    AMPLE_STRIDES,
    METHOD_VERSION,
    ChannelState,
    Cocontraction,
    LegMuscles,
    MuscleAnalysis,
    Symmetry,
)
from algorithms.emg.pattern import combine, pattern_warnings, score_patterns
from algorithms.emg.reference import HealthyReference
from algorithms.emg.symmetry import compare_legs
from algorithms.emg.synergies import LEAST_MUSCLES, Decomposition, decompose
from algorithms.emg.walk import LegWalk, Walk, read_walk
from algorithms.errors import UnusableSignal
from algorithms.gait import timing
from algorithms.gait.options import Options, Profile, Trials
from algorithms.gait.outcome import Grade
from algorithms.gait.strides import in_use
from algorithms.roles import Side


def analyse_muscles(
    trials: Trials, options: Options, reference: HealthyReference, *, is_raw: bool | None = None
) -> MuscleAnalysis:
    """Given EMG and strides, this does not fail: what cannot be computed is None, with its reason."""
    walk, affected = read_walk(trials, options, is_raw=is_raw), options.affected
    warnings = list(walk.warnings)
    decomposed, why_not = _decompose_legs(walk, options, warnings)
    legs = {
        side: _analyse_leg(leg, reference, decomposed.get(side), why_not.get(side, ""))
        for side, leg in walk.legs.items()
    }
    symmetry, missing = _symmetry(decomposed, why_not, affected)
    stance_ratio = _stance_ratio(walk, options)
    if stance_ratio is None:
        missing["stance_ratio"] = "The stance ratio needs contacts and toe-offs of both feet."
    for side, leg in legs.items():
        warnings += [*pattern_warnings(walk.legs[side], leg.patterns, reference), *leg.missing.values()]
    scored = [set(leg.patterns) for leg in legs.values()]
    if all(scored) and scored[0] != scored[1]:
        warnings.append(
            "The legs' combined DDTW scores and walk-DMC rest on different muscles. "
            "Compare the legs muscle by muscle instead."
        )
    if reference.simulated:
        warnings.append("The healthy reference was built from simulated walks.")
    grade, grade_reason = _grade(walk, legs, affected)
    recorded = dict.fromkeys(muscle for leg in legs.values() for muscle in leg.channels)
    return MuscleAnalysis(
        affected=affected,
        profile=options.profile,
        method_version=METHOD_VERSION,
        simulated=walk.simulated or reference.simulated,
        grade=grade,
        grade_reason=grade_reason,
        reference_id=reference.id,
        reference_name=reference.name,
        healthy={
            muscle: reference.activity[usual_key(muscle)] for muscle in recorded if reference.has(muscle)
        },
        legs=legs,
        symmetry=symmetry,
        stance_ratio=stance_ratio,
        missing=missing,
        warnings=tuple(dict.fromkeys([*warnings, *missing.values()])),
    )


def warm_up() -> None:
    """Compiles the kernels, or loads them from the cache, so that the first analysis does not have to."""
    ramp = np.arange(8.0)
    hampel(ramp, 2)
    ddtw(ramp[None], ramp)
    alignment(ramp, ramp)
    factorise(ramp.reshape(2, 4), 1)


def _decompose_legs(
    walk: Walk, options: Options, warnings: list[str]
) -> tuple[dict[Side, Decomposition], dict[Side, str]]:
    """On the muscles that both legs have, if those are enough: counts of synergies depend on the muscles."""
    shared = [muscle for muscle in walk.legs[Side.LEFT].usable if muscle in walk.legs[Side.RIGHT].usable]
    decomposed, why_not = {}, {}
    for side, leg in walk.legs.items():
        muscles = shared if len(shared) >= LEAST_MUSCLES else list(leg.usable)
        try:
            decomposed[side] = decompose(leg, muscles, published=options.profile is Profile.PUBLISHED)
        except UnusableSignal as error:
            why_not[side] = str(error)
            continue
        warnings += decomposed[side].warnings
        if spare := [muscle_name(muscle) for muscle in leg.usable if muscle not in muscles]:
            warnings.append(
                f"Synergies use the muscles that both legs have, and so not the {side} {', '.join(spare)}."
            )
    return decomposed, why_not


def _analyse_leg(
    leg: LegWalk, reference: HealthyReference, decomposed: Decomposition | None, no_synergies_reason: str
) -> LegMuscles:
    cycles = {muscle: percent_of_peak(each.complete) for muscle, each in leg.usable.items()}
    means = {muscle: each.mean(axis=0) for muscle, each in cycles.items()}
    patterns = score_patterns(leg, reference)
    missing = {} if decomposed else {"synergies": no_synergies_reason}
    if not first_of(KNEE_EXTENSORS, patterns):
        missing["knee_extensor"] = (
            leg.no_muscles_reason or f"No {leg.side} knee extensor has both a usable signal and a reference."
        )
    if not patterns:
        missing["combined"] = leg.no_muscles_reason or f"The reference has none of the {leg.side} muscles."
    try:
        walk_dmc = reference.walk_dmc({muscle: means[muscle] for muscle in patterns})
    except UnusableSignal as error:
        walk_dmc, missing["walk_dmc"] = None, leg.no_muscles_reason or str(error)
    return LegMuscles(
        strides=len(in_use(leg.strides)),
        left_out=dict(Counter(stride.left_out.words for stride in leg.strides if stride.left_out)),
        stance_percent=timing.stance_percent(leg.strides),
        channels={muscle: each.verdict for muscle, each in leg.muscles.items()},
        activity={muscle: activity(each) for muscle, each in cycles.items()},
        cocontraction={
            joint: Cocontraction(
                pair,
                cocontraction_percent(means[pair[0]], means[pair[1]]),
                reference.cocontraction_range(pair),
            )
            for joint, pair in opposing_pairs(means).items()
        },
        patterns=patterns,
        combined=combine(patterns, reference) if patterns else None,
        synergies=decomposed.summary if decomposed else None,
        walk_dmc=walk_dmc,
        walk_dmc_muscles=() if walk_dmc is None else tuple(patterns),
        missing=missing,
    )


def _symmetry(
    decomposed: dict[Side, Decomposition], why_not: dict[Side, str], affected: Side
) -> tuple[Symmetry, dict[str, str]]:
    reasons = {
        "weights": "Each leg needs as many synergies as it has muscles, so weights cannot differ. "
        "Record more muscles.",
        "timing": "The synergies' timings are flat, so they cannot be correlated.",
        "stance_timing": "Timing in stance needs toe-offs of both feet.",
    }
    if why_not:
        reason = f"Symmetry needs both legs' synergies. {' '.join(why_not.values())}"
        return Symmetry(), dict.fromkeys(reasons, reason)
    if len({each.summary.muscles for each in decomposed.values()}) > 1:
        return Symmetry(), dict.fromkeys(
            reasons, f"Symmetry needs {LEAST_MUSCLES} muscles that both legs have."
        )
    symmetry = compare_legs(decomposed, affected)
    return symmetry, {name: reason for name, reason in reasons.items() if getattr(symmetry, name) is None}


def _stance_ratio(walk: Walk, options: Options) -> float | None:
    """The paper divides shares of the cycle; the default divides times, as the gait evaluation does."""
    own, other = walk.legs[options.affected].strides, walk.legs[options.affected.other].strides
    if options.profile is Profile.DEFAULT:
        return timing.stance_ratio(own, other)
    own_percent, other_percent = timing.stance_percent(own), timing.stance_percent(other)
    return own_percent / other_percent if own_percent and other_percent else None


def _grade(walk: Walk, legs: dict[Side, LegMuscles], affected: Side) -> tuple[Grade, str]:
    if reasons := [leg.no_muscles_reason for leg in walk.legs.values() if leg.no_muscles_reason]:
        return Grade.UNUSABLE if len(reasons) == len(Side) else Grade.PARTLY_USABLE, " ".join(reasons)
    states = [verdict.state for leg in legs.values() for verdict in leg.channels.values()]
    if faulty := sum(state is not ChannelState.GOOD for state in states):
        return Grade.PARTLY_USABLE, f"Channels that are doubtful or left out: {faulty} of {len(states)}."
    fewest = min(len(each.complete) for leg in walk.legs.values() for each in leg.usable.values())
    if fewest < AMPLE_STRIDES:
        return Grade.PARTLY_USABLE, f"Few strides ({fewest}); {AMPLE_STRIDES} or more give steadier scores."
    return Grade.USABLE, f"{len(states)} good channels, {legs[affected].strides} steady {affected} strides."
