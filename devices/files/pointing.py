"""Tables of pointing trials: our own export, GoFitts `.sd1` files, and plain coordinates."""

import re
from dataclasses import dataclass
from math import dist, isclose, isnan
from pathlib import Path
from statistics import median

from algorithms.errors import BadInput
from algorithms.pointing.block import Block
from algorithms.pointing.movements import Movement, SerialAxis
from devices.files.formats import open_table
from devices.files.questions import NO_ANSWERS, Answers
from devices.files.writing import csv_bytes, write_whole

_COORDINATES = ("from_x", "from_y", "to_x", "to_y", "select_x", "select_y", "mt_ms")
_GOFITTS = ("trial", "a", "w", "ae", "dx", "mt_ms")
_SYNONYMS = {"width": "w", "width_px": "w", "target_width": "w", "time_ms": "mt_ms"}
_SAME_DISTANCE_SHARE = 0.05
_LEAST_USUAL_TIME_MS = 30
_AT_RANDOM = 0
"""In the `sequence` column."""

_Row = dict[str, float]


@dataclass(frozen=True)
class PointingFile:
    movements: tuple[Movement, ...]
    void_trials: int
    dwell_s: float | None
    simulated: bool


def read_pointing(path: Path, answers: Answers = NO_ANSWERS) -> PointingFile:
    table = open_table(path, answers)
    names = [_column_name(name, unit) for name, unit in zip(table.names, table.units, strict=True)]
    reader = _GoFitts() if set(_GOFITTS) <= set(names) else _Coordinates()
    if missing := [name for name in reader.needed if name not in names]:
        raise BadInput(
            f"{path.name} has no column {missing[0]}. Give a GoFitts .sd1 file, "
            f"or a table with the columns {', '.join(_COORDINATES)}."
        )
    # Unread, a sequence's name would pool it with the others.
    needed = (
        (*reader.needed, "sequence")
        if "sequence" in names and isinstance(reader, _Coordinates)
        else reader.needed
    )
    if repeated := [name for name in needed if names.count(name) > 1]:
        raise BadInput(f"{path.name} has two columns called {repeated[0]}. Remove one.")
    rows = [
        {name: value for name, value in zip(names, values, strict=True) if not isnan(value)}
        for values in table.values.tolist()
    ]
    if _ends_with_totals(rows):
        raise BadInput(f"Line {table.line_numbers[-1]} of {path.name} sums the trials above it. Remove it.")
    movements = []
    for line_number, row in zip(table.line_numbers, rows, strict=True):
        try:
            if empty := [name for name in needed if name not in row]:
                raise BadInput(f"It has no number for {empty[0]}.")
            movements.append(reader.movement(row))
        except BadInput as error:
            raise BadInput(f"Line {line_number} of {path.name}: {error} Mend or remove that line.") from error
    # Our own export, which has a seed, is known to be in milliseconds.
    times_ms = [1000 * each.time_s for each in movements if each]
    if times_ms and "seed" not in names and median(times_ms) < _LEAST_USUAL_TIME_MS:
        raise BadInput(
            f"The trials of {path.name} last about {median(times_ms):.2g} ms, which nobody can do. "
            "If the times are seconds, give them in milliseconds."
        )
    return PointingFile(
        tuple(filter(None, movements)),
        movements.count(None),
        rows[0].get("dwell_ms", 0) / 1000 or None,
        any(row.get("simulated") for row in rows),
    )


def write_trials(block: Block, path: Path) -> None:
    """A row for each trial, void ones too. `read_pointing` gives the block's figures back."""
    plan = block.plan
    header = ["trial", "sequence", *_COORDINATES, "width_px", "misses", "void"]
    header += ["path_efficiency_percent", "reentries", "dwell_ms", "seed", "simulated"]
    rows = (
        (
            *(trial.number, trial.sequence or _AT_RANDOM, *trial.origin, *trial.target.centre),
            *(*trial.selection, round(1000 * trial.time_s, 1), trial.target.width_px, trial.misses),
            *(int(bool(trial.void_reason)), trial.path_efficiency_percent, trial.reentries),
            *(round(1000 * (plan.dwell_s or 0)), plan.seed, int(plan.simulated)),
        )
        for trial in block.trials
    )
    write_whole(path, csv_bytes(header, rows))


