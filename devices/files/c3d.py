"""C3D motion-capture files (c3d.org), read by ezc3d in a child process.

Frame 1 is at time 0, which is the clock of the stored events. Of the points, a gait model's angles are
read; markers, only where there are no angles.
"""

import re
import struct
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Floats
from algorithms.roles import DEGREES, is_role
from devices.files._c3d_unscaled import BLOCK_BYTES as BLOCK_BYTES
from devices.files._c3d_unscaled import read_frames, unscaled_parameters
from devices.files.gait_lab import plate_loads, with_one_angle_set, without_subjects
from devices.files.isolation import read_apart
from devices.files.limits import require_channels, require_samples
from devices.files.marks import Mark, with_marks, without_names
from devices.files.names import side_of, usual_role
from devices.files.placement import restored
from devices.files.source import Column, Head, SourceFile, from_columns
from devices.files.vendor_text import padded

KEY = 0x50
INTEL, _DEC, _MIPS = 84, 85, 86
OWN_GROUP = "GAITSIDE"
AXES = "XYZ"
_WORD = 65_536
_VERTICAL_CHANNELS = {1: [2], 2: [2], 3: [4, 5, 6, 7]}
"""By type of plate. Type 4 has a calibration matrix instead."""


@dataclass(frozen=True)
class _Contents:
    parameters: dict[str, Any]
    """By `GROUP:NAME`."""
    points: Floats
    """By axis, point and frame."""
    analogs: Floats
    frame_hz: float
    analog_hz: float
    header_marks: list[Mark]

    def texts(self, key: str) -> list[str]:
        """A list of more than 255 goes on under the same name with 2, 3 and so on."""
        texts, page = [], 1
        while (found := self.parameters.get(f"{key}{page if page > 1 else ''}")) is not None:
            texts += [_text(each) for each in found] if isinstance(found, list) else []
            page += 1
        return texts

    def numbers(self, key: str) -> Floats:
        found = self.parameters.get(key)
        return np.empty(0) if found is None or isinstance(found, list) else np.ravel(found, "F").astype(float)


def recognises(head: Head) -> bool:
    return (
        len(head.start) > 2
        and head.start[0] > 0
        and head.start[1] == KEY
        and b"\0" in head.start[2:24:2] + head.start[24:300:2]
    )


def read(path: Path) -> SourceFile:
    first_frame, frames, is_integer = _layout(path)
    found = read_apart(_load, path, frames, is_integer)
    if max(found.points.shape[2], found.analogs.shape[1]) < frames or not 0 < found.frame_hz < np.inf:
        raise BadInput(f"{path.name} is damaged: its frames do not match its header. Export it again.")
    late_frame = _frame_number(found.parameters, "START")
    start_s = max((late_frame if late_frame >= _WORD else first_frame) - 1, 0) / found.frame_hz
    labels, subjects = without_subjects(found.texts("POINT:LABELS"), found.texts("SUBJECTS:LABEL_PREFIXES"))
    marks = _marks(found)
    if own := _own_columns(found, start_s):
        columns, origin_s = own
        moved = [replace(mark, time_s=mark.time_s + origin_s) for mark in marks]
        return with_marks(from_columns(path.name, columns), moved)
    points, notes = with_one_angle_set(_points(found, labels, start_s))
    analogs = _analogs(found, start_s)
    events = with_marks(from_columns(path.name, points + analogs), marks).events
    loads = plate_loads(_vertical_forces(found), found.analog_hz, start_s, events)
    file = with_marks(from_columns(path.name, points + analogs + loads, notes=notes), marks)
    people = [
        key for key in found.parameters if re.fullmatch(r"SUBJECTS?:(\w*NAMES?|ID)|EVENT:SUBJECTS", key)
    ]
    return without_names(file, [*subjects, *{text for key in people for text in found.texts(key)}])


def _layout(path: Path) -> tuple[int, int, bool]:
    """The first frame, how many there are, and whether they hold integers. ezc3d would pad a cut file."""
    cut_short = BadInput(f"{path.name} is a C3D file that is cut short. Export or copy it again.")
    with path.open("rb") as file:
        header = file.read(BLOCK_BYTES)
        file.seek((header[0] - 1) * BLOCK_BYTES + 3)
        processor = int.from_bytes(file.read(1))
    if len(header) < BLOCK_BYTES:
        raise BadInput(
            f"{path.name} is not a text table, and as a C3D file it is cut short. Export it again."
        )
    if path.stat().st_size < header[0] * BLOCK_BYTES:
        raise cut_short
    if processor == _MIPS:
        raise BadInput(f"{path.name} is a C3D file in SGI byte order. Save it again in Intel (PC) order.")
    if processor not in (INTEL, _DEC):
        raise BadInput(f"{path.name} begins like a C3D file but is none, or is damaged. Export it again.")
    points, analogs, first, last, _, scale, data_block = struct.unpack_from("<2x5H4sH", header)
    is_integer = scale[1 if processor == _DEC else 3] < 0x80  # The sign of the scale, wherever that is kept.
    frames, words = max(last - first + 1, 0), 4 * points + analogs
    require_channels(points, path.name)
    require_samples(max(frames * words, path.stat().st_size / 4), path.name)
    if path.stat().st_size < (data_block - 1) * BLOCK_BYTES + frames * words * (2 if is_integer else 4):
        raise cut_short
    return first, frames, is_integer


