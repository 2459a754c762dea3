"""Tables of mixed text, numbers and dates: score spreadsheets and tables for statistics."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice
from math import isfinite, nan
from pathlib import Path
from unicodedata import normalize

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Floats
from devices.files.dates import DAY_FIRST, is_date, read_dates
from devices.files.layout import (
    DELIMITERS,
    filled_width,
    is_blank,
    is_one_column_of_decimals,
    is_row_of_units,
    split_unit,
)
from devices.files.limits import MOST_CELL_TABLE_BYTES, require_channels, require_size
from devices.files.numerals import MISSING, decimal_mark, is_number, number
from devices.files.questions import NO_ANSWERS, Answers, Topic
from devices.files.text import read_lines
from devices.files.vendor_text import padded
from devices.files.workbook import is_workbook, read_sheet
from devices.files.writing import as_typed

_SAMPLED_ROWS = 200
_WHO = ("subject", "patient", "participant", "id", "code", "name")
_SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average", "median")
_SPREADS = ("sd", "std", "stdev", "sem", "min", "max", "n", "count")

_Row = tuple[int, list[str]]
"""A line number, and the cells that begin on that line."""


@dataclass(frozen=True, eq=False)
class Cells:
    """A column is given by its name, in any letter case, or by its position from 0."""

    source: str
    names: tuple[str, ...]
    """As in the header; `column 1` and so on where there is none."""
    units: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    """Trimmed, and all as long as `names`. Empty rows are left out."""
    line_numbers: tuple[int, ...]
    has_header: bool
    delimiter: str
    """Empty for a workbook."""
    answers: Answers

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that occurs. `Speed (m/s)` is also found as `speed`."""
        for name in names:
            for spell in (str, _key, lambda each: _key(split_unit(each)[0])):
                wanted = name if spell is str else _key(name)
                found = [column for column, each in enumerate(self.names) if spell(each) == wanted]
                if len(found) > 1:
                    raise BadInput(f"{self.source} has two columns called {name}. Rename or remove one.")
                if found:
                    return found[0]
        return None

    def column(self, name: str | int) -> int:
        """As `find`, but the column must exist. A name such as `3` that no column has counts from 1."""
        if isinstance(name, int):
            return name
        if (found := self.find(name)) is not None:
            return found
        if name.isdecimal() and 0 < int(name) <= len(self.names):
            return int(name) - 1
        more = f" and {len(self.names) - 12} more" if len(self.names) > 12 else ""
        raise BadInput(
            f"{self.source} has no column {name!r}. Its columns are {', '.join(self.names[:12])}{more}."
        )

    def texts(self, column: str | int) -> list[str]:
        position = self.column(column)
        return [row[position] for row in self.rows]

    def numbers(self, column: str | int, *, strict: bool = True) -> Floats:
        """NaN for an empty cell. Text is refused with its line or, if not `strict`, is NaN too."""
        cells = self.texts(column)
        mark = self._decimal_mark(cells)
        values = [number(cell, mark) for cell in cells]
        if strict and None in values:
            row = values.index(None)
            raise BadInput(
                f"Line {self.line_numbers[row]} of {self.source} has {cells[row][:40]!r} under "
                f"{self.names[self.column(column)]}, which is not a number. Correct or empty that cell."
            )
        return np.array([nan if value is None or not isfinite(value) else value for value in values], float)

    def dates(self, column: str | int, *, day_first: bool | None = None) -> list[date | None]:
        """None for an empty cell. Raises `Ambiguous` for 03/04/2026, unless something settles the order."""
        if day_first is None and Topic.DATE_ORDER in self.answers:
            day_first = self.answers[Topic.DATE_ORDER] == DAY_FIRST
        return read_dates(self.texts(column), self.line_numbers, self.source, day_first)

    def _decimal_mark(self, cells: list[str]) -> str:
        """The column's own if it settles that, and else the file's."""
        try:
            return decimal_mark(cells, ";", self.source, NO_ANSWERS) or "."
        except BadInput:
            everything = (cell for row in self.rows for cell in row)
            return decimal_mark(everything, self.delimiter, self.source, self.answers) or "."


