"""One walk taken apart: each leg's angles, insole, contacts and strides, and why any of them is missing."""

from dataclasses import dataclass, field, replace

import numpy as np

from algorithms.errors import UnusableSignal
from algorithms.gait.angles import BRIDGED_GAP_S, SCORED_JOINTS, LegAngles, leg_angles
from algorithms.gait.artifacts import Artifact, find_freezes, find_glitches
from algorithms.gait.contacts import (
    Footfalls,
    footfalls_from_events,
    footfalls_from_load,
    footfalls_from_shank,
)
from algorithms.gait.insole import Insole, read_insole
from algorithms.gait.insole_checks import DeadSensor, check_insole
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
_MOST_LISTED = 8


@dataclass
class LegTrial:
    side: Side
    angles: LegAngles
    insole: Insole | None
    no_insole_reason: str = ""
    insole_doubts: list[str] = field(default_factory=list)
    footfalls: Footfalls | None = None
    strides: list[Stride] = field(default_factory=list)
    no_strides_reason: str = ""
    """Empty if some stride is in use."""


def segment(
    recording: Recording, trial: Trial, neutral: Recording | None, options: Options
) -> dict[Side, LegTrial]:
    def read(side: Side, insole: Insole | str) -> LegTrial:
        angles = leg_angles(recording, side, neutral)
        leg = (
            LegTrial(side, angles, None, insole)
            if isinstance(insole, str)
            else LegTrial(side, angles, insole)
        )
        _find_strides(recording, leg, trial)
        return leg

    legs = {side: read(side, _insole_or_reason(recording, side)) for side in Side}
    first_look = {side: (leg.strides, leg.insole) for side, leg in legs.items()}
    for side, leg in list(legs.items()):
        try:
            if leg.insole and (chosen := in_use(_with_choices(leg.strides, trial, options))):
                leg.insole_doubts = check_insole(leg.insole, chosen, *first_look[side.other])
        except DeadSensor as error:
            legs[side] = read(side, str(error))
        except UnusableSignal as error:
            leg.insole, leg.no_insole_reason = None, str(error)
    steady = without_turns({side: leg.strides for side, leg in legs.items()})
    for side, leg in legs.items():
        leg.strides = _with_choices(steady[side], trial, options)
        if not in_use(leg.strides):
            leg.no_strides_reason = leg.no_strides_reason or _why_no_strides(leg)
    return legs


def describe_artifacts(legs: dict[Side, LegTrial]) -> list[str]:
    return [
        f"The {side} {part} {_clauses(found)}. The strides there are left out."
        for side, leg in legs.items()
        for part, found in leg.angles.artifacts.items()
        if found
    ]


def _insole_or_reason(recording: Recording, side: Side) -> Insole | str:
    try:
        return read_insole(recording, side)
    except UnusableSignal as error:
        return str(error)


def _find_strides(recording: Recording, leg: LegTrial, trial: Trial) -> None:
    leg.footfalls, timed_by = _find_footfalls(recording, leg)
    if leg.footfalls is None:
        if not any(channel.role and channel.role.startswith(leg.side) for channel in recording.channels):
            leg.no_strides_reason = leg.no_insole_reason = (
                f"The {leg.side} leg is missing from the recording."
            )
            leg.angles.missing = dict.fromkeys(SCORED_JOINTS, leg.no_strides_reason)
        return
    strides = cut_strides(leg.footfalls, leg.side, trial)
    needed = [timed_by, leg.insole and leg.insole.load, *map(leg.angles.joints.get, SCORED_JOINTS)]
    gaps_s = [span_s for channel in needed if channel for span_s in _unmeasured_s(channel)]
    strides = leave_out(strides, touching(strides, gaps_s), LeftOut.GAP)
    strides = without_standing(strides, _measured_s(timed_by) if timed_by else (np.inf, -np.inf))
    leg.strides = _without_artifacts(strides, leg.angles)


def _find_footfalls(recording: Recording, leg: LegTrial) -> tuple[Footfalls | None, Channel | None]:
    """From the best source that shows a stride, with the channel that timed them."""
    stored = footfalls_from_events(recording, leg.side)
    if len(stored.contacts_s) >= 2:
        return stored, None
    loads = [recording.channel(leg.side.role(part)) for part in ("contact", "force")]
    for load in (*loads, leg.insole and leg.insole.load):
        if load and load.rate_hz >= _LEAST_LOAD_RATE_HZ:
            load = load.with_samples(bridge_gaps(load.samples, load.rate_hz, BRIDGED_GAP_S))
            if len((footfalls := footfalls_from_load(load)).contacts_s) >= 2:
                return footfalls, load
    shank = leg.angles.shank()
    if shank and len((footfalls := footfalls_from_shank(shank)).contacts_s) >= 2:
        return footfalls, shank
    return None, None


def _without_artifacts(strides: list[Stride], angles: LegAngles) -> list[Stride]:
    for part, sensor in angles.sensors.items():
        angles.artifacts[part] += [] if part == "ankle" else find_freezes(sensor, in_use(strides))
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
    if leg.strides and all(stride.left_out is LeftOut.TRIMMED for stride in leg.strides):
        return f"The trim leaves no whole {leg.side} stride. Widen it, or undo it."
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


def _clauses(found: list[Artifact]) -> str:
    """Glitches share one clause, and a long list is cut short."""
    clauses = [artifact.description for artifact in found if artifact.description][:_MOST_LISTED]
    glitches = [f"{sum(artifact.span_s) / 2:.1f} s" for artifact in found if not artifact.description]
    if len(glitches) > _MOST_LISTED:
        glitches[_MOST_LISTED:] = [f"and {len(glitches) - _MOST_LISTED} more"]
    if glitches:
        clauses.append(f"has {'glitches' if glitches[1:] else 'a glitch'} at {', '.join(glitches)}")
    return ", and ".join(clauses)
