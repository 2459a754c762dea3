"""The bytes that a simulated device has sent by a given time, faults included. No I/O and no clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import floor
from typing import Protocol

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Floats
from devices.simulators.firmware import Firmware


class SignalSource(Protocol):
    def sample(self, roles: Sequence[str], times_s: Floats) -> Floats:
        """One row for each time and one column for each role."""


@dataclass(frozen=True)
class Faults:
    unplugged: bool = False
    silent: bool = False
    """The link stays up and the device keeps counting, but nothing arrives."""
    burst_s: float = 0.0
    """Bytes are held back and delivered this often."""
    noise: float = 0.0
    """The share of bytes that are damaged."""
    clock_error: float = 0.0
    """0.02 for a clock that runs 2 % fast."""
    first_count: int = 0
    """Where the counter starts, to bring its wrap near."""

    def __post_init__(self) -> None:
        if not (0 <= self.noise <= 1 and abs(self.clock_error) <= 0.5 and 0 <= self.burst_s <= 60):
            raise BadInput("Noise must be 0 to 100 %, the clock within 50 % and bursts 0 to 60 s apart.")


class Emitter:
    def __init__(self, firmware: Firmware, source: SignalSource, lookahead_s: float = 0.0) -> None:
        """Sampling the source ahead of time, in larger pieces, is cheaper but delays its changes."""
        self.firmware = firmware
        self.faults = Faults()
        self._source = source
        self._lookahead_s = lookahead_s
        self._random = np.random.default_rng(0)
        self._starts = -1
        self._rate_hz = firmware.rate_hz
        self._sent = 0
        self._next_sample_s = 0.0
        self._ready = np.empty((0, len(firmware.roles)))
        self._withheld = b""
        self._delivered_s = 0.0
        firmware.power_on()

    @property
    def next_packet_s(self) -> float:
        return self._next_sample_s + (self.firmware.samples_a_packet - 1) / self._rate_hz

    def bytes_until(self, now_s: float) -> bytes:
        firmware, faults = self.firmware, self.faults
        if firmware.starts != self._starts or not firmware.streaming:
            self._starts, self._sent, self._next_sample_s = firmware.starts, 0, now_s
            self._ready, self._withheld = self._ready[:0], b""
        self._rate_hz = firmware.rate_hz * (1 + faults.clock_error)
        due = floor((now_s - self._next_sample_s) * self._rate_hz + 1e-6) + 1
        due -= due % firmware.samples_a_packet
        if firmware.streaming and due > 0:
            data = firmware.encode(faults.first_count + self._sent, self._take(due))
            self._withheld += b"" if faults.silent else self._damage(data, faults.noise)
        if now_s - self._delivered_s < faults.burst_s:
            return b""
        data, self._withheld, self._delivered_s = self._withheld, b"", now_s
        return data

    def _take(self, count: int) -> Floats:
        if count > len(self._ready):
            ahead = np.arange(len(self._ready), count + int(self._lookahead_s * self._rate_hz))
            attached = {column: role for column, role in enumerate(self.firmware.roles) if role}
            fresh = np.zeros((len(ahead), len(self.firmware.roles)))
            times_s = self._next_sample_s + ahead / self._rate_hz
            fresh[:, list(attached)] = self._source.sample(list(attached.values()), times_s)
            self._ready = np.concatenate((self._ready, fresh))
        values, self._ready = self._ready[:count], self._ready[count:]
        self._sent += count
        self._next_sample_s += count / self._rate_hz
        return values

    def _damage(self, data: bytes, share: float) -> bytes:
        if not share:
            return data
        flips = self._random.integers(1, 256, len(data), np.uint8) * (self._random.random(len(data)) < share)
        return bytes(np.frombuffer(data, np.uint8) ^ flips)
