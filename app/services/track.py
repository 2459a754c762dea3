"""One device's part in a recording: which of its samples belong, and where some are missing."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, inf

import numpy as np

from algorithms.recording import ZERO_NOTE, Channel, Gap, Span
from algorithms.roles import describe_role
from app.records.streaming import Chunk
from app.records.time_axis import Stamp
from devices.live.feed import STALE_AFTER_S, Feed
from devices.live.stamper import Stretch

_UNKNOWN_RATE_HZ = 100.0  # Only ever the rate of a channel that holds nothing but NaN.
_EDGE_S = 0.05
_LONGEST_CHUNK_S = 2.0  # Each chunk is stamped, and a slow disk must not make stamps rare.


class Track:
    """Times are the recording's own, which start at `origin_s` on the live clock."""

    def __init__(self, clock: int, feed: Feed, origin_s: float) -> None:
        self._clock = clock
        self._feed = feed
        self._origin_s = origin_s
        self._name = feed.setup.name
        driver = feed.driver
        columns = sorted((driver.column_of(name), given) for name, given in feed.setup.assignments.items())
        self._inputs = [(column, driver.inputs[column], assignment) for column, assignment in columns]
        self._arrived: deque[Stretch] = deque()
        self._first_sample: int | None = None
        self._seen_sample: int | None = None
        self._seen_s = 0.0
        self._written_sample = 0
        self.written_s = 0.0
        self._listener = feed.listener = self._arrived.append

    def channels(self) -> list[Channel]:
        rate_hz = self._feed.rate_hz or _UNKNOWN_RATE_HZ
        return [
            Channel(f"{self._name}: {source.name}", given.role, source.unit_for(given), rate_hz, np.empty(0))
            for _, source, given in self._inputs
        ]

    def notes(self) -> list[str]:
        zeros = [
            f"{describe_role(given.role)} {given.zero:.2f} {source.unit_for(given)}"
            for _, source, given in self._inputs
            if given.zero
        ]
        return [f"{ZERO_NOTE}: {', '.join(zeros)}."] if zeros else []

    def awaits_samples(self, end_s: float) -> bool:
        """Whether samples from before this time are likely to be still on their way."""
        return 0 < self._origin_s + end_s - self._feed.end_s < STALE_AFTER_S

    def detach(self) -> None:
        if self._feed.listener is self._listener:  # The next recording may have begun.
            self._feed.listener = None

    def take(self) -> list[Stretch]:
        return [self._arrived.popleft() for _ in range(len(self._arrived))]

    def gaps_in(self, stretches: Sequence[Stretch], end_s: float) -> list[Gap]:
        gaps = []
        for stretch in stretches:
            start_s = min(self._time_s(stretch, stretch.first_sample), end_s)
            if self._seen_sample is None:
                missed = start_s > _EDGE_S + 1 / stretch.line.rate_hz
            else:
                missed = stretch.first_sample > self._seen_sample
            if missed and start_s > self._seen_s:
                what = "was disconnected" if stretch.after_reconnection else "lost samples"
                gaps.append(Gap(self._seen_s, start_s, f"{self._name} {what}"))
            self._seen_sample = stretch.end_sample
            self._seen_s = max(self._time_s(stretch, stretch.end_sample), 0.0)
        return gaps

    def last_gap(self, end_s: float) -> list[Gap]:
        silent = end_s - self._seen_s > _EDGE_S
        return [Gap(self._seen_s, end_s, f"{self._name} sent nothing")] if silent else []

    def chunks_of(self, stretches: Sequence[Stretch], wanted: Sequence[Span]) -> list[Chunk]:
        groups: list[list[Stretch]] = []
        for part in (part for stretch in stretches for part in self._parts(stretch, wanted)):
            if groups and _continues(groups[-1], part):
                groups[-1].append(part)
            else:
                groups.append([part])
        return [self._chunk(group) for group in groups]

    def _parts(self, stretch: Stretch, wanted: Sequence[Span]) -> Iterator[Stretch]:
        for from_s, to_s in wanted:
            # Once begun, a span takes every sample: a revised clock must not put one back outside it.
            begun = self.written_s > from_s
            first = max(self._sample_at(stretch, -inf if begun else from_s), self._written_sample)
            after = self._sample_at(stretch, to_s)
            if first < after:
                values = stretch.values[first - stretch.first_sample : after - stretch.first_sample]
                self._written_sample, self.written_s = after, self._time_s(stretch, after)
                yield replace(stretch, first_sample=first, values=values)

    def _chunk(self, parts: list[Stretch]) -> Chunk:
        first, last = parts[0], parts[-1]
        if self._first_sample is None:
            self._first_sample = first.first_sample
        stamps = [
            Stamp(part.run, sample - self._first_sample, self._time_s(part, sample))
            for sample, part in {first.first_sample: first, last.end_sample - 1: last}.items()
        ]
        values = np.concatenate([part.values for part in parts])
        columns = [source.convert(values[:, column], given) for column, source, given in self._inputs]
        return Chunk(self._clock, stamps[0].sample, columns, stamps, last.line.rate_hz)

    def _sample_at(self, stretch: Stretch, time_s: float) -> int:
        """The first sample at or after the time, held within the stretch."""
        position = (time_s - self._time_s(stretch, 0)) * stretch.line.rate_hz
        return ceil(min(max(position, stretch.first_sample), stretch.end_sample))

    def _time_s(self, stretch: Stretch, sample: int) -> float:
        return stretch.line.time_s(sample) - self._origin_s


def _continues(group: list[Stretch], part: Stretch) -> bool:
    has_room = part.first_sample - group[0].first_sample < _LONGEST_CHUNK_S * part.line.rate_hz
    return has_room and (group[-1].end_sample, group[-1].run) == (part.first_sample, part.run)
