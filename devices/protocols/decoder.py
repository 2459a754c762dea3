"""What every decoder offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from algorithms.recording import Floats

Counts = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Block:
    counts: Counts
    """Each sample's number. It rises without wrapping, and skips the samples known to be lost."""
    values: Floats
    """A row for each sample and a column for each of the device's inputs."""

    def __len__(self) -> int:
        return len(self.counts)


NO_SAMPLES = Block(np.empty(0, np.int64), np.empty((0, 0)))


class Decoder(ABC):
    def __init__(self) -> None:
        self.skipped_bytes = 0
        self.lost_samples = 0
        self.battery_percent: float | None = None
        self._pending = b""
        self._count = -1

    @abstractmethod
    def feed(self, data: bytes) -> Block:
        """The samples that these bytes complete."""

    def _next_count(self, step: int) -> int:
        self.lost_samples += step - 1
        self._count += step
        return self._count

    @staticmethod
    def _block(counts: list[int], rows: Sequence[Sequence[float]]) -> Block:
        return Block(np.array(counts, np.int64), np.array(rows, np.float64)) if counts else NO_SAMPLES
