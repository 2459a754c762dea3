"""Lines of a table to numbers, a block at a time: by NumPy where they are clean, and else by column."""

from collections import Counter
from contextlib import suppress
from itertools import zip_longest
from math import nan

import numpy as np
from numpy.typing import NDArray

from algorithms.errors import BadInput
from algorithms.recording import Floats
from devices.files.layout import Layout, filled_width, holds_data, split_line, with_whole_cells
from devices.files.limits import require_samples
from devices.files.numerals import MISSING, clock_s, decimal_mark, number
from devices.files.questions import Ambiguous, Answers

_SAMPLED_CELLS = 2000
_SWITCHES = {"true": 1.0, "false": 0.0}


class NumberRows:
    def __init__(self, layout: Layout, source: str, answers: Answers) -> None:
        self._layout, self._source, self._answers = layout, source, answers
        self._mark: str | None = None
        self._blocks: list[Floats] = []
        self._line_numbers: list[NDArray[np.int32]] = []
        self._rows = 0
        self._text_counts: Counter[int] = Counter()
        self._first_texts: dict[int, tuple[int, str]] = {}

    def add(self, lines: list[str], first_line_number: int) -> None:
        if not any(map(holds_data, lines)):
            return
        self._mark = self._mark or self._find_mark(lines)
        line_numbers = np.arange(first_line_number, first_line_number + len(lines), dtype=np.int32)
        values = self._clean(lines)
        if values is None or len(values) < len(lines):
            lines = with_whole_cells(lines)
            kept = [index for index, line in enumerate(lines) if holds_data(line)]
            lines, line_numbers = [lines[index] for index in kept], line_numbers[kept]
            if values is None or len(values) != len(lines):
                values = self._by_column(lines, line_numbers.tolist())
        values[np.isinf(values)] = nan
        self._rows += len(values)
        require_samples(self._rows * self._layout.width, self._source)
        self._blocks.append(np.asfortranarray(values))  # Turned now, while it is in the cache.
        self._line_numbers.append(line_numbers)

    def finish(self) -> tuple[Floats, NDArray[np.int32]]:
        """The values, with each column in one piece of memory, and the line that each row came from."""
        values = np.empty((self._rows, self._layout.width), order="F")
        np.concatenate(self._blocks, out=values)
        self._blocks.clear()
        for column, (line_number, cell) in sorted(self._first_texts.items(), key=lambda each: each[1][0]):
            if np.isfinite(values[:, column]).sum() >= self._text_counts[column]:
                raise BadInput(
                    f"Line {line_number} of {self._source} has {cell[:40]!r} among numbers. "
                    "Correct or empty that cell."
                )
            values[:, column] = nan
        return values, np.concatenate(self._line_numbers)

    def _find_mark(self, lines: list[str]) -> str | None:
        delimiter = self._layout.delimiter
        text = "".join(lines)
        if "." not in text and ("," not in text or (delimiter == "," and '"' not in text)):
            return None

        def mark_of(sample: list[str]) -> str | None:
            cells = (cell for line in filter(holds_data, sample) for cell in split_line(line, delimiter))
            return decimal_mark(dict.fromkeys(cells), delimiter, self._source, self._answers)

        with suppress(Ambiguous):
            if mark := mark_of(lines[: 1 + _SAMPLED_CELLS // self._layout.width]):
                return mark
        return mark_of(lines)

    def _clean(self, lines: list[str]) -> Floats | None:
        if self._mark == ",":
            text = "\n".join(lines)
            if "." in text or self._layout.delimiter == ",":
                return None
            lines = text.replace(",", ".").split("\n")
        try:
            values = np.loadtxt(
                lines, delimiter=self._layout.delimiter.strip(" ") or None, ndmin=2, comments=None
            )
        except ValueError:
            return None
        return values if values.shape[1] == self._layout.width and not self._layout.clock_columns else None

    def _by_column(self, lines: list[str], line_numbers: list[int]) -> Floats:
        width = self._layout.width
        rows = [split_line(line, self._layout.delimiter) for line in lines]
        for line_number, cells in zip(line_numbers, rows, strict=True):
            if len(cells) > width and filled_width(cells) > width:
                raise BadInput(
                    f"Line {line_number} of {self._source} has {filled_width(cells)} cells, not {width}. "
                    "Mend that line."
                )
        require_samples(len(rows) * width, self._source)
        values = np.full((len(rows), width), nan)
        for column, texts in zip(range(width), zip_longest(*rows, fillvalue=""), strict=False):
            values[:, column] = self._column(column, texts, line_numbers)
        return values

    def _column(self, column: int, cells: tuple[str, ...], line_numbers: list[int]) -> list[float]:
        text = "\n".join(cells)
        is_plain = "_" not in text and not (self._mark == "," and "." in text)
        if is_plain and column not in self._layout.clock_columns:
            with suppress(ValueError):
                pointed = text.replace(",", ".").split("\n") if self._mark == "," else cells
                return [float(cell) if cell else nan for cell in pointed]
        meanings = {cell: self._meaning(column, cell) for cell in set(cells)}
        if texts := [row for row, cell in enumerate(cells) if meanings[cell] is None]:
            self._text_counts[column] += len(texts)
            self._first_texts.setdefault(column, (line_numbers[texts[0]], cells[texts[0]]))
        return [nan if (value := meanings[cell]) is None else value for cell in cells]

    def _meaning(self, column: int, cell: str) -> float | None:
        if column in self._layout.clock_columns:
            return nan if cell.lower() in MISSING else clock_s(cell)
        return _SWITCHES.get(cell.lower(), number(cell, self._mark or "."))
