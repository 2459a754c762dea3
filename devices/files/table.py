"""Delimited tables of numbers, as people and spreadsheets really save them."""

import csv
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from math import inf, nan
from pathlib import Path
from unicodedata import normalize

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Floats
from devices.files.questions import NO_ANSWERS, Answers
from devices.files.text import read_lines
from devices.files.workbook import is_workbook, read_sheet

_DELIMITERS = ("\t", ";", ",", "|", " ")
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A)")  # A spreadsheet's #REF! is a cell, not a comment.
_SAMPLED_LINES = 300
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "."}
_UNIT = r"s|sec|ms|[uµμ]s|deg|degrees?|°|rad|radians?|n|kpa|[muµμ]?v|a\.u\.|%"
_NUMBER = {
    ".": re.compile(r"[-+]?((\d+|[1-9]\d{0,2}([, ']\d{3})+)(\.\d*)?|\.\d+)(e[-+]?\d+)?", re.ASCII),
    ",": re.compile(r"[-+]?((\d+|[1-9]\d{0,2}([. ']\d{3})+)(,\d*)?|,\d+)(e[-+]?\d+)?", re.ASCII),
}


@dataclass(frozen=True, eq=False)
class Table:
    names: tuple[str, ...]
    """As in the header; `column 1` and so on where there is none."""
    units: tuple[str, ...]
    values: Floats
    """By row and column; NaN for an empty cell, and throughout a column of text."""
    line_numbers: tuple[int, ...]
    has_header: bool


def read_table(path: Path, answers: Answers = NO_ANSWERS) -> Table:
    """Delimited text or a workbook, told by content. `answers` settle what `Ambiguous` asked."""
    if is_workbook(path):
        return parse_table(["\t".join(row) for row in read_sheet(path, answers)], path.name, answers)
    return parse_table(read_lines(path), path.name, answers)


def parse_table(lines: list[str], source: str, answers: Answers = NO_ANSWERS) -> Table:
    """Titles and comments above the header are passed over. `source` names the file in errors."""
    numbered = [(number, line) for number, line in enumerate(lines, 1) if line.strip(' \t;,|"')]
    data = [(number, line) for number, line in numbered if not _COMMENT.match(line)]
    sample = [line for _, line in data[:_SAMPLED_LINES]]
    delimiter = max(_DELIMITERS, key=lambda each: _fit(sample, each))
    rows = [_split(line, delimiter) for line in sample]
    first = _first_data_row(rows)
    if first is None:
        raise BadInput(f"{source} holds no rows of numbers. Export it as a table with a row for each sample.")
    data = data[first:]
    above = [
        _split(line.lstrip("# "), delimiter)
        for number, line in numbered[: 2 * _SAMPLED_LINES]
        if number < data[0][0]
    ]
    width = max(map(_width, rows[first:]))
    header, units = _header(above, width)
    width = max(width, len(header))
    values = _values(data, delimiter, _decimal_mark(rows[first:], source), width, source)
    if header and width > len(header):
        raise BadInput(f"{source} has {len(header)} names over {width} columns. Give every column a name.")
    names = [name or f"column {position}" for position, name in enumerate(header or [""] * width, 1)]
    units = (units + [""] * width)[:width]
    return Table(tuple(names), tuple(units), values, tuple(number for number, _ in data), bool(header))


def split_unit(name: str) -> tuple[str, str]:
    """`Knee (deg)` and `knee_deg` both give the name and `deg`."""
    found = re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", name) or re.fullmatch(
        rf"(.+)[_ /]({_UNIT})", name, re.I
    )
    return (found[1], found[2].strip()) if found else (name, "")


def _split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]
    try:
        return [
            cell.strip()
            for cell in next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        ]
    except csv.Error:
        return [line]


def _width(cells: list[str]) -> int:
    return max((position for position, cell in enumerate(cells, 1) if cell), default=0)


def _plain(cell: str) -> str:
    """Without typographic minus signs, spaces and digits, or a spreadsheet's leading apostrophe."""
    return normalize("NFKC", cell).replace("−", "-").lower().lstrip("'")


