"""Finding the neutral stance, the range-of-motion trial and the walk in what was recorded."""

from dataclasses import replace

import numpy as np

from algorithms.gait.conventions import angle_channels, fit_radians, from_radians, with_usual_conventions
from algorithms.gait.options import Trials
from algorithms.recording import EventKind, Recording

_STILL_SD_DEG = 5.0


def separate_parts(trials: Trials) -> Trials:
    """Each part cut to its own span, in degrees with flexion positive."""
    whole = with_usual_conventions(trials.walk)

    def part(given: Recording | None, kind: EventKind) -> Recording | None:
        if given is None or given is trials.walk:
            return _marked(whole, kind) or (None if given is None else whole)
        alike = _corrected_like(given, trials.walk, whole)
        return _marked(alike, kind) or alike

    pressure = trials.pressure and (_marked(trials.pressure, EventKind.WALK) or trials.pressure)
    return Trials(
        walk=_marked(whole, EventKind.WALK) or whole,
        neutral=part(trials.neutral, EventKind.NEUTRAL),
        rom=part(trials.rom, EventKind.RANGE_OF_MOTION),
        pressure=None if trials.pressure is trials.walk else pressure,
    )


def _marked(recording: Recording, kind: EventKind) -> Recording | None:
    """A repeated stance or walk replaces the earlier one; range of motion is marked joint by joint."""
    events = recording.events_of(kind)
    if not events:
        return None
    first = events[0] if kind is EventKind.RANGE_OF_MOTION else events[-1]
    return recording.between(first.time_s, events[-1].span_s[1])


def _corrected_like(part: Recording, raw_walk: Recording, walk: Recording) -> Recording:
    """A stance, or a slow movement, cannot show its own convention; it comes from the walk's sensors."""
    corrected = with_usual_conventions(part)
    if corrected is not part:
        return corrected
    if fit_radians(part) and fit_radians(raw_walk) and not fit_radians(walk):
        part = from_radians(part)
    flipped = {
        raw.role
        for raw, usual in zip(angle_channels(raw_walk), angle_channels(walk), strict=True)
        if np.nansum(raw.samples * usual.samples) < 0
    }
    is_still = all(np.nanstd(channel.samples) < _STILL_SD_DEG for channel in angle_channels(part))
    channels = (
        each.with_samples(-each.samples) if is_still and each.role in flipped else each
        for each in part.channels
    )
    return replace(part, channels=tuple(channels))
