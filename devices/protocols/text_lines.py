"""A line of numbers for each sample, as `Serial.println` gives: `1,2`, `1;2`, `1 2` or `a:1,b:2`."""

import re
from math import nan

from devices.protocols.decoder import Block, Decoder

MOST_COLUMNS = 16

_LINE_END = re.compile(rb"[\r\n]")
_LABEL = re.compile(rb"[A-Za-z_]\w*\s*[:=]")
_DELIMITER = re.compile(rb"\s*[,;]\s*|\s+")
_LONGEST_LINE_BYTES = 1024
_LINES_TO_AGREE = 3
_LARGEST = 1e30


class TextDecoder(Decoder):
    """The number of columns is learnt from the stream; those beyond it are NaN."""

    def __init__(self) -> None:
        super().__init__()
        self._columns = 0
        self._candidates: list[list[float]] = []
        self._damaged_lines = 0
        self._may_be_partial = True

    def feed(self, data: bytes) -> Block:
        *lines, rest = _LINE_END.split(self._pending + data)
        self._pending = rest[-_LONGEST_LINE_BYTES:]
        self.skipped_bytes += len(rest) - len(self._pending)
        if lines and self._may_be_partial:  # The tail of "512" would read as 12.
            self.skipped_bytes += len(lines.pop(0))
            self._may_be_partial = False
        counts, rows = [], []
        for line in filter(None, lines):
            for row in self._rows_from(line):
                counts.append(self._next_count(1 + self._damaged_lines))
                rows.append((row + [nan] * MOST_COLUMNS)[:MOST_COLUMNS])
                self._damaged_lines = 0
        return self._block(counts, rows)

    def _rows_from(self, line: bytes) -> list[list[float]]:
        row = _numbers(line)
        if row and not self._columns:
            self._candidates = [*(other for other in self._candidates if len(other) == len(row)), row]
            if len(self._candidates) < _LINES_TO_AGREE:
                return []
            self._columns = len(row)
            return self._candidates
        if row and len(row) == self._columns:
            return [row]
        self.skipped_bytes += len(line)
        # A line that starts with a word is a message; any other took a sample's place.
        if self._columns and (row or not line[:2].isalpha()):
            self._damaged_lines += max(1, round(len(row) / self._columns))
        return []


def _numbers(line: bytes) -> list[float]:
    fields = _DELIMITER.split(_LABEL.sub(b"", line).strip().rstrip(b",;"))
    try:
        return [number if abs(number) < _LARGEST else nan for number in map(float, fields)]
    except ValueError:
        return []
