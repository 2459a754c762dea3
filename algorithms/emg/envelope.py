"""From a channel to its envelope in each stride (Tan and others 2020, section 2.5.1).

Departures: the band narrows at low rates, and a signal that is already an envelope is left as it is.
"""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.signal import butter, sosfiltfilt, welch

from algorithms.emg.dropouts import mended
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
_PADDING_S = 0.25
_FAST_HZ = 20.0
_MOST_FAST_SHARE = 0.3
_MOST_FAST_SHARE_OFF_ZERO = 0.05
_BURST_S = 0.15
_ROUGH_SHARE = 0.002


def band_hz(rate_hz: float) -> tuple[float, float]:
    return BAND_HZ[0], min(BAND_HZ[1], _HIGHEST_SHARE_OF_RATE * rate_hz)


def is_envelope(channel: Channel) -> bool:
    """Raw EMG swings fast about its middle. An envelope is slow, and rises from a floor."""
    samples = channel.samples[np.isfinite(channel.samples)]
    if len(samples) < 16 or not np.ptp(samples):
        return False
    fast_share = _fast_share(samples, channel.rate_hz)
    if channel.rate_hz < LEAST_RAW_RATE_HZ or _rises_from_zero(samples):
        return bool(fast_share < _MOST_FAST_SHARE)
    # With no floor near zero, it is an envelope on an offset or raw EMG on a drift.
    return bool(fast_share < _MOST_FAST_SHARE_OFF_ZERO) and not has_fast_bursts(samples, channel.rate_hz)


def is_surely_raw(channel: Channel) -> bool | None:
    """False if it is surely an envelope. None for noise, a swinging lead or a drift: either has those."""
    samples, rate_hz = channel.samples[np.isfinite(channel.samples)], channel.rate_hz
    bursts = rate_hz >= LEAST_RAW_RATE_HZ and has_fast_bursts(samples, rate_hz)
    if not is_envelope(channel):
        return True if bursts else None
    return False if not bursts and (rate_hz < LEAST_RAW_RATE_HZ or _rises_from_zero(samples)) else None


def is_rough(envelope: Channel) -> bool:
    """Whether it has ripple enough for its slopes to show it. A slow rate leaves no band to tell by."""
    samples = envelope.samples[np.isfinite(envelope.samples)]
    return envelope.rate_hz >= 3 * _FAST_HZ and _fast_share(samples, envelope.rate_hz) > _ROUGH_SHARE


def _fast_share(samples: Floats, rate_hz: float) -> float:
    hz, power = welch(samples, rate_hz, nperseg=min(len(samples), max(16, int(2 * rate_hz))))
    return float(power[hz > min(_FAST_HZ, rate_hz / 4)].sum() / max(power.sum(), 1e-300))


def _rises_from_zero(samples: Floats) -> bool:
    floor, peak = np.percentile(samples, [1, 99])
    return bool(-0.15 * peak < floor < 0.5 * peak)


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
    samples = mended(channel, firsts, lasts, is_raw=is_raw)
    cycles = np.full((len(strides), len(CYCLE)), np.nan)
    for first, after in runs(np.isfinite(samples)).tolist():
        inside = (firsts > first - 1) & (lasts < after + 1e-6)
        if inside.any():
            stretch = envelope(samples[first:after], channel.rate_hz) if is_raw else samples[first:after]
            positions = firsts[inside, None] - first + np.outer((lasts - firsts)[inside], CYCLE)
            cycles[inside] = map_coordinates(stretch, positions[None], order=3, mode="nearest")
    return cycles
