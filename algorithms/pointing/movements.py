"""Trials reduced to what Fitts' law needs, whether they were run here or read from a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import dist, log2

from algorithms.errors import BadInput
from algorithms.pointing.targets import Point
from algorithms.pointing.trials import Trial


@dataclass(frozen=True)
class Movement:
    sequence: int | None
    """Shared by the movements of one distance and width. None for a target placed at random."""
    distance_px: float
    width_px: float | None
    time_s: float
    overshoot_px: float
    """How far beyond the target's centre the click fell, along the line from the origin."""
    effective_distance_px: float
    missed: bool | None
    path_efficiency_percent: float | None = None
    reentries: int | None = None

    def __post_init__(self) -> None:
        if not (self.time_s > 0 and self.distance_px > 0 and (self.width_px is None or self.width_px > 0)):
            raise BadInput("A trial's time, distance and width must be above 0.")

    @property
    def difficulty_bits(self) -> float | None:
        return None if self.width_px is None else log2(1 + self.distance_px / self.width_px)


class SerialAxis:
    """Projects clicks on the task axis, in the order in which they were made (MacKenzie's method).

    In a serial task a movement starts where the last one ended, so it also covers that one's overshoot.
    """

    def __init__(self) -> None:
        self._last: tuple[Point, float] | None = None

    def project(self, origin: Point, target: Point, selection: Point) -> tuple[float, float]:
        """The overshoot and the effective distance."""
        if not (distance_px := dist(origin, target)):
            raise BadInput("A trial must start away from its target.")
        along = sum((at - to) * (to - start) for start, to, at in zip(origin, target, selection, strict=True))
        overshoot_px = along / distance_px
        carried_px = self._last[1] if self._last and dist(self._last[0], origin) <= 1 else 0.0
        self._last = target, overshoot_px
        return overshoot_px, distance_px + overshoot_px + carried_px

    def interrupt(self) -> None:
        self._last = None


def movements_of(trials: Sequence[Trial]) -> list[Movement]:
    """Void trials are left out."""
    axis, movements = SerialAxis(), []
    for trial in trials:
        if trial.void_reason:
            axis.interrupt()
            continue
        movements.append(
            Movement(
                trial.sequence,
                dist(trial.origin, trial.target.centre),
                trial.target.width_px,
                trial.time_s,
                *axis.project(trial.origin, trial.target.centre, trial.selection),
                trial.misses > 0,
                trial.path_efficiency_percent,
                trial.reentries,
            )
        )
    return movements
