"""Files to recordings."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import pi
from pathlib import Path

import numpy as np

from algorithms.errors import BadInput
from algorithms.gait.conventions import with_usual_conventions
from algorithms.recording import Channel, Recording
from algorithms.roles import ARBITRARY_UNIT, DEGREES, describe_role, unit_of
from devices.files.columns import TIME, Assignments, assign_roles
from devices.files.opensim import header_length, parse_opensim
from devices.files.source import SourceFile as SourceFile
from devices.files.table import Table, parse_table, split_unit
from devices.files.text import read_lines
from devices.files.time_base import TimeBase, time_base

_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "μs": 1e-6}
_FACTORS = {
    DEGREES: {"rad": 180 / pi, "radian": 180 / pi, "radians": 180 / pi},
    "mV": {"v": 1e3, "uv": 1e-3, "μv": 1e-3},
    "µV": {"v": 1e6, "mv": 1e3},
    "N": {"kn": 1e3},
}
_MOST_RATE_HZ = 100_000
_LATEST_START_S = 1e5
"""A later first time is a wall clock, not a time within a trial."""
_MICROSECOND_STEPS = (250, 50_000)
"""Stamps that step by this much give the rate of a sensor in microseconds, and in no other unit."""


def open_file(path: Path) -> SourceFile:
    """The format is told from the content, never from the name."""
    lines = read_lines(path)
    parse = parse_opensim if header_length(lines) else parse_table
    return SourceFile(path.name, parse(lines, path.name))


def read_recording(
    paths: Sequence[Path],
    *,
    rate_hz: float | None = None,
    choices: Sequence[str] = (),
    offsets_s: Sequence[float] = (),
) -> Recording:
    """Several files are parts of one recording. `choices` are of the form `COLUMN=ROLE`."""
    files = [open_file(path) for path in paths]
    return build_recording(files, assign_roles(files, choices), rate_hz=rate_hz, offsets_s=offsets_s)


def build_recording(
    files: Sequence[SourceFile],
    assignments: Sequence[Assignments],
    *,
    rate_hz: float | None = None,
    offsets_s: Sequence[float] = (),
) -> Recording:
    """`rate_hz` serves the files that have no time column in seconds. `offsets_s` moves each file later."""
    if rate_hz is not None and not 0 < rate_hz <= _MOST_RATE_HZ:
        raise BadInput(f"The rate is {rate_hz:g} Hz; it must be above 0 and at most {_MOST_RATE_HZ:g}.")
    parts = [_part(file, assigned, rate_hz) for file, assigned in zip(files, assignments, strict=True)]
    parts = [_moved(part, by_s) for part, by_s in zip(parts, offsets_s or [0.0] * len(parts), strict=True)]
    earliest, latest = min(parts, key=lambda part: part.end_s), max(parts, key=lambda part: part.start_s)
    if latest.start_s >= earliest.end_s:
        raise BadInput(
            f"{earliest.source} ends at {earliest.end_s:g} s, before {latest.source} starts at "
            f"{latest.start_s:g} s. "
            "Files given together must share one time axis."
        )
    owners: dict[str, str] = {}
    for part in parts:
        for role in filter(None, (channel.role for channel in part.channels)):
            if role in owners:
                raise BadInput(
                    f"Both {owners[role]} and {part.source} hold the {describe_role(role)}. "
                    "Files given together must be parts of one recording."
                )
            owners[role] = part.source
    origin_s = first_s if abs(first_s := min(part.start_s for part in parts)) > _LATEST_START_S else 0.0
    channels = [replace(each, start_s=each.start_s - origin_s) for part in parts for each in part.channels]
    return Recording(
        channels=_with_clocks(channels),
        gaps=tuple(
            replace(gap, start_s=gap.start_s - origin_s, end_s=gap.end_s - origin_s)
            for part in parts
            for gap in part.gaps
        ),
        source=", ".join(part.source for part in parts),
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
    )


def _moved(part: Recording, by_s: float) -> Recording:
    return replace(
        part,
        channels=tuple(replace(each, start_s=each.start_s + by_s) for each in part.channels),
        events=tuple(replace(each, time_s=each.time_s + by_s) for each in part.events),
        gaps=tuple(replace(each, start_s=each.start_s + by_s, end_s=each.end_s + by_s) for each in part.gaps),
    )


def _with_clocks(channels: list[Channel]) -> tuple[Channel, ...]:
    """Channels share a clock if they have one rate, and start and end within a sample of each other."""
    leaders: list[Channel] = []

    def clock(channel: Channel) -> int:
        for number, leader in enumerate(leaders):
            apart_s = max(abs(channel.start_s - leader.start_s), abs(channel.end_s - leader.end_s))
            if apart_s * leader.rate_hz < 1.5 and abs(len(channel.samples) - len(leader.samples)) <= 1:
                return number
        leaders.append(channel)
        return len(leaders) - 1

    return tuple(replace(channel, clock=clock(channel)) for channel in channels)


def _part(file: SourceFile, assigned: Assignments, rate_hz: float | None) -> Recording:
    table = file.table
    notes: list[str] = []
    clocks = sorted(column for column, each in assigned.items() if each.role == TIME)
    bases = [_time_base(file, column, rate_hz, notes) for column in clocks or (None,)]
    base = bases[0]
    if rate_hz and abs(base.rate_hz / rate_hz - 1) > 0.01:
        notes.append(
            f"The time column of {file.name} gives {base.rate_hz:g} Hz; that was used, not {rate_hz:g} Hz."
        )
    groups: dict[str | int, list[int]] = defaultdict(list)
    for column in range(len(table.names)):
        groups[assigned[column].role if column in assigned else column].append(column)
    groups.pop(TIME, None)
    if not groups:
        raise BadInput(f"{file.name} holds a time column and nothing else. Export it with its signals.")
    channels = []
    for key, columns in groups.items():
        role = key if isinstance(key, str) else None
        stated = _unit(table, columns[0])
        usual = unit_of(role) if role else None
        factors = [
            _factor(table, column, usual) * (-1 if role and assigned[column].flipped else 1)
            for column in columns
        ]
        if usual == DEGREES and abs(factors[0]) != 1:
            notes.append("The angles are in radians; they were converted to degrees.")
        unit = usual if usual not in (None, ARBITRARY_UNIT) else stated or usual
        name = " + ".join(table.names[column] for column in columns)
        own = bases[max(bisect(clocks, columns[0]) - 1, 0)]  # The nearest time column to its left.
        samples = own.resample((table.values[:, columns] * factors).mean(axis=1))
        channels.append(Channel(name, role, unit or "", own.rate_hz, samples, own.start_s))
    return with_usual_conventions(
        Recording(tuple(channels), gaps=tuple(base.gaps()), source=file.name, notes=tuple(notes))
    )


def _time_base(file: SourceFile, column: int | None, rate_hz: float | None, notes: list[str]) -> TimeBase:
    remedy = "Give its sample rate (--rate HZ)"
    if column is None:
        problem = f"{file.name} has no time column. {remedy}, or give a column the role time."
    elif (unit := _unit(file.table, column).casefold()) not in _SECONDS:
        problem = f"The time in {file.name} is in {unit!r}, not in s or ms. {remedy}."
    else:
        times_s = file.table.values[:, column] * _SECONDS[unit]
        if np.isnan(times_s).all():
            problem = f"The time in {file.name} is not a number of seconds. {remedy}."
        elif (base := time_base(times_s, file.table.line_numbers, file.name)).rate_hz > 1.5 or unit:
            return base
        elif _is_in_microseconds(1 / base.rate_hz, rate_hz):
            notes.append(f"The time in {file.name} was taken to be in microseconds.")
            return time_base(times_s * 1e-6, file.table.line_numbers, file.name)
        else:
            problem = (
                f"The time in {file.name} steps by {1 / base.rate_hz:g}: "
                "frames or milliseconds, not seconds. "
                f"{remedy}, or name the column time_ms."
            )
    if rate_hz is None:
        raise BadInput(problem)
    return TimeBase(0.0, rate_hz)


def _is_in_microseconds(step: float, rate_hz: float | None) -> bool:
    if rate_hz is None:
        return _MICROSECOND_STEPS[0] <= step <= _MICROSECOND_STEPS[1]
    return abs(step * rate_hz / 1e6 - 1) < 0.05


def _unit(table: Table, column: int) -> str:
    return table.units[column] or split_unit(table.names[column])[1]


def _factor(table: Table, column: int, usual_unit: str | None) -> float:
    return _FACTORS.get(usual_unit or "", {}).get(_unit(table, column).casefold(), 1.0)
