"""WitMotion's raw bytes, as an SD card or a capture holds them: 11-byte frames or 20- or 28-byte packets."""

from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from algorithms.errors import BadInput
from algorithms.recording import Floats
from devices.files.limits import require_samples
from devices.files.source import Column, Head, SourceFile, from_columns
from devices.files.table import Table
from devices.files.vendor_text import gaps_between, spread
from devices.files.witmotion_log import on_own_clock
from devices.protocols.witmotion import ACCELERATION, ANGLES, ANGULAR_RATE, DATA_PACKET, FRAME_BYTES, HEADER

_Bytes = NDArray[np.uint8]
_CLOCK_FRAME, _CLOCKED_PACKET_BYTES = 0x50, 28
_SIGNALS = {
    ACCELERATION: ("Acc", "g", 16),
    ANGULAR_RATE: ("Gyro", "deg/s", 2000),
    ANGLES: ("Angle", "deg", 180),
}
_LEAST_UNITS = 4


def recognises(head: Head) -> bool:
    starts, size = _units(np.frombuffer(head.start[:4096], np.uint8))
    return len(starts) >= _LEAST_UNITS and 2 * len(starts) * size > len(head.start[:4096])


def read(path: Path) -> SourceFile:
    require_samples(path.stat().st_size / 2, path.name)
    stream = np.fromfile(path, np.uint8)
    starts, size = _units(stream)
    units = sliding_window_view(stream, size)[starts]
    if size == FRAME_BYTES:
        # A sample is a run of frames of rising type.
        is_first = np.append(True, np.diff(units[:, 1].astype(int)) <= 0)
        sample_of_frame, starts = np.cumsum(is_first) - 1, starts[is_first]
        parts = {
            kind: (sample_of_frame[units[:, 1] == kind], units[units[:, 1] == kind, 2:10])
            for kind in _SIGNALS
        }
        clocks = units[units[:, 1] == _CLOCK_FRAME, 2:10]
    else:
        parts = {
            kind: (np.arange(len(units)), units[:, 2 + 6 * index :]) for index, kind in enumerate(_SIGNALS)
        }
        clocks = units[:, 20:] if size == _CLOCKED_PACKET_BYTES else units[:0, :8]
    columns = []
    for kind, (rows, content) in parts.items():
        name, unit, full_scale = _SIGNALS[kind]
        values = np.full((len(starts), 3), np.nan)
        values[rows] = np.ascontiguousarray(content[:, :6]).view("<i2") / 32768 * full_scale
        columns += [
            (name + axis, unit, each) for axis, each in zip("XYZ", values.T, strict=True) if len(rows)
        ]
    if not columns or len(starts) < 2:
        raise BadInput(
            f"{path.name} holds no WitMotion angles or motion. Switch those outputs on, and record again."
        )
    if len(clocks) == len(starts) and (timing := on_own_clock(_time_of_day_s(clocks))):
        slots, rate_hz = timing
        timed = [
            Column(name, unit, spread(each, slots, path.name), rate_hz, role="")
            for name, unit, each in columns
        ]
        return from_columns(path.name, timed, gaps=gaps_between(slots, rate_hz, 0.0, "Samples were lost"))
    # With no clock, damaged bytes are all that tells of lost samples.
    steps = np.maximum(np.diff(starts) / np.median(np.diff(starts)) + 0.25, 1).astype(np.intp)
    names, stated, samples = zip(*columns, strict=True)
    values = spread(np.column_stack(samples), np.append(0, np.cumsum(steps)), path.name)
    return SourceFile(path.name, Table(names, stated, values, (), True))


def _units(stream: _Bytes) -> tuple[NDArray[np.intp], int]:
    """Where the frames or packets start, and their size. The header's value also occurs in data."""
    headers = np.flatnonzero(stream[:-1] == HEADER)
    frames = headers[(stream[headers + 1] >> 4 == 5) & (headers + FRAME_BYTES <= len(stream))]
    content = stream[frames[:, None] + np.arange(FRAME_BYTES)]
    frames = frames[content[:, :-1].sum(axis=1, dtype=np.uint8) == content[:, -1]]
    packets = headers[stream[headers + 1] == DATA_PACKET[1]]
    found = [
        (frames[np.isin(frames + FRAME_BYTES, frames) | np.isin(frames - FRAME_BYTES, frames)], FRAME_BYTES)
    ]
    for size in (20, _CLOCKED_PACKET_BYTES):
        # A packet has no checksum: it is whole if a header, or the end, follows it.
        is_whole = np.isin(packets + size, np.append(headers, len(stream)))
        found.append(
            (packets[is_whole & (np.isin(packets + size, packets) | np.isin(packets - size, packets))], size)
        )
    return max(found, key=lambda each: len(each[0]) * each[1])


def _time_of_day_s(clocks: _Bytes) -> Floats:
    """After year, month and day come hour, minute, second and two bytes of milliseconds."""
    return np.asarray(clocks[:, 3:8] @ np.array([3600, 60, 1, 0.001, 0.256]))
