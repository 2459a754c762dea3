"""One device's samples, from the thread that reads it to the window and the recorder."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, inf

from algorithms.recording import Channel
from devices.drivers.driver import Driver
from devices.live.clock import Line
from devices.live.ring import Ring
from devices.live.stamper import Stamper, Stretch
from devices.protocols.decoder import Block
from devices.setup import DeviceSetup

HISTORY_S = 60.0
STALE_AFTER_S = 0.8


@dataclass(frozen=True)
class Cursor:
    """Where a reader left off. It stays valid through reconnection and changes of set-up."""

    _ring_id: object
    _sample: int

    def rewound(self, samples: int) -> "Cursor":
        return Cursor(self._ring_id, self._sample - samples)


class Feed:
    """Has no thread or clock of its own. One thread calls `accept` and `disconnect`; any may read.

    History is kept as the device sent it, so a new role, zero or calibration applies to all of it at once.
    """

    def __init__(self, driver: Driver, setup: DeviceSetup) -> None:
        self.driver = driver
        self.setup = setup
        self.listener: Callable[[Stretch], None] | None = None
        """Called with every stretch, on the device's thread."""
        self._stamper = Stamper(driver.timing)
        self._lock = threading.Lock()
        self._ring: Ring | None = None
        self._ring_id = object()
        self._line = Line(0.0, 1.0)
        self._received = 0
        self._lost = 0

    def accept(self, block: Block, arrival_s: float) -> None:
        self._publish(self._stamper.stamp(block, arrival_s))

    def disconnect(self) -> None:
        self._publish(self._stamper.disconnect())

    @property
    def rate_hz(self) -> float | None:
        return self._line.rate_hz if self._ring else None

    @property
    def loss_percent(self) -> float | None:
        return 100 * self._lost / (self._lost + self._received) if self._received else None

    @property
    def end_s(self) -> float:
        with self._lock:
            return self._line.time_s(self._ring.end_sample) if self._ring else -inf

    def is_stale(self, now_s: float) -> bool:
        return now_s - self.end_s > STALE_AFTER_S

    def raw(self, input_name: str, start: float | Cursor) -> tuple[Channel, Cursor] | None:
        """An input as the device sent it, from a time or a cursor on. None before the first sample."""
        column = self.driver.column_of(input_name)
        with self._lock:
            ring, line = self._ring, self._line
            if ring is None:
                return None
            if isinstance(start, Cursor):
                wanted = start._sample if start._ring_id is self._ring_id else -inf
            else:
                wanted = (start - line.sample_0_s) * line.rate_hz
            first = ceil(min(max(wanted, ring.first_sample), ring.end_sample))
            samples, cursor = ring.read(column, first), Cursor(self._ring_id, ring.end_sample)
        return Channel(input_name, None, "", line.rate_hz, samples, line.time_s(first)), cursor

    def read(self, role: str, start: float | Cursor) -> tuple[Channel, Cursor] | None:
        """Like `raw`, for the input that has this role, in the role's unit and sign."""
        for name, assignment in self.setup.assignments.items():
            if assignment.role == role and (found := self.raw(name, start)):
                (raw, cursor), source = found, self.driver.inputs[self.driver.column_of(name)]
                samples, unit = source.convert(raw.samples, assignment), source.unit_for(assignment)
                return Channel(role, role, unit, raw.rate_hz, samples, raw.start_s), cursor
        return None

    def _publish(self, stretches: list[Stretch]) -> None:
        for stretch in stretches:
            with self._lock:
                self._remember(stretch)
            if listener := self.listener:
                listener(stretch)

    def _remember(self, stretch: Stretch) -> None:
        self._lost += stretch.first_sample - self._ring.end_sample if self._ring else 0
        self._received += len(stretch.values)
        capacity = ceil(HISTORY_S * stretch.line.rate_hz)
        # History taken at quite another rate cannot share a time axis with what follows.
        if self._ring is None or not 0.8 < capacity / self._ring.capacity < 1.25:
            self._ring, self._ring_id = (
                Ring(stretch.values.shape[1], capacity, stretch.first_sample),
                object(),
            )
        self._ring.write(stretch.first_sample, stretch.values)
        self._line = stretch.line
