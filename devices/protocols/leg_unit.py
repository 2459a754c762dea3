"""The leg unit's frames, as specified in docs/leg-unit.md.

The decoder gives thigh and shank angles in degrees, then four film conductances in microsiemens.
"""

from binascii import crc_hqx
from math import nan
from struct import Struct
from typing import NamedTuple

from cobs import cobs

from devices.protocols.decoder import Block, Decoder

RATE_HZ = 100
NO_ANGLE = -(2**15)
OPEN_CIRCUIT = 2**32 - 1
NO_BATTERY = 255

_VERSION = 1
_DELIMITER = b"\0"
_PAYLOAD = Struct("<BHI2h4IB")
_LONGEST_FRAME_BYTES = 64
_PERIOD_US = 1_000_000 // RATE_HZ


class Frame(NamedTuple):
    counter: int
    clock_us: int
    thigh_centidegrees: int
    shank_centidegrees: int
    heel_ohms: int
    meta5_ohms: int
    meta1_ohms: int
    toe_ohms: int
    battery_percent: int


def encode(frame: Frame) -> bytes:
    payload = _PAYLOAD.pack(_VERSION, *frame)
    return bytes(cobs.encode(payload + _crc(payload))) + _DELIMITER


class LegUnitDecoder(Decoder):
    def __init__(self) -> None:
        super().__init__()
        self._previous: Frame | None = None

    def feed(self, data: bytes) -> Block:
        *pieces, rest = (self._pending + data).split(_DELIMITER)
        self._pending = rest[-_LONGEST_FRAME_BYTES:]
        self.skipped_bytes += len(rest) - len(self._pending)
        counts, rows = [], []
        for piece in pieces:
            frame = _decode(piece)
            if frame is None:
                self.skipped_bytes += len(piece) + len(_DELIMITER)
            elif frame != self._previous:
                counts.append(self._next_count(self._step_to(frame)))
                rows.append(_values(frame))
                self._previous = frame
                self.battery_percent = frame.battery_percent if frame.battery_percent <= 100 else None
        return self._block(counts, rows)

    def _step_to(self, frame: Frame) -> int:
        if self._previous is None:
            return 1
        by_counter = (frame.counter - self._previous.counter) % 2**16
        by_clock = round((frame.clock_us - self._previous.clock_us) % 2**32 / _PERIOD_US)
        if by_clock and by_clock % 2**16 == by_counter:
            return by_clock
        # The unit restarted or stalled. One sample is marked lost, and the host's clock measures the rest.
        return 2


def _decode(piece: bytes) -> Frame | None:
    try:
        message = cobs.decode(piece)
    except cobs.DecodeError:
        return None
    payload, crc = message[:-2], message[-2:]
    if len(payload) != _PAYLOAD.size or payload[0] != _VERSION or crc != _crc(payload):
        return None
    return Frame._make(_PAYLOAD.unpack(payload)[1:])


def _values(frame: Frame) -> list[float]:
    angles_deg = [nan if angle == NO_ANGLE else angle / 100 for angle in frame[2:4]]
    return angles_deg + [0.0 if ohms == OPEN_CIRCUIT else 1e6 / ohms if ohms else nan for ohms in frame[4:8]]


def _crc(payload: bytes) -> bytes:
    return crc_hqx(payload, 0xFFFF).to_bytes(2, "little")
