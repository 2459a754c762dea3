"""Laying a device's samples on an even time axis, from the stamps that were stored with them.

The axis has the device's measured rate, so an unbroken stream fits it as it is. A run that would lie more
than `TOLERANCE_S` from its stamps, because the device restarted between two ticks or its clock wandered, is
resampled as it is read. What is stored stays as it came.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from algorithms.recording import Floats

TOLERANCE_S = 0.003

_KNOT_SPACING_S = 20.0
_SHORTEST_FIT_S = 1.0
_SHORTEST_PADDING_S = 0.25


class Stamp(NamedTuple):
    run: int
    sample: int
    time_s: float


@dataclass(frozen=True, eq=False)
class _Run:
    """Knots from its first sample to its last; time is linear between them."""

    samples: Floats
    times_s: Floats


class TimeAxis:
    def __init__(self, stamps: Sequence[Stamp], rough_rate_hz: float, duration_s: float) -> None:
        """The stamps are in order, and include each run's first and last sample."""
        groups = [np.array(list(run))[:, 1:].T for _, run in groupby(stamps, lambda stamp: stamp.run)]
        self.rate_hz = _common_rate_hz(groups) or rough_rate_hz
        self._runs = [_smoothed(samples, times_s, self.rate_hz) for samples, times_s in groups]
        self.start_s = self._phase_s()
        self._duration_s = duration_s

    @property
    def resamples(self) -> bool:
        return any(self._shift(run) is None for run in self._runs)

    def place(self, stored: Floats, *, is_angle: bool = False) -> Floats:
        """From samples by the device's numbers to samples on the axis, with NaN wherever it gave none."""
        pieces = [self._piece(run, stored, is_angle) for run in self._runs]
        length = max((first + len(samples) for first, samples in pieces), default=0)
        whole_length = round((self._duration_s - self.start_s) * self.rate_hz)
        if whole_length - length > _SHORTEST_PADDING_S * self.rate_hz:
            length = whole_length
        placed = np.full(length, np.nan)
        for first, samples in pieces:
            placed[first : first + len(samples)] = samples
        return placed

    def _phase_s(self) -> float:
        """The start that suits the longest run: within a sample of 0, and never before it."""
        if not self._runs:
            return 0.0
        longest = max(self._runs, key=lambda run: np.ptp(run.samples))
        first_s = np.mean(longest.times_s - (longest.samples - longest.samples[0]) / self.rate_hz)
        return max(float(first_s), 0.0) % (1 / self.rate_hz)

    def _shift(self, run: _Run) -> int | None:
        """By how many places the run can simply be moved, if that keeps it on time."""
        shifts = (run.times_s - self.start_s) * self.rate_hz - run.samples
        shift = max(round(shifts.mean()), -int(run.samples[0]))
        return shift if np.abs(shifts - shift).max() <= TOLERANCE_S * self.rate_hz else None

    def _piece(self, run: _Run, stored: Floats, is_angle: bool) -> tuple[int, Floats]:
        first_sample, last_sample = int(run.samples[0]), int(run.samples[-1])
        if (shift := self._shift(run)) is not None:
            return first_sample + shift, stored[first_sample : last_sample + 1]
        knots = (run.times_s - self.start_s) * self.rate_hz
        first = max(ceil(knots[0]), 0)
        positions = np.interp(np.arange(first, floor(knots[-1]) + 1), knots, run.samples)
        if 0.5 / self.rate_hz <= TOLERANCE_S:
            # The nearest sample is near enough, and interpolating would dull a fast signal.
            return first, stored[np.rint(positions).astype(np.intp)]
        below = stored[np.floor(positions).astype(np.intp)]
        step = stored[np.ceil(positions).astype(np.intp)] - below
        if is_angle:
            step -= 360 * np.rint(step / 360)
        return first, below + positions % 1 * step


def _common_rate_hz(groups: list[Floats]) -> float | None:
    """Least squares, with one slope for all runs and an offset for each."""
    if not any(np.ptp(times_s) >= _SHORTEST_FIT_S for _, times_s in groups):
        return None
    samples, times_s = np.hstack([group - group.mean(axis=1, keepdims=True) for group in groups])
    return float(samples @ samples / (samples @ times_s))


def _smoothed(samples: Floats, times_s: Floats, rate_hz: float) -> _Run:
    """Each stamp carries the error of the estimate at its moment, so knots are medians of many."""
    offsets_s = times_s - samples / rate_hz
    count = min(max(1, round(np.ptp(times_s) / _KNOT_SPACING_S)), len(samples))
    centres = [piece.mean() for piece in np.array_split(samples, count)]
    medians_s = [np.median(piece) for piece in np.array_split(offsets_s, count)]
    knots = np.unique([samples[0], *centres, samples[-1]])
    return _Run(knots, knots / rate_hz + np.interp(knots, centres, medians_s))
