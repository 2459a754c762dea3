"""Files to recordings."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import isfinite, pi
from pathlib import Path

import numpy as np

from algorithms.errors import BadInput
from algorithms.gait.conventions import with_usual_conventions
from algorithms.recording import Channel, Floats, Recording
from algorithms.roles import ARBITRARY_UNIT, DEGREES, describe_role, is_role, unit_of
from devices.files.columns import TIME, Assignments, assign_roles
from devices.files.formats import open_file as open_file
from devices.files.names import usual_role
from devices.files.questions import NO_ANSWERS, Answers
from devices.files.source import Column
from devices.files.source import SourceFile as SourceFile
from devices.files.time_base import TimeBase
from devices.files.time_column import column_time_base
from devices.files.units import voltage_factors

_FACTORS = {
    DEGREES: dict.fromkeys(("rad", "radian", "radians"), 180 / pi),
    "mV": voltage_factors("mV"),
    "µV": voltage_factors("µV"),
    "N": {"kn": 1e3},
    "N·m": dict.fromkeys(("nmm", "n.mm", "n·mm"), 1e-3),
}
_UNCALIBRATED = ("counts", ARBITRARY_UNIT)
_MOST_EMG_MV = 20.0
_MOST_RATE_HZ = 100_000
_LATEST_START_S = 1e5
"""A later first time is a wall clock, not a time within a trial."""


def read_recording(
    paths: Sequence[Path],
    *,
    rate_hz: float | None = None,
    choices: Sequence[str] = (),
    offsets_s: Sequence[float] = (),
    answers: Answers = NO_ANSWERS,
) -> Recording:
    """Several files are parts of one recording. `choices` are of the form `COLUMN=ROLE`."""
    files = [open_file(path, answers) for path in paths]
    return build_recording(files, assign_roles(files, choices), rate_hz=rate_hz, offsets_s=offsets_s)


def build_recording(
    files: Sequence[SourceFile],
    assignments: Sequence[Assignments],
    *,
    rate_hz: float | None = None,
    offsets_s: Sequence[float] = (),
    answers: Answers = NO_ANSWERS,
) -> Recording:
    """`rate_hz` serves the files that have no time column in seconds. `offsets_s` moves each file later."""
    if rate_hz is not None and not 0 < rate_hz <= _MOST_RATE_HZ:
        raise BadInput(f"The rate is {rate_hz:g} Hz; it must be above 0 and at most {_MOST_RATE_HZ:g}.")
    if not all(map(isfinite, offsets_s)) or len(offsets_s) not in (0, len(files)):
        raise BadInput(f"Give an offset in seconds for each of the {len(files)} files, or none.")
    parts = [
        _part(file, assigned, rate_hz, answers) for file, assigned in zip(files, assignments, strict=True)
    ]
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
    parts = [_moved(part, -origin_s) for part in parts]
    events = dict.fromkeys(event for part in parts for event in part.events)
    return Recording(
        channels=_with_clocks([channel for part in parts for channel in part.channels]),
        events=tuple(sorted(events, key=lambda event: event.time_s)),
        gaps=tuple(gap for part in parts for gap in part.gaps),
        simulated=any(part.simulated for part in parts),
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


def _part(file: SourceFile, assigned: Assignments, rate_hz: float | None, answers: Answers) -> Recording:
    file = _with_microvolts(file)
    notes = list(file.notes)
    clocks = [] if file.is_timed else sorted(index for index, each in assigned.items() if each.role == TIME)
    bases = (
        []
        if file.is_timed
        else [
            column_time_base(file.table, index, file.name, rate_hz, {**file.answers, **answers})
            for index in clocks or (None,)
        ]
    )
    notes += [note for base in bases for note in base.notes]

    def base_of(index: int) -> TimeBase:
        column = file.columns[index]
        if column.rate_hz:
            return TimeBase(column.start_s, column.rate_hz)
        return bases[max(bisect(clocks, index) - 1, 0)]  # The nearest time column to its left.

    if rate_hz and abs((own_hz := base_of(0).rate_hz) / rate_hz - 1) > 0.01:
        teller = file.name if file.is_timed else f"The time column of {file.name}"
        notes.append(f"{teller} gives {own_hz:g} Hz; that was used, not {rate_hz:g} Hz.")
    groups: dict[str | int, list[int]] = defaultdict(list)
    for index in range(len(file.columns)):
        groups[assigned[index].role if index in assigned else index].append(index)
    groups.pop(TIME, None)
    if not groups:
        raise BadInput(f"{file.name} holds a time column and nothing else. Export it with its signals.")
    channels = []
    for key, indices in groups.items():
        role, columns = key if isinstance(key, str) else None, [file.columns[index] for index in indices]
        factors = [
            _factor(column, role) * (-1 if assigned[index].flipped else 1) if role else 1.0
            for index, column in zip(indices, columns, strict=True)
        ]
        if role and unit_of(role) == DEGREES and abs(factors[0]) != 1:
            notes.append("The angles are in radians; they were converted to degrees.")
        base, name = base_of(indices[0]), " + ".join(column.name for column in columns)
        samples = base.resample(_mean(columns, factors))
        channels.append(Channel(name, role, _unit(columns[0], role), base.rate_hz, samples, base.start_s))
    gaps = (*file.gaps, *(bases[0].gaps() if bases else ()))
    return with_usual_conventions(
        Recording(tuple(channels), file.events, gaps, file.name, file.simulated, tuple(notes))
    )


def _with_microvolts(file: SourceFile) -> SourceFile:
    """Muscles under a laboratory's names, with no unit, far beyond any mV. Whole numbers are counts."""
    muscles = [
        each
        for each in file.columns
        if not each.unit and not is_role(each.name.lower()) and "_emg_" in (usual_role(each.name) or [""])[0]
    ]
    if not any(
        (np.abs(each.samples) > _MOST_EMG_MV).mean() > 0.01 and (each.samples % 1 > 0).any()
        for each in muscles
    ):
        return file
    columns = tuple(replace(each, unit="µV") if each in muscles else each for each in file.columns)
    note = "The EMG states no unit and is too large for mV; it was taken to be in µV."
    return replace(file, own_columns=columns, notes=(*file.notes, note))


def _mean(columns: list[Column], factors: list[float]) -> Floats:
    """One new array and no more, since a table may be large."""
    first = columns[0]
    total = first.samples * factors[0]
    for column, factor in zip(columns[1:], factors[1:], strict=True):
        if (column.rate_hz, column.start_s, len(column.samples)) != (
            first.rate_hz,
            first.start_s,
            len(total),
        ):
            raise BadInput(
                f"{first.name} and {column.name} differ in rate or length, so they cannot be averaged. "
                "Give the role to one of them."
            )
        total += column.samples * factor
    if columns[1:]:
        total /= len(columns)
    return np.asarray(total)


def _unit(column: Column, role: str | None) -> str:
    usual = unit_of(role) if role else None
    if usual in (None, ARBITRARY_UNIT) or (usual in ("mV", "µV") and column.unit in _UNCALIBRATED):
        return column.unit or usual or ""
    return str(usual)


def _factor(column: Column, role: str) -> float:
    gain = next((gain for kind, gain in column.gains.items() if kind in role.split("_")), 1.0)
    return _FACTORS.get(unit_of(role) or "", {}).get(column.unit.casefold(), 1.0) / gain
