"""Foot contacts and toe-offs that come in a file of their own, in seconds.

Either a table with a column for each kind, or EUROBENCH's YAML with a list for each. Names are such as
`left_contact_s`, `r_toe_off` or `touchdown`.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from math import isfinite
from pathlib import Path

from algorithms.errors import BadInput
from algorithms.recording import Event, EventKind, Recording
from algorithms.roles import Side, split_role
from devices.files.marks import FOOT_EVENTS
from devices.files.table import Table, parse_table, read_table, split_unit
from devices.files.text import read_lines
from devices.files.units import SECONDS, time_unit
from devices.files.workbook import is_workbook

_SIDES = {"l": Side.LEFT, "left": Side.LEFT, "r": Side.RIGHT, "right": Side.RIGHT}
_LIST_NAME = re.compile(r"(\w+)\s*:\s*(\[.*)?")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_MOST_BYTES = 500_000
"""Anything larger holds samples, and is not read twice to find that out."""


def holds_events(path: Path) -> bool:
    """Whether the file is nothing but events. A table of samples with a foot switch is not."""
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:  # A pipe can be read only once.
            return False
        lists = _named_lists(path)
    except (OSError, BadInput):
        return False
    listed_once = all(len(set(values)) == len(values) for _, values in lists)
    return listed_once and all(_meaning(name) for name, _ in lists)


def signals_and_events(paths: Sequence[Path]) -> tuple[list[Path], list[Path]]:
    """The files of one recording: those with samples, and those with nothing but events."""
    events = [path for path in paths if holds_events(path)]
    if not (signals := [path for path in paths if path not in events]):
        raise BadInput(f"{paths[0].name} holds only events. Give the file with the signals as well.")
    return signals, events


def with_events(recording: Recording, paths: Sequence[Path]) -> Recording:
    """Events that name no foot belong to the one leg that has EMG, or else to the one leg recorded.

    They take the place of the same foot's events that came with the signals.
    """
    roles = [split_role(channel.role) for channel in recording.channels if channel.role]
    with_emg = {side for side, part in roles if side and part.startswith("emg_")}
    sides = with_emg or {side for side, _ in roles if side}
    stored, given = list(recording.events), list[Event]()
    for path in paths:
        listed = read_events(path, next(iter(sides)) if len(sides) == 1 else None)
        if not any(recording.start_s <= event.time_s <= recording.end_s for event in listed):
            raise BadInput(
                f"No event of {path.name} falls within the signals ({recording.start_s:g} to "
                f"{recording.end_s:g} s). Give them in seconds, on the same clock."
            )
        # Both sets together would count each step twice.
        feet = {(event.kind, event.side) for event in listed}
        stored = [event for event in stored if (event.kind, event.side) not in feet]
        given += listed
        recording = replace(recording, events=(*stored, *given), source=f"{recording.source}, {path.name}")
    return recording


def read_events(path: Path, side: Side | None) -> tuple[Event, ...]:
    """`side` is the foot of events that name none."""
    events = []
    for name, values in _named_lists(path):
        if (meaning := _meaning(name)) is None:
            continue
        kind, named_side, factor = meaning
        if not (named_side or side):
            raise BadInput(f"{path.name} does not say whose foot {name!r} is. Begin it with left_ or right_.")
        if kind is EventKind.CONTACT and not values:
            raise BadInput(f"{name!r} in {path.name} holds no numbers. Give plain seconds, or remove it.")
        if len(set(values)) < len(values):
            raise BadInput(f"{name!r} in {path.name} repeats a value. It must list each event's time once.")
        events += [Event(factor * value, kind, named_side or side) for value in values]
    if not any(event.kind is EventKind.CONTACT for event in events):
        raise BadInput(
            f"{path.name} lists no contacts. Name its columns like left_contact_s and left_toe_off_s."
        )
    return tuple(sorted(events, key=lambda event: event.time_s))


def _meaning(name: str) -> tuple[EventKind, Side | None, float] | None:
    stem, unit = split_unit(name)
    words = re.findall(r"[^\W_]+", stem.casefold())
    side = next((_SIDES[word] for word in words if word in _SIDES), None)
    rest = "".join(word for word in words if word not in (*_SIDES, "time"))
    kind = next((kind for kind, pattern in FOOT_EVENTS.items() if re.fullmatch(pattern, rest)), None)
    known_unit = time_unit(unit or "s")
    return (kind, side, SECONDS[known_unit]) if kind and known_unit else None


def _named_lists(path: Path) -> list[tuple[str, list[float]]]:
    if is_workbook(path):
        return _columns(read_table(path))
    lines, source = read_lines(path), path.name
    content = [(number, line.partition("#")[0].strip()) for number, line in enumerate(lines, 1)]
    content = [(number, line) for number, line in content if line not in ("", "---", "...")]
    if content and _LIST_NAME.fullmatch(content[0][1]):
        return _yaml_lists(content, source)
    return _columns(parse_table(lines, source))


def _columns(table: Table) -> list[tuple[str, list[float]]]:
    return [
        (f"{name} ({unit})" if unit else name, list(filter(isfinite, column)))
        for name, unit, column in zip(table.names, table.units, table.values.T.tolist(), strict=True)
    ]


def _yaml_lists(content: list[tuple[int, str]], source: str) -> list[tuple[str, list[float]]]:
    lists: list[tuple[str, list[float]]] = []
    for number, line in content:
        if named := _LIST_NAME.fullmatch(line):
            lists.append((named[1], []))
        numbers = (named[2] or "") if named else line.removeprefix("- ")
        for cell in filter(None, (cell.strip() for cell in numbers.strip("[]").split(","))):
            is_decimal_comma = line.startswith("- ") and "," in line
            if is_decimal_comma or not (_NUMBER.fullmatch(cell) and isfinite(float(cell))):
                raise BadInput(
                    f"Line {number} of {source} has {line[:40]!r}, not a time in seconds. Correct it."
                )
            lists[-1][1].append(float(cell))
    return lists
