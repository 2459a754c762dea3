"""Recordings as C3D, in 32-bit floats (c3d.org, The C3D File Format).

Joint angles become Plug-in Gait's points, and the rest analog channels. The bytes are put together here
because ezc3d writes only straight to a path, and no more than 255 events.
"""

import struct
from collections.abc import Sequence
from math import ceil
from pathlib import Path

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Channel, Recording
from algorithms.roles import DEGREES, JOINTS, split_role
from devices.files.c3d import AXES, BLOCK_BYTES, INTEL, KEY, OWN_GROUP
from devices.files.marks import Mark, marks_of
from devices.files.placement import place, rate_changes
from devices.files.writing import write_whole

_MOST_FRAMES = 32_767
_MOST_LISTED = 255
_MOST_TEXT_BYTES = 120
_MOST_WORDS = 65_535

_Value = str | list[str] | np.ndarray
_Group = dict[str, _Value]
_Points = dict[str, dict[str, Channel]]
"""By label and axis."""


def write_c3d(recording: Recording, path: Path) -> list[str]:
    points = _points(recording)
    in_points = {f"{label} {axis}": each for label, axes in points.items() for axis, each in axes.items()}
    analogs: dict[str, Channel] = {}
    for number, channel in enumerate(recording.channels, 1):
        if channel not in in_points.values():
            label = _cut(channel.role or channel.name, 60).decode().strip()
            analogs[f"{label} {number}".strip() if not label or label in analogs | in_points else label] = (
                channel
            )
    frame_hz, per_frame = _rates(list(in_points.values()), list(analogs.values()), recording.duration_s)
    # Frame 1 is at time 0. A start that no frame number can express is kept beside the signals.
    is_numbered = recording.start_s >= 0 and recording.end_s * frame_hz < _MOST_FRAMES - 2
    skipped, origin_s = (
        (int(recording.start_s * frame_hz + 1e-6), 0.0) if is_numbered else (0, recording.start_s)
    )
    placed = {
        key: place(
            each, frame_hz * (per_frame if key in analogs else 1), origin_s + skipped / frame_hz, origin_s
        )
        for key, each in (in_points | analogs).items()
    }
    frames = max(ceil(each.length / (per_frame if key in analogs else 1)) for key, each in placed.items())
    data = np.zeros((frames, 4 * len(points) + per_frame * len(analogs)), "<f4")
    for index, (label, axes) in enumerate(points.items()):
        point = data[:, 4 * index : 4 * index + 4]
        for axis, channel in axes.items():
            point[:, AXES.index(axis)] = placed[f"{label} {axis}"].laid_out(channel.samples, frames)
        point[np.isnan(point).any(axis=1)] = 0, 0, 0, -1
    for index, (key, channel) in enumerate(analogs.items()):
        samples = placed[key].laid_out(channel.samples, frames * per_frame)
        data[:, 4 * len(points) + index :: len(analogs)] = samples.reshape(frames, per_frame)
    keys = {channel: key for key, channel in (in_points | analogs).items()}
    marks = marks_of(recording)
    groups = _signal_groups(points, analogs, frames, frame_hz, per_frame) | _event_groups(marks, origin_s)
    groups[OWN_GROUP] = {
        "SIGNALS": [keys[each] for each in recording.channels],
        "NAMES": [each.name for each in recording.channels],
        "UNITS": [each.unit for each in recording.channels],
        "ROLES": [each.role or "" for each in recording.channels],
        "PLACEMENTS": [str(placed[keys[each]]) for each in recording.channels],
    }
    blocks = len(_parameters(groups, 0)) // BLOCK_BYTES if len(groups) < 128 else _MOST_LISTED + 1
    if blocks > _MOST_LISTED or per_frame * len(analogs) > _MOST_WORDS or frames > _MOST_FRAMES:
        raise BadInput(
            "This recording has more events or samples than a C3D file holds. Export it as EDF+ or CSV."
        )
    groups["POINT"]["DATA_START"] = _whole(2 + blocks)
    header = struct.pack(
        "<BB5HfHHf",
        2,
        KEY,
        len(points),
        per_frame * len(analogs),
        skipped + 1,
        skipped + frames,
        0,
        -1.0,
        2 + blocks,
        per_frame,
        frame_hz,
    )
    write_whole(path, _in_blocks(header) + _parameters(groups, blocks) + _in_blocks(data.tobytes()))
    notes = rate_changes(list(placed.values()))
    if any(len(axes) < len(AXES) for axes in points.values()):
        notes.append("Only flexion was measured, so the other two components of each angle are 0.")
    if max(len(analogs), len(points)) > _MOST_LISTED:
        notes.append(
            f"Some programs cannot open a C3D file with more than {_MOST_LISTED} channels, as this has."
        )
    if len(marks) > _MOST_LISTED:
        notes.append(f"Other programs will see the first {_MOST_LISTED} of the {len(marks)} events.")
    return notes


def _points(recording: Recording) -> _Points:
    """Joint angles, and whole X, Y, Z triples of one timing; none if there would be too many frames."""
    points: _Points = {}
    for channel in sorted(recording.channels, key=lambda each: each.role is None):
        side, part = split_role(channel.role or "")
        label, _, axis = channel.name.rpartition(" ")
        if side and part in JOINTS:
            points[f"{side[0].upper()}{part.title()}Angles"] = {"X": channel}
        elif (
            not channel.role and axis in tuple(AXES) and channel.unit in (DEGREES, "mm") and _is_label(label)
        ):
            axes = points.setdefault(label, {})
            if all(_are_alike(channel, other) for other in axes.values()):
                axes.setdefault(axis, channel)
    points = {
        label: axes
        for label, axes in points.items()
        if len(axes) == len(AXES) or ("X" in axes and axes["X"].role)
    }
    rate_hz = max((each.rate_hz for axes in points.values() for each in axes.values()), default=0)
    return points if recording.duration_s * rate_hz < _MOST_FRAMES - 2 else {}


