"""WitMotion angle sensors: 11-byte frames on the serial models, 20- or 28-byte packets on the BLE ones.

Both decoders give roll, pitch and yaw in degrees. Neither format has a counter, so a lost sample is known
only from the damaged bytes that took its place.
"""

from struct import Struct

import numpy as np

from devices.protocols.decoder import Block, Decoder

HEADER = 0x55
ACCELERATION, ANGULAR_RATE, ANGLES, MAGNETIC_FIELD, QUATERNION = 0x51, 0x52, 0x53, 0x54, 0x59
DATA_PACKET, REGISTER_PACKET = b"\x55\x61", b"\x55\x71"
FRAME_BYTES = 11
RATE_REGISTER, READ_REGISTER, BATTERY_REGISTER = 0x03, 0x27, 0x64
RATE_CODES = {10: 0x06, 20: 0x07, 50: 0x08, 100: 0x09, 200: 0x0B}
UNLOCK = bytes.fromhex("FF AA 69 88 B5")

_FULL_SCALES = {
    ACCELERATION: (16,) * 3,
    ANGULAR_RATE: (2000,) * 3,
    ANGLES: (180,) * 3,
    QUATERNION: (1,) * 4,
}
_PACKET_FULL_SCALES = _FULL_SCALES[ACCELERATION] + _FULL_SCALES[ANGULAR_RATE] + _FULL_SCALES[ANGLES]
_FRAME_WORDS, _PACKET_WORDS, _FIRST_REGISTER = Struct("<2x4h"), Struct("<2x9h"), Struct("<2xHh")
_PACKET_SIZES = (20, 28)
_REGISTER_PACKET_BYTES = 20
_PACKETS_TO_LOCK = 3
_BATTERY_VOLTS, _BATTERY_PERCENT = (3.40, 3.50, 3.70, 3.79, 3.87, 3.96), (0, 10, 20, 50, 75, 100)


def command(register: int, value: int) -> bytes:
    return bytes((0xFF, 0xAA, register)) + value.to_bytes(2, "little")


def frame_values(frame: bytes) -> list[float]:
    """Acceleration in g, angular rate in °/s, angles in degrees or a quaternion, by the frame's type."""
    words = _FRAME_WORDS.unpack_from(frame)
    return [word / 32768 * scale for word, scale in zip(words, _FULL_SCALES[frame[1]], strict=False)]


def packet_values(packet: bytes) -> list[float]:
    """Acceleration in g, angular rate in °/s and angles in degrees, three of each."""
    words = _PACKET_WORDS.unpack_from(packet)
    return [word / 32768 * scale for word, scale in zip(words, _PACKET_FULL_SCALES, strict=True)]


class FrameDecoder(Decoder):
    def __init__(self) -> None:
        super().__init__()
        self._bytes_a_sample = 0
        self._bytes_since_angles = 0
        self._damaged = False

    def feed(self, data: bytes) -> Block:
        stream, position = self._pending + data, 0
        counts, rows = [], []
        while len(frame := stream[position : position + FRAME_BYTES]) == FRAME_BYTES:
            if frame[0] != HEADER or frame[1] >> 4 != 5 or sum(frame[:-1]) & 0xFF != frame[-1]:
                position += 1  # The header's value also occurs in data, so a frame may start anywhere.
                self._bytes_since_angles += 1
                self.skipped_bytes += 1
                self._damaged = True
                continue
            position += FRAME_BYTES
            self._bytes_since_angles += FRAME_BYTES
            if frame[1] == ANGLES:
                counts.append(self._next_count(self._step()))
                rows.append(frame_values(frame))
        self._pending = stream[position:]
        return self._block(counts, rows)

    def _step(self) -> int:
        distance, damaged = self._bytes_since_angles, self._damaged
        self._bytes_since_angles, self._damaged = 0, False
        if not damaged and self._count >= 0:
            self._bytes_a_sample = distance
        return max(1, round(distance / self._bytes_a_sample)) if self._bytes_a_sample else 1


class PacketDecoder(Decoder):
    """There is no checksum, so a packet is believed only while headers keep their spacing."""

    def __init__(self) -> None:
        super().__init__()
        self._size: int | None = None
        self._damaged_bytes = 0

    def feed(self, data: bytes) -> Block:
        stream, position = self._pending + data, 0
        counts, rows = [], []
        while len(stream) - position >= (self._size or _PACKETS_TO_LOCK * max(_PACKET_SIZES)):
            size = self._size or _size_of_packets(stream, position)
            end = _packet_end(stream, position, size) if size else None
            if not size or end is None or stream[end : end + 1] not in (b"", DATA_PACKET[:1]):
                position += 1
                self.skipped_bytes += 1
                self._damaged_bytes += 1
                self._size = None
                continue
            if stream.startswith(DATA_PACKET, position):
                lost = round(self._damaged_bytes / size) if self._count >= 0 else 0
                counts.append(self._next_count(1 + lost))
                rows.append(packet_values(stream[position:end])[-3:])
                self._damaged_bytes = 0
            else:
                self._read_register(stream[position:end])
            position, self._size = end, size
        self._pending = stream[position:]
        return self._block(counts, rows)

    def _read_register(self, packet: bytes) -> None:
        register, word = _FIRST_REGISTER.unpack_from(packet)
        if register == BATTERY_REGISTER:
            self.battery_percent = float(np.interp(word / 100, _BATTERY_VOLTS, _BATTERY_PERCENT))


def _packet_end(stream: bytes, position: int, size: int) -> int | None:
    if stream.startswith(DATA_PACKET, position):
        return position + size
    return position + _REGISTER_PACKET_BYTES if stream.startswith(REGISTER_PACKET, position) else None


def _size_of_packets(stream: bytes, start: int) -> int | None:
    for size in _PACKET_SIZES:
        position: int | None = start
        for _ in range(_PACKETS_TO_LOCK):
            position = None if position is None else _packet_end(stream, position, size)
        if position is not None:
            return size
    return None
