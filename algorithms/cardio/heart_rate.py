"""Heart rate from the last few seconds of an ECG or a PPG, for the live display.

Beats are peaks of the QRS complex's energy, or of the pulse's upstroke. A rate is given only if the beats
look alike and none seems to be missing or extra.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from algorithms.errors import BadInput
from algorithms.recording import Channel, Floats
from algorithms.signals.runs import local_peaks
from algorithms.signals.smoothing import bridge_gaps, smooth

RANGE_BPM = (30, 200)

_LEAST_S = 5.0
_LEAST_RATE_HZ = {"ecg": 80, "ppg": 20}
_WORKING_RATE_HZ = 250
_LONGEST_BRIDGE_S = 0.05
_REFRACTORY_S = 0.25
_FEWEST_BEATS = 4
_LEAST_LIKENESS = {"ecg": 0.8, "ppg": 0.9}
_MOST_INTERVAL_RATIO = 1.6
_REMEDIES = {"ecg": "Check the electrodes, and keep still.", "ppg": "Check the clip, and rest the hand."}


@dataclass(frozen=True)
class HeartRate:
    bpm: float | None
    source: str | None = None
    """The role that it was taken from."""
    reason: str | None = None
    """Why there is no rate, and what to do."""


def heart_rate(channel: Channel) -> HeartRate:
    """The mean rate over the channel, which should be about ten seconds long. Either polarity will do."""
    role = channel.role
    if role not in _REMEDIES:
        raise BadInput(f"Heart rate needs an ECG or a PPG, but {channel.name!r} is neither.")
    if channel.rate_hz < _LEAST_RATE_HZ[role]:
        return HeartRate(None, role, f"The {role.upper()} needs {_LEAST_RATE_HZ[role]} Hz or more.")
    samples, rate_hz = _newest_unbroken(channel)
    if len(samples) < _LEAST_S * rate_hz:
        return HeartRate(None, role, f"Waiting for {_LEAST_S:g} s of unbroken {role.upper()}.")
    shape, strength = (_qrs if role == "ecg" else _upstroke)(samples, rate_hz)
    beats = _peaks(strength, rate_hz) if np.ptp(samples) else np.empty(0, np.intp)
    if len(beats) < _FEWEST_BEATS or _likeness(shape, beats) < _LEAST_LIKENESS[role]:
        return HeartRate(None, role, f"The {role.upper()} shows no clear beats. {_REMEDIES[role]}")
    intervals_s = np.diff(beats) / rate_hz
    without_beats_s = max(beats[0], len(samples) - beats[-1]) / rate_hz - _REFRACTORY_S
    if max(intervals_s.max(), without_beats_s) > _MOST_INTERVAL_RATIO * intervals_s.min():
        return HeartRate(None, role, f"The beats are irregular or some are hidden. {_REMEDIES[role]}")
    bpm = float(60 / intervals_s.mean())
    if not RANGE_BPM[0] <= bpm <= RANGE_BPM[1]:
        return HeartRate(None, role, "The rate is beyond what can be measured. Take the pulse by hand.")
    return HeartRate(bpm, role)


def _newest_unbroken(channel: Channel) -> tuple[Floats, float]:
    samples = bridge_gaps(channel.samples, channel.rate_hz, _LONGEST_BRIDGE_S)
    samples = samples[np.flatnonzero(~np.isfinite(samples)).max(initial=-1) + 1 :]
    step = max(1, int(channel.rate_hz / _WORKING_RATE_HZ))
    return samples[len(samples) % step :].reshape(-1, step).mean(axis=1), channel.rate_hz / step


def _qrs(samples: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    smoothed = smooth(samples, rate_hz, 0.008)
    sharp = smoothed - smooth(samples, rate_hz, 0.025)
    return smoothed - smooth(samples, rate_hz, 0.15), np.sqrt(smooth(sharp**2, rate_hz, 0.03))


def _upstroke(samples: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    slope = np.asarray(np.gradient(smooth(samples, rate_hz, 0.025)))
    slope -= slope.mean()
    # A pulse rises faster than it falls, whichever way up the sensor gives it.
    return slope, slope if np.mean(slope**3) > 0 else -slope


def _peaks(strength: Floats, rate_hz: float) -> NDArray[np.intp]:
    candidates = local_peaks(strength)
    # Every two seconds hold a beat, so the median of their maxima is a beat's height despite an artifact.
    pieces = np.array_split(strength, int(len(strength) / rate_hz / 2))
    tall = candidates[strength[candidates] > 0.5 * np.median([piece.max() for piece in pieces])]
    reach = round(_REFRACTORY_S * rate_hz)
    inside = tall[(tall >= reach // 2) & (tall < len(strength) - reach // 2)]
    tallest = [at for at in inside if strength[at] == strength[max(0, at - reach) : at + reach].max()]
    return np.array(tallest, np.intp)


def _likeness(shape: Floats, beats: NDArray[np.intp]) -> float:
    """The mean correlation of each whole beat with the average of the others."""
    half = int(np.median(np.diff(beats))) // 2
    whole = beats[(beats >= half) & (beats < len(shape) - half)]
    if len(whole) < 2:
        return 0.0
    cycles = shape[whole[:, np.newaxis] + np.arange(-half, half)]
    cycles = cycles - cycles.mean(axis=1, keepdims=True)
    others = cycles.sum(axis=0) - cycles
    sizes = np.linalg.norm(cycles, axis=1) * np.linalg.norm(others, axis=1)
    return float(np.mean((cycles * others).sum(axis=1) / sizes)) if sizes.all() else 0.0