def read_cells(path: Path, *, expected: Sequence[str] = (), answers: Answers = NO_ANSWERS) -> Cells:
    """Text or a workbook, told by content. A row that has all the `expected` names is the header."""
    require_size(path, MOST_CELL_TABLE_BYTES)
    if is_workbook(path):
        delimiter, rows = "", [row for row in enumerate(read_sheet(path, answers), 1) if any(row[1])]
    else:
        lines = read_lines(path)
        delimiter = _delimiter(lines)
        try:
            rows = list(_records(lines, delimiter))
        except csv.Error as error:
            raise BadInput(f"{path.name} has a quotation mark that is never closed. Remove it.") from error
    if all(is_blank("".join(cells)) for _, cells in rows):
        raise BadInput(f"{path.name} is empty. Export it again.")
    first, has_header = _table_start([cells for _, cells in rows[:_SAMPLED_ROWS]], expected)
    header = rows[first][1] if has_header else []
    body = [row for row in rows[first + has_header :] if row[1] != header and not _is_comment(row[1])]
    body = _without_summary(body)
    width = filled_width(header) or max((filled_width(cells) for _, cells in body), default=0)
    require_channels(width, path.name)
    units = body.pop(0)[1] if header and len(body) > 1 and is_row_of_units(body[0][1]) else []
    for line_number, cells in body:
        if filled_width(cells) > width:
            raise BadInput(
                f"Line {line_number} of {path.name} has {filled_width(cells)} cells under {width} names. "
                "Name every column, and put quotation marks around a cell that holds the separator."
            )
    return Cells(
        path.name,
        tuple(name or f"column {position}" for position, name in enumerate(padded(header, width), 1)),
        tuple(unit.strip("()[] -") for unit in padded(units, width)),
        tuple(tuple(padded(cells, width)) for _, cells in body),
        tuple(line_number for line_number, _ in body),
        has_header,
        delimiter,
        answers,
    )


def _key(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", normalize("NFKC", name).strip("# ").casefold())


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(("# ", "```")) and filled_width(cells) == 1


def _without_summary(body: list[_Row]) -> list[_Row]:
    """Totals and means under a table would count as one more person."""
    labels = [next(filter(None, cells)).casefold().rstrip(":") for _, cells in body]
    for first in range(max(len(body) - len(_SUMMARIES), 2), len(body)):
        is_summary = labels[first] in _SUMMARIES and labels[first] not in labels[:first]
        if is_summary and set(labels[first:]) <= {*_SUMMARIES, *_SPREADS}:
            return body[:first]
    return body


def _records(lines: list[str], delimiter: str) -> Iterator[_Row]:
    """A quoted cell may run over several lines."""
    ended = (f"{line.strip() if delimiter == ' ' else line}\n" for line in [*lines, ""])
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    line_number = 1
    for cells in reader:
        if cells and reader.line_num > len(lines):
            raise csv.Error
        if any(trimmed := [as_typed(cell.strip()) for cell in cells]):
            yield line_number, trimmed
        line_number = reader.line_num + 1


def _delimiter(lines: list[str]) -> str:
    if declared := re.fullmatch(r'"?sep=([\t;,|])"?\s*', lines[0], re.I):
        return declared[1]
    if is_one_column_of_decimals([line for line in lines[:_SAMPLED_ROWS] if not is_blank(line)]):
        return ";"
    fits = {delimiter: _fit(lines, delimiter) for delimiter in DELIMITERS}
    best = max(DELIMITERS[:-1], key=fits.__getitem__)
    # Spaces occur in any text, so they separate only what nothing else does.
    return " " if fits[" "][0] > fits[best][0] and fits[" "][2] and not fits[best][1] else best


def _fit(lines: list[str], delimiter: str) -> tuple[int, bool, bool]:
    """How many rows are split without a break, whether names head them, and whether they hold numbers."""
    try:
        rows = [cells for _, cells in islice(_records(lines, delimiter), _SAMPLED_ROWS)]
    except csv.Error:
        return -_SAMPLED_ROWS * 3, False, False
    split = [len(cells) > 1 for cells in rows]
    if not any(split):
        return 0, False, False
    first = split.index(True)
    has_numbers = any(is_number(cell) for cells in rows[first:] for cell in cells)
    return sum(split) - 3 * split[first:].count(False), not any(map(is_number, rows[first])), has_numbers


def _table_start(rows: list[list[str]], expected: Sequence[str]) -> tuple[int, bool]:
    """The first row under the titles, and whether it is a header."""
    wanted = set(map(_key, expected))
    for index, cells in enumerate(rows if wanted else ()):
        if wanted <= {_key(name) for cell in cells for name in (cell, split_unit(cell)[0])}:
            return index, True
    widths = [filled_width(cells) for cells in rows]
    usual = max(Counter(widths[len(rows) // 2 :]).most_common(), key=lambda each: each[::-1])[0]
    first = next(index for index, width in enumerate(widths) if width >= usual)
    values = [sum(is_number(cell) or is_date(cell) for cell in cells) for cells in rows]
    if _key(rows[first][0]) in _WHO and all(rows[first][: widths[first]]) and widths[first] > 2:
        return first, True  # Even if the other names are numbers, as weeks or dates are.
    # Above the first values, the header is the last row that is filled from end to end with names.
    first_values = next((at for at in range(first + 1, len(rows)) if values[at] > values[first]), first)
    for index in range(first + 1, first_values):
        named = [cell.lower() not in MISSING for cell in rows[index][: widths[index]]]
        is_like_data = any(set(rows[index]) & set(cells) - {""} for cells in rows[first_values:])
        if widths[index] >= widths[first] and all(named) and not values[index] and not is_like_data:
            first = first if is_row_of_units(rows[index]) else index
    below = values[first + 1 :]
    return first, not values[first] or (bool(below) and values[first] < min(below))
