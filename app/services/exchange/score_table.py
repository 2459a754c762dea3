"""Reading a clinic's spreadsheet of scores: one row a value, or one row a visit and a column a measure."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from math import isfinite
from pathlib import Path

from algorithms.clinical.measures import Kind, Measure, Value
from algorithms.errors import BadInput
from app.services.measures import Catalog
from devices.files.cells import Cells, read_cells
from devices.files.dates import DAY_FIRST, is_date, read_dates
from devices.files.layout import split_unit
from devices.files.numerals import MISSING, number
from devices.files.questions import NO_ANSWERS, Answers, Topic

COLUMNS = ("patient", "date", "measure", "value")
SPELLINGS_SETTING = "table_spellings"
"""By measure, the key under which it was first imported, and so is exported."""

_HEADINGS = {
    "patient": ("patient", "patient code", "patient id", "code", "subject", "participant", "id"),
    "date": ("date", "visit date", "day"),
    "measure": ("measure", "test", "scale"),
    "value": ("value", "score", "result"),
    "unit": ("unit", "units"),
    "simulated": ("simulated",),
}
_UNIT_SPELLINGS = {
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "m": "m|met(er|re)s?",
    "m/s": "m/s(ec)?",
    "points": r"points?|pts?|score|total|(\d+[-–]|/)\d+",
}
_POINT_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_KEY = re.compile(r"[a-z\d_]+")
_LONGEST_CODE = 100


@dataclass(frozen=True, slots=True)
class ScoreRow:
    line: int
    patient: str
    """The code."""
    day: date
    measure: str
    value: Value
    simulated: bool = False


@dataclass(frozen=True, order=True)
class Problem:
    line: int
    message: str

    def __str__(self) -> str:
        return f"Line {self.line}: {self.message}"


@dataclass(frozen=True)
class ScoreTable:
    name: str
    rows: tuple[ScoreRow, ...]
    problems: tuple[Problem, ...]
    warnings: tuple[str, ...]
    spellings: dict[str, str]
    """By measure, the key that the rows give it, such as `wisci` for `wisci_ii`."""


def read_score_table(path: Path, catalog: Catalog, answers: Answers = NO_ANSWERS) -> ScoreTable:
    """Raises `Ambiguous` for what the file leaves open. A bad row is a problem, and reading goes on."""
    return _Reader(read_cells(path, expected=COLUMNS[:2], answers=answers), catalog).read()


def value_text(value: Value) -> str:
    """With every digit that was stored."""
    return value if isinstance(value, str) else repr(value).removesuffix(".0")


class _Reader:
    def __init__(self, cells: Cells, catalog: Catalog) -> None:
        self._cells = cells
        self._catalog = catalog
        self._measure_named = cache(self._find_measure)
        found = {role: cells.find(*names) for role, names in _HEADINGS.items()}
        self._columns = {role: column for role, column in found.items() if column is not None}
        self._wide: dict[int, Measure] = {}
        self._warnings: list[str] = []
        self._spellings: dict[str, str] = {}
        # Only our own export has this column, and only it is expected to hold the sensors' scores.
        self._sensor_keys = {each.key for each in catalog.all if "simulated" in self._columns}
        self._sensor_keys -= {each.key for each in catalog.entered}

    def read(self) -> ScoreTable:
        self._lay_out()
        rows, problems, blank_lines, sensor_rows = [], [], [], 0
        for line, cells, day in zip(self._cells.line_numbers, self._cells.rows, self._days(), strict=True):
            named = {role: cells[column] for role, column in self._columns.items()}
            if named.get("measure") in self._sensor_keys:
                sensor_rows += 1
                continue
            values, faults = self._values(cells, named)
            if not (values or faults):
                blank_lines.append(line)
                continue
            faults = [*_heading_faults(named, day), *faults]
            problems += [Problem(line, fault) for fault in faults]
            if day and not faults:
                simulated = named.get("simulated", "").casefold() in ("yes", "true", "1")
                rows += [ScoreRow(line, str(named["patient"]), day, *each, simulated) for each in values]
        if blank_lines:
            self._warnings.append(f"Lines with no value, passed over: {line_list(blank_lines)}.")
        if sensor_rows:
            self._warnings.append(
                f"Scores from sensors, which only a recording can add, passed over: {sensor_rows}."
            )
        return ScoreTable(
            self._cells.source, tuple(rows), tuple(problems), tuple(self._warnings), self._spellings
        )

    def _lay_out(self) -> None:
        cells = self._cells
        others = [column for column in range(len(cells.names)) if column not in self._columns.values()]
        if "measure" not in self._columns:
            others += [self._columns.pop(role) for role in ("value", "unit") if role in self._columns]
            self._wide = {column: measure for column in others if (measure := self._heads(column))}
        needed = COLUMNS[:2] if self._wide else COLUMNS
        if absent := [name for name in needed if name not in self._columns]:
            raise BadInput(
                f"{cells.source} has no column called {' or '.join(absent)}. Head the columns patient, date, "
                "measure and value; or patient, date and one for each measure, such as berg."
            )
        if unused := [
            cells.names[each] for each in others if each not in self._wide and any(cells.texts(each))
        ]:
            self._warnings.append(f"Columns that are not imported: {', '.join(unused)}.")

    def _heads(self, column: int) -> Measure | None:
        """The measure that a column is named after."""
        try:
            measure, unit = self._measure_named(self._cells.names[column])
        except BadInput:
            return None
        try:
            _require_unit(measure, unit or self._cells.units[column])
        except BadInput as error:
            raise BadInput(f"In the header of {self._cells.source}, {error}") from error
        return measure

    def _find_measure(self, name: str) -> tuple[Measure, str]:
        """And the unit that is written after it."""
        try:
            return self._catalog.find(name), ""
        except BadInput:
            bare, unit = split_unit(name)
            if not unit:
                raise
        return self._catalog.find(bare), unit

    def _days(self) -> list[date | None]:
        cells = self._cells
        texts = cells.texts(self._columns["date"])
        first_lines = dict(zip(reversed(texts), reversed(cells.line_numbers), strict=True))
        dates = sorted(filter(is_date, first_lines), key=first_lines.__getitem__)
        order = cells.answers.get(Topic.DATE_ORDER)
        day_first = None if order is None else order == DAY_FIRST
        days = read_dates(dates, [first_lines[each] for each in dates], cells.source, day_first)
        return list(map(dict(zip(dates, days, strict=True)).get, texts))

    def _values(
        self, cells: tuple[str, ...], named: dict[str, str]
    ) -> tuple[list[tuple[str, Value]], list[str]]:
        values, faults = [], []
        for column in self._wide or [self._columns["value"]]:
            if not (cell := cells[column]):
                continue
            try:
                measure = self._wide.get(column) or self._measure_of_row(named)
                if measure.kind is Kind.TEXT or cell in measure.categories or cell.casefold() not in MISSING:
                    values.append((measure.key, self._value(measure, cell)))
            except BadInput as error:
                faults.append(str(error))
        return values, faults

    def _measure_of_row(self, named: dict[str, str]) -> Measure:
        if not named["measure"]:
            raise BadInput("The measure is empty. Name one, such as berg.")
        measure, unit = self._measure_named(named["measure"])
        for stated in (unit, named.get("unit", "")):
            _require_unit(measure, stated)
        if _KEY.fullmatch(named["measure"]):
            self._spellings.setdefault(measure.key, named["measure"])
        return measure

    def _value(self, measure: Measure, cell: str) -> Value:
        if measure.kind is Kind.TEXT or cell in measure.categories:
            return str(cell)
        readings = {found for mark in ".," if (found := number(cell, mark)) is not None and isfinite(found)}
        if len(readings) == 1 and measure.kind is Kind.NUMBER:
            (reading,) = readings
            measure.parse(reading)
            return reading  # With all its digits.
        # Where semicolons part the cells, a point may mark thousands.
        is_doubtful = self._cells.delimiter == ";" and _POINT_OR_THOUSANDS.fullmatch(cell)
        if is_doubtful and (measure.most is None or float(cell.replace(".", "")) <= measure.most):
            raise BadInput(f"{measure.title} is “{cell}”, which reads two ways. Write it without a point.")
        return measure.parse(cell)


def line_list(lines: list[int], most: int = 12) -> str:
    more = f" and {len(lines) - most} more" if len(lines) > most else ""
    return ", ".join(map(str, lines[:most])) + more


def _heading_faults(named: dict[str, str], day: date | None) -> Iterator[str]:
    if any("\N{REPLACEMENT CHARACTER}" in cell for cell in named.values()):
        yield "A letter could not be read. Type it again, and save the table as CSV UTF-8 or as a workbook."
    if not named["patient"]:
        yield "The patient is empty. Enter the code on every row."
    elif len(named["patient"]) > _LONGEST_CODE or "\n" in named["patient"]:
        yield "The patient's code is too long, or runs over several lines. Enter one short line."
    if day is None:
        what = f"“{named['date'][:40]}” is not a date" if named["date"] else "The date is empty"
        yield f"{what}. Write it like 2026-04-03."
    elif day > date.today():
        yield f"The date {day} lies in the future. Check the year."


def _require_unit(measure: Measure, stated: str) -> None:
    """Nothing is converted: a 10 m walk in seconds must not pass for a speed."""
    own = measure.unit or "points"
    spellings = _UNIT_SPELLINGS.get(own, re.escape(own))
    if stated and not re.fullmatch(spellings, stated.replace(" ", ""), re.I):
        kept = f"in {measure.unit}" if measure.unit else "with no unit"
        raise BadInput(
            f"{measure.title} is given in “{stated}” but is kept {kept}. Convert it, or name another measure."
        )
