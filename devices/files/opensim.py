"""OpenSim motion and storage files (`.mot`, `.sto`): a header, then a table."""

import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from algorithms.errors import BadInput
from algorithms.roles import DEGREES, Side, is_role
from devices.files.marks import Mark, with_marks
from devices.files.names import side_of, usual_role
from devices.files.placement import restored
from devices.files.source import Column, Head, SourceFile, columns_of, from_columns
from devices.files.table import Table, parse_table
from devices.files.text import read_lines
from devices.files.vendor_text import is_blank, number_in

_SIDES = {"l": Side.LEFT, "r": Side.RIGHT}
_PARTS = {
    r"hip_flexion_([lr])": "hip",
    r"knee_angle_([lr])": "knee",
    r"ankle_angle_([lr])": "ankle",
    r"ground_force_([lr])_vy": "force",
    r"([lr])_ground_force_vy": "force",
}
COLUMN_KEY, EVENT_KEY = "gaitside_column", "gaitside_event"
"""Header lines that Gaitside adds, as `KEY_1=a|b|c` with each part percent-encoded."""
_NO_ANGLES = re.compile(
    r"\W*(name\W+)?(speeds|accelerations|velocities|controls|positionerrors|actuator(forces|powers|speeds))\W*",
    re.I,
)
_ROTATION = re.compile(
    r"(/jointset/\w+/)?(\w+_(tilt|list|rot(ation)?|flex(ion)?|add(uction)?|angle|bending|extension|sup|dev))"
    r"(_[lr])?(/value)?"
)
_SI_UNITS = {
    r".*force.*_v[xyz]": "N",
    r".*force.*_p[xyz]|\w+_t[xyz]": "m",
    r".*(torque|moment).*_m?[xyz]": "N·m",
}
_IN_RADIANS = re.compile(r"\s*(indegrees\s*=\s*no|angles are in radians)", re.I)
_IN_DEGREES = re.compile(r"\s*(indegrees\s*=\s*yes|angles are in degrees)", re.I)
_MOST_JOINT_RAD = 2 * np.pi
_OWN_LINE = re.compile(rf"({COLUMN_KEY}|{EVENT_KEY})_\d+=(\S*)")


def recognises(head: Head) -> bool:
    return bool(header_length(head.text.split("\n")) or f"\n{COLUMN_KEY}_1=" in head.text)


def read(path: Path) -> SourceFile:
    lines = read_lines(path)
    if not (header := lines[: header_length(lines)]):
        raise BadInput(f"{path.name} is cut short in its header. Export or copy it again.")
    table = parse_opensim(lines, path.name)
    stated = next((int(found[1]) for line in header if (found := re.match(r"nRows=(\d{1,12})", line))), 0)
    own = [
        (found[1], [*map(unquote, found[2].split("|")), "", "", ""])
        for found in map(_OWN_LINE.match, header)
        if found
    ]
    is_broken_off = not is_blank(lines[-1]) and len(lines[-1].split()) < len(lines[-2].split())
    if len(table.values) < stated and (own or is_broken_off):
        raise BadInput(
            f"{path.name} is cut short: it holds {len(table.values)} of {stated} rows. Copy it again."
        )
    columns, notes = _columns(table, header, path.name)
    if len(table.values) < stated - 1:
        notes.insert(
            0,
            f"{path.name} holds {len(table.values)} rows, but its header says {stated}. It may be cut short.",
        )
    file = SourceFile(path.name, table, own_columns=tuple(columns), notes=tuple(notes))
    marks = [
        Mark(time_s, text, side_of(side), number_in(duration) or 0.0)
        for key, (time, side, text, duration, *_) in own
        if key == EVENT_KEY and (time_s := number_in(time)) is not None
    ]
    return with_marks(_as_written(file, [parts for key, parts in own if key == COLUMN_KEY]), marks)


def _columns(table: Table, header: list[str], source: str) -> tuple[list[Column], list[str]]:
    """With the units that the header and OpenSim's names imply, and any doubt about them."""
    if _NO_ANGLES.fullmatch(header[0]):  # Speeds and torques go by the same names as angles.
        return [replace(each, role="", unit="") for each in columns_of(table)], []
    angle_unit = (
        "rad" if any(map(_IN_RADIANS.match, header)) else DEGREES * any(map(_IN_DEGREES.match, header))
    )
    joints = [
        each for each in columns_of(table) if _ROTATION.fullmatch(each.name) and opensim_role(each.name)
    ]
    doubts = []
    if angle_unit == "rad" and any((np.abs(each.samples) > _MOST_JOINT_RAD).mean() > 0.2 for each in joints):
        angle_unit = DEGREES
        doubts.append(f"{source} says that its angles are radians, but they can only be degrees.")
    columns = []
    for column in columns_of(table):
        name = column.name.lower()
        unit = next((unit for pattern, unit in _SI_UNITS.items() if re.fullmatch(pattern, name)), "")
        unit = angle_unit or column.unit if _ROTATION.fullmatch(name) else column.unit or unit
        columns.append(replace(column, unit=unit, role=None if _is_measured(column.name) else ""))
    return columns, doubts


def _is_measured(name: str) -> bool:
    """A model's muscle forces go by the names of EMG."""
    found = usual_role(name)
    return not (found and "_emg_" in found[0] and "emg" not in name.lower())


def _as_written(file: SourceFile, described: list[list[str]]) -> SourceFile:
    times_s, *signals = file.table.values.T
    if len(described) != len(signals) or not times_s[-1] > times_s[0]:
        return file
    rate_hz = (len(times_s) - 1) / (times_s[-1] - times_s[0])
    columns = [
        Column(name, unit, samples, rate_hz, role=role if is_role(role) else "", number=number)
        for number, ((role, unit, name, *_), samples) in enumerate(zip(described, signals, strict=True), 2)
    ]
    own = restored(columns, [parts[3] for parts in described])
    return from_columns(file.name, own[0]) if own else file


def header_length(lines: list[str]) -> int:
    """0 if this is not an OpenSim file."""
    is_own = any(map(_OWN_LINE.match, lines[:20]))
    for number, line in enumerate(lines if is_own else lines[:200], 1):
        if line.strip(' \t;,"').lower() == "endheader":
            return number
    return 0


def parse_opensim(lines: list[str], source: str) -> Table:
    """`nRows` and `nColumns` are often wrong, so the table itself is believed."""
    length = header_length(lines)
    table = parse_table([""] * length + lines[length:], source)
    if not any(map(_IN_RADIANS.match, lines[:length])):
        return table
    is_angle = [
        (role := opensim_role(name)) is not None and not role.endswith("force") for name in table.names
    ]
    return replace(table, units=tuple("rad" if angle else "" for angle in is_angle))


def opensim_role(name: str) -> str | None:
    for pattern, part in _PARTS.items():
        if found := re.fullmatch(rf"(?:/jointset/\w+/)?{pattern}(?:/value)?", name.lower()):
            return _SIDES[found[1]].role(part)
    return None
