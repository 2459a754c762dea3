"""The body at one instant: joint angles, and how each foot is loaded."""

from dataclasses import dataclass, field, replace

import numpy as np

from algorithms.errors import UnusableSignal
from algorithms.gait.contacts import LOADED_FRACTION, footfalls_from_load
from algorithms.gait.insole import PhaseRules, fit_rules, read_insole
from algorithms.gait.live import LONGEST_STRIDE_S, foot_load
from algorithms.gait.phases import Phase
from algorithms.recording import Channel, Floats, Recording
from algorithms.roles import DEGREES, INSOLE_SITES, JOINTS, Side
from algorithms.signals.smoothing import noise_level

SITE_PLACES = {"heel": (0.0, 0.12), "meta5": (-0.55, 0.63), "meta1": (0.45, 0.7), "toe": (0.42, 0.91)}
"""Where insole sites usually lie: towards the medial edge (-1 to 1), and from heel to toe (0 to 1)."""

_LEAST_SIGNAL_TO_NOISE = 20


@dataclass(frozen=True)
class Foot:
    load: float
    unit: str
    site_loads: dict[str, float]
    full_load: float
    """What the foot carries at most, to draw the sites to scale."""
    phase: Phase | None
    """None unless the foot is walking on a whole insole."""
    centre: tuple[float, float] | None
    """The centre of pressure, in the terms of `SITE_PLACES`."""


@dataclass(frozen=True)
class Posture:
    """What is not measured, or not up to date, is absent."""

    angles_deg: dict[str, float] = field(default_factory=dict)
    feet: dict[Side, Foot] = field(default_factory=dict)


def with_derived_channels(recording: Recording) -> Recording:
    """Add what is not measured but follows: hip = thigh, knee = thigh − shank, and each foot's total load."""
    derived = []
    for side in Side:
        if recording.channel(side.role("force")) is None and (load := foot_load(recording, side)):
            derived.append(load)
        thigh, shank = (recording.channel(side.role(segment)) for segment in ("thigh", "shank"))
        if thigh is None:
            continue
        joints = {"hip": thigh.samples}
        if shank is not None:
            joints["knee"] = (thigh.samples - shank.at(thigh.times_s()) + 180) % 360 - 180
        derived += [
            Channel(role, role, DEGREES, thigh.rate_hz, samples, thigh.start_s)
            for joint, samples in joints.items()
            if recording.channel(role := side.role(joint)) is None
        ]
    return replace(recording, channels=(*derived, *recording.channels))


class PostureReader:
    """Learns each foot's levels from some seconds of signal, and can then read any instant near them."""

    def __init__(self, surroundings: Recording) -> None:
        """Both recordings come from `with_derived_channels`."""
        loads = [load for side in Side if (load := surroundings.channel(side.role("force")))]
        self._full_loads = {load.role: _full_load(load) for load in loads}
        self._walks = {side: _Walk.of(surroundings, side) for side in Side}

    def read(self, recording: Recording, time_s: float, *, within_s: float) -> Posture:
        """From each channel's last sample up to that time, unless it is older than `within_s`."""

        def latest(roles: dict[str, str]) -> dict[str, float]:
            values = {key: _latest(recording.channel(role), time_s, within_s) for key, role in roles.items()}
            return {key: value for key, value in values.items() if value is not None}

        feet = {}
        for side in Side:
            loads = latest({part: side.role(part) for part in (*INSOLE_SITES, "force")})
            if "force" in loads and (total := recording.channel(side.role("force"))):
                load, full_load = loads.pop("force"), self._full_loads.get(total.role, 0.0)
                phase = walk.phase(loads, time_s) if (walk := self._walks[side]) else None
                is_down = full_load > 0 and load > LOADED_FRACTION * full_load and phase is not Phase.SWING
                centre = centre_of_pressure(loads) if is_down else None
                feet[side] = Foot(load, total.unit, loads, full_load, phase, centre)
        joints = [side.role(joint) for side in Side for joint in JOINTS]
        return Posture(latest({role: role for role in (*joints, "trunk_pitch")}), feet)


@dataclass(frozen=True)
class _Walk:
    loads: Floats
    rules: PhaseRules
    contacts_s: Floats

    @classmethod
    def of(cls, recording: Recording, side: Side) -> "_Walk | None":
        try:
            insole = read_insole(recording, side)
        except UnusableSignal:
            return None
        contacts_s = footfalls_from_load(insole.load).contacts_s
        if len(contacts_s) < 2:
            return None
        times_s = np.linspace(contacts_s[0], contacts_s[-1], 400)
        loads = np.column_stack([site.at(times_s) for site in insole.sites])
        loads = loads[np.isfinite(loads).all(axis=1)]
        return cls(loads, fit_rules(loads[None], published=False), contacts_s) if len(loads) else None

    def phase(self, site_loads: dict[str, float], time_s: float) -> Phase | None:
        stride_s = min(float(np.median(np.diff(self.contacts_s))), LONGEST_STRIDE_S)
        has_stopped = np.abs(self.contacts_s - time_s).min() > 1.5 * stride_s + 0.5
        if has_stopped or len(site_loads) < len(INSOLE_SITES):
            return None
        loads = np.vstack([self.loads, [site_loads[site] for site in INSOLE_SITES]])
        return Phase(self.rules.memberships(loads)[-1].argmax())


def _full_load(load: Channel) -> float:
    """0 for an insole that carries nothing but its noise."""
    known = load.samples[np.isfinite(load.samples)]
    peak = float(np.percentile(known, 98)) if known.size else 0.0
    return peak if peak > _LEAST_SIGNAL_TO_NOISE * noise_level(load.samples) else 0.0


def _latest(channel: Channel | None, time_s: float, within_s: float) -> float | None:
    if channel is None:
        return None
    first = channel.index_at(time_s - within_s - 1 / channel.rate_hz)
    # Devices begin up to a sample apart, so a recording's first instant may just precede this channel's.
    at_start = 0 <= channel.start_s - time_s < 1 / channel.rate_hz
    samples = channel.samples[first : 1 if at_start else channel.index_at(time_s + 1e-4)]
    known = samples[np.isfinite(samples)]
    return float(known[-1]) if known.size else None


def centre_of_pressure(site_loads: dict[str, float]) -> tuple[float, float] | None:
    """The sites' places weighted by their loads. None if a site is missing or nothing is loaded."""
    if any(site not in site_loads for site in INSOLE_SITES):
        return None
    weights = np.maximum([site_loads[site] for site in INSOLE_SITES], 0.0)
    if not weights.sum() > 0:
        return None
    across, along = np.average([SITE_PLACES[site] for site in INSOLE_SITES], axis=0, weights=weights)
    return float(across), float(along)
