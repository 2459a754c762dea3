"""When a foot lands and leaves: from stored events, from load, or from angles alone."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from algorithms.recording import Channel, EventKind, Floats, Recording
from algorithms.roles import Side
from algorithms.signals.runs import hysteresis, runs
from algorithms.signals.smoothing import noise_level, smooth

LOADED_FRACTION = 0.05
"""A foot is down once its load has risen this far from the swing's level towards the walk's peak."""
UNLOADED_FRACTION = 0.10
"""It is up again below this. An insole's foam recovers slowly, so load lingers after the toes have left."""

_STEP_LOW, _STEP_HIGH = 0.18, 0.35
_SWITCH_SHARE = 0.995
_SHORTEST_SWING_S = 0.12
_SHORTEST_STANCE_S = 0.15
_LEAST_SIGNAL_TO_NOISE = 12
_LEAST_SHANK_SWING_DEG = 6.0
_CONTACT_AFTER_REACH_S = 0.025
_TOE_OFF_BEFORE_TRAIL_S = 0.06


class ContactSource(StrEnum):
    EVENTS = "events"
    LOAD = "load"
    ANGLES = "angles"


@dataclass(frozen=True, eq=False)
class Footfalls:
    contacts_s: Floats
    toe_offs_s: Floats
    source: ContactSource


def footfalls_from_events(recording: Recording, side: Side) -> Footfalls:
    contacts_s, toe_offs_s = (
        np.unique([event.time_s for event in recording.events_of(kind, side)])
        for kind in (EventKind.CONTACT, EventKind.TOE_OFF)
    )
    return Footfalls(contacts_s, toe_offs_s, ContactSource.EVENTS)


def footfalls_from_load(load: Channel) -> Footfalls:
    """Wide hysteresis finds the steps; each edge is then timed against the level of its own swing.

    That local level is what lets a drifting film sensor, or a foot that drags, still have a swing.
    """
    contacts: list[float] = []
    toe_offs: list[float] = []
    known = load.samples[np.isfinite(load.samples)]
    is_switch = known.size > 0 and np.isin(known, (known.min(), known.max())).mean() > _SWITCH_SHARE
    samples = load.samples if is_switch else smooth(load.samples, load.rate_hz, 0.005)
    if known.size > 2:
        floor, peak = np.nanpercentile(samples, [1, 98])
        # A swaying load whose floor is most of its peak never leaves the ground.
        if peak - floor > max(_LEAST_SIGNAL_TO_NOISE * noise_level(load.samples), 0.3 * abs(peak)):
            for first, after in _swings(samples, load.rate_hz, floor, peak):
                toe_off, contact = _edges_of_swing(samples, first, after, peak)
                # A switch has no slope to interpolate on: it changes at its first sample in the new state.
                toe_offs.append(np.ceil(toe_off) if is_switch else toe_off)
                contacts.append(np.ceil(contact) if is_switch else contact)
    contacts_s, toe_offs_s = (load.start_s + np.array(each) / load.rate_hz for each in (contacts, toe_offs))
    return Footfalls(
        contacts_s[np.isfinite(contacts_s)], toe_offs_s[np.isfinite(toe_offs_s)], ContactSource.LOAD
    )


def _swings(samples: Floats, rate_hz: float, floor: float, peak: float) -> list[tuple[int, int]]:
    down = hysteresis(samples, floor + _STEP_LOW * (peak - floor), floor + _STEP_HIGH * (peak - floor))
    for state, shortest_s in ((False, _SHORTEST_SWING_S), (True, _SHORTEST_STANCE_S)):
        for first, after in runs(down == state):
            if after - first < shortest_s * rate_hz and first > 0 and after < len(down):
                down[first:after] = not state
    return [(first, after) for first, after in runs(~down & np.isfinite(samples)).tolist()]


def _edges_of_swing(samples: Floats, first: int, after: int, peak: float) -> tuple[float, float]:
    """Toe-off and contact as fractional sample positions; NaN for an edge that was not seen."""
    swing = samples[first:after]
    level = np.percentile(swing, 25)
    lifted, landed = (level + fraction * (peak - level) for fraction in (UNLOADED_FRACTION, LOADED_FRACTION))
    if not (swing <= landed).any():
        return np.nan, np.nan
    first_up, last_up = (
        first + np.flatnonzero(swing <= lifted)[0],
        first + np.flatnonzero(swing <= landed)[-1],
    )
    return _crossing(samples, first_up, -1, lifted), _crossing(samples, last_up, +1, landed)


def _crossing(samples: Floats, below: int, step: int, threshold: float) -> float:
    if not (0 <= below + step < len(samples) and samples[below + step] > samples[below]):
        return np.nan
    return float(
        below + step * min((threshold - samples[below]) / (samples[below + step] - samples[below]), 1)
    )


def footfalls_from_shank(shank: Channel) -> Footfalls:
    """Contact follows the shank's furthest reach forward; toe-off comes just before its furthest trail."""
    angle_deg = smooth(shank.samples, shank.rate_hz, 0.015)
    reaches: list[int] = []
    trails: list[int] = []
    if np.isfinite(angle_deg).any():
        least, most = np.nanpercentile(angle_deg, [1, 99])
        swing_deg = max(0.35 * (most - least), _LEAST_SHANK_SWING_DEG)
        for first, after in runs(np.isfinite(angle_deg)):
            peaks, troughs = _turning_points(angle_deg[first:after].tolist(), swing_deg)
            reaches += [first + index for index in peaks]
            trails += [first + index for index in troughs]
    reaches_s, trails_s = (shank.start_s + np.array(each) / shank.rate_hz for each in (reaches, trails))
    return Footfalls(
        reaches_s + _CONTACT_AFTER_REACH_S, trails_s - _TOE_OFF_BEFORE_TRAIL_S, ContactSource.ANGLES
    )


def _turning_points(angles_deg: list[float], swing_deg: float) -> tuple[list[int], list[int]]:
    """Alternating peaks and troughs at least `swing_deg` apart.

    Near either end a quarter of that will do on the side that is cut off, or a short walk would lose half
    of its strides.
    """
    peaks: list[int] = []
    troughs: list[int] = []
    highest = lowest = 0
    rising: bool | None = None
    for index, angle_deg in enumerate(angles_deg):
        highest = index if angle_deg > angles_deg[highest] else highest
        lowest = index if angle_deg < angles_deg[lowest] else lowest
        if rising is not False and angle_deg < angles_deg[highest] - swing_deg:
            peaks.append(highest)
            rising, lowest = False, index
        elif rising is not True and angle_deg > angles_deg[lowest] + swing_deg:
            troughs.append(lowest)
            rising, highest = True, index
    if rising is not None:
        (peaks if rising else troughs).append(highest if rising else lowest)

    def stands_out(index: int, sign: int) -> bool:
        before, after = (range(index, -1, -1), range(index, len(angles_deg)))
        return all(
            any(sign * (angles_deg[index] - angles_deg[other]) > swing_deg / 4 for other in way)
            for way in (before, after)
        )

    return [index for index in peaks if stands_out(index, 1)], [
        index for index in troughs if stands_out(index, -1)
    ]
