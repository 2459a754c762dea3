"""Following a walk as it happens, by applying the rules for whole walks to its last few seconds."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from algorithms.gait.angles import BRIDGED_GAP_S
from algorithms.gait.contacts import ContactSource, Footfalls, footfalls_from_load, footfalls_from_shank
from algorithms.recording import Channel, Recording
from algorithms.roles import ARBITRARY_UNIT, INSOLE_SITES, Side
from algorithms.signals.smoothing import bridge_gaps

LONGEST_STRIDE_S = 5.0
"""A longer wait between contacts is a rest."""
HISTORY_S = 2 * LONGEST_STRIDE_S
"""How much of the past to give a `StrideTracker`: a stride and the other foot's stance before it."""

_SHORTEST_STRIDE_S = 0.4
_SETTLING_S = 0.22
"""Until then a contact may still prove to be a scuff."""


@dataclass(frozen=True)
class LiveStride:
    """From one contact of a foot to its next. Stance times are known only when timed by load."""

    side: Side
    start_s: float
    end_s: float
    stance_s: float | None
    other_stance_s: float | None
    """Of the other foot's stance that ended during this stride."""
    interrupted: bool


def foot_load(recording: Recording, side: Side) -> Channel | None:
    """The measured total, or else the sum of a whole insole's sites."""
    if force := recording.channel(side.role("force")):
        return force
    sites = [channel for site in INSOLE_SITES if (channel := recording.channel(side.role(site)))]
    if len(sites) < len(INSOLE_SITES):
        return None
    heel, role = sites[0], side.role("force")
    times_s = heel.times_s()
    total = np.sum([site.at(times_s) for site in sites], axis=0)
    unit = heel.unit if all(site.unit == heel.unit for site in sites) else ARBITRARY_UNIT
    return Channel(role, role, unit, heel.rate_hz, total, heel.start_s)


class StrideTracker:
    """Reports each stride that begins after `since_s` exactly once, soon after it ends."""

    def __init__(self, since_s: float) -> None:
        self._since_s = since_s
        self._last_end_s = dict.fromkeys(Side, -np.inf)

    def update(self, recent: Recording) -> list[LiveStride]:
        """Give the last `HISTORY_S` seconds, a few times a second. Returns what is new, in order."""
        legs = {side: leg for side in Side if (leg := _Leg.of(recent, side))}
        strides = []
        for side, leg in legs.items():
            contacts_s = leg.footfalls.contacts_s.tolist()
            for start_s, end_s in pairwise(contacts_s):
                is_new = start_s >= self._since_s and end_s > self._last_end_s[side] + _SHORTEST_STRIDE_S
                is_stride = _SHORTEST_STRIDE_S <= end_s - start_s <= LONGEST_STRIDE_S
                if is_new and is_stride and end_s + _SETTLING_S <= leg.known_until_s:
                    self._last_end_s[side] = end_s
                    other = legs.get(side.other)
                    own_s = leg.stance_ending(start_s, end_s)
                    other_s = other.stance_ending(start_s, end_s) if other else None
                    strides.append(
                        LiveStride(side, start_s, end_s, own_s, other_s, leg.has_gap(start_s, end_s))
                    )
        return sorted(strides, key=lambda stride: stride.end_s)


@dataclass(frozen=True)
class _Leg:
    signal: Channel
    footfalls: Footfalls
    known_until_s: float

    @classmethod
    def of(cls, recording: Recording, side: Side) -> "_Leg | None":
        load = foot_load(recording, side)
        signal = load or recording.channel(side.role("shank"))
        if signal is None or not (known := np.flatnonzero(np.isfinite(signal.samples))).size:
            return None
        signal = signal.with_samples(bridge_gaps(signal.samples, signal.rate_hz, BRIDGED_GAP_S))
        footfalls = footfalls_from_load(signal) if load else footfalls_from_shank(signal)
        return cls(signal, footfalls, signal.start_s + known[-1] / signal.rate_hz)

    def has_gap(self, start_s: float, end_s: float) -> bool:
        return bool(np.isnan(self.signal.between(start_s, end_s).samples).any())

    def stance_ending(self, start_s: float, end_s: float) -> float | None:
        """How long the one stance that ends between these times lasted, if it was seen whole."""
        toe_offs_s, contacts_s = self.footfalls.toe_offs_s, self.footfalls.contacts_s
        ends_s = toe_offs_s[(toe_offs_s > start_s) & (toe_offs_s < end_s)]
        if self.footfalls.source is not ContactSource.LOAD or len(ends_s) != 1:
            return None
        landed_s = contacts_s[contacts_s < ends_s[0]].max(initial=-np.inf)
        if ends_s[0] - landed_s > LONGEST_STRIDE_S or self.has_gap(landed_s, ends_s[0]):
            return None
        return float(ends_s[0] - landed_s)