def _load(path: Path, frames: int, is_integer: bool) -> _Contents:
    if parameters := unscaled_parameters(path):
        frames = _stated_frames(parameters) or frames
        points, analogs, frame_hz, analog_hz = read_frames(path, parameters, frames)
        return _Contents(parameters, points, analogs, float(f"{frame_hz:.7g}"), float(f"{analog_hz:.7g}"), [])
    found = _load_with_ezc3d(path)
    _mend_offsets(found, is_integer)
    # Past the header's last frame number, ezc3d reads on into the filling of the last block.
    if stated := _stated_frames(found.parameters):
        samples = round(stated * found.analog_hz / found.frame_hz)
        words = 4 * found.points.shape[1] * stated + len(found.analogs) * samples
        if path.stat().st_size < words * (2 if is_integer else 4):
            raise BadInput(f"{path.name} is a C3D file that is cut short. Export or copy it again.")
        return replace(found, points=found.points[:, :, :stated], analogs=found.analogs[:, :samples])
    return found


def _stated_frames(parameters: dict[str, Any]) -> int:
    """Of a trial that runs past frame 65,535, which the header cannot express; otherwise 0."""
    first, last = (_frame_number(parameters, end) for end in ("START", "END"))
    frames = last - first + 1 if last >= _WORD else 0
    # Programs differ by one on what the high word counts, so a plain count is believed first.
    counts = [int(np.sum(parameters.get(f"POINT:{key}", 0))) for key in ("LONG_FRAMES", "FRAMES")]
    return next((count for count in counts if frames and abs(count - frames) <= last // _WORD), frames)


def _frame_number(parameters: dict[str, Any], end: str) -> int:
    low, high = [*np.ravel(parameters.get(f"TRIAL:ACTUAL_{end}_FIELD", ())), 0, 0][:2]
    return int(low) % _WORD + _WORD * (int(high) % _WORD)


def _load_with_ezc3d(path: Path) -> _Contents:
    import ezc3d

    file = ezc3d.c3d(str(path), ignore_bad_formatting=True)
    header, events = file["header"], file["header"]["events"]
    parameters = {
        f"{group}:{name}".upper(): parameter["value"]
        for group, members in file["parameters"].items()
        for name, parameter in members.items()
        if "value" in parameter
    }
    return _Contents(
        parameters,
        np.array(file["data"]["points"][:3]),
        np.array(file["data"]["analogs"][0]),
        float(f"{header['points']['frame_rate']:.7g}"),
        float(f"{header['analogs']['frame_rate']:.7g}"),
        [
            Mark(float(time_s), _text(label))
            for time_s, label in zip(events["events_time"], events["events_label"], strict=False)
            if time_s and _text(label)
        ],
    )


def _mend_offsets(found: _Contents, is_integer: bool) -> None:
    """ezc3d 1.7 drops the sign of an analog offset, and reads unsigned integers as signed."""
    scales = found.numbers("ANALOG:SCALE") * np.prod(found.numbers("ANALOG:GEN_SCALE")[:1])
    stated = "".join(found.texts("ANALOG:FORMAT")).upper()
    for samples, scale, offset in zip(found.analogs, scales, found.numbers("ANALOG:OFFSET"), strict=False):
        is_unsigned = stated == "UNSIGNED" or (not stated and abs(offset) > _WORD / 4)
        if scale and (offset < 0 or is_unsigned):
            stored = samples / scale + abs(offset)
            if is_unsigned:
                stored, offset = np.rint(stored) % _WORD if is_integer else stored, offset % _WORD
            samples[:] = (stored - offset) * scale


def _points(found: _Contents, labels: list[str], start_s: float) -> list[Column]:
    listed = set(found.texts("POINT:ANGLES"))
    labelled = list(zip(found.texts("POINT:LABELS"), labels, range(found.points.shape[1]), strict=False))
    angles = [each for each in labelled if each[0] in listed or "angle" in each[1].lower()]
    angles = [each for each in angles if np.isfinite(found.points[:, each[2]]).any()]
    stated = found.texts("POINT:ANGLE_UNITS" if angles else "POINT:UNITS")
    unit = next(filter(None, stated), DEGREES if angles else "mm")
    columns = []
    for _, label, index in angles or labelled:
        # Some programs write zeros, with no flag, for the frames in which the model could not be solved.
        point = np.where((found.points[:, index] == 0).all(axis=0), np.nan, found.points[:, index])
        columns += [
            Column(f"{label} {axis}", unit, samples, found.frame_hz, start_s)
            for axis, samples in zip(AXES, point, strict=True)
        ]
    return columns


def _analogs(found: _Contents, start_s: float) -> list[Column]:
    count = len(found.analogs) if found.analogs.size else 0
    texts = (padded(found.texts(f"ANALOG:{key}"), count) for key in ("LABELS", "UNITS", "DESCRIPTIONS"))
    columns = []
    for index, (label, unit, description) in enumerate(zip(*texts, strict=True)):
        # A laboratory with numbered inputs keeps the muscle in the description.
        role, flipped = usual_role(label, unit) or usual_role(description, unit) or (None, False)
        name = label or f"Analog {index + 1}"
        column = Column(name, unit, found.analogs[index], found.analog_hz, start_s)
        columns.append(column if is_role(name) else replace(column, guess=role, flipped=flipped))
    return columns


def _own_columns(found: _Contents, start_s: float) -> tuple[list[Column], float] | None:
    """Of a file that Gaitside wrote."""
    written = {
        f"{label} {axis}": (samples, found.frame_hz)
        for label, point in zip(found.texts("POINT:LABELS"), found.points.swapaxes(0, 1), strict=False)
        for axis, samples in zip(AXES, point, strict=True)
    }
    for label, samples in zip(found.texts("ANALOG:LABELS"), found.analogs, strict=False):
        written[label] = samples, found.analog_hz
    keys = found.texts(f"{OWN_GROUP}:SIGNALS")
    names, units, roles, placements = (
        padded(found.texts(f"{OWN_GROUP}:{key}"), len(keys))
        for key in ("NAMES", "UNITS", "ROLES", "PLACEMENTS")
    )
    if not set(keys) <= set(written) or len(written) > 3 * len(keys):
        return None
    columns = [
        Column(name, unit, *written[key], start_s, role if is_role(role) else "")
        for key, name, unit, role in zip(keys, names, units, roles, strict=True)
    ]
    return restored(columns, placements)


def _marks(found: _Contents) -> list[Mark]:
    marks: list[Mark] = []
    for group in ("EVENT", *(f"EVENT{page}" for page in range(2, 128))):
        times = found.numbers(f"{group}:TIMES")
        count = int(min([len(times) // 2, *found.numbers(f"{group}:USED")[:1]]))
        labels, contexts = (padded(found.texts(f"{group}:{key}"), count) for key in ("LABELS", "CONTEXTS"))
        durations_s = [*found.numbers(f"{group}:DURATIONS"), *[0.0] * count]
        marks += [
            Mark(
                round(float(60 * minutes + seconds), 5), label, side_of(context), round(float(duration_s), 5)
            )
            for minutes, seconds, label, context, duration_s in zip(
                times[::2], times[1::2], labels, contexts, durations_s, strict=False
            )
        ]
    return marks or [replace(mark, time_s=round(mark.time_s, 5)) for mark in found.header_marks]


def _vertical_forces(found: _Contents) -> list[Floats]:
    """In newtons, by plate."""
    kinds = found.numbers("FORCE_PLATFORM:TYPE")[: int(sum(found.numbers("FORCE_PLATFORM:USED")[:1]))]
    channels = np.asarray(found.parameters.get("FORCE_PLATFORM:CHANNEL", []))
    matrices = found.numbers("FORCE_PLATFORM:CAL_MATRIX")
    forces = []
    for plate, (kind, numbers) in enumerate(zip(kinds, np.atleast_2d(channels.T), strict=False)):
        used = numbers[: 8 if kind == 3 else 6].astype(int) - 1
        force = np.empty(0)
        if len(used) == (8 if kind == 3 else 6) and 0 <= used.min() <= used.max() < len(found.analogs):
            if kind in _VERTICAL_CHANNELS:
                force = found.analogs[used[_VERTICAL_CHANNELS[kind]]].sum(axis=0)
            elif kind == 4 and len(matrix := matrices[36 * plate : 36 * (plate + 1)]) == 36:
                force = matrix[2::6] @ found.analogs[used]
        forces.append(force)
    return forces


def _text(raw: str) -> str:
    """ezc3d hands on bytes that are not UTF-8 as they are."""
    content = raw.encode("utf-8", "surrogateescape")
    try:
        return content.decode("utf-8").strip(" \0")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace").strip(" \0")
