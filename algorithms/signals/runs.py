"""Stretches of a signal in which something holds."""

import numpy as np
from numpy.typing import NDArray

from algorithms.recording import Channel, Floats, Mask, Span


def runs(mask: Mask) -> NDArray[np.intp]:
    """One row for each run of True: its first index, and the index after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def spans_where(channel: Channel, mask: Mask) -> list[Span]:
    return [(start, end) for start, end in (channel.start_s + runs(mask) / channel.rate_hz).tolist()]


def merge_spans(spans: list[Span], *, within_s: float = 0.0) -> list[Span]:
    merged: list[Span] = []
    for start_s, end_s in sorted(spans):
        if merged and start_s <= merged[-1][1] + within_s:
            merged[-1] = (merged[-1][0], max(end_s, merged[-1][1]))
        else:
            merged.append((start_s, end_s))
    return merged


def overlap_s(starts_s: Floats, ends_s: Floats, spans: list[Span]) -> Floats:
    """How long each interval lies inside the spans."""
    edges_s = np.array(merge_spans(spans)).ravel()
    if not edges_s.size:
        return np.zeros(len(starts_s))
    inside = np.arange(edges_s.size - 1) % 2 == 0
    covered_s = np.concatenate(([0.0], np.cumsum(np.diff(edges_s) * inside)))
    return np.asarray(np.interp(ends_s, edges_s, covered_s) - np.interp(starts_s, edges_s, covered_s))


def hysteresis(samples: Floats, low: float | Floats, high: float | Floats) -> Mask:
    """Each run above `low` that somewhere passes `high`."""
    above = np.asarray(samples > low)
    peaks_before = np.concatenate(([0], np.cumsum(samples > high)))
    for first, after in runs(above):
        if peaks_before[after] == peaks_before[first]:
            above[first:after] = False
    return above


def local_peaks(samples: Floats) -> NDArray[np.intp]:
    """Each sample that is above the one before and not below the next, so a flat top counts once."""
    inner = samples[1:-1]
    return np.flatnonzero((inner > samples[:-2]) & (inner >= samples[2:])) + 1
