"""A simulated patient who stands, moves a joint or walks when asked, and whom sensors can sample."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal
from zlib import crc32

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Floats
from algorithms.roles import DEGREES, INSOLE_SITES, JOINTS, MUSCLES, SEGMENTS, Side, split_role, unit_of
from devices.simulators.gaits import Gait
from devices.simulators.walking import BODY_WEIGHT_N, INSOLE_SHARE, Walking

JOINT_SWEEP_S = 4.0
"""One movement to full flexion and back to full extension."""
CHANGE_OVER_S = 0.7
"""From one activity to the next."""

_STANDING_SHARES = (0.55, 0.2, 0.2, 0.05)
_NOISE_RATE_HZ = 2000
_NOISE_SAMPLES = 2**17
_ANGLE_NOISE_DEG = 0.15
_LOAD_NOISE_N = 1.5
_EMG_REST_MV = 0.006
_EMG_FULL_MV = 0.4
_LEG_PARTS = (*JOINTS, *SEGMENTS, *INSOLE_SITES, "force", *(f"emg_{muscle}" for muscle in MUSCLES))

ROLES = (*(side.role(part) for side in Side for part in _LEG_PARTS), "trunk_pitch", "trunk_roll")


@dataclass(frozen=True)
class Activity:
    kind: Literal["stand", "move_joint", "walk"]
    side: Side = Side.LEFT
    joint: str = "hip"


STAND = Activity("stand")
WALK = Activity("walk")


class SimulatedPatient:
    """Samples depend only on time, so any number of devices and threads can watch one patient.

    Loads are in newtons and EMG in millivolts. Thigh and shank angles carry the few degrees by which a
    strapped-on sensor sits askew; joint angles do not.
    """

    def __init__(self, gait: Gait, *, seed: int = 0, activity: Activity = WALK) -> None:
        self._gait = gait
        self._seed = seed
        self._walking = Walking(gait, seed)
        self._timeline: tuple[tuple[float, Activity], ...] = ((-CHANGE_OVER_S, activity),)

    def perform(self, activity: Activity, at_s: float) -> None:
        """Change activity at a time on the patient's clock, dropping any later plans."""
        self._timeline = (*(entry for entry in self._timeline if entry[0] < at_s), (at_s, activity))

    def sample(self, roles: Sequence[str], times_s: Floats) -> Floats:
        """One row for each time and one column for each role."""
        if unknown := [role for role in roles if role not in ROLES]:
            raise BadInput(f"The simulated patient has no {unknown[0]}; choose from {', '.join(ROLES)}.")
        body = self._body(times_s)
        for side in Side:
            body[side.role("thigh")] = body[side.role("hip")]
            body[side.role("shank")] = body[side.role("hip")] - body[side.role("knee")]
        return np.column_stack([self._sense(role, body[role], times_s) for role in roles])

    def _body(self, times_s: Floats) -> dict[str, Floats]:
        timeline = self._timeline
        body = self._standing(times_s)
        ends_s = [start_s + CHANGE_OVER_S for start_s, _ in timeline[1:]] + [np.inf]
        for (start_s, activity), end_s in zip(timeline, ends_s, strict=True):
            active = (times_s >= start_s) & (times_s < end_s)
            if not active.any():
                continue
            since_s = times_s[active] - start_s
            blend = np.sin(np.pi / 2 * np.minimum(since_s / CHANGE_OVER_S, 1)) ** 2
            for role, samples in self._performing(activity, since_s).items():
                body[role][active] += blend * (samples - body[role][active])
        return body

    def _performing(self, activity: Activity, since_s: Floats) -> dict[str, Floats]:
        if activity.kind == "walk":
            return self._walking.signals(since_s)
        body = self._standing(since_s)
        if activity.kind == "move_joint":
            leg = self._gait.leg(activity.side)
            least_deg, most_deg = leg.hip_range_deg if activity.joint == "hip" else leg.knee_range_deg
            reach = np.clip(-0.7 * np.cos(2 * np.pi * since_s / JOINT_SWEEP_S), -0.5, 0.5)
            angle_deg = least_deg + (most_deg - least_deg) * (1 + np.sin(np.pi * reach)) / 2
            body[activity.side.role("knee")] = np.maximum(
                angle_deg, 0
            )  # Under a lifted thigh the shank hangs.
            body[activity.side.role(activity.joint)] = angle_deg
            for part in (*INSOLE_SITES, "force"):
                body[activity.side.role(part)] *= 0
                body[activity.side.other.role(part)] *= 2
        return body

    def _standing(self, times_s: Floats) -> dict[str, Floats]:
        sway = np.sin(2 * np.pi * 0.3 * times_s)
        body = {role: np.zeros(len(times_s)) for role in ROLES}
        body["trunk_roll"] = -0.5 * sway
        for side, lean in ((Side.LEFT, 0.03), (Side.RIGHT, -0.03)):
            force = body[side.role("force")] = BODY_WEIGHT_N * (0.5 + lean * sway)
            for site, share in zip(INSOLE_SITES, _STANDING_SHARES, strict=True):
                body[side.role(site)] = INSOLE_SHARE * share * force
        return body

    def _sense(self, role: str, truth: Floats, times_s: Floats) -> Floats:
        key = crc32(f"{self._seed} {role}".encode())
        positions = (np.rint(times_s * _NOISE_RATE_HZ).astype(np.int64) + key) % _NOISE_SAMPLES
        white, muscle = _noise()
        _, part = split_role(role)
        if part.startswith("emg_"):
            return (_EMG_REST_MV + _EMG_FULL_MV * truth) * muscle[positions]
        if unit_of(role) == DEGREES:
            askew_deg = (key % 121 - 60) / 10 if part in SEGMENTS else 0.0
            return truth + askew_deg + _ANGLE_NOISE_DEG * white[positions]
        return np.maximum(truth + _LOAD_NOISE_N * white[positions], 0.0)


@cache
def _noise() -> tuple[Floats, Floats]:
    """White noise, and noise with the spectrum of surface EMG; both with an SD of 1."""
    white = np.random.default_rng(0).normal(size=_NOISE_SAMPLES)
    hz = np.fft.rfftfreq(_NOISE_SAMPLES, 1 / _NOISE_RATE_HZ)
    muscle = np.fft.irfft(np.fft.rfft(white) * hz / (np.hypot(hz, 60) * (hz**2 + 120**2)))
    return white, muscle / muscle.std()
