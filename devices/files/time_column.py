"""What a table's time column counts: seconds or their fractions, the clock, or frames."""

import re
from dataclasses import replace

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Floats
from devices.files.questions import NO_ANSWERS, Ambiguous, Answers, Topic
from devices.files.table import CLOCK, Table
from devices.files.time_base import TimeBase, time_base
from devices.files.units import SECONDS, time_unit

_FRAMES = "frames"
_WORDS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
_FRAME_WORD = re.compile(r"frames?|samples?|index|count(er)?|#")
_TIME_NAME = re.compile(
    r"t|(elapsed|rel(ative)?|unix|date)?(time(stamp)?s?|clock)|elapsed|zeit|temps|tiempo|時間|时间"
)
_FILLERS = ("in", "no", "nr", "number", "idx")
_USUAL_STEPS = {"ms": (4, 50), "us": (250, 50_000)}
"""Stamps that step by this much give the rate of a sensor in that unit, and in no other."""
_LEAST_ROWS_TO_ASSUME_MS = 50
_UNIX_TIME_S = (9e8, 4e9)
_LARGEST_STAMP = 1e20
_SAMPLED_ROWS = 100_000
_DAY_S = 86_400.0
_LONGEST_STOPWATCH_S = 3600.0
_REMEDY = "Give its sample rate (--rate HZ)"


def is_time_column(table: Table, column: int) -> bool:
    """By its name, such as `Time [ms]`, `millis` or `Frame`, or because it holds clock times."""
    words = _words(table.names[column])
    rest = "".join(word for word in words if not _unit_called(word) and word not in _FILLERS)
    is_bare_unit = not rest and any(
        len(word) > 1 and _unit_called(word) not in (None, "min") for word in words
    )
    return table.units[column] == CLOCK or bool(_TIME_NAME.fullmatch(rest)) or is_bare_unit


def column_time_base(
    table: Table, column: int | None, source: str, rate_hz: float | None = None, answers: Answers = NO_ANSWERS
) -> TimeBase:
    """`rate_hz` serves where there is no time column, or one that does not tell the rate.

    Clock times start more than a day from zero, as Unix times do, which marks them as a wall clock.
    """
    if column is None:
        problem = f"{source} has no time column. {_REMEDY}, or give a column the role time."
        return TimeBase(0.0, _known(rate_hz, source, problem))
    stamps, stated = table.values[:, column], table.unit(column)
    if np.isnan(stamps).all() or np.nanmax(np.abs(stamps)) > _LARGEST_STAMP:
        problem = f"The time in {source} is not a number of seconds. {_REMEDY}."
        return TimeBase(0.0, _known(rate_hz, source, problem))
    if stated == CLOCK:
        return _by_the_clock(stamps, table, source)
    named = [_unit_called(word) for word in (stated.casefold(), *reversed(_words(table.names[column])))]
    unit, notes = next(filter(None, named), None), []
    if stated and not unit:
        problem = f"The time in {source} is in {stated!r}, not in s or ms. {_REMEDY}."
        return TimeBase(0.0, _known(rate_hz, source, problem))
    if unit is None:
        unit = _unstated_unit(stamps[~np.isnan(stamps)][:_SAMPLED_ROWS], source, rate_hz, answers)
        if unit in _WORDS and unit != "s":
            notes.append(f"The time in {source} was taken to be in {_WORDS[unit]}.")
    if unit == _FRAMES:
        problem = f"{source} has no time column, only numbered frames. {_REMEDY}."
        return _by_frames(stamps, _known(rate_hz, source, problem), table, source)
    first = float(stamps[np.isfinite(stamps).argmax()])
    base = time_base((stamps - first) * SECONDS[unit], table.line_numbers, source)
    return replace(base, start_s=first * SECONDS[unit] + base.start_s, notes=tuple(notes))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).casefold())


def _unit_called(word: str) -> str | None:
    return _FRAMES if _FRAME_WORD.fullmatch(word) else time_unit(word)


def _known(rate_hz: float | None, source: str, problem: str) -> float:
    if rate_hz is None:
        raise Ambiguous(problem, Topic.RATE, f"How many rows a second does {source} have?", {})
    return rate_hz


def _unstated_unit(stamps: Floats, source: str, rate_hz: float | None, answers: Answers) -> str:
    steps = np.round(np.diff(stamps), 15)
    if not (steps > 0).any():
        return "s"
    usual = np.quantile(steps[steps > 0], 0.5, method="lower")
    step = float(steps[(steps >= 0) & (steps <= 3 * usual)].mean())
    for unit in _WORDS:
        is_unix_time = _UNIX_TIME_S[0] < stamps[0] * SECONDS[unit] < _UNIX_TIME_S[1]
        if rate_hz and abs(step * SECONDS[unit] * rate_hz - 1) < 0.05:
            return unit
        if is_unix_time and 1e-5 < step * SECONDS[unit] < 0.2:
            return unit
    # Thousands of rows at 2 or 4 Hz are as likely to be milliseconds of EMG.
    if step < (0.2 if len(stamps) > 2000 else 1 / 1.5):
        return "s"
    if (answer := answers.get(Topic.TIME_UNIT)) in (*_WORDS, _FRAMES):
        return str(answer)
    if rate_hz:
        return _FRAMES
    for unit, (least, most) in _USUAL_STEPS.items():
        if least <= step <= most and (unit != "ms" or len(stamps) >= _LEAST_ROWS_TO_ASSUME_MS):
            return unit
    rates = {
        unit: f"{_WORDS[unit].title()}: {1 / (step * SECONDS[unit]):,.6g} Hz" for unit in ("s", "ms", "us")
    }
    raise Ambiguous(
        f"The time in {source} steps by {step:g}: frames or milliseconds, not seconds. "
        f"{_REMEDY}, or name the column time_ms or time_s.",
        Topic.TIME_UNIT,
        f"The time in {source} steps by {step:g}. What does it count?",
        rates | {_FRAMES: "Frames, at a rate that I will give"},
    )


def _by_the_clock(times_s: Floats, table: Table, source: str) -> TimeBase:
    """Midnight is passed, and so is the full hour where the clock shows only minutes and seconds."""
    is_stopwatch = np.nanmax(times_s) < _LONGEST_STOPWATCH_S
    round_s = _LONGEST_STOPWATCH_S if is_stopwatch else _DAY_S
    times_s = times_s + round_s * np.cumsum(np.diff(times_s, prepend=times_s[0]) < -0.98 * round_s)
    base = time_base(np.round(times_s - times_s[0], 9), table.line_numbers, source)
    return replace(base, start_s=float(times_s[0]) + (0 if is_stopwatch else 2 * _DAY_S))


def _by_frames(frames: Floats, rate_hz: float, table: Table, source: str) -> TimeBase:
    """The first row is at zero. Numbers that are skipped are lost rows."""
    steps = np.diff(frames)
    if not (steps > 0).all() or (steps == 1).all() or (steps == 1).mean() < 0.5:
        return TimeBase(0.0, rate_hz)  # A counter that wraps or repeats says no more than the rows do.
    if frames[-1] - frames[0] > 20 * len(frames):
        raise BadInput(
            f"The frame number leaps at line {table.line_numbers[int(steps.argmax()) + 1]} of {source}. "
            "Split the file there."
        )
    return TimeBase(0.0, rate_hz, frames - frames[0])
