"""Gaitside's CSV: `time` and role names, which any program reads as a plain table.

Channels of another rate or start follow under `time_2` and so on. Events and gaps are listed, from the
top, in the last four columns.
"""

import re
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

from algorithms.errors import BadInput
from algorithms.recording import Channel, Floats, Recording
from algorithms.roles import is_role, unit_of
from devices.files.marks import Mark, marks_of, with_marks
from devices.files.names import side_of
from devices.files.source import Column, Head, SourceFile, from_columns
from devices.files.table import split_unit
from devices.files.text import read_lines
from devices.files.time_base import time_base
from devices.files.vendor_text import cells_of, delimiter_of, number_in, numbers_in, padded, without_empty_end
from devices.files.writing import as_typed, csv_bytes, write_whole

_EVENT_COLUMNS = ["event_time_s", "event_side", "event", "event_duration_s"]
_TIME = re.compile(r"time(_\d+)?( \(s\))?")
_BLOCK_ROWS = 10_000


def write_csv(recording: Recording, path: Path) -> list[str]:
    clocks: dict[tuple[float, float, int], list[Channel]] = {}
    for channel in recording.channels:
        clocks.setdefault((channel.rate_hz, channel.start_s, len(channel.samples)), []).append(channel)
    header: list[str] = []
    columns: list[Floats] = []
    for number, channels in enumerate(clocks.values(), 1):
        # Bare steps this slow would be taken for frames or milliseconds.
        time = f"time_{number}" if number > 1 else "time" if channels[0].rate_hz > 5 else "time (s)"
        header += [time, *map(_heading, channels)]
        columns += [channels[0].times_s().round(9), *(channel.samples for channel in channels)]
    marks = [
        (round(each.time_s, 9), each.side, each.text, round(each.duration_s, 9))
        for each in marks_of(recording)
    ]
    rows = zip_longest(*map(_values, columns), *zip(*marks, strict=True))
    write_whole(path, csv_bytes(header + _EVENT_COLUMNS * bool(marks), rows))
    return []


def recognises(head: Head) -> bool:
    header = head.text.partition("\n")[0]
    names = cells_of(header, delimiter_of(header))
    return bool(_TIME.fullmatch(names[0])) and ("time_2" in names or names[-4:] == _EVENT_COLUMNS)


def read(path: Path) -> SourceFile:
    lines = read_lines(path)
    header = next(row for row, line in enumerate(lines) if line.strip())
    delimiter = delimiter_of(re.sub(r'"[^"]*"', "", lines[header]))
    names = [as_typed(name) for name in cells_of(lines[header], delimiter)]
    width = len(names) - len(_EVENT_COLUMNS) * (names[-4:] == _EVENT_COLUMNS)
    values = numbers_in(lines, range(header + 1, len(lines)), delimiter, width, path.name)
    columns, gaps = [], []
    for number, (name, samples) in enumerate(zip(names, values.T, strict=False), 1):
        if _TIME.fullmatch(name):
            count = len(without_empty_end(samples))
            base = time_base(samples[:count], range(header + 2, header + 2 + count), path.name)
            gaps += base.gaps()
        else:
            stem, unit = split_unit(name) if name.endswith(")") else (name, "")
            even = base.resample(samples[:count])
            columns.append(Column(stem, unit, even, base.rate_hz, base.start_s, number=number))
    marks = _marks(lines[header + 1 :], delimiter, width, path.name) if width < len(names) else ()
    return with_marks(from_columns(path.name, columns, gaps=gaps), marks)


def _heading(channel: Channel) -> str:
    if channel.role:
        return (
            channel.role
            if channel.unit in ("", unit_of(channel.role))
            else f"{channel.role} ({channel.unit})"
        )
    name = " ".join(channel.name.split()) or "unnamed"
    stem, unit = split_unit(name)
    stem = stem if unit == channel.unit else name
    stem = f"unused {stem}" if is_role(stem.lower()) or _TIME.fullmatch(stem.lower()) else stem
    return f"{stem} ({channel.unit})" if channel.unit else stem


def _values(samples: Floats) -> Iterator[float]:
    for first in range(0, len(samples), _BLOCK_ROWS):
        yield from samples[first : first + _BLOCK_ROWS].tolist()


def _marks(lines: list[str], delimiter: str, first: int, source: str) -> Iterator[Mark]:
    for line in lines:
        time, side, text, duration = padded(cells_of(line, delimiter)[first:], len(_EVENT_COLUMNS))
        if (time_s := number_in(time)) is not None:
            yield Mark(time_s, as_typed(text), side_of(side), number_in(duration) or 0.0)
        elif time or text:
            raise BadInput(f"The event {text!r} in {source} has no time in seconds. Correct it.")
