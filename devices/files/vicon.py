"""Vicon Nexus text exports: sections for events, devices, model outputs and trajectories.

Each section of samples has a title, a rate, three rows of names and units, and frame and sub-frame in
place of time. Frame 1 is at time 0, the clock of the events.
"""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Gap
from devices.files.gait_lab import plate_loads, with_one_angle_set, without_subjects
from devices.files.marks import Mark, with_marks, without_names
from devices.files.names import side_of, usual_role
from devices.files.source import Column, Head, SourceFile, from_columns
from devices.files.text import read_lines
from devices.files.vendor_text import (
    cells_of,
    delimiter_of,
    filled_right,
    gaps_between,
    is_blank,
    number_in,
    numbers_in,
    padded,
    spread,
)

_TITLE = re.compile(
    r'\W*(Events|Devices|Model Outputs|Trajectories|Joints|Segments|Gait Cycle Parameters)[\s,;"]*', re.I
)
_FRAMES = re.compile(r"\W*Frame\W+Sub ?Frame", re.I)
_EVENTS = re.compile(r"\W*Subject\W+Context\W+Name\W+Time", re.I)


def recognises(head: Head) -> bool:
    lines = head.text.splitlines()
    if not (lines and _TITLE.fullmatch(lines[0])):
        return False
    is_cut_in_heading = len(lines) < 4 and re.search(r"[,;\t]{2}", head.text) is not None
    return is_cut_in_heading or any(
        _FRAMES.match(line) or re.match(r"\W*Subject\W+Context", line, re.I) for line in lines
    )


def read(path: Path) -> SourceFile:
    lines = read_lines(path)
    titles = [
        row for row, line in enumerate(lines) if line[:1] not in "0123456789" and _TITLE.fullmatch(line)
    ]
    columns: list[Column] = []
    marks: list[Mark] = []
    gaps: list[Gap] = []
    people: list[str] = []
    for first, after in zip(titles, [*titles[1:], len(lines)], strict=False):
        rows = [row for row in range(first, after) if not is_blank(lines[row])]
        if header := next((row for row in rows[:6] if _FRAMES.match(lines[row])), None):
            found, lost, subjects = _signals(
                lines, rows, header, path.name, columns[-1].number if columns else 0
            )
            columns, gaps, people = columns + found, gaps + lost, people + subjects
        elif header := next((row for row in rows[:4] if _EVENTS.match(lines[row])), None):
            for row in rows[rows.index(header) + 1 :]:
                subject, context, name, time = padded(cells_of(lines[row], delimiter_of(lines[header])), 4)
                if (time_s := number_in(time)) is None:
                    raise BadInput(
                        f"The event in line {row + 1} of {path.name} has no time. Export it again."
                    )
                marks.append(Mark(time_s, name, side_of(context)))
                people.append(subject)
    columns, notes = with_one_angle_set(columns)
    events = with_marks(from_columns(path.name, columns), marks).events
    if plates := [each for each in columns if re.search(r"\bFz$", each.name) and each.unit == "N"]:
        timing = plates[0].rate_hz or 1, plates[0].start_s
        forces = [each.samples for each in plates if (each.rate_hz, each.start_s) == timing]
        columns += plate_loads(forces, *timing, events)
    file = from_columns(path.name, columns, gaps=dict.fromkeys(gaps), notes=notes)
    return without_names(with_marks(file, marks), people)


def _signals(
    lines: list[str], rows: list[int], header: int, source: str, columns_before: int | None
) -> tuple[list[Column], list[Gap], list[str]]:
    """Columns are numbered on from those of the sections above."""
    delimiter = delimiter_of(lines[header])
    rate_hz = number_in(cells_of(lines[rows[1]], delimiter)[0])
    if not rate_hz or not 0.01 < rate_hz < 1e7:
        raise BadInput(f"Line {rows[1] + 1} of {source} should give the rate. Export it again from Nexus.")
    parts = cells_of(lines[header].rstrip(f"{delimiter} "), delimiter)
    above, *below = rows[rows.index(header) - 1], *rows[rows.index(header) + 1 :][:1]
    has_units = bool(below) and not cells_of(lines[below[0]], delimiter)[0]
    units = padded(cells_of(lines[below[0]], delimiter) if has_units else [], len(parts))
    groups = filled_right(padded(cells_of(lines[above], delimiter), len(parts))[2:])
    is_devices = "devices" in lines[rows[0]].lower()
    groups, subjects = (groups, []) if is_devices else without_subjects(groups)
    if len(parts) < 3 or len(below) == 0 or (has_units and below[0] == rows[-1]):
        return [], [], subjects  # Nexus writes the heading of a section with nothing in it.
    first = (below[0] if has_units else header) + 1
    values = numbers_in(lines, range(first, rows[-1] + 1), delimiter, len(parts), source)
    stamps = values[:, :2]
    if not (np.abs(stamps) < 1e9).all():
        raise BadInput(f"A row of {source} has no frame number. Export it again from Nexus.")
    counts = (stamps[:, 0] - 1) * (stamps[:, 1].max() + 1) + stamps[:, 1]
    slots, start_s = (counts - counts[0]).astype(np.intp), float(counts[0] / rate_hz)
    if (np.diff(slots) <= 0).any():
        raise BadInput(f"The frames of {source} repeat or run backwards. Keep one trial in a file.")
    values, repeats = spread(values, slots, source), Counter(parts)
    columns = []
    for index, (group, part) in enumerate(zip(groups, parts[2:], strict=True), 2):
        is_telling = is_devices and repeats[part] == 1 and len(part) > 2
        column = Column(
            part if is_telling else f"{group} {part}".strip(),
            units[index],
            values[:, index],
            rate_hz,
            start_s,
            number=(columns_before or 0) + index + 1,
        )
        if is_devices and (
            found := usual_role(part, column.unit) or usual_role(group.rpartition(" - ")[2], column.unit)
        ):
            column = replace(column, guess=found[0], flipped=found[1])
        columns.append(column)
    return columns, gaps_between(slots, rate_hz, start_s, "Frames are missing"), subjects