def write_paths(block: Block, path: Path) -> None:
    simulated = int(block.plan.simulated)
    rows = ((trial.number, *point, simulated) for trial in block.trials for point in trial.path)
    write_whole(path, csv_bytes(("trial", "time_s", "x_px", "y_px", "simulated"), rows))


def _ends_with_totals(rows: list[_Row]) -> bool:
    *trials, last = rows
    summed = {
        name
        for name, value in last.items()
        if value and isclose(value, sum(row.get(name, 0) for row in trials))
    }
    return len(trials) > 1 and "mt_ms" in summed and len(summed) > 1


def _column_name(name: str, unit: str) -> str:
    """`MT (ms)`, `mt_ms`, and either above a row of units, all give `mt_ms`."""
    unit = "" if unit.lower() in name.lower() else unit
    words = "_".join(re.findall(r"[a-z0-9]+", f"{name} {unit}".lower()))
    return _SYNONYMS.get(words, words.removesuffix("_px"))


class _GoFitts:
    """Clicks are already projected on the task axis. A row's `Ae` lacks the overshoot of the row before."""

    needed: tuple[str, ...] = _GOFITTS

    def __init__(self) -> None:
        self._sequence = 0
        self._last: _Row | None = None

    def movement(self, row: _Row) -> Movement | None:
        last, self._last = self._last, row
        if last is None or row["trial"] <= last["trial"] or (row["a"], row["w"]) != (last["a"], last["w"]):
            self._sequence, last = self._sequence + 1, None
        moved_px = row["ae"] + (last["dx"] if last and row["trial"] == last["trial"] + 1 else 0.0)
        missed = row["errors"] > 0 if "errors" in row else None
        reentries = round(row["tre"]) if "tre" in row else None
        time_s = row["mt_ms"] / 1000
        return Movement(
            self._sequence, row["a"], row["w"], time_s, row["dx"], moved_px, missed, None, reentries
        )


class _Coordinates:
    """With no `sequence` column, trials of one distance and width form a sequence."""

    needed: tuple[str, ...] = _COORDINATES

    def __init__(self) -> None:
        self._axis = SerialAxis()
        self._conditions: list[tuple[float | None, float, float | None]] = []

    def movement(self, row: _Row) -> Movement | None:
        if row.get("void"):
            self._axis.interrupt()
            return None
        origin, target, selection = ((row[f"{at}_x"], row[f"{at}_y"]) for at in ("from", "to", "select"))
        distance_px, width_px = dist(origin, target), row.get("w")
        missed = None if width_px is None else dist(selection, target) > width_px / 2
        # Only our own export, which has a seed, marks random targets; elsewhere sequences may count from 0.
        at_random = "seed" in row and row.get("sequence") == _AT_RANDOM
        return Movement(
            None if at_random else self._sequence(row.get("sequence"), distance_px, width_px),
            distance_px,
            width_px,
            row["mt_ms"] / 1000,
            *self._axis.project(origin, target, selection),
            row["misses"] > 0 if "misses" in row else missed,
            row.get("path_efficiency_percent"),
            round(row["reentries"]) if "reentries" in row else None,
        )

    def _sequence(self, named: float | None, distance_px: float, width_px: float | None) -> int:
        for number, (name, distance, width) in enumerate(self._conditions, 1):
            if (name, width) == (named, width_px) and isclose(
                distance, distance_px, rel_tol=_SAME_DISTANCE_SHARE
            ):
                return number
        self._conditions.append((named, distance_px, width_px))
        return len(self._conditions)
