"""From a leg's strides to its curves, phases and timing."""

from dataclasses import dataclass, field, replace

import numpy as np

from algorithms.errors import UnusableSignal
from algorithms.gait import timing
from algorithms.gait.angles import explain_stillness
from algorithms.gait.artifacts import STILL_DEG
from algorithms.gait.contacts import ContactSource
from algorithms.gait.insole import PhaseRules, fit_rules
from algorithms.gait.outcome import Leg
from algorithms.gait.phases import phase_score
from algorithms.gait.strides import LeftOut, Stride, in_use
from algorithms.gait.trajectory import Curve, cycles, mean_curve
from algorithms.gait.trial import LegTrial

LEAST_PHASE_STRIDES = 5
_PLAIN_BEND_DEG = 30.0


@dataclass
class LegAnalysis:
    leg: Leg = field(default_factory=Leg)
    timed_strides: list[Stride] = field(default_factory=list)
    """From whichever walk times the feet best."""
    is_estimated: bool = False
    """The feet were timed by the angles alone."""
    missing: dict[str, str] = field(default_factory=dict)
    """Why there is no `hip` curve, `knee` curve or `phase` score."""
    warnings: list[str] = field(default_factory=list)


def analyse_leg(walk: LegTrial, pressure: LegTrial, *, published: bool) -> LegAnalysis:
    """`pressure` is the walk itself, unless the loads were recorded apart."""
    analysis = LegAnalysis(warnings=[*walk.angles.warnings, *pressure.insole_doubts])
    curves = _curves(walk, analysis)
    try:
        _check_directions(walk, curves)
    except UnusableSignal as error:
        analysis.missing |= dict.fromkeys(curves, str(error))
        curves = {}
        if isinstance(error, _OutOfStep) and pressure is walk:
            analysis.missing["phase"] = str(error)
            return analysis
    rules, judged = None, pressure.strides
    try:
        rules, judged = _judge_phases(pressure, published=published)
    except UnusableSignal as error:
        analysis.missing["phase"] = str(error)
    phases = [stride.phases for stride in in_use(judged) if stride.phases]
    if 0 < len(phases) < LEAST_PHASE_STRIDES:
        analysis.missing["phase"] = (
            f"Too few {walk.side} strides for a phase score: "
            f"{len(phases)}, and {LEAST_PHASE_STRIDES} are needed. "
            "Record a longer walk."
        )

    counted = walk if walk.footfalls else pressure
    timed = (
        pressure if in_use(pressure.strides) and _source(walk) in (None, ContactSource.ANGLES) else counted
    )
    analysis.timed_strides, analysis.is_estimated = timed.strides, _source(timed) is ContactSource.ANGLES
    if analysis.is_estimated:
        analysis.warnings.append(
            "Contacts come from the angles alone, so stance and double support are estimates."
        )
    analysis.leg = Leg(
        contacts_s=tuple(counted.footfalls.contacts_s.tolist()) if counted.footfalls else (),
        contact_source=_source(counted),
        strides=len(in_use(counted.strides)),
        stride_time_s=timing.stride_time_s(analysis.timed_strides),
        stride_time_cv_percent=timing.stride_time_cv_percent(analysis.timed_strides),
        stance_percent=timing.stance_percent(analysis.timed_strides),
        phase_percent=tuple(np.mean([each.percent for each in phases], axis=0).tolist()) if phases else None,
        phase_score=phase_score(phases) if len(phases) >= LEAST_PHASE_STRIDES else None,
        hip_range_deg=curves["hip"].range_deg if "hip" in curves else None,
        knee_range_deg=curves["knee"].range_deg if "knee" in curves else None,
        curves=curves,
        stride_details=(*(() if pressure is walk else walk.strides), *judged),
        phase_rules=rules,
    )
    return analysis


def _source(trial: LegTrial) -> ContactSource | None:
    return trial.footfalls.source if trial.footfalls else None


def _curves(walk: LegTrial, analysis: LegAnalysis) -> dict[str, Curve]:
    analysis.missing |= walk.angles.missing
    curves = {}
    for joint, channel in walk.angles.joints.items():
        cycles_deg = cycles(channel, in_use(walk.strides))
        cycles_deg = cycles_deg[np.isfinite(cycles_deg).all(axis=1)]
        if not len(cycles_deg):
            analysis.missing[joint] = (
                walk.no_strides_reason or f"The {walk.side} {joint} has gaps in every stride."
            )
        elif (moved_deg := np.ptp(cycles_deg.mean(axis=0))) < STILL_DEG:
            analysis.missing[joint] = explain_stillness(walk.side, joint, moved_deg)
        else:
            curves[joint] = mean_curve(cycles_deg)
    return curves


class _OutOfStep(UnusableSignal):
    """The contacts are not this leg's, or not of this time."""


def _check_directions(walk: LegTrial, curves: dict[str, Curve]) -> None:
    """In every gait the hip swings forward, and the knee bends, while the foot is off the ground."""
    if not {"hip", "knee"} <= curves.keys():
        return
    hip_deg, knee_deg = np.array(curves["hip"].mean_deg), np.array(curves["knee"].mean_deg)
    against_each_other = np.corrcoef(np.gradient(hip_deg), knee_deg)[0, 1] < -0.5
    hip_swings_forward = np.mean(hip_deg[85:]) > np.mean(hip_deg[40:60])
    if _source(walk) is ContactSource.ANGLES:
        # Contacts made from these very angles cannot disagree with them, but hip and knee can.
        backwards = "hip or knee" if against_each_other else ""
    elif hip_swings_forward:
        backwards = "knee" if against_each_other and np.ptp(knee_deg) > _PLAIN_BEND_DEG else ""
    elif knee_deg[55:].max() >= knee_deg[:45].max():
        backwards = "hip"
    else:
        raise _OutOfStep(
            f"The {walk.side} angles are out of step with the contacts. Check that left and right are not "
            "swapped, that the files start together, and that flexion is positive."
        )
    if backwards:
        raise UnusableSignal(
            f"The {walk.side} {backwards} moves backwards: its flexion is negative. Flip its sign."
        )


def _judge_phases(trial: LegTrial, *, published: bool) -> tuple[PhaseRules, list[Stride]]:
    if trial.insole is None:
        raise UnusableSignal(trial.no_insole_reason)
    used = in_use(trial.strides)
    if not used:
        raise UnusableSignal(trial.no_strides_reason)
    rules = fit_rules(trial.insole.over(used), published=published)
    judged = [
        stride
        if stride.left_out in (LeftOut.GAP, LeftOut.STANDING) or np.isnan(loads).any()
        else replace(stride, phases=rules.judge(loads))
        for stride, loads in zip(trial.strides, trial.insole.over(trial.strides), strict=True)
    ]
    return rules, judged
