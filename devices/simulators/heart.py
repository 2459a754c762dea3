"""A simulated heartbeat, as an ECG and as the pulse that reaches a finger."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Floats

HEART_ROLES = ("ecg", "ppg")

# P, Q, R, S and T: time from the R wave, width and height.
_ECG_WAVES_S_S_MV = (
    (-0.17, 0.025, 0.12),
    (-0.028, 0.008, -0.1),
    (0.0, 0.010, 1.0),
    (0.028, 0.009, -0.2),
    (0.25, 0.045, 0.28),
)
_BREATH_HZ = 0.25
_BREATH_SWAY_S = 0.025
_UPSTROKE_S = 0.05
_TANGENT_FOOT_S = 2 * _UPSTROKE_S  # A Gaussian's steepest tangent meets the baseline two widths early.
_ECG_NOISE_MV = 0.008
_PPG_NOISE = 0.003


@dataclass(frozen=True)
class SimulatedHeart:
    """Samples depend only on time. The ECG is in millivolts, and the pulse is about 1 high."""

    rate_bpm: float = 72.0
    transit_s: float = 0.22
    """From the R wave to the foot of the pulse."""

    def sample(self, roles: Sequence[str], times_s: Floats) -> Floats:
        if unknown := [role for role in roles if role not in HEART_ROLES]:
            raise BadInput(f"The simulated heart has no {unknown[0]}; choose from {', '.join(HEART_ROLES)}.")
        period_s = 60 / self.rate_bpm
        steady_s = (np.floor(times_s / period_s) + np.arange(-2, 2)[:, np.newaxis]) * period_s
        since_s = times_s - steady_s - _BREATH_SWAY_S * np.sin(2 * np.pi * _BREATH_HZ * steady_s)
        # Noise with an SD of 1 that, unlike a generator's, is the same whenever a time is sampled.
        noise = (np.sin(times_s * 12_989.8) * 43_758.5453 % 1 - 0.5) * np.sqrt(12)
        ecg = sum(height * _wave(since_s - at_s, width_s) for at_s, width_s, height in _ECG_WAVES_S_S_MV)
        from_peak_s = since_s - self.transit_s - _TANGENT_FOOT_S
        pulse = _wave(from_peak_s, np.where(from_peak_s < 0, _UPSTROKE_S, 0.13))
        pulse += 0.3 * _wave(from_peak_s - 0.3, 0.07)
        signals = {"ecg": ecg + _ECG_NOISE_MV * noise, "ppg": pulse + _PPG_NOISE * noise}
        return np.column_stack([signals[role] for role in roles])


def _wave(from_peak_s: Floats, width_s: float | Floats) -> Floats:
    """A bell for each nearby beat, summed."""
    return np.asarray(np.exp(-0.5 * (from_peak_s / width_s) ** 2).sum(axis=0))
