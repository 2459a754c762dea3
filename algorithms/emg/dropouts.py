"""Samples that were not measured, whether the link left them empty, held the last value or wrote zeros."""

import numpy as np

from algorithms.recording import Channel, Floats
from algorithms.signals.runs import runs

_BRIDGED_RAW_S, _BRIDGED_ENVELOPE_S = 0.01, 0.05
_HELD_RAW_S, _HELD_ENVELOPE_S = 0.05, 0.15
_MOST_OF_A_STRIDE = 0.9
_NEIGHBOURS = 4
"""Strides each way."""
_LEAST_STEPS = 8
"""Of the converter. A signal that moves by fewer may rest on one value by chance."""
_LEAST_ENVELOPE_SHARE = 0.1


def mended(channel: Channel, firsts: Floats, lasts: Floats, *, is_raw: bool) -> Floats:
    """Brief gaps are bridged, and dropouts become gaps. `firsts` and `lasts` bound strides, in samples."""
    samples = channel.samples.astype(np.float64)
    bridged_s, held_s = (_BRIDGED_RAW_S, _HELD_RAW_S) if is_raw else (_BRIDGED_ENVELOPE_S, _HELD_ENVELOPE_S)
    for first, after in runs(np.isnan(samples)).tolist():
        if after - first <= bridged_s * channel.rate_hz and first > 0 and after < len(samples):
            ends = samples[first - 1], samples[after]
            samples[first - 1 : after + 1] = np.linspace(*ends, after - first + 2)
    held = runs(samples[1:] == samples[:-1])
    held = held[held[:, 1] - held[:, 0] >= held_s * channel.rate_hz]
    if not len(held):
        return samples
    levels, longest = np.unique(samples[np.isfinite(samples)]), _MOST_OF_A_STRIDE * np.median(lasts - firsts)
    least_swing = max(
        _LEAST_STEPS * np.diff(levels).min(initial=np.inf),
        0 if is_raw else _LEAST_ENVELOPE_SHARE * np.ptp(levels),
    )
    # An envelope rests on its floor when the muscle skips a burst, and on its ceiling when it saturates.
    limits = () if is_raw else (levels[0], levels[-1])
    dropouts = [
        (first, after)
        for first, after in held.tolist()
        if after - first > longest
        or (samples[first] not in limits and _usual_swing(samples, first, after, firsts, lasts) > least_swing)
    ]
    for first, after in dropouts:
        samples[first + 1 : after + 1] = np.nan
    return samples


def _usual_swing(samples: Floats, first: int, after: int, firsts: Floats, lasts: Floats) -> float:
    """How far the signal moves at this part of the strides nearby; a muscle at rest is still there too.

    The ends of the part are ignored, since bursts start earlier in one stride than in the next.
    """
    own = max(int(np.searchsorted(firsts, first, side="right")) - 1, 0)
    part = (first + (after - first) * np.array([0.2, 0.8]) - firsts[own]) / (lasts[own] - firsts[own])
    swings = []
    for other in range(max(own - _NEIGHBOURS, 0), min(own + _NEIGHBOURS + 1, len(firsts))):
        start, stop = np.maximum(firsts[other] + part * (lasts[other] - firsts[other]), 0).astype(np.intp)
        if len(there := samples[start:stop]) and np.isfinite(swing := np.ptp(there)):
            swings.append(float(swing))
    return sorted(swings)[(len(swings) - 1) // 2] if swings else 0.0
