"""Whole recordings of the simulated patient, made at once."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from algorithms.recording import Channel, Event, EventKind, Recording, Span
from algorithms.roles import INSOLE_SITES, JOINTS, SEGMENTS, Side, is_emg
from devices.simulators._channels import sensed_channel
from devices.simulators.gaits import Gait
from devices.simulators.patient import CHANGE_OVER_S, JOINT_SWEEP_S, STAND, WALK, Activity, SimulatedPatient

MOTION_RATE_HZ = 100.0
EMG_RATE_HZ = 1000.0

_TRUNK_ROLES = ("trunk_pitch", "trunk_roll")
_NEUTRAL_S = 3.0


def _both_sides(parts: Sequence[str]) -> tuple[str, ...]:
    return tuple(side.role(part) for side in Side for part in parts)


JOINT_AND_INSOLE_ROLES = _both_sides((*JOINTS, *INSOLE_SITES))
SENSOR_ROLES = (*_both_sides((*SEGMENTS, "ankle", *INSOLE_SITES)), *_TRUNK_ROLES)
EMG_ROLES = _both_sides([f"emg_{muscle}" for muscle in ("vl", "rf", "ham", "ta", "gas", "gmax")])


def simulate_walk(
    gait: Gait, duration_s: float, *, seed: int = 0, roles: Sequence[str] = JOINT_AND_INSOLE_ROLES
) -> Recording:
    """Steady walking from the first sample to the last."""
    channels = _record(SimulatedPatient(gait, seed=seed), roles, (0.0, duration_s))
    return Recording(channels, source="Simulator", simulated=True)


def simulate_guided_evaluation(gait: Gait, walk_s: float = 40.0, *, seed: int = 0) -> Recording:
    """Neutral stance, each joint through its range, then a walk with EMG; events mark the parts."""
    patient = SimulatedPatient(gait, seed=seed, activity=STAND)
    events = [Event(0.0, EventKind.NEUTRAL, duration_s=_NEUTRAL_S)]
    now_s = _NEUTRAL_S
    for side, joint in product(Side, ("hip", "knee")):
        patient.perform(Activity("move_joint", side, joint), now_s)
        events.append(
            Event(
                now_s + CHANGE_OVER_S, EventKind.RANGE_OF_MOTION, side, joint, JOINT_SWEEP_S - CHANGE_OVER_S
            )
        )
        now_s += JOINT_SWEEP_S
    patient.perform(STAND, now_s)
    patient.perform(WALK, now_s + 3)
    patient.perform(STAND, now_s + 3 + walk_s)
    walk = Event(now_s + 1, EventKind.WALK, duration_s=walk_s + 5)
    channels = _record(patient, SENSOR_ROLES, (0.0, walk.span_s[1])) + _record(
        patient, EMG_ROLES, walk.span_s
    )
    return Recording(channels, (*events, walk), source="Simulator", simulated=True)


def _record(patient: SimulatedPatient, roles: Sequence[str], span_s: Span) -> tuple[Channel, ...]:
    start_s, end_s = span_s
    channels: list[Channel] = []
    for rate_hz in (MOTION_RATE_HZ, EMG_RATE_HZ):
        group = [role for role in roles if is_emg(role) == (rate_hz == EMG_RATE_HZ)]
        if not group:
            continue
        times_s = start_s + np.arange(round((end_s - start_s) * rate_hz), dtype=np.float64) / rate_hz
        columns = patient.sample(group, times_s).T
        channels += [
            sensed_channel(role, rate_hz, samples, start_s)
            for role, samples in zip(group, columns, strict=True)
        ]
    return tuple(channels)
