"""From a channel to its envelope in each stride (Tan and others 2020, section 2.5.1).

Departures: the band narrows at low rates, and a signal that is already an envelope is left as it is.
"""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.signal import butter, sosfiltfilt, welch

from algorithms.emg.kernels.hampel import hampel
from algorithms.gait.norm import CYCLE
from algorithms.gait.strides import Stride
from algorithms.recording import Channel, Floats
from algorithms.signals.runs import runs

BAND_HZ = (30.0, 400.0)
LOW_PASS_HZ = 6.0
FILTER_ORDER = 4
LEAST_RAW_RATE_HZ = 150.0
LEAST_ENVELOPE_RATE_HZ = 15.0

_HIGHEST_SHARE_OF_RATE = 0.45
_HAMPEL_HALF_WIDTH_S = 0.1
_BRIDGED_RAW_S = 0.01
_BRIDGED_ENVELOPE_S = 0.05
_PADDING_S = 0.25
_FAST_HZ = 20.0
_MOST_FAST_SHARE = 0.3
_MOST_FAST_SHARE_OFF_ZERO = 0.05
_BURST_S = 0.15


def band_hz(rate_hz: float) -> tuple[float, float]:
    return BAND_HZ[0], min(BAND_HZ[1], _HIGHEST_SHARE_OF_RATE * rate_hz)


def is_envelope(channel: Channel) -> bool:
    """Raw EMG swings fast about its middle. An envelope is slow, and rises from a floor."""
    samples = channel.samples[np.isfinite(channel.samples)]
    if len(samples) < 16 or not np.ptp(samples):
        return False
    hz, power = welch(samples, channel.rate_hz, nperseg=min(len(samples), max(16, int(2 * channel.rate_hz))))
    fast_share = power[hz > min(_FAST_HZ, channel.rate_hz / 4)].sum() / max(power.sum(), 1e-300)
    floor, peak = np.percentile(samples, [1, 99])
    if channel.rate_hz < LEAST_RAW_RATE_HZ or -0.15 * peak < floor < 0.5 * peak:
        return bool(fast_share < _MOST_FAST_SHARE)
    # With no floor near zero, it is an envelope on an offset or raw EMG on a drift.
    return bool(fast_share < _MOST_FAST_SHARE_OFF_ZERO) and not has_fast_bursts(samples, channel.rate_hz)


def has_fast_bursts(samples: Floats, rate_hz: float) -> bool:
    """Whether the EMG band swells for longer than a spike or a heartbeat lasts."""
    window = round(_BURST_S * rate_hz)
    if len(samples) < 4 * window:
        return False
    fast = sosfiltfilt(butter(FILTER_ORDER, BAND_HZ[0], "highpass", fs=rate_hz, output="sos"), samples)
    levels = np.median(np.abs(fast[: len(fast) // window * window]).reshape(-1, window), axis=1)
    quiet, loud = np.percentile(levels, [20, 90])
    return bool(loud > max(2.5 * quiet, 0.005 * samples.std()))


def envelope(raw: Floats, rate_hz: float) -> Floats:
    """Of a stretch with no gaps."""
    padding = min(round(_PADDING_S * rate_hz), len(raw) - 1)
    band = butter(FILTER_ORDER, band_hz(rate_hz), "bandpass", fs=rate_hz, output="sos")
    samples = hampel(sosfiltfilt(band, raw, padlen=padding), round(_HAMPEL_HALF_WIDTH_S * rate_hz))
    low_pass = butter(FILTER_ORDER, LOW_PASS_HZ, fs=rate_hz, output="sos")
    # Mirrored, since the usual odd padding would pin each end to one noisy sample.
    samples = sosfiltfilt(low_pass, np.abs(samples, out=samples), padtype="even", padlen=padding)
    return np.asarray(np.maximum(samples, 0.0))


def envelope_cycles(channel: Channel, strides: Sequence[Stride], *, is_raw: bool) -> Floats:
    """101 points of each stride, by cubic spline; NaN for a stride that was not measured throughout."""
    spans_s = np.array([(stride.start_s, stride.end_s) for stride in strides])
    firsts, lasts = ((spans_s - channel.start_s) * channel.rate_hz).T
    samples = _mended(channel, _BRIDGED_RAW_S if is_raw else _BRIDGED_ENVELOPE_S, np.median(lasts - firsts))
    cycles = np.full((len(strides), len(CYCLE)), np.nan)
    for first, after in runs(np.isfinite(samples)).tolist():
        inside = (firsts > first - 1) & (lasts < after + 1e-6)
        if inside.any():
            stretch = envelope(samples[first:after], channel.rate_hz) if is_raw else samples[first:after]
            positions = firsts[inside, None] - first + np.outer((lasts - firsts)[inside], CYCLE)
            cycles[inside] = map_coordinates(stretch, positions[None], order=3, mode="nearest")
    return cycles


def _mended(channel: Channel, bridged_s: float, stride_samples: float) -> Floats:
    """Brief gaps are bridged. A value held for most of a stride is a sensor that dropped out."""
    samples = channel.samples.astype(np.float64)
    for first, after in runs(np.isnan(samples)).tolist():
        if after - first <= bridged_s * channel.rate_hz and first > 0 and after < len(samples):
            ends = samples[first - 1], samples[after]
            samples[first - 1 : after + 1] = np.linspace(*ends, after - first + 2)
    held = runs(samples[1:] == samples[:-1])
    for first, after in held[held[:, 1] - held[:, 0] > 0.9 * stride_samples].tolist():
        samples[first + 1 : after + 1] = np.nan
    return samples
