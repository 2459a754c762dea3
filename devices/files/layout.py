"""Where a table of numbers begins, what separates its cells, and what its columns are called."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from algorithms.errors import BadInput
from devices.files.limits import require_channels
from devices.files.numerals import MISSING, clock_s, is_number

DELIMITERS = ("\t", ";", ",", "|", " ")
SAMPLED_LINES = 300

_SAMPLED_COLUMNS = 100
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A|##+\s*[,;\t])")  # #REF! and #### are a spreadsheet's cells.
_OPEN_QUOTE = re.compile(r'(^|[,;\t|])"[^"]*$')
_MOST_LINES_IN_A_CELL = 5
_ASIAN_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d\u3010\u3011", "()[][]")
_UNIT = r"s|sec|ms|[uµμ]s|deg|degrees?|°|rad|radians?|n|kpa|[muµμ]?v|a\.u\.|%"
_UNIT_IN_A_ROW = (
    rf"[(\[].*[)\]]|{_UNIT}|-?|(milli|micro)?seconds?|msec|min|hz|frames?|samples?|#|h?h?:?mm:ss[.,\w]*"
    r"|[mck]?m|k?g|kn|n[ .·*]?m?m(/kg)?|pa|mmhg|bpm|px|pixels?|bits?|points?|years?|days?|volts?|newtons?"
    r"|(deg|°|rad|[mc]?m|bits?)/s(\^?2|²)?|n/cm[2²]|au|[dmy]{2,4}[-/.][dmy]{2}[-/.][dmy]{2,4}|units?"
)


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_line: int
    """The first line of numbers, counted from 0."""
    header: list[str]
    units: list[str]
    width: int
    clock_columns: frozenset[int]


def find_layout(lines: list[str], source: str, delimiter: str | None = None) -> Layout:
    """From the first lines of a table. Titles and comments above the header are passed over."""
    filled = [(index, line) for index, line in enumerate(lines) if not is_blank(line)]
    data = [(index, line) for index, line in filled if not _COMMENT.match(line)][:SAMPLED_LINES]
    sample = [line for _, line in data]
    if not delimiter and is_one_column_of_decimals(sample):
        delimiter = ";"
    delimiter = delimiter or max(DELIMITERS, key=lambda each: _fit(sample[-40:], each))
    rows = []
    for line in sample:
        rows.append(split_line(line, delimiter))
        require_channels(filled_width(rows[-1]), source)
    first = _first_data_row([cells[:_SAMPLED_COLUMNS] for cells in rows])
    if first is None:
        raise BadInput(f"{source} holds no rows of numbers. Export it as a table with a row for each sample.")
    first_line = data[first][0]
    above = [split_line(line.lstrip("# "), delimiter) for index, line in filled if index < first_line]
    width = max(map(filled_width, rows[first:]))
    header, units = _header(above, width)
    require_channels(len(header), source)
    clocks = Counter(
        column
        for cells in rows[first:]
        for column, cell in enumerate(cells)
        if ":" in cell and clock_s(cell) is not None
    )
    mostly_clocks = frozenset(column for column, count in clocks.items() if 2 * count > len(rows) - first)
    return Layout(delimiter, first_line, header, units, max(width, len(header)), mostly_clocks)


def is_one_column_of_decimals(lines: list[str]) -> bool:
    """Rows such as `1,5` are one number each if one name heads them, or if one is like `1,05`."""
    rows = [re.fullmatch(r"\s*(-?\d+)(?:,(\d+))?\s*", line) for line in lines]
    first = next((index for index, row in enumerate(rows) if row), len(rows))
    pairs = [(row[1], row[2]) for row in rows[first:] if row and row[2]]
    if not pairs or not all(rows[first:]) or (first and "," in lines[first - 1]):
        return False
    steps = {float(later[0]) - float(earlier[0]) for earlier, later in pairwise(pairs)}
    is_counter = len(pairs) > 3 and len(steps) == 1 and min(steps) > 0
    return any(re.match(r"0\d", digits) for _, digits in pairs) or (first > 0 and not is_counter)


def is_blank(line: str) -> bool:
    """The fence around a table that was pasted from Markdown is no part of it."""
    return not line.strip(' \t;,|"\xa0') or line.startswith("```")


def holds_data(line: str) -> bool:
    return not is_blank(line) and not _COMMENT.match(line)


def split_line(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def with_whole_cells(lines: list[str]) -> list[str]:
    """A quoted cell that runs over several lines is put on its first, and the others are left empty."""
    lines = list(lines)
    for index, line in enumerate(lines):
        if line.count('"') % 2 and _OPEN_QUOTE.search(line):
            ahead = range(index + 1, min(index + _MOST_LINES_IN_A_CELL, len(lines)))
            if (last := next((at for at in ahead if lines[at].count('"') % 2), None)) is not None:
                lines[index : last + 1] = [" ".join(lines[index : last + 1]), *[""] * (last - index)]
    return lines


def split_unit(name: str) -> tuple[str, str]:
    """`Knee (deg)` and `knee_deg` both give the name and `deg`."""
    found = re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", name.translate(_ASIAN_BRACKETS)) or re.fullmatch(
        rf"(.+)[_ /]({_UNIT})", name, re.I
    )
    return (found[1], found[2].strip()) if found else (name, "")


def filled_width(cells: list[str]) -> int:
    return next((position for position in range(len(cells), 0, -1) if cells[position - 1]), 0)


def is_row_of_units(cells: list[str]) -> bool:
    """Most cells are known units, and the others are short enough to be unknown ones."""
    filled = [cell for cell in cells if cell]
    unknown = [cell for cell in filled if not re.fullmatch(_UNIT_IN_A_ROW, cell, re.I)]
    could_be_units = all(len(cell) <= 10 and not re.search(r"[_\d]", cell[:-1] or cell) for cell in unknown)
    return 3 * len(unknown) <= len(filled) and could_be_units and not _count_numbers(filled)


def _count_numbers(cells: list[str]) -> int:
    return sum(is_number(cell) or clock_s(cell) is not None for cell in cells)


def _fit(lines: list[str], delimiter: str) -> tuple[float, bool]:
    """The share of the text that this delimiter leaves as whole numbers, and whether it occurs at all."""
    cells = [
        cell
        for line in lines
        for cell in split_line(line, delimiter)[:_SAMPLED_COLUMNS]
        if cell.lower() not in MISSING
    ]
    share = _count_numbers(cells) / len(cells) if cells else 0.0
    return round(share, 1), any(delimiter in line for line in lines)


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
        filled = [cells[at] for at in numeric if at < len(cells) and cells[at].lower() not in MISSING]
        # `time,1,2,3` is a header, unless it lies under one: then it is a row with a bad first cell.
        under_header = index > 0 and _is_all_names(rows[index - 1], len(numeric))
        is_numeric = 2 * _count_numbers(filled) > len(filled) and (_count_numbers(filled[:1]) or under_header)
        # A title that a spreadsheet padded with separators, such as a year, has the header under it.
        is_title = 2 * len(filled) <= len(numeric) and any(
            _is_all_names(below, len(numeric)) for below in rows[index + 1 : index + 6]
        )
        if is_numeric and 2 * len(cells) > usual_length and (under_header or not is_title):
            return index
    return None


def _is_all_names(cells: list[str], least_width: int) -> bool:
    is_named = any(cell.lower() not in MISSING for cell in cells)
    return is_named and filled_width(cells) >= least_width and not _count_numbers(cells)


def _header(above: list[list[str]], width: int) -> tuple[list[str], list[str]]:
    """Names and units, from the last lines above the numbers."""
    units: list[str] = []
    above = [cells for cells in above if not all(re.fullmatch(r"[-=_:+]{3,}|", cell) for cell in cells)]
    if len(above) > 1 and is_row_of_units(above[-1]) and 2 * filled_width(above[-2]) > width:
        *above, bracketed = above
        units = [cell.strip("()[] -") for cell in bracketed]
    if not above or 2 * filled_width(above[-1]) <= width:
        return [], []
    return above[-1][: filled_width(above[-1])], units
