"""Tables of numbers, as people and spreadsheets really save them."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from algorithms.errors import BadInput
from algorithms.recording import Floats
from devices.files.layout import (
    SAMPLED_LINES,
    Layout,
    filled_width,
    find_layout,
    holds_data,
    split_line,
    with_whole_cells,
)
from devices.files.layout import split_unit as split_unit
from devices.files.limits import beyond_memory, require_samples, require_size
from devices.files.numerals import StoredNumber, decimal_mark
from devices.files.questions import NO_ANSWERS, Answers, Topic
from devices.files.rows import NumberRows
from devices.files.text import line_blocks
from devices.files.workbook import is_workbook, read_sheet

CLOCK = "clock"
"""The unit of a column of clock times, whose values are seconds since midnight."""

_BLOCK_LINES = 10_000
_MOST_HEAD_LINES = 100_000
_MOST_HEAD_CHARACTERS = 4_000_000
_LAST_LINES = 12


@dataclass(frozen=True, eq=False)
class Table:
    names: tuple[str, ...]
    """As in the header; `column 1` and so on where there is none."""
    units: tuple[str, ...]
    values: Floats
    """By row and column; NaN for an empty cell, and throughout a column of text."""
    line_numbers: Sequence[int]
    has_header: bool

    def unit(self, column: int) -> str:
        """From the row of units, or else from the name."""
        return self.units[column] or split_unit(self.names[column])[1]


def read_table(path: Path, answers: Answers = NO_ANSWERS) -> Table:
    """Delimited text or a workbook, told by content. `answers` settle what `Ambiguous` asked."""
    try:
        if is_workbook(path):
            return _from_sheet(read_sheet(path, answers), path.name, answers)
        return _parse(line_blocks(path), path.name, answers, size=require_size(path))
    except MemoryError as error:
        raise beyond_memory(path) from error


def parse_table(lines: list[str], source: str, answers: Answers = NO_ANSWERS) -> Table:
    """Titles and comments above the header are passed over. `source` names the file in errors."""
    return _parse(_in_blocks(lines), source, answers)


def _in_blocks(lines: list[str]) -> Iterator[list[str]]:
    return (lines[first : first + _BLOCK_LINES] for first in range(0, len(lines), _BLOCK_LINES))


def _from_sheet(rows: list[list[str]], source: str, answers: Answers) -> Table:
    """Stored numbers are spelled like any that were typed as text, so that one decimal mark reads both."""
    mark = decimal_mark(chain.from_iterable(rows), "\t", source, answers) or "."
    lines = [
        "\t".join(
            cell.replace(".", mark) if isinstance(cell, StoredNumber) else re.sub(r'[\t\r\n"]', " ", cell)
            for cell in row
        )
        for row in rows
    ]
    return _parse(_in_blocks(lines), source, {Topic.DECIMAL_MARK: mark}, delimiter="\t")


def _parse(
    blocks: Iterator[list[str]], source: str, answers: Answers, *, size: int = 0, delimiter: str | None = None
) -> Table:
    head, ahead = _head(blocks)
    layout = find_layout(head, source, delimiter)
    if layout.header and layout.width > len(layout.header):
        raise _unnamed_columns(head, layout, source)
    if ahead:
        body = [*head[layout.first_line :], *ahead]
        require_samples(
            size * layout.width * sum(map(bool, body)) / (sum(map(len, body)) + len(body)), source
        )
    rows, line_number = NumberRows(layout, source, answers), layout.first_line + 1
    for lines in _without_footer(chain([head[layout.first_line :] + ahead], blocks), layout, source):
        rows.add(lines, line_number)
        line_number += len(lines)
    values, line_numbers = rows.finish()
    names = [name or f"column {at}" for at, name in enumerate(layout.header or [""] * layout.width, 1)]
    units = [
        CLOCK if at in layout.clock_columns else unit
        for at, unit in enumerate(layout.units + [""] * len(names))
    ]
    is_short = len(line_numbers) <= _MOST_HEAD_LINES
    return Table(
        tuple(names),
        tuple(units[: layout.width]),
        values,
        tuple(line_numbers.tolist()) if is_short else array("i", line_numbers.tobytes()),
        bool(layout.header),
    )


def _head(blocks: Iterator[list[str]]) -> tuple[list[str], list[str]]:
    """Enough lines to tell the layout by, and the rest of the block that they end in."""
    head: list[str] = []
    filled = characters = 0
    for block in blocks:
        for index, line in enumerate(block):
            if filled >= SAMPLED_LINES or (filled > 3 and characters > _MOST_HEAD_CHARACTERS):
                return with_whole_cells(head), block[index:]
            head.append(line)
            filled, characters = filled + holds_data(line), characters + len(line)
        if len(head) - filled > _MOST_HEAD_LINES:
            break
    return with_whole_cells(head), []


def _unnamed_columns(head: list[str], layout: Layout, source: str) -> BadInput:
    widths = {
        line_number: filled_width(split_line(line, layout.delimiter))
        for line_number, line in enumerate(head[layout.first_line :], layout.first_line + 1)
        if holds_data(line)
    }
    line_number = max(widths, key=widths.__getitem__)
    return BadInput(
        f"{source} has {len(layout.header)} names over {layout.width} columns, as on line {line_number}. "
        "Give every column a name, or mend that line."
    )


def _without_footer(blocks: Iterable[list[str]], layout: Layout, source: str) -> Iterator[list[str]]:
    """Remarks under the table are dropped, and a last line that breaks off is refused."""
    held: list[str] = []
    for block in blocks:
        if len(block) > _LAST_LINES:
            yield held
            held = block
        else:
            held = held + block
    last = [split_line(line, layout.delimiter) for line in held[-_LAST_LINES:]]
    while len(held) > 1 and last and layout.width > 1 and _is_remark(last[-1], layout.delimiter):
        held, last = held[:-1], last[:-1]
    is_whole = [len(cells) >= layout.width for cells in last]
    if is_whole == [True] * (_LAST_LINES - 1) + [False] and holds_data(held[-1]):
        raise BadInput(f"{source} is cut short in its last line. Copy it again, or remove that line.")
    yield held


def _is_remark(cells: list[str], delimiter: str) -> bool:
    is_sentence = filled_width(cells) == 1 or (delimiter == " " and not any(map(str.isdigit, "".join(cells))))
    return not any(cells) or (is_sentence and cells[0][:1].isalpha())
