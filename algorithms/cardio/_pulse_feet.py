"""The foot of the pulse that follows each R wave."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from algorithms.cardio._sampling import STEP_S, cut, filtered, is_whole, likeness, offsets_s
from algorithms.recording import Channel, Floats, Mask
from algorithms.signals.runs import local_peaks

FEWEST_BEATS = 8

_LAGS_S = offsets_s(0.1, 1.6)
_CORNER_HZ = 15
_SEARCH_S = offsets_s(-0.1, 0.1)
_TROUGH_S = offsets_s(-0.2, 0.0)
_SHAPE_S = offsets_s(-0.25, 0.25)
_LEAST_LIKENESS = 0.9
_LEAST_ASYMMETRY = 0.05
_SKEW_WEIGHT = 0.4
_LEAST_SWAY_S = 0.002
_SURE_SWAY_RATIO = 3
_DECILES_APART_SDS = 2.56
_PUBLISHED_AVERAGE_S = 0.03
_PUBLISHED_SPREAD = 0.03


@dataclass(frozen=True, eq=False)
class Feet:
    delays_s: Floats
    """From each R wave."""
    clean: Mask
    inverted: bool
    may_be_later: bool = False
    """Whether the next pulse keeps step with each R wave about as well."""


def tangent_feet(ppg: Channel, r_waves_s: Floats, period_s: float) -> Feet:
    """Where the steepest tangent of the upstroke meets the level of the trough before it."""
    pulse = filtered(ppg, "lowpass", _CORNER_HZ, order=4)
    usual_slope = np.median(np.gradient(cut(pulse, r_waves_s, _LAGS_S), axis=1), axis=0)
    if inverted := _is_inverted(usual_slope[: round(period_s / STEP_S)]):
        pulse, usual_slope = pulse.with_samples(-pulse.samples), -usual_slope
    lag_s = _LAGS_S[_first_upstroke(usual_slope, period_s)]
    first, later, earlier = (
        _feet_near(ppg, pulse, r_waves_s, lag_s + beats * period_s, inverted) for beats in (0, 1, -1)
    )
    # A monitor's delay can outlast a beat. Timed from the wrong R wave, a pulse sways as the rhythm does.
    rival = min(later, earlier, key=_scatter_s)
    is_steadier = _scatter_s(first) > max(_LEAST_SWAY_S, _SURE_SWAY_RATIO * _scatter_s(rival))
    if is_steadier and rival.clean.sum() >= max(FEWEST_BEATS, 0.8 * first.clean.sum()):
        return rival
    return replace(first, may_be_later=_scatter_s(later) < _scatter_s(first) + _LEAST_SWAY_S)


def _feet_near(ppg: Channel, pulse: Channel, r_waves_s: Floats, lag_s: float, inverted: bool) -> Feet:
    expected_s = r_waves_s + lag_s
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


def _scatter_s(feet: Feet) -> float:
    """Infinite if too few pulses were found to tell."""
    if feet.clean.sum() < 3:
        return np.inf
    delays_s = feet.delays_s[feet.clean]
    return float(np.ptp(np.quantile(delays_s, [0.1, 0.9])) / _DECILES_APART_SDS)


def published_feet(ppg: Channel, r_waves_s: Floats, period_s: float, tangent: Feet) -> Feet:
    """The lowest point of each beat, keeping the beats whose highest point comes at the usual time.

    The tangent feet tell which way up the pulse is, and whether it is more than a beat late.
    """
    samples = filtered(ppg, "lowpass", np.inf).samples * (-1 if tangent.inverted else 1)
    width = 2 * round(_PUBLISHED_AVERAGE_S * ppg.rate_hz / 2 - 0.01) + 1
    lags_s = offsets_s(0.0, period_s) + np.median(tangent.delays_s[tangent.clean]) // period_s * period_s
    beats = cut(ppg.with_samples(uniform_filter1d(samples, width)), r_waves_s, lags_s)
    peaks_s = lags_s[beats.argmax(axis=1)]
    kept = is_whole(ppg, r_waves_s + lags_s[0], r_waves_s + lags_s[-1])
    while kept.any() and (spread_s := peaks_s[kept].std()) > _PUBLISHED_SPREAD * abs(peaks_s[kept].mean()):
        inside = kept & (np.abs(peaks_s - peaks_s[kept].mean()) <= spread_s)
        kept = inside if inside.sum() < kept.sum() else np.zeros_like(kept)
    return replace(tangent, delays_s=lags_s[beats.argmin(axis=1)], clean=kept)


def _is_inverted(slope: Floats) -> bool:
    """A pulse rises faster than it falls, and lingers at its trough. If neither, it is left as it is."""
    slope = slope - slope.mean()
    wave = np.cumsum(slope) - np.cumsum(slope).mean()
    if not wave.any():
        return False
    skew = np.mean(wave**3) / wave.std() ** 3
    return bool(-slope.min() > slope.max() * np.exp(_LEAST_ASYMMETRY + _SKEW_WEIGHT * skew))


def _first_upstroke(slope: Floats, period_s: float) -> int:
    # A little over one period, so that an upstroke on the edge is seen whole at least once.
    slope = slope[: round((period_s + 0.05) / STEP_S)]
    peaks = local_peaks(slope)
    tall = peaks[slope[peaks] >= 0.8 * slope.max()]
    return int(tall[0] if tall.size else slope.argmax())
