"""R waves, timed between samples.

The threshold is fixed for the window. The adaptive ones of Pan and Tompkins can lock on to P and T waves once
an electrode has lifted, and then miss every beat that follows.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import find_peaks

from algorithms.cardio._sampling import STEP_S, cut, filtered, is_whole, likeness, offsets_s
from algorithms.recording import Channel, Floats, Mask
from algorithms.signals.smoothing import smooth

T_WAVE_S = 0.42
"""The latest that a T wave peaks after its R wave."""

_COMPLEX_S = offsets_s(-0.1, 0.1)
_SEARCH_S = 0.025
_R_SHARE = 0.35
_TOP_SHARE = 0.75
_LEAST_LIKENESS = 0.85
_BASELINE_S = 0.3
_LEAST_HEIGHT = 0.4
_MOST_T_HEIGHT = 0.65
_REFRACTORY_S = 0.22
_MOST_T_SHARPNESS = 0.5
_LEAST_ECTOPIC_HEIGHT = 0.7
_PIECE_S = 2.0
"""Long enough to hold a beat."""


@dataclass(frozen=True, eq=False)
class RWaves:
    times_s: Floats
    clean: Mask
    """Whether each complex is whole, and like the others."""
    inverted: bool = False


def find_r_waves(ecg: Channel) -> RWaves:
    """Over half a minute or so, in which the lead does not change."""
    level = filtered(ecg, "lowpass", 45)
    # Unlike a high-pass filter, a running median does not ring after an electrode's jump.
    baseline = median_filter(level.samples, 2 * round(_BASELINE_S * ecg.rate_hz / 2) + 1, mode="nearest")
    level = level.with_samples(level.samples - baseline)
    rough_s, typical = _detect(level)
    if typical.sum() < 3:
        return RWaves(np.empty(0), np.empty(0, bool))
    rough_s = _aligned(level, rough_s, typical)
    usual = np.median(_complexes(level, rough_s[typical]), axis=0)
    peak = _first_large_deflection(usual)
    sign = 1 if usual[peak] > 0 else -1
    times_s = rough_s + _COMPLEX_S[peak]
    times_s += [_middle_of_top_s(beat) for beat in sign * _complexes(level, times_s)]
    complexes = _complexes(level, times_s)
    sizes = np.ptp(complexes, axis=1)
    clean = (likeness(complexes, typical) > _LEAST_LIKENESS) & (sizes < 2 * np.median(sizes[typical]))
    return RWaves(times_s, clean & is_whole(ecg, times_s - 0.04, times_s + 0.04), sign < 0)


def _detect(level: Channel) -> tuple[Floats, Mask]:
    """Peaks of the QRS band's energy, and which of them are as high as a beat usually is."""
    energy = _energy(level, 8)
    pieces = int(len(energy) / level.rate_hz / _PIECE_S)
    heights = np.array([piece.max() for piece in np.array_split(energy, pieces)] if pieces > 1 else [])
    if not heights.any():
        return np.empty(0), np.empty(0, bool)
    # A low quantile, since six seconds of artifact can touch most of the pieces.
    usual = np.quantile(heights[heights > 0.01 * np.median(heights)], 0.25)
    found, _ = find_peaks(energy, _LEAST_HEIGHT * usual, distance=_REFRACTORY_S * level.rate_hz)
    sharpness = _energy(level, 20)[found] / energy[found]
    is_blunt = sharpness < _MOST_T_SHARPNESS * np.roll(sharpness, 1)
    after_beat = np.diff(found, prepend=-len(energy)) < T_WAVE_S * level.rate_hz
    like_t = after_beat & (is_blunt | (energy[found] <= _MOST_T_HEIGHT * usual))
    times_s = level.start_s + found / level.rate_hz
    typical = ~like_t & (np.abs(np.log(energy[found] / usual)) < np.log(1.5))
    kept = ~like_t | _is_unexpected(level, times_s, typical)
    return times_s[kept], typical[kept]


def _energy(level: Channel, above_hz: float) -> Floats:
    return np.sqrt(smooth(filtered(level, "highpass", above_hz).samples ** 2, level.rate_hz, 0.025))


def _is_unexpected(level: Channel, times_s: Floats, typical: Mask) -> Mask:
    """Whether each wave is unlike what follows a usual beat: an early ectopic beat, and not a T wave."""
    if not typical.any():
        return typical
    lags_s = offsets_s(-0.05, T_WAVE_S + 0.05)
    usual = np.median(cut(level, times_s[typical], lags_s), axis=0)
    surprises = np.abs(cut(level, times_s[:-1], lags_s) - usual)
    near = np.abs(lags_s - np.diff(times_s)[:, np.newaxis]) < 0.04
    return np.append(False, (surprises * near).max(axis=1) > _LEAST_ECTOPIC_HEIGHT * np.abs(usual).max())


def _complexes(level: Channel, times_s: Floats) -> Floats:
    beats = cut(level, times_s, _COMPLEX_S)
    return np.asarray(beats - np.median(beats, axis=1, keepdims=True))


def _aligned(level: Channel, times_s: Floats, typical: Mask) -> Floats:
    """Each time moved to where its beat best matches the most typical one."""
    complexes = _complexes(level, times_s[typical])
    model = np.diff(complexes[np.argmax(likeness(complexes))])
    wider = np.diff(cut(level, times_s, offsets_s(-0.16, 0.16)))
    shifts = np.array([np.correlate(beat, model).argmax() for beat in wider])
    return np.asarray(times_s + shifts * STEP_S - 0.06)


def _first_large_deflection(usual: Floats) -> int:
    """The R wave, either way up: a Q wave before it is small, and an S wave after it may be larger."""
    size = np.abs(usual)
    inner = size[1:-1]
    peaks = np.flatnonzero((inner >= size[:-2]) & (inner >= size[2:]) & (inner >= _R_SHARE * size.max())) + 1
    near = peaks[np.abs(peaks - size.argmax()) * STEP_S < 0.06]
    return int(near[0] if near.size else size.argmax())


def _middle_of_top_s(beat: Floats) -> float:
    """Midway between the flanks, which holds for a clipped wave as for a whole one."""
    near = np.flatnonzero(np.abs(_COMPLEX_S) <= _SEARCH_S)
    peak = near[beat[near].argmax()]
    above = beat - _TOP_SHARE * beat[peak]
    before, after = np.flatnonzero(above[:peak] < 0), peak + np.flatnonzero(above[peak:] < 0)
    if beat[peak] <= 0 or not before.size or not after.size:
        return float(_COMPLEX_S[peak])
    flanks = np.array([before[-1], after[0] - 1])
    return float(np.mean(_COMPLEX_S[flanks] + STEP_S * above[flanks] / (above[flanks] - above[flanks + 1])))
