"""What the readers of vendors' text exports share: cells, blocks of numbers, and samples with holes."""

import csv
from collections.abc import Sequence
from contextlib import suppress
from math import nan

import numpy as np
from numpy.typing import NDArray

from algorithms.errors import BadInput
from algorithms.recording import Floats, Gap
from devices.files.limits import require_channels, require_samples

_BLOCK_LINES = 5000
_SAME_LENGTH_S = 0.5


def delimiter_of(header: str) -> str:
    return max("\t;,", key=header.count)


def cells_of(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        with suppress(csv.Error):
            return [
                cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            ]
    return [cell.strip() for cell in line.split(delimiter)]


def padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]


def filled_right(cells: list[str]) -> list[str]:
    """A name over several columns is written over the first only."""
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled


def is_blank(line: str) -> bool:
    return not line.strip(' \t;,"')


def number_in(cell: str) -> float | None:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return None
    return value if abs(value) < np.inf else None


def numbers_in(lines: Sequence[str], rows: range, delimiter: str, width: int, source: str) -> Floats:
    """By row and column, NaN for empty cells. Blank lines, and cells beyond `width`, are passed over."""
    require_channels(width, source)
    require_samples(len(rows) * width, source)
    filled = [row for row in rows if not is_blank(lines[row])]
    if not filled:
        raise BadInput(f"{source} has a header but no samples. Export it again.")
    if filled[-1] == len(lines) - 1:
        require_whole_last_line([lines[row] for row in filled[-3:]], delimiter, source)
    values = np.empty((len(filled), width))
    for first in range(0, len(filled), _BLOCK_LINES):
        block = filled[first : first + _BLOCK_LINES]
        try:
            text = [lines[row] for row in block]
            found = np.loadtxt(text, delimiter=delimiter, usecols=range(width), ndmin=2, comments=None)
        except ValueError:
            found = np.array([_row(lines[row], row + 1, delimiter, width, source) for row in block])
        values[first : first + len(block)] = np.where(np.isfinite(found), found, nan)
    return values


def require_whole_last_line(last_lines: Sequence[str], delimiter: str, source: str) -> None:
    """For a file that ends with no line break."""
    *earlier, last = (line.rstrip().count(delimiter) for line in last_lines)
    if earlier and last < min(earlier):
        raise BadInput(f"{source} is cut short in its last line. Export or copy it again.")


def doubt_of_length(held_s: float, stated_s: float, source: str) -> list[str]:
    """A file that is cut at the end of a line shows it only by its header."""
    if held_s > stated_s - _SAME_LENGTH_S:
        return []
    return [f"{source} holds {held_s:.1f} s, but its header says {stated_s:.1f} s. It may be cut short."]


def spread(values: Floats, slots: NDArray[np.intp], source: str, *, most_stretch: int = 20) -> Floats:
    """Rows at their places in time, counted from 0, with NaN where rows were lost."""
    if slots[-1] == len(slots) - 1:
        return values
    if slots[-1] > most_stretch * len(slots) + 1000:
        raise BadInput(f"The time in {source} leaps far ahead. Keep one trial in a file.")
    require_samples(int(slots[-1]) * values[0].size, source)
    whole = np.full((slots[-1] + 1, *values.shape[1:]), nan)
    whole[slots] = values
    return whole


def gaps_between(slots: NDArray[np.intp], rate_hz: float, start_s: float, reason: str) -> list[Gap]:
    return [
        Gap(start_s + float(slots[row] + 1) / rate_hz, start_s + float(slots[row + 1]) / rate_hz, reason)
        for row in np.flatnonzero(np.diff(slots) > 1)
    ]


def without_empty_end(samples: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(samples))
    return samples[: known[-1] + 1 if known.size else 0]


def _row(line: str, line_number: int, delimiter: str, width: int, source: str) -> list[float]:
    cells = padded(cells_of(line, delimiter), width)
    try:
        return [float(cell.replace(",", ".")) if cell else nan for cell in cells]
    except ValueError:
        bad = next(cell for cell in cells if cell and number_in(cell) is None and cell.lower() != "nan")
        raise BadInput(
            f"Line {line_number} of {source} has {bad[:40]!r} among numbers. Export it again."
        ) from None
