"""When a device took each sample, on the host's clock.

A sample can arrive late but never early. So the line from sample number to time is the one that lies under
all recent arrivals and closest to them. Bursts and a busy computer only add points above it.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

_BUCKET_S = 0.5
_BUCKETS = 60
_FEWEST_BUCKETS = 3
_BUCKETS_TO_SETTLE = 20


class Arrival(NamedTuple):
    sample: int
    time_s: float


@dataclass(frozen=True)
class Line:
    sample_0_s: float
    rate_hz: float

    def time_s(self, sample: float) -> float:
        return self.sample_0_s + sample / self.rate_hz

    def lateness_s(self, arrival: Arrival) -> float:
        return arrival.time_s - self.time_s(arrival.sample)


def line_under(arrivals: Sequence[Arrival]) -> Line:
    """The edge of the lower convex hull that spans the middle. Needs two arrivals at different times."""
    hull: list[Arrival] = []
    for arrival in arrivals:
        while len(hull) > 1 and _period_s(hull[-2], hull[-1]) >= _period_s(hull[-1], arrival):
            hull.pop()
        hull.append(arrival)
    # The middle in time, since a backlog can put most of the samples in the first instant.
    middle_s = (arrivals[0].time_s + arrivals[-1].time_s) / 2
    after = next(index for index, corner in enumerate(hull) if corner.time_s > middle_s)
    period_s = _period_s(hull[after - 1], hull[after])
    return Line(hull[after].time_s - hull[after].sample * period_s, 1 / period_s)


class SampleClock:
    def __init__(self, rate_hz: float, first: Arrival, *, settled: bool = False) -> None:
        """`settled` says that the rate was measured earlier, and is not to be revised on little evidence."""
        self.line = Line(first.time_s - first.sample / rate_hz, rate_hz)
        self._buckets_to_fit = _BUCKETS_TO_SETTLE if settled else _FEWEST_BUCKETS
        self._promptest = deque([first], maxlen=_BUCKETS)
        self._bucket_began_s = first.time_s

    @property
    def is_settled(self) -> bool:
        return max(len(self._promptest), self._buckets_to_fit) >= _BUCKETS_TO_SETTLE

    def observe(self, arrival: Arrival) -> None:
        if arrival.sample <= self._promptest[-1].sample:
            return
        lateness_s = self.line.lateness_s(arrival)
        if arrival.time_s - self._bucket_began_s >= _BUCKET_S:
            self._refit()
            self._promptest.append(arrival)
            self._bucket_began_s = arrival.time_s
            lateness_s = self.line.lateness_s(arrival)
        elif lateness_s < self.line.lateness_s(self._promptest[-1]):
            self._promptest[-1] = arrival
        if lateness_s < 0:
            self.line = Line(self.line.sample_0_s + lateness_s, self.line.rate_hz)

    def shift(self, by_s: float) -> None:
        """After a gap that was not a whole number of samples long."""
        self.line = Line(self.line.sample_0_s + by_s, self.line.rate_hz)
        shifted = (Arrival(sample, time_s + by_s) for sample, time_s in self._promptest)
        self._promptest = deque(shifted, maxlen=_BUCKETS)

    def _refit(self) -> None:
        if len(self._promptest) >= self._buckets_to_fit:
            self.line = line_under(list(self._promptest))


def _period_s(earlier: Arrival, later: Arrival) -> float:
    return (later.time_s - earlier.time_s) / (later.sample - earlier.sample)
