"""Joint curves over the gait cycle, and how alike two of them are (Huo, Guo, Guo and Fu, III.B)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.errors import UnusableSignal
from algorithms.gait.norm import CYCLE
from algorithms.gait.strides import Stride
from algorithms.recording import Channel, Floats

_HIGH_SCORE = 95.0
_SIMILAR_SIZE = (0.8, 1.25)
_LARGE_RMS_DEG = 8.0


@dataclass(frozen=True)
class Curve:
    """At 101 points from contact to contact."""

    mean_deg: tuple[float, ...]
    sd_deg: tuple[float, ...]
    range_deg: tuple[float, float]
    """The mean of the strides' least and greatest angles."""


@dataclass(frozen=True)
class Similarity:
    score: float
    """The cosine, times 100."""
    rms_difference_deg: float
    amplitude_ratio: float

    @property
    def flatters(self) -> bool:
        """The cosine is blind to size, so it can be high for curves that are far apart."""
        least, most = _SIMILAR_SIZE
        differs = not least <= self.amplitude_ratio <= most or self.rms_difference_deg > _LARGE_RMS_DEG
        return self.score >= _HIGH_SCORE and differs


def cycles(channel: Channel, strides: Sequence[Stride], fractions: Floats = CYCLE) -> Floats:
    """A row for each stride, sampled at the same fractions of each."""
    starts_s = np.array([stride.start_s for stride in strides])
    durations_s = np.array([stride.duration_s for stride in strides])
    return channel.at(starts_s[:, None] + np.outer(durations_s, fractions))


def mean_curve(cycles_deg: Floats) -> Curve:
    mean_deg, sd_deg = (tuple(each.round(3).tolist()) for each in (cycles_deg.mean(0), cycles_deg.std(0)))
    return Curve(mean_deg, sd_deg, (float(cycles_deg.min(1).mean()), float(cycles_deg.max(1).mean())))


def similarity(curve_deg: Sequence[float] | Floats, reference_deg: Sequence[float] | Floats) -> Similarity:
    """Equations 11 and 12; a negative cosine scores 0."""
    curve, reference = np.asarray(curve_deg), np.asarray(reference_deg)
    if not (np.ptp(curve) > 0 and np.ptp(reference) > 0):
        raise UnusableSignal("A joint curve is flat or incomplete. Check the sensor and walk again.")
    cosine = curve @ reference / (np.linalg.norm(curve) * np.linalg.norm(reference))
    return Similarity(
        score=100 * float(np.clip(cosine, 0, 1)),
        rms_difference_deg=float(np.sqrt(np.mean((curve - reference) ** 2))),
        amplitude_ratio=float(np.ptp(curve) / np.ptp(reference)),
    )
