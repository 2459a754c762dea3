"""What a transit-time measurement gives, and what follows from it. Light to import."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean, stdev

from algorithms.errors import BadInput

METHOD_VERSION = "1"
WINDOW_S = 30.0
PATH_RANGE_CM = (20, 250)


class Site(StrEnum):
    FINGER = "finger"
    TOE = "toe"


# Rough proportions of an adult: half the arm span, and from the heart down to the ankle and along the foot.
_SHARE_OF_HEIGHT = {Site.FINGER: 0.5, Site.TOE: 0.8}


@dataclass(frozen=True)
class Beat:
    r_wave_s: float
    foot_s: float | None = None
    used: bool = False


@dataclass(frozen=True)
class TransitWindow:
    start_s: float
    end_s: float
    ptt_ms: float | None = None
    heart_rate_bpm: float | None = None
    reason: str | None = None
    """Why there is no transit time, and which sensor to fix."""
    scatter_ms: float | None = None
    """The SD over the beats that were used."""
    beats: tuple[Beat, ...] = ()

    @property
    def beats_used(self) -> int:
        return sum(beat.used for beat in self.beats)


@dataclass(frozen=True)
class Transit:
    r_peaks_s: tuple[float, ...]
    windows: tuple[TransitWindow, ...]
    warnings: tuple[str, ...]
    simulated: bool

    @property
    def times_ms(self) -> list[float]:
        return [window.ptt_ms for window in self.windows if window.ptt_ms is not None]


@dataclass(frozen=True)
class Repeats:
    count: int
    mean_ms: float | None
    sd_ms: float | None
    cv_percent: float | None


def summarise_repeats(times_ms: Sequence[float]) -> Repeats:
    if len(times_ms) < 2:
        return Repeats(len(times_ms), times_ms[0] if times_ms else None, None, None)
    mean_ms, sd_ms = fmean(times_ms), stdev(times_ms)
    return Repeats(len(times_ms), mean_ms, sd_ms, 100 * sd_ms / mean_ms)


def path_length_cm(site: Site, measured_cm: float | None, height_cm: float | None) -> float | None:
    """From the heart to the sensor: as measured, or else estimated from height."""
    path_cm = _SHARE_OF_HEIGHT[site] * height_cm if measured_cm is None and height_cm else measured_cm
    if path_cm is not None and not PATH_RANGE_CM[0] <= path_cm <= PATH_RANGE_CM[1]:
        raise BadInput(
            f"The path from heart to {site} is {path_cm:g} cm; it must be from {PATH_RANGE_CM[0]} to "
            f"{PATH_RANGE_CM[1]} cm. Give lengths in centimetres."
        )
    return path_cm


def velocity_m_per_s(path_cm: float | None, ptt_ms: float | None) -> float | None:
    """Not a carotid-femoral velocity: the time includes the pre-ejection period and any monitor delay."""
    return 10 * path_cm / ptt_ms if path_cm and ptt_ms else None
