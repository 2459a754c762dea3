"""One walk taken apart: each leg's angles, insole, contacts and strides, and why any of them is missing."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from algorithms.errors import UnusableSignal
from algorithms.gait.angles import BRIDGED_GAP_S, SCORED_JOINTS, LegAngles, leg_angles
from algorithms.gait.artifacts import find_glitches
from algorithms.gait.contacts import (
    Footfalls,
    footfalls_from_events,
    footfalls_from_load,
    footfalls_from_shank,
)
from algorithms.gait.insole import Insole, read_insole
from algorithms.gait.options import Options
from algorithms.gait.strides import (
    LeftOut,
    Stride,
    Trial,
    cut_strides,
    in_use,
    leave_out,
    touching,
    without_standing,
    without_turns,
)
from algorithms.recording import Channel, Recording, Span
from algorithms.roles import Side
from algorithms.signals.runs import spans_where
from algorithms.signals.smoothing import bridge_gaps

_LEAST_LOAD_RATE_HZ = 15.0


@dataclass
class LegTrial:
    side: Side
    angles: LegAngles
    insole: Insole | None = None
    no_insole_reason: str = ""
    footfalls: Footfalls | None = None
    timed_by_insole: bool = False
    strides: list[Stride] = field(default_factory=list)
    no_strides_reason: str = ""
    """Empty if some stride is in use."""


def segment(
    recording: Recording, trial: Trial, neutral: Recording | None, options: Options
) -> dict[Side, LegTrial]:
    legs = {side: _read_leg(recording, side, trial, neutral) for side in Side}
    steady = without_turns({side: leg.strides for side, leg in legs.items()})
    for side, leg in legs.items():
        leg.strides = _with_choices(steady[side], trial, options)
        if not in_use(leg.strides):
            leg.no_strides_reason = leg.no_strides_reason or _why_no_strides(leg)
    return legs


def describe_artifacts(legs: dict[Side, LegTrial]) -> list[str]:
    return [
        f"The {side} {part} {_and([artifact.description for artifact in found])}. "
        "The strides there are left out."
        for side, leg in legs.items()
        for part, found in leg.angles.artifacts.items()
        if found
    ]


def _read_leg(recording: Recording, side: Side, trial: Trial, neutral: Recording | None) -> LegTrial:
    leg = LegTrial(side, leg_angles(recording, side, neutral))
    try:
        leg.insole = read_insole(recording, side)
    except UnusableSignal as error:
        leg.no_insole_reason = str(error)
    leg.footfalls, timed_by = _find_footfalls(recording, leg)
    if leg.footfalls is None:
        if not any(channel.role and channel.role.startswith(side) for channel in recording.channels):
            leg.no_strides_reason = leg.no_insole_reason = f"The {side} leg is missing from the recording."
            leg.angles.missing = dict.fromkeys(SCORED_JOINTS, leg.no_strides_reason)
        return leg
    leg.timed_by_insole = timed_by is not None and timed_by.role is None
    strides = cut_strides(leg.footfalls, side, trial)
    needed = [timed_by, leg.insole and leg.insole.load, *map(leg.angles.joints.get, SCORED_JOINTS)]
    gaps_s = [span_s for channel in needed if channel for span_s in _unmeasured_s(channel)]
    strides = leave_out(strides, touching(strides, gaps_s), LeftOut.GAP)
    strides = without_standing(strides, _measured_s(timed_by) if timed_by else (np.inf, -np.inf))
    leg.strides = _without_artifacts(strides, leg.angles)
    return leg


def _find_footfalls(recording: Recording, leg: LegTrial) -> tuple[Footfalls | None, Channel | None]:
    """From the best source that shows a stride, with the channel that timed them."""
    stored = footfalls_from_events(recording, leg.side)
    if len(stored.contacts_s) >= 2:
        return stored, None
    loads = [recording.channel(leg.side.role("contact")), recording.channel(leg.side.role("force"))]
    for load in (*loads, leg.insole.load if leg.insole and _all_sites_change(leg.insole) else None):
        if load and load.rate_hz >= _LEAST_LOAD_RATE_HZ:
            load = load.with_samples(bridge_gaps(load.samples, load.rate_hz, BRIDGED_GAP_S))
            if len((footfalls := footfalls_from_load(load)).contacts_s) >= 2:
                return footfalls, load
    shank = leg.angles.shank()
    if shank and len((footfalls := footfalls_from_shank(shank)).contacts_s) >= 2:
        return footfalls, shank
    # A foot that walks on its toes has a silent heel, and may have nothing else to be timed by.
    if leg.insole and len((footfalls := footfalls_from_load(leg.insole.load)).contacts_s) >= 2:
        return footfalls, leg.insole.load
    return None, None


def _all_sites_change(insole: Insole) -> bool:
    return all(np.nanmax(site.samples) - np.nanmin(site.samples) > 1e-9 for site in insole.sites)


def _without_artifacts(strides: list[Stride], angles: LegAngles) -> list[Stride]:
    clean = in_use(leave_out(strides, touching(strides, angles.artifact_spans_s), LeftOut.GLITCH))
    for joint in SCORED_JOINTS:
        if channel := angles.joints.get(joint):
            found = angles.artifacts.get(joint, []) + find_glitches(channel, clean)
            angles.artifacts[joint] = sorted(found, key=lambda artifact: artifact.span_s)
    spoiled = touching(strides, angles.artifact_spans_s)
    return [
        replace(stride, left_out=LeftOut.GLITCH)
        if is_spoiled and stride.left_out is not LeftOut.GAP
        else stride
        for stride, is_spoiled in zip(strides, spoiled, strict=True)
    ]


def _with_choices(strides: list[Stride], trial: Trial, options: Options) -> list[Stride]:
    """The therapist has the last word."""
    first_s, last_s = options.trims_s.get(trial, (-np.inf, np.inf))

    def chosen(stride: Stride) -> Stride:
        if stride.start_s < first_s or stride.end_s > last_s:
            return replace(stride, left_out=LeftOut.TRIMMED)
        choice = options.choice_for(stride)
        if choice is None or (stride.left_out and not stride.left_out.can_be_overruled):
            return stride
        return replace(stride, left_out=None if choice.use else stride.left_out or LeftOut.THERAPIST)

    return [chosen(stride) for stride in strides]


def _why_no_strides(leg: LegTrial) -> str:
    if leg.strides:
        reasons = sorted({stride.left_out.words for stride in leg.strides if stride.left_out})
        return f"Every {leg.side} stride was left out ({', '.join(reasons)}). Record a longer, steady walk."
    if leg.insole is None and leg.angles.shank() is None:
        joint = "knee" if "hip" in leg.angles.joints else "hip"
        return f"No {leg.side} stride could be timed, by load or by angles. {leg.angles.missing[joint]}"
    return (
        f"No {leg.side} stride was found: the patient stood still, or the walk was too short. "
        "Record ten strides or more."
    )


def _measured_s(channel: Channel) -> Span:
    spans_s = spans_where(channel, np.isfinite(channel.samples))
    return spans_s[0][0], spans_s[-1][1]


def _unmeasured_s(channel: Channel) -> list[Span]:
    step_s = 1 / channel.rate_hz
    inside = [(start_s - step_s, end_s) for start_s, end_s in spans_where(channel, np.isnan(channel.samples))]
    return [(channel.start_s - 1e6, channel.start_s - step_s), *inside, (channel.end_s, channel.end_s + 1e6)]


def _and(descriptions: list[str]) -> str:
    """Glitches share one clause, and a long list of anything is cut short."""
    clauses = defaultdict(list)
    for description in descriptions:
        clauses[description.startswith("has a glitch at")].append(
            description.removeprefix("has a glitch at ")
        )
    glitches = clauses[True][:8] + [f"{len(clauses[True]) - 8} more"] * (len(clauses[True]) > 8)
    glitch_clause = [f"has {'a glitch' if len(glitches) == 1 else 'glitches'} at {', '.join(glitches)}"]
    return ", and ".join(clauses[False][:4] + glitch_clause * bool(glitches))
