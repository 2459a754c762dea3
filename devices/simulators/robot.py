"""A walk in an assisting robot, which measures every item that a cohort is clustered on."""

import numpy as np

from algorithms.recording import Recording
from algorithms.roles import INSOLE_SITES, Side
from algorithms.signals.smoothing import smooth
from devices.simulators._channels import sensed_channel
from devices.simulators.gaits import Gait
from devices.simulators.patient import SimulatedPatient
from devices.simulators.walking import BODY_WEIGHT_N

_RATE_HZ = 50.0
_EMG_RATE_HZ = 500.0
_ASSIST_NM_PER_DEG_PER_S = {"hip": 0.08, "knee": 0.04}
_ROLES = (
    *(side.role(part) for side in Side for part in ("hip", "knee", *INSOLE_SITES)),
    "trunk_pitch",
    "trunk_roll",
)


def simulate_robot_walk(gait: Gait, strides: int, *, weight_n: float, assist: float, seed: int) -> Recording:
    """With a knee extensor's EMG. The motors push each joint the way it moves; `assist` is usually 1."""
    patient, duration_s = SimulatedPatient(gait, seed=seed), strides * gait.stride_s
    times_s = np.arange(0, duration_s, 1 / _RATE_HZ, dtype=np.float64)
    signals = dict(zip(_ROLES, patient.sample(_ROLES, times_s).T, strict=True))
    random = np.random.default_rng(seed)
    for role in ("trunk_pitch", "trunk_roll"):
        wander = smooth(random.normal(size=len(times_s)), _RATE_HZ, 0.3)
        signals[role] = signals[role] + 0.4 * gait.variability * wander / wander.std()
    for side in Side:
        for site in INSOLE_SITES:
            signals[side.role(site)] = signals[side.role(site)] * weight_n / BODY_WEIGHT_N
        for joint, gain in _ASSIST_NM_PER_DEG_PER_S.items():
            speed_deg_per_s = _RATE_HZ * np.gradient(smooth(signals[side.role(joint)], _RATE_HZ, 0.05))
            signals[side.role(f"{joint}_torque")] = assist * gain * speed_deg_per_s
    muscles = [side.role("emg_vl") for side in Side]
    emg = patient.sample(muscles, np.arange(0, duration_s, 1 / _EMG_RATE_HZ, dtype=np.float64)).T
    channels = (
        *(sensed_channel(role, _RATE_HZ, samples) for role, samples in signals.items()),
        *(sensed_channel(role, _EMG_RATE_HZ, samples) for role, samples in zip(muscles, emg, strict=True)),
    )
    return Recording(channels, source="Simulator", simulated=True)
