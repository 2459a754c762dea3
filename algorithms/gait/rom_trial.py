"""How far each joint moved in a range-of-motion trial, if that can be believed."""

import numpy as np

from algorithms.errors import UnusableSignal
from algorithms.gait.angles import SCORED_JOINTS, LegAngles, leg_angles
from algorithms.gait.range_of_motion import RangeDeg
from algorithms.gait.trajectory import Curve
from algorithms.recording import EventKind, Recording, Span
from algorithms.roles import Side
from algorithms.signals.runs import overlap_s, runs
from algorithms.signals.smoothing import smooth

_LEAST_SOUND_MOVEMENT_DEG = 10.0
_LONGEST_GAP_S = 0.3
"""A longer gap could hide the very end of the range."""
_MOST_EXTENSION_DEG = 50.0
_SHORT_OF_WALKING_DEG = 15.0


def trial_ranges(
    rom: Recording, neutral: Recording | None, side: Side, *, is_affected: bool
) -> dict[str, RangeDeg]:
    angles = leg_angles(rom, side, neutral)
    marked = {event.label: event.span_s for event in rom.events_of(EventKind.RANGE_OF_MOTION, side)}
    is_guided = any(event.side for event in rom.events_of(EventKind.RANGE_OF_MOTION))
    ranges = {}
    for joint in SCORED_JOINTS:
        if joint not in angles.joints:
            raise UnusableSignal(f"In the range-of-motion trial: {angles.missing[joint]}")
        if is_guided and joint not in marked:
            raise UnusableSignal(
                f"The {side} {joint} was skipped in the range-of-motion trial. Record all four."
            )
        channel = angles.joints[joint]
        least, most = ranges[joint] = _range_deg(
            angles, joint, marked.get(joint, (channel.start_s, channel.end_s))
        )
        # An affected joint may truly move little. A sound one that does was not tested.
        if not is_affected and most - least < _LEAST_SOUND_MOVEMENT_DEG:
            raise UnusableSignal(
                f"The sound {joint} moves only {most - least:.1f}° in the range-of-motion trial. "
                "Check that its angle is not in radians, and repeat the movement."
            )
        if -least > _MOST_EXTENSION_DEG or -least > max(most, 0.6 * _MOST_EXTENSION_DEG):
            raise UnusableSignal(
                f"The {side} {joint} extends {-least:.0f}° in the range-of-motion trial, which is not "
                "believable. "
                "Check that its flexion is positive."
            )
    return ranges


def short_of_walking(side: Side, ranges: dict[str, RangeDeg], walking: dict[str, Curve]) -> list[str]:
    """A patient may move less on command than in walking, but so does a sensor that has come loose."""
    return [
        f"The {side} {joint} flexes {ranges[joint][1]:.0f}° in the range-of-motion trial but "
        f"{curve.range_deg[1]:.0f}° in walking. Check the sensor, and that the movement was complete."
        for joint, curve in walking.items()
        if joint in ranges and curve.range_deg[1] - ranges[joint][1] > _SHORT_OF_WALKING_DEG
    ]


def _range_deg(angles: LegAngles, joint: str, span_s: Span) -> RangeDeg:
    """Noise and artifacts aside."""
    channel = angles.joints[joint]
    times_s = np.arange(*span_s, 1 / channel.rate_hz, dtype=np.float64)
    samples = channel.at(times_s)
    longest_gap_s = np.diff(runs(np.isnan(samples))).max(initial=0) / channel.rate_hz
    spoiled = overlap_s(times_s, times_s + 1 / channel.rate_hz, angles.artifact_spans_s) > 0
    samples = smooth(np.where(spoiled, np.nan, samples), channel.rate_hz, 0.03)
    if longest_gap_s > _LONGEST_GAP_S or np.isfinite(samples).sum() <= len(samples) / 2:
        raise UnusableSignal(
            f"Samples of the {angles.side} {joint} were lost or spoiled in the range-of-motion trial. "
            "Repeat it."
        )
    return float(np.nanmin(samples)), float(np.nanmax(samples))
