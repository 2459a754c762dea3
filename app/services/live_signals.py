"""Reading live signals by role. Nothing here waits, and any thread may call it."""

from collections.abc import Callable
from math import inf

import numpy as np

from algorithms.cardio.heart_rate import HeartRate, heart_rate
from algorithms.recording import Channel
from algorithms.roles import Side, split_role
from algorithms.signals.quality import NO_SIGNAL, Verdict, judge_signal
from devices.live.feed import Cursor, Feed

_VERDICT_S = 4.0
_HEART_RATE_S = 10.0
_SEGMENTS_OF = {"hip": ("thigh",), "knee": ("thigh", "shank")}


class LiveSignals:
    """Times are on the live clock. A minute of history is kept, with NaN where samples were lost.

    A hip or knee that has no sensor of its own is the thigh's angle, or the thigh's less the shank's.
    """

    def __init__(self, feeds: Callable[[], list[Feed]], now_s: Callable[[], float]) -> None:
        self._feeds = feeds
        self._now_s = now_s

    def roles(self) -> list[str]:
        """All that can be read, whether or not samples are flowing yet."""
        feeds = self._by_role()
        joints = [side.role(joint) for side in Side for joint in _SEGMENTS_OF]
        return [*feeds, *(role for role in joints if role not in feeds and _sources(role, feeds))]

    def latest(self, role: str, seconds: float) -> Channel | None:
        """What there is of the last seconds, which is less when stale. None before the first sample."""
        found = self._read(role, self._now_s() - seconds)
        return found[0] if found else None

    def since(self, role: str, cursor: Cursor | None) -> tuple[Channel, Cursor] | None:
        """Each sample exactly once, and the cursor to pass next. With no cursor, all the history."""
        return self._read(role, cursor or -inf)

    def is_stale(self, role: str) -> bool:
        """True when nothing has come for most of a second, or ever."""
        sources, now_s = _sources(role, self._by_role()), self._now_s()
        return not sources or any(feed.is_stale(now_s) for _, feed in sources)

    def verdict(self, role: str) -> Verdict:
        channel = self.latest(role, _VERDICT_S)
        return NO_SIGNAL if channel is None or self.is_stale(role) else judge_signal(channel)

    def heart_rate(self) -> HeartRate:
        """Over ten seconds of the ECG or, if that will not do, of the PPG. Takes a few milliseconds."""
        refusals = []
        for role in ("ecg", "ppg"):
            if not self.is_stale(role) and (channel := self.latest(role, _HEART_RATE_S)):
                if (rate := heart_rate(channel)).bpm is not None:
                    return rate
                refusals.append(rate)
        return refusals[0] if refusals else HeartRate(None, reason="No ECG or PPG is arriving. Connect one.")

    def _by_role(self) -> dict[str, Feed]:
        return {given.role: feed for feed in self._feeds() for given in feed.setup.assignments.values()}

    def _read(self, role: str, start: float | Cursor) -> tuple[Channel, Cursor] | None:
        sources = _sources(role, self._by_role())
        if not sources or not (found := sources[0][1].read(sources[0][0], start)):
            return None
        channel, cursor = found
        samples = channel.samples
        for shank_role, feed in sources[1:]:
            if not (shank := feed.read(shank_role, channel.start_s - 1.0)):
                return None
            # The shank's device may be a little behind; what it has not reached is left for the next read.
            ready = channel.index_at(shank[0].end_s - 0.5 / shank[0].rate_hz)
            cursor = cursor.rewound(len(samples) - ready)
            samples = samples[:ready] - shank[0].at(channel.times_s()[:ready])
            samples -= 360 * np.rint(samples / 360)
        return Channel(role, role, channel.unit, channel.rate_hz, samples, channel.start_s), cursor


def _sources(role: str, feeds: dict[str, Feed]) -> list[tuple[str, Feed]]:
    side, part = split_role(role)
    segments = [side.role(segment) for segment in _SEGMENTS_OF.get(part, ())] if side else []
    needed = [role] if role in feeds else segments
    return [(source, feeds[source]) for source in needed] if set(needed) <= feeds.keys() else []
