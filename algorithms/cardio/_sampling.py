"""Filtering a signal, and cutting it into beats finer than it was sampled."""

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.signal import butter, sosfiltfilt

from algorithms.recording import Channel, Floats, Mask
from algorithms.signals.smoothing import bridge_gaps

STEP_S = 0.001
_LONGEST_BRIDGE_S = 0.012


def offsets_s(first_s: float, last_s: float) -> Floats:
    return np.arange(round(first_s / STEP_S), round(last_s / STEP_S) + 1, dtype=np.float64) * STEP_S


def filtered(channel: Channel, kind: str, corner_hz: float, order: int = 2) -> Channel:
    """With no lag. Gaps are drawn over, so ask `is_whole` before trusting a beat."""
    known = np.flatnonzero(np.isfinite(channel.samples))
    if len(known) < 32:
        return channel.with_samples(np.zeros(len(channel.samples)))
    samples = channel.samples - channel.samples[known[0]]
    if len(known) < len(samples):
        samples = np.interp(np.arange(len(samples)), known, samples[known])
    sections = butter(order, min(corner_hz, 0.45 * channel.rate_hz), kind, fs=channel.rate_hz, output="sos")
    return channel.with_samples(sosfiltfilt(sections, samples))


def cut(channel: Channel, times_s: Floats, around_s: Floats) -> Floats:
    """A row for each time and a column for each offset, by cubic spline."""
    positions = (times_s[:, np.newaxis] + around_s - channel.start_s) * channel.rate_hz
    return np.asarray(map_coordinates(channel.samples, [positions], order=3, mode="nearest"))


def is_whole(channel: Channel, starts_s: Floats, ends_s: Floats) -> Mask:
    """Whether each stretch lies inside the channel and lost no more than a sample or two."""
    lost = np.flatnonzero(~np.isfinite(bridge_gaps(channel.samples, channel.rate_hz, _LONGEST_BRIDGE_S)))
    lost_s = channel.start_s + lost / channel.rate_hz
    unbroken = np.searchsorted(lost_s, starts_s) == np.searchsorted(lost_s, ends_s)
    return np.asarray(unbroken & (starts_s >= channel.start_s) & (ends_s <= channel.end_s))


def likeness(beats: Floats, models: Mask | None = None) -> Floats:
    """The correlation of each row with the median of the model rows, or of all."""
    centred = beats - beats.mean(axis=1, keepdims=True)
    sizes = np.linalg.norm(centred, axis=1, keepdims=True)
    shapes = np.divide(centred, sizes, out=np.zeros_like(centred), where=sizes > 0)
    usual = np.median(shapes if models is None else shapes[models], axis=0)
    return np.asarray(shapes @ usual / (np.linalg.norm(usual) or 1.0))
