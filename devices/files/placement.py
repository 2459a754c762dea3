"""Channels on a file's common grid, and back.

EDF, C3D and OpenSim files give all signals one start, and few rates. Each sample is written unchanged in
the nearest slot of a grid at least as fine, with straight lines between. A short description says which
slots those are, so other programs see an ordinary signal and Gaitside gets back exactly what it had.
"""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from math import isfinite

import numpy as np
from numpy.typing import NDArray

from algorithms.recording import Channel, Floats
from devices.files.source import Column

_SIGNATURE = "Gaitside"


@dataclass(frozen=True)
class Placement:
    rate_hz: float
    start_s: float
    count: int
    first_slot: int
    slots_a_sample: float
    origin_s: float
    """The recording's time at the file's time 0."""

    def __str__(self) -> str:
        return " ".join([_SIGNATURE, *(f"{value:.10g}" for value in astuple(self))])

    @property
    def length(self) -> int:
        """Of a grid that holds it."""
        return self.first_slot + round((self.count - 1) * self.slots_a_sample) + 1

    def slots(self) -> NDArray[np.intp]:
        return np.asarray(self.first_slot + np.rint(np.arange(self.count) * self.slots_a_sample), np.intp)

    def laid_out(self, samples: Floats, length: int) -> Floats:
        grid = np.full(length, np.nan)
        if self.slots_a_sample > 1:
            inside = np.arange(self.first_slot, self.length)
            grid[inside] = np.interp(inside, self.slots(), samples)
        grid[self.slots()] = samples
        return grid


def place(channel: Channel, grid_hz: float, grid_start_s: float, origin_s: float = 0.0) -> Placement:
    slots_a_sample = float(f"{grid_hz / channel.rate_hz:.10g}")
    if abs(slots_a_sample - round(slots_a_sample)) < 1e-6 * slots_a_sample:
        slots_a_sample = round(slots_a_sample)
    first_slot = max(round((channel.start_s - grid_start_s) * grid_hz), 0)
    return Placement(
        channel.rate_hz, channel.start_s, len(channel.samples), first_slot, slots_a_sample, origin_s
    )


def rate_changes(placements: Sequence[Placement]) -> list[str]:
    """What the user should know about how other programs will see the file."""
    changes = {(each.rate_hz, each.rate_hz * each.slots_a_sample) for each in placements}
    return [
        f"Other programs will see the {own_hz:.6g} Hz signals at {written_hz:.6g} Hz."
        for own_hz, written_hz in sorted(changes)
        if own_hz != written_hz
    ]


def restored(columns: Sequence[Column], descriptions: Sequence[str]) -> tuple[list[Column], float] | None:
    """The columns as they were, and `origin_s`. None if another program wrote the file, or changed it."""
    placements = [_parse(description) for description in descriptions]
    own = []
    for column, each in zip(columns, placements, strict=True):
        if each is None or each.length > len(column.samples):
            return None
        if abs(each.rate_hz * each.slots_a_sample / (column.rate_hz or np.inf) - 1) > 1e-4:
            return None
        own.append(
            replace(column, samples=column.samples[each.slots()], rate_hz=each.rate_hz, start_s=each.start_s)
        )
    return (own, placements[0].origin_s) if placements and placements[0] else None


def _parse(description: str) -> Placement | None:
    try:
        signature, *numbers = description.split()
        rate_hz, start_s, count, first_slot, slots_a_sample, origin_s = values = list(map(float, numbers))
    except ValueError:
        return None
    is_sound = all(isfinite(value) and abs(value) < 1e12 for value in values) and first_slot >= 0
    if signature != _SIGNATURE or not is_sound or min(count, slots_a_sample) < 1:
        return None
    return Placement(rate_hz, start_s, int(count), int(first_slot), slots_a_sample, origin_s)
