"""BITalino (r)evolution frames. The decoder gives converter counts for A1 to A6, NaN where not enabled."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from devices.protocols.decoder import NO_SAMPLES, Block, Decoder

RATE_HZ = 1000
INPUTS = 6
FULL_SCALE = 1024
SUPPLY_MV = 3300
ECG_GAIN, EMG_GAIN = 1100, 1009
STOP, VERSION, STATE, SET_1000_HZ = b"\xff", b"\x07", b"\x0b", b"\xc3"

_Bytes = NDArray[np.uint8]

_FRAME_BYTES = (3, 4, 6, 7, 8, 8)
_SLOT_SHIFTS = np.array((42, 32, 22, 12, 6, 0), np.uint64)
_SLOT_SIZES = np.array((1024, 1024, 1024, 1024, 64, 64), np.uint64)
_SEQUENCE_WRAP = 16
_FRAMES_TO_LOCK = 4
_BATTERY_COUNTS, _BATTERY_PERCENT = (527, 590, 645), (0, 50, 100)  # 3.4, 3.8 and 4.15 V.


def _remainder(polynomial: int) -> int:
    """By x⁴ + x + 1."""
    for shift in range(polynomial.bit_length() - 5, -1, -1):
        if polynomial >> shift & 0b10000:
            polynomial ^= 0b10011 << shift
    return polynomial


# The remainder is linear, so each byte's share can be looked up by its distance from the frame's end.
_TIMES_X8 = np.array([_remainder(nibble << 8) for nibble in range(16)], np.uint8)
_REMAINDERS = np.tile(np.array([_remainder(byte) for byte in range(256)], np.uint8), (17, 1))
for _distance in range(1, len(_REMAINDERS)):
    _REMAINDERS[_distance] = _TIMES_X8[_REMAINDERS[_distance - 1]]


def remainders(frames: _Bytes) -> _Bytes:
    """0 for each row whose CRC is right; the CRC itself for a row in which it is left blank."""
    distances = np.arange(frames.shape[1] - 1, -1, -1)
    return np.asarray(np.bitwise_xor.reduce(_REMAINDERS[distances, frames], axis=1))


def start_command(enabled: Sequence[int]) -> bytes:
    return bytes((sum(4 << index for index in enabled) + 1,))


def state_reply_bytes(version: tuple[int, int]) -> int:
    return 17 if version >= (5, 2) else 16


def battery_percent(state: bytes) -> float | None:
    if remainders(np.frombuffer(state, np.uint8)[np.newaxis])[0]:
        return None
    return float(np.interp(int.from_bytes(state[12:14], "little"), _BATTERY_COUNTS, _BATTERY_PERCENT))


def encode(first_sequence: int, counts: NDArray[np.int64]) -> bytes:
    """Frames for rows of 10-bit counts, one column for each enabled input."""
    samples, slots = counts.shape
    fitted = counts.astype(np.uint64) * _SLOT_SIZES[:slots] // np.uint64(FULL_SCALE)
    words = np.bitwise_or.reduce(fitted << _SLOT_SHIFTS[:slots], axis=1).astype("<u8")
    frames = words.view(np.uint8).reshape(samples, 8)[:, -_FRAME_BYTES[slots - 1] :]
    frames[:, -1] = (first_sequence + np.arange(samples)) % _SEQUENCE_WRAP << 4
    frames[:, -1] |= remainders(frames)
    return bytes(frames.tobytes())


class BitalinoDecoder(Decoder):
    """Frames have no header, and one wrong alignment in 16 passes the CRC.

    So a frame is believed only if it passes and follows the last in sequence, or starts a row of such.
    """

    def __init__(self, enabled: Sequence[int]) -> None:
        super().__init__()
        self._enabled = np.array(sorted(enabled))
        self._size = _FRAME_BYTES[len(enabled) - 1]
        self._shifts, sizes = _SLOT_SHIFTS[: len(enabled)], _SLOT_SIZES[: len(enabled)]
        self._masks, self._to_10_bits = sizes - np.uint64(1), FULL_SCALE / sizes
        self._sequence: int | None = None
        self._locked = False

    def feed(self, data: bytes) -> Block:
        stream, position = np.frombuffer(self._pending + data, np.uint8), 0
        blocks = []
        while (whole := (len(stream) - position) // self._size) >= (1 if self._locked else _FRAMES_TO_LOCK):
            taken = whole if self._locked else _FRAMES_TO_LOCK
            frames = stream[position : position + taken * self._size].reshape(taken, self._size)
            good = self._good_frames(frames)
            if good < taken and not self._locked:
                position += 1
                self.skipped_bytes += 1
                continue
            if good:
                blocks.append(self._unpack(frames[:good]))
            position += good * self._size
            self._locked = good == taken
        self._pending = stream[position:].tobytes()
        if len(blocks) <= 1:
            return blocks[0] if blocks else NO_SAMPLES
        return Block(np.concatenate([b.counts for b in blocks]), np.concatenate([b.values for b in blocks]))

    def _good_frames(self, frames: _Bytes) -> int:
        sequences = frames[:, -1] >> 4
        first = self._sequence + 1 if self._locked and self._sequence is not None else int(sequences[0])
        faults = remainders(frames) | (np.arange(first, first + len(frames)) - sequences) % _SEQUENCE_WRAP
        bad = faults.nonzero()[0]
        return int(bad[0]) if len(bad) else len(frames)

    def _unpack(self, frames: _Bytes) -> Block:
        padded = np.zeros((len(frames), 8), np.uint8)
        padded[:, -self._size :] = frames
        values = np.full((len(frames), INPUTS), np.nan)
        values[:, self._enabled] = (padded.view("<u8") >> self._shifts & self._masks) * self._to_10_bits
        sequence = int(frames[0, -1]) >> 4
        lost = 0 if self._sequence is None else (sequence - self._sequence - 1) % _SEQUENCE_WRAP
        first = self._next_count(1 + lost)
        self._count += len(frames) - 1
        self._sequence = int(frames[-1, -1]) >> 4
        return Block(np.arange(first, first + len(frames), dtype=np.int64), values)
