"""Moticon OpenGo text exports: 16 pressure cells a foot, total force, and the vendor's step events."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.recording import Event, EventKind
from algorithms.roles import Side
from devices.files.source import Head, SourceFile, columns_of
from devices.files.table import parse_table, split_unit
from devices.files.text import read_lines
from devices.files.vendor_text import delimiter_of, doubt_of_length, is_blank, require_whole_last_line

_SITES = {1: "heel", 2: "heel", 12: "meta5", 13: "meta5", 9: "meta1", 14: "toe"}
"""By cell of the 16-cell insole."""
_STEP_CODES = {
    11: (EventKind.CONTACT, Side.LEFT),
    15: (EventKind.TOE_OFF, Side.LEFT),
    21: (EventKind.CONTACT, Side.RIGHT),
    25: (EventKind.TOE_OFF, Side.RIGHT),
}
_HEADER = re.compile(
    r"^\W*time\W+(left|right) (pressure|total force|acceleration|angular)[^\n]*\[", re.I | re.M
)
_DURATION = re.compile(r"^# Duration: ((?:\d+:){1,2}\d+(?:\.\d+)?)", re.M)


def recognises(head: Head) -> bool:
    return bool(_HEADER.search(head.text))


def read(path: Path) -> SourceFile:
    lines = read_lines(path)
    header = next((row for row, line in enumerate(lines) if _HEADER.match(line)), 0)
    if not is_blank(lines[-1]):
        require_whole_last_line([line + "." for line in lines[-3:]], delimiter_of(lines[header]), path.name)
    # The lines above the header hold a name and notes; only the duration is taken from them.
    table = parse_table([""] * header + [lines[header].lstrip("# "), *lines[header + 1 :]], path.name)
    names = [split_unit(name)[0].lower() for name in table.names]
    sites = {
        f"{side} pressure {cell}": side.role(site)
        for side in Side
        for cell, site in _SITES.items()
        if f"{side} pressure 16" in names
    }
    events = [
        Event(float(table.values[row, 0]), kind, side)
        for column, name in enumerate(names)
        if name.endswith(" steps")
        for code, (kind, side) in _STEP_CODES.items()
        for row in np.flatnonzero(table.values[:, column] == code)
    ]
    duration = _DURATION.search("\n".join(lines[:header]))
    stated_s = (
        sum(float(part) * 60**power for power, part in enumerate(duration[1].split(":")[::-1]))
        if duration
        else 0
    )
    return SourceFile(
        path.name,
        table,
        own_columns=tuple(
            replace(each, role=sites.get(name)) for each, name in zip(columns_of(table), names, strict=True)
        ),
        events=tuple(sorted(events, key=lambda event: event.time_s)),
        notes=tuple(doubt_of_length(float(np.fmax.reduce(table.values[:, 0])), stated_s, path.name)),
    )
