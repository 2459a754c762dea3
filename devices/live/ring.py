"""The newest samples of a device, addressed by sample number."""

import numpy as np

from algorithms.recording import Floats


class Ring:
    """Single precision, which is more than any sensor resolves. The caller does the locking."""

    def __init__(self, columns: int, capacity: int, first_sample: int) -> None:
        self._values = np.full((columns, capacity), np.nan, np.float32)
        self._first_ever = first_sample
        self.capacity = capacity
        self.end_sample = first_sample

    @property
    def first_sample(self) -> int:
        return max(self._first_ever, self.end_sample - self.capacity)

    def write(self, first_sample: int, values: Floats) -> None:
        """Samples that were skipped since the last write become NaN."""
        if missed := min(first_sample - self.end_sample, self.capacity):
            self._put(first_sample - missed, np.full((missed, len(self._values)), np.nan))
        self.end_sample = first_sample + len(values)
        kept = values[-self.capacity :]
        self._put(self.end_sample - len(kept), kept)

    def read(self, column: int, first_sample: int) -> Floats:
        """A copy, from a sample that is still held up to the newest."""
        start, count = first_sample % self.capacity, self.end_sample - first_sample
        row = self._values[column]
        head = row[start : start + count]
        return np.concatenate((head, row[: count - len(head)]), dtype=np.float64)

    def _put(self, first_sample: int, values: Floats) -> None:
        start = first_sample % self.capacity
        fitting = min(len(values), self.capacity - start)
        self._values[:, start : start + fitting] = values[:fitting].T
        self._values[:, : len(values) - fitting] = values[fitting:].T
