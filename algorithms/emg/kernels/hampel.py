"""The Hampel filter, with the exact median and MAD of every window."""

from typing import Any

import numpy as np
from numba.core import cgutils, types

from algorithms.emg.kernels.runtime import instruction, kernel
from algorithms.errors import BadInput
from algorithms.recording import Floats

_SD_PER_MAD = 1.4826


def hampel(samples: Floats, half_width: int, sigmas: float = 4.0) -> Floats:
    """A sample further than `sigmas` from its window's median becomes that median.

    A window reaches `half_width` samples each way, and is cut short at the ends, as in MATLAB.
    """
    samples = np.ascontiguousarray(samples, dtype=np.float64)
    if samples.ndim != 1 or half_width < 1 or not np.isfinite(samples).all():
        raise BadInput("The Hampel filter takes one channel with no gaps, and a window of 3 samples or more.")
    filtered = samples.copy()
    _filter(samples, half_width, sigmas * _SD_PER_MAD, filtered)
    return filtered


@instruction
def _move(_typing: Any, array: Any, _to: Any, _source: Any, _count: Any) -> Any:
    """`memmove` within an array, where numba's slice assignment would copy twice."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        to, source = (builder.gep(data, [index]) for index in values[1:3])
        cgutils.raw_memmove(builder, to, source, values[3], 8)

    return types.void(array, types.intp, types.intp, types.intp), emit


@kernel()
def _filter(samples: Floats, half_width: int, mads: float, filtered: Floats) -> None:
    """The window is kept sorted. Infinity stands for no sample, before the start and after the end."""
    total, width = len(samples), 2 * half_width + 1
    room = 16
    while room <= width:
        room *= 2
    window = np.full(room, np.inf)
    for centre in range(-half_width, total):
        leaving = samples[centre - half_width - 1] if centre > half_width else np.inf
        entering = samples[centre + half_width] if centre + half_width < total else np.inf
        # Two bisections in step, by arithmetic: a branch on noise is mispredicted half of the time.
        hole, place, step = 0, 0, room // 2
        while step >= 8:
            hole += step & -int(window[np.uintp(hole + step - 1)] < leaving)
            place += step & -int(window[np.uintp(place + step - 1)] < entering)
            step //= 2
        hole_from, place_from = hole, place
        for offset in range(8):
            hole += window[np.uintp(hole_from + offset)] < leaving
            place += window[np.uintp(place_from + offset)] < entering
        rises = int(place > hole)
        place -= rises
        lower = min(hole, place)
        _move(window, lower + 1 - rises, lower + rises, abs(place - hole))
        window[np.uintp(place)] = entering
        if centre < 0:
            continue
        count = min(centre + half_width + 1, total) - max(centre - half_width, 0)
        low, high = (count - 1) // 2, count // 2
        median = (window[np.uintp(low)] + window[np.uintp(high)]) / 2
        deviation = abs(samples[centre] - median)
        # The nearer quartile is a floor for the MAD, and clears nearly every sample.
        floor = min(median - window[np.uintp(high // 2)], window[np.uintp(high // 2 + low)] - median)
        if deviation > mads * floor:
            mad = (_nth_distance(window, count, median, low) + _nth_distance(window, count, median, high)) / 2
            if deviation > mads * mad:
                filtered[centre] = median


@kernel()
def _nth_distance(window: Floats, count: int, median: float, n: int) -> float:
    """Counted from 0. The n + 1 samples nearest to the median are neighbours in the sorted window."""
    first, last = 0, count - n - 1
    while first < last:
        middle = (first + last) // 2
        if median - window[middle] > window[middle + n + 1] - median:
            first = middle + 1
        else:
            last = middle
    return float(max(median - window[first], window[first + n] - median))
