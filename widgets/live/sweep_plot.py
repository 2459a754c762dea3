"""Live traces that sweep from left to right, as on a bedside monitor, repainting only what is new."""

from collections.abc import Sequence
from math import floor

import numpy as np

from algorithms.recording import Channel
from algorithms.signals.display import extremes_between
from widgets.live.lanes import lane_of
from widgets.live.strip_chart import StripChart

SWEEP_S = 10.0
_STALE_AFTER_S = 0.8
_ERASE_AHEAD_S = 0.2
_CLOCK_REVISION_S = 0.01
"""How far a device's times may move between frames, as its clock is better known."""


class SweepPlot(StripChart):
    """Columns are numbered on from time 0; a column's place on the screen is its number modulo the width."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(self.tr("Live signals"))
        self._now_s: float | None = None
        self._erased_to = 0
        self._newest_s = np.empty(0)

    @property
    def stale_lanes(self) -> frozenset[int]:
        return self._stale

    def clear(self) -> None:
        self._set_lanes(())
        self._refill()

    def wanted_s(self, now_s: float) -> float:
        """How far back the channels given to the next `advance` must reach."""
        if self._now_s is None or now_s < self._now_s:
            return SWEEP_S
        # Samples may come late, in bursts, and still belong before the last frame.
        return min(now_s - self._now_s + 2 * _STALE_AFTER_S, SWEEP_S)

    def advance(self, channels: Sequence[Channel], now_s: float) -> None:
        """Draw what is new in the channels, a lane for each."""
        lanes = tuple(lane_of(channel) for channel in channels)
        if lanes != self._lanes or (self._now_s is not None and now_s < self._now_s):
            self._set_lanes(lanes)
            self._refill()
        began_new_sweep = self._now_s is None or now_s // SWEEP_S != self._now_s // SWEEP_S
        after = self._column_at(now_s + _ERASE_AHEAD_S) + 1
        first = self._erase_up_to(after)
        self._now_s = now_s
        for index, channel in enumerate(channels):
            first = min(first, self._take_in(index, channel, after))
        places = np.arange(first, after) % self._columns
        within = (self._lows[:, places] >= self._limits[:, :1]) & (
            self._highs[:, places] <= self._limits[:, 1:]
        )
        if began_new_sweep or (np.isfinite(self._lows[:, places]) & ~within).any():
            self._fit_scales()
        start = first % self._columns
        self._ink(start, min(start + len(places), self._columns))
        self._ink(0, start + len(places) - self._columns)
        stale = frozenset(np.flatnonzero(now_s - self._newest_s > _STALE_AFTER_S).tolist())
        if stale != self._stale:
            self._stale = stale
            self._recolour()

    def _refill(self) -> None:
        self._now_s = None
        self._erased_to = -self._columns
        self._newest_s = np.full(len(self._lanes), -SWEEP_S)

    def _ticks(self) -> list[tuple[float, str]]:
        return [(second / SWEEP_S, f"{second} s") for second in range(0, int(SWEEP_S) + 1, 2)]

    def _column_at(self, time_s: float) -> int:
        return floor(time_s * self._columns / SWEEP_S)

    def _erase_up_to(self, after: int) -> int:
        """Returns the first column erased."""
        first = max(self._erased_to, after - self._columns)
        places = np.arange(first, after) % self._columns
        self._lows[:, places] = self._highs[:, places] = np.nan
        self._erased_to = after
        return first

    def _take_in(self, index: int, channel: Channel, limit: int) -> int:
        """Put the channel's new samples in their columns, and return the first of those."""
        unseen = channel.index_at(self._newest_s[index])
        known = np.flatnonzero(np.isfinite(channel.samples[unseen:]))
        if not known.size:
            return limit
        oldest_s = channel.start_s + (unseen + known[0]) / channel.rate_hz
        newest_s = channel.start_s + (unseen + known[-1]) / channel.rate_hz
        if newest_s - self._newest_s[index] < 0.5 / channel.rate_hz:
            return limit
        self._newest_s[index] = newest_s
        first = max(
            self._column_at(oldest_s - 1 / channel.rate_hz - _CLOCK_REVISION_S), limit - self._columns
        )
        after = min(self._column_at(newest_s) + 1, limit)
        if after <= first:
            return limit
        columns = np.arange(first, after + 1)
        lows, highs = extremes_between(channel, columns.astype(np.float64) * SWEEP_S / self._columns)
        places = columns[:-1] % self._columns
        # The first column was partly drawn before, perhaps from samples that are no longer given.
        self._lows[index, places] = np.fmin(self._lows[index, places], lows)
        self._highs[index, places] = np.fmax(self._highs[index, places], highs)
        return first