def _number(cell: str, mark: str) -> float | None:
    cell = _plain(cell)
    if cell in _MISSING or cell.lstrip("+-") in ("inf", "infinity", "nan"):
        return nan
    if not _NUMBER[mark].fullmatch(cell):
        return None
    return float(re.sub(r"[ ',]" if mark == "." else r"[ '.]", "", cell).replace(",", "."))


def _count_numbers(cells: list[str]) -> int:
    return sum(any(_NUMBER[mark].fullmatch(_plain(cell)) for mark in ".,") for cell in cells)


def _fit(lines: list[str], delimiter: str) -> tuple[float, bool]:
    """The share of the text that this delimiter leaves as whole numbers, and whether it occurs at all."""
    cells = [cell for line in lines[-40:] for cell in _split(line, delimiter) if cell.lower() not in _MISSING]
    share = _count_numbers(cells) / len(cells) if cells else 0.0
    return round(share, 1), any(delimiter in line for line in lines[-40:])


def _first_data_row(rows: list[list[str]]) -> int | None:
    """The first row that has numbers where the last rows have them. A header has names there."""
    if not rows:
        return None
    body = rows[-40:]
    usual_length = Counter(map(len, body)).most_common(1)[0][0]
    numeric = [
        column
        for column in range(usual_length)
        if any(_count_numbers(cells[column : column + 1]) for cells in body)
    ]
    for index, cells in enumerate(rows):
        filled = [
            cells[column]
            for column in numeric
            if column < len(cells) and cells[column].lower() not in _MISSING
        ]
        # `time,1,2,3` is a header, unless it lies under one: then it is a row with a bad first cell.
        under_header = (
            index > 0 and _width(rows[index - 1]) >= len(numeric) and not _count_numbers(rows[index - 1])
        )
        is_numeric = 2 * _count_numbers(filled) > len(filled) and (_count_numbers(filled[:1]) or under_header)
        if is_numeric and 2 * len(cells) > usual_length:
            return index
    return None


def _header(above: list[list[str]], width: int) -> tuple[list[str], list[str]]:
    """Names and units, from the last lines above the numbers."""
    units: list[str] = []
    if len(above) > 1 and all(re.fullmatch(rf"[(\[].*[)\]]|{_UNIT}|-?", cell, re.I) for cell in above[-1]):
        *above, bracketed = above
        units = [cell.strip("()[] -") for cell in bracketed]
    if not above or 2 * _width(above[-1]) <= width:
        return [], []
    return above[-1][: _width(above[-1])], units


def _decimal_mark(rows: list[list[str]], source: str) -> str:
    cells = [cell for row in rows for cell in row if "," in cell or "." in cell]
    misfits = {mark: sum(_number(cell, mark) is None for cell in cells) for mark in ".,"}
    with_comma = next((cell for cell in cells if "," in cell and _number(cell, ",") is not None), None)
    if with_comma and misfits["."] == misfits[","]:
        raise BadInput(
            f"In {source}, {with_comma} could be a decimal or thousands. Save it with decimal points."
        )
    return min(".,", key=misfits.__getitem__)


def _values(data: list[tuple[int, str]], delimiter: str, mark: str, width: int, source: str) -> Floats:
    if mark == ".":
        with suppress(ValueError):
            clean = np.loadtxt(
                [line for _, line in data], delimiter=delimiter.strip(" ") or None, ndmin=2, comments=None
            )
            if clean.shape[1] == width:
                return np.where(np.abs(clean) < inf, clean, nan)
    values = np.full((len(data), width), nan)
    unreadable: dict[int, list[tuple[int, str]]] = {}
    for row, (line_number, line) in enumerate(data):
        cells = _split(line, delimiter)
        if _width(cells) > width:
            raise BadInput(
                f"Line {line_number} of {source} has {_width(cells)} cells, not {width}. Mend that line."
            )
        for column, cell in enumerate(cells[:width]):
            if (number := _number(cell, mark)) is None:
                unreadable.setdefault(column, []).append((line_number, cell))
            elif abs(number) < inf:
                values[row, column] = number
    for column, ((line_number, cell), *others) in unreadable.items():
        if np.isfinite(values[:, column]).sum() > len(others):
            raise BadInput(
                f"Line {line_number} of {source} has {cell[:40]!r} among numbers. Correct or empty that cell."
            )
        values[:, column] = nan
    return values
