"""The foot of the pulse that follows each R wave."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from algorithms.cardio._sampling import STEP_S, cut, filtered, is_whole, likeness, offsets_s
from algorithms.recording import Channel, Floats, Mask

_LAGS_S = offsets_s(0.1, 1.6)
_CORNER_HZ = 15
_SEARCH_S = offsets_s(-0.1, 0.1)
_TROUGH_S = offsets_s(-0.2, 0.0)
_SHAPE_S = offsets_s(-0.25, 0.25)
_LEAST_LIKENESS = 0.9
_LEAST_ASYMMETRY = 0.05
_PUBLISHED_AVERAGE_S = 0.03
_PUBLISHED_SPREAD = 0.03


@dataclass(frozen=True, eq=False)
class Feet:
    delays_s: Floats
    """From each R wave."""
    clean: Mask
    inverted: bool


def tangent_feet(ppg: Channel, r_waves_s: Floats, period_s: float) -> Feet:
    """Where the steepest tangent of the upstroke meets the level of the trough before it."""
    pulse = filtered(ppg, "lowpass", _CORNER_HZ, order=4)
    usual_slope = np.median(np.gradient(cut(pulse, r_waves_s, _LAGS_S), axis=1), axis=0)
    if inverted := _is_inverted(usual_slope[: round(period_s / STEP_S)]):
        pulse, usual_slope = pulse.with_samples(-pulse.samples), -usual_slope
    expected_s = r_waves_s + _LAGS_S[_first_upstroke(usual_slope, period_s)]
    slopes = np.gradient(cut(pulse, expected_s, _SEARCH_S), STEP_S, axis=1)
    steepest, slope = slopes.argmax(axis=1), slopes.max(axis=1)
    steepest_s = expected_s + _SEARCH_S[steepest]
    before = cut(pulse, steepest_s, _TROUGH_S)
    rise_s = np.divide(before[:, -1] - before.min(axis=1), slope, out=np.zeros_like(slope), where=slope > 0)
    clean = (
        (likeness(np.diff(cut(pulse, steepest_s, _SHAPE_S))) > _LEAST_LIKENESS)
        & (slope > np.median(slope) / 2)
        & (slope < np.median(slope) * 2)
        & (steepest > 0)
        & (steepest < len(_SEARCH_S) - 1)
        & is_whole(ppg, steepest_s + _TROUGH_S[0], steepest_s + 0.1)
    )
    return Feet(steepest_s - rise_s - r_waves_s, clean, inverted)


def published_feet(ppg: Channel, r_waves_s: Floats, period_s: float, *, inverted: bool) -> Feet:
    """The lowest point of each beat, keeping the beats whose highest point comes at the usual time."""
    samples = filtered(ppg, "lowpass", np.inf).samples * (-1 if inverted else 1)
    width = 2 * round(_PUBLISHED_AVERAGE_S * ppg.rate_hz / 2 - 0.01) + 1
    lags_s = offsets_s(0.0, period_s)
    beats = cut(ppg.with_samples(uniform_filter1d(samples, width)), r_waves_s, lags_s)
    peaks_s = lags_s[beats.argmax(axis=1)]
    kept = is_whole(ppg, r_waves_s, r_waves_s + period_s)
    while kept.any() and (spread_s := peaks_s[kept].std()) > _PUBLISHED_SPREAD * peaks_s[kept].mean():
        inside = kept & (np.abs(peaks_s - peaks_s[kept].mean()) <= spread_s)
        kept = inside if inside.sum() < kept.sum() else np.zeros_like(kept)
    return Feet(lags_s[beats.argmin(axis=1)], kept, inverted)


def _is_inverted(slope: Floats) -> bool:
    """A pulse rises faster than it falls. One that does neither is taken as it comes."""
    slope = slope - slope.mean()
    return bool(-slope.min() > (1 + _LEAST_ASYMMETRY) * slope.max())


def _first_upstroke(slope: Floats, period_s: float) -> int:
    # A little over one period, so that an upstroke on the edge is seen whole at least once.
    slope = slope[: round((period_s + 0.05) / STEP_S)]
    inner = slope[1:-1]
    peaks = np.flatnonzero((inner > slope[:-2]) & (inner >= slope[2:])) + 1
    tall = peaks[slope[peaks] >= 0.8 * slope.max()]
    return int(tall[0] if tall.size else slope.argmax())