def _is_label(text: str) -> bool:
    return 0 < len(text) <= 60 and text.isascii() and text == text.strip()


def _are_alike(one: Channel, other: Channel) -> bool:
    """A point is valid or missing as a whole."""
    return (one.rate_hz, one.start_s, one.unit) == (
        other.rate_hz,
        other.start_s,
        other.unit,
    ) and np.array_equal(np.isnan(one.samples), np.isnan(other.samples))


def _rates(points: list[Channel], analogs: list[Channel], duration_s: float) -> tuple[float, int]:
    """The frame rate, and analog samples in a frame. Readers want the two rates' ratio exact in 32 bits."""
    analog_hz = max((each.rate_hz for each in analogs), default=0.0)
    if not points:
        per_frame = 2 ** ceil(np.log2(max(duration_s * analog_hz / (_MOST_FRAMES - 4), 1)))
        return analog_hz / per_frame, per_frame
    frame_hz = max(each.rate_hz for each in points)
    per_frame = ceil(analog_hz / frame_hz * (1 - 1e-6))
    if float(np.float32(frame_hz * per_frame)) != float(np.float32(frame_hz)) * per_frame:
        per_frame = 2 ** ceil(np.log2(per_frame))
    return frame_hz, per_frame


def _signal_groups(
    points: _Points, analogs: dict[str, Channel], frames: int, frame_hz: float, per_frame: int
) -> dict[str, _Group]:
    return {
        "POINT": {
            "USED": _whole(len(points)),
            "FRAMES": _whole(frames),
            "DATA_START": _whole(0),
            "SCALE": _real(-1),
            "RATE": _real(frame_hz),
            "UNITS": "mm",
            "ANGLE_UNITS": DEGREES,
            "LABELS": list(points),
            "DESCRIPTIONS": [axes["X"].role or "" for axes in points.values()],
            "ANGLES": [label for label, axes in points.items() if axes["X"].unit != "mm"],
        },
        "ANALOG": {
            "USED": _whole(len(analogs)),
            "RATE": _real(frame_hz * per_frame),
            "GEN_SCALE": _real(1),
            "SCALE": _real([1] * len(analogs)),
            "OFFSET": _whole([0] * len(analogs)),
            "LABELS": list(analogs),
            "DESCRIPTIONS": [""] * len(analogs),
            "UNITS": [each.unit.replace("µ", "u") for each in analogs.values()],
        },
        "FORCE_PLATFORM": {"USED": _whole(0)},
        "EVENT_CONTEXT": {"USED": _whole(3), "LABELS": ["Left", "Right", "General"]},
    }


def _event_groups(marks: list[Mark], origin_s: float) -> dict[str, _Group]:
    groups: dict[str, _Group] = {}
    for first in range(0, len(marks), _MOST_LISTED):
        page = marks[first : first + _MOST_LISTED]
        times_s = np.array([mark.time_s - origin_s for mark in page])
        minutes = np.trunc(times_s / 60)
        groups[f"EVENT{len(groups) + 1 if groups else ''}"] = {
            "USED": _whole(len(page)),
            "LABELS": [mark.text for mark in page],
            "CONTEXTS": [(mark.side or "general").capitalize() for mark in page],
            "TIMES": _real([minutes, times_s - 60 * minutes]),
            "DURATIONS": _real([mark.duration_s for mark in page]),
        }
    return groups


def _parameters(groups: dict[str, _Group], blocks: int) -> bytes:
    content = bytes((1, KEY, blocks, INTEL))
    for number, (group, members) in enumerate(groups.items(), 1):
        content += _entry(group, -number, b"")
        for name, value in members.items():
            is_list = isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim == 1)
            firsts = range(0, max(len(value), 1), _MOST_LISTED) if is_list else ()
            pages = [value[first : first + _MOST_LISTED] for first in firsts] or [value]
            for page, part in enumerate(pages, 1):
                content += _entry(f"{name}{page if page > 1 else ''}", number, _encoded(part))
    return _in_blocks(content + bytes(2))


def _entry(name: str, group: int, body: bytes) -> bytes:
    """Its name, the distance to the next entry, its body and an empty description."""
    return (
        struct.pack("<bb", len(name), group) + name.encode() + struct.pack("<h", len(body) + 3) + body + b"\0"
    )


def _encoded(value: _Value) -> bytes:
    if isinstance(value, np.ndarray):
        return bytes((value.itemsize, value.ndim, *value.shape)) + value.tobytes("F")
    if isinstance(value, str):
        return bytes((0xFF, 1, len(value))) + value.encode()
    texts = [_cut(text, _MOST_TEXT_BYTES) for text in value]
    width = max([1, *map(len, texts)])
    return bytes((0xFF, 2, width, len(texts))) + b"".join(text.ljust(width) for text in texts)


def _cut(text: str, most_bytes: int) -> bytes:
    return text.encode(errors="replace")[:most_bytes].decode(errors="ignore").encode()


def _whole(value: int | Sequence[int]) -> _Value:
    return np.array(value, "<i2")


def _real(value: object) -> _Value:
    return np.array(value, "<f4")


def _in_blocks(content: bytes) -> bytes:
    return content + bytes(-len(content) % BLOCK_BYTES)
