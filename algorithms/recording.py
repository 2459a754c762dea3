"""The data model: channels, events and gaps on one time axis.

Files, devices and the database all produce a `Recording`. Units and signs are converted once, on the way
in: seconds, degrees with flexion positive, load positive.
"""

from dataclasses import dataclass, replace
from enum import StrEnum
from math import ceil

import numpy as np
from numpy.typing import NDArray

from algorithms.errors import BadInput
from algorithms.roles import Side

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Span = tuple[float, float]
"""Start and end, in seconds."""
ZERO_NOTE = "Zero subtracted"
"""Begins the note of the zeros that were set for angles and loads."""


@dataclass(frozen=True, eq=False)
class Channel:
    """Evenly spaced samples, NaN where data was lost. A channel with no role is kept but not analysed."""

    name: str
    role: str | None
    unit: str
    rate_hz: float
    samples: Floats
    start_s: float = 0.0
    clock: int | None = None
    """Channels whose clocks differ were sampled apart, and may be tens of milliseconds out of step."""

    def __post_init__(self) -> None:
        if not 0 < self.rate_hz < np.inf:
            raise BadInput(f"The rate of {self.name!r} is {self.rate_hz} Hz; it must be above 0.")

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.samples) / self.rate_hz

    def times_s(self) -> Floats:
        return self.start_s + np.arange(len(self.samples), dtype=np.float64) / self.rate_hz

    def index_at(self, time_s: float) -> int:
        """The first sample at or after the time, held within the channel."""
        position = min(max((time_s - self.start_s) * self.rate_hz, 0), len(self.samples))
        return ceil(position - 1e-6)

    def between(self, start_s: float, end_s: float) -> "Channel":
        first = self.index_at(start_s)
        samples = self.samples[first : self.index_at(end_s)]
        return replace(self, samples=samples, start_s=self.start_s + first / self.rate_hz)

    def at(self, times_s: Floats) -> Floats:
        """Linear interpolation; NaN inside gaps and more than a sample outside the channel."""
        if not len(self.samples):
            return np.full(np.shape(times_s), np.nan)
        last = len(self.samples) - 1
        position = np.round((times_s - self.start_s) * self.rate_hz, 6)
        held = np.clip(position, 0, last)
        below, above = np.floor(held).astype(np.intp), np.ceil(held).astype(np.intp)
        values = self.samples[below] + (held - below) * (self.samples[above] - self.samples[below])
        return np.where(np.abs(position - held) <= 1, values, np.nan)

    def with_samples(self, samples: Floats) -> "Channel":
        return replace(self, samples=samples)


class EventKind(StrEnum):
    CONTACT = "contact"
    TOE_OFF = "toe_off"
    MARKER = "marker"
    # The parts of a guided evaluation; each has a duration.
    NEUTRAL = "neutral"
    RANGE_OF_MOTION = "range_of_motion"
    WALK = "walk"


@dataclass(frozen=True)
class Event:
    time_s: float
    kind: EventKind
    side: Side | None = None
    label: str = ""
    duration_s: float = 0.0

    @property
    def span_s(self) -> Span:
        return self.time_s, self.time_s + self.duration_s


@dataclass(frozen=True)
class Gap:
    """Why samples are missing for a while. The samples themselves are NaN."""

    start_s: float
    end_s: float
    reason: str


@dataclass(frozen=True, eq=False)
class Recording:
    channels: tuple[Channel, ...]
    events: tuple[Event, ...] = ()
    gaps: tuple[Gap, ...] = ()
    source: str = ""
    simulated: bool = False
    notes: tuple[str, ...] = ()
    """What was converted or doubted on the way in; shown with every result."""

    @property
    def notes_but_zeros(self) -> tuple[str, ...]:
        """For results of EMG, ECG and EEG, on which the zeros have no bearing."""
        return tuple(note for note in self.notes if not note.startswith(ZERO_NOTE))

    @property
    def start_s(self) -> float:
        return min((channel.start_s for channel in self.channels), default=0.0)

    @property
    def end_s(self) -> float:
        return max((channel.end_s for channel in self.channels), default=0.0)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def channel(self, role: str) -> Channel | None:
        return next((channel for channel in self.channels if channel.role == role), None)

    def events_of(self, kind: EventKind, side: Side | None = None) -> list[Event]:
        """Events of one kind in time order, of one side if given."""
        matching = (event for event in self.events if event.kind == kind and side in (None, event.side))
        return sorted(matching, key=lambda event: event.time_s)

    def between(self, start_s: float, end_s: float) -> "Recording":
        """A view of part of the recording. Times keep their values."""
        return replace(
            self,
            channels=tuple(channel.between(start_s, end_s) for channel in self.channels),
            events=tuple(event for event in self.events if start_s <= event.time_s <= end_s),
            gaps=tuple(gap for gap in self.gaps if gap.end_s > start_s and gap.start_s < end_s),
        )
