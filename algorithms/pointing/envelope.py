"""A muscle's level: the rectified mean over 100 ms (Takahashi and others 2013, equation 1).

Departures: each window loses its own mean, since not every amplifier has the paper's 10 Hz high-pass; the
heartbeat can be filtered out; and a window that shows a fault has no level.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from algorithms.recording import Channel, Floats, Mask
from algorithms.signals.quality import MAINS_HZ

WINDOW_S = 0.1
_HEARTBEAT_SMOOTHING_S = 0.012
_STEP_S = 0.01
_MOST_MISSING_SHARE = 0.2
_MOST_SHARE_AT_RAILS = 0.4
_JUMP_IN_RANGES = 10
_MOST_HUM_SHARE = 0.85


def samples_needed(rate_hz: float, *, reject_heartbeat: bool) -> int:
    """For one level: the window, and what the filter needs before it."""
    return max(4, round(WINDOW_S * rate_hz)) + (len(_high_pass(rate_hz)) - 1 if reject_heartbeat else 0)


def window_levels(
    windows: Floats, rate_hz: float, *, reject_heartbeat: bool, quiet: Floats | float = np.inf
) -> Floats:
    """A level for each row of `samples_needed` samples; NaN if it is missing, flat, clipped or mains hum.

    Up to the `quiet` level, hum and piled-up extremes pass: a coarse converter shows both at rest.
    """
    known = np.isfinite(windows) & ~_has_jumped(windows)
    counts = known.sum(axis=1)
    means = np.where(known, windows, 0).sum(axis=1) / np.maximum(counts, 1)
    centred = np.where(known, windows - means[:, np.newaxis], 0)
    filtered = centred
    if reject_heartbeat:
        filtered = np.array([np.convolve(row, _high_pass(rate_hz), "valid") for row in centred])
    levels = np.abs(filtered).mean(axis=1)
    highest, lowest = centred.max(axis=1, keepdims=True), centred.min(axis=1, keepdims=True)
    clipped = ((centred == highest) | (centred == lowest)).mean(axis=1) > _MOST_SHARE_AT_RAILS
    faulty = (counts < (1 - _MOST_MISSING_SHARE) * windows.shape[1]) | (highest == lowest)[:, 0]
    faulty |= (levels > quiet) & (clipped | _is_hum(centred, rate_hz))
    return np.where(faulty, np.nan, levels)


def envelope(channel: Channel, *, reject_heartbeat: bool = False, quiet: float = np.inf) -> Channel:
    """The level about every 10 ms, each timed at its window's last sample, as it would be live."""
    length = samples_needed(channel.rate_hz, reject_heartbeat=reject_heartbeat)
    step = max(1, round(_STEP_S * channel.rate_hz))
    levels = np.empty(0)
    if len(channel.samples) >= length:
        windows = sliding_window_view(channel.samples, length)[::step]
        levels = window_levels(windows, channel.rate_hz, reject_heartbeat=reject_heartbeat, quiet=quiet)
    start_s = channel.start_s + (length - 1) / channel.rate_hz
    return Channel(channel.name, channel.role, channel.unit, channel.rate_hz / step, levels, start_s)


def _has_jumped(windows: Floats) -> Mask:
    """Samples at a rail far from all others. Until they filled the window, they would pass for effort."""
    highest, lowest = (pick.reduce(windows, axis=1, keepdims=True) for pick in (np.fmax, np.fmin))
    inner = np.where((windows < highest) & (windows > lowest), windows, np.nan)
    top, bottom = (pick.reduce(inner, axis=1, keepdims=True) for pick in (np.fmax, np.fmin))
    reach = _JUMP_IN_RANGES * (top - bottom)
    return np.asarray((reach > 0) & ((windows > top + reach) | (windows < bottom - reach)))


@lru_cache(maxsize=16)
def _kernel(width: int) -> Floats:
    once = np.full(width, -1 / width)
    once[width // 2] += 1
    return np.asarray(np.convolve(once, once), dtype=np.float64)


def _high_pass(rate_hz: float) -> Floats:
    """Takes away a 12 ms moving mean, twice. It keeps 1 % at 20 Hz, where the QRS lies, and all at 80 Hz."""
    return _kernel(max(3, round(_HEARTBEAT_SMOOTHING_S * rate_hz) | 1))


@lru_cache(maxsize=16)
def _mains_waves(length: int, rate_hz: int) -> Floats:
    phases = 2 * np.pi * np.outer(MAINS_HZ, np.arange(length) / rate_hz)
    return np.concatenate((np.sin(phases), np.cos(phases)))


def _is_hum(centred: Floats, rate_hz: float) -> Mask:
    length = centred.shape[1]
    parts = np.einsum("ij,kj->ik", centred, _mains_waves(length, max(1, round(rate_hz)))) ** 2
    hum = (parts[:, :2] + parts[:, 2:]).max(axis=1) * 2 / length
    return np.asarray(hum > _MOST_HUM_SHARE * (centred**2).sum(axis=1))
