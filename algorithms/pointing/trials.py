"""Running a block: what each click means, and the trial that it ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import dist

from algorithms.pointing.targets import Point, Step, Target

Path = tuple[tuple[float, float, float], ...]
"""Seconds from the trial's start, x and y."""

_PATH_STEP_S = 0.015


@dataclass(frozen=True)
class Trial:
    number: int
    """From 1, void trials included."""
    sequence: int | None
    origin: Point
    """Where the cursor began; on the ring, the centre of the target before."""
    target: Target
    selection: Point
    time_s: float
    misses: int
    path: Path
    void_reason: str = ""

    @property
    def path_efficiency_percent(self) -> float | None:
        """The straight line from the path's start to its end, as a share of its length."""
        length_px = sum(dist(one[1:], other[1:]) for one, other in pairwise(self.path))
        return 100 * dist(self.path[0][1:], self.path[-1][1:]) / length_px if length_px else None

    @property
    def reentries(self) -> int:
        inside = (self.target.holds((x, y)) for _, x, y in self.path)
        return max(0, sum(after and not before for before, after in pairwise(inside)) - 1)


class BlockRun:
    """Times must come from a monotonic clock.

    A trial is timed from the click that ended the one before. At the start, on a new ring and after an
    interruption there is none, so an untimed target comes first. A random target stays until it is hit; on
    the ring a miss ends the trial, since throughput needs the spread of all endpoints.
    """

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps
        self.trials: list[Trial] = []
        self.done = 0
        self._began_s: float | None = None
        self._path: list[tuple[float, float, float]] = []
        self._start: Point = (0.0, 0.0)
        self._misses = 0
        self._has_left = False

    @property
    def is_finished(self) -> bool:
        return self.done == len(self.steps)

    @property
    def is_timing(self) -> bool:
        return self._began_s is not None

    @property
    def target(self) -> Target:
        step = self.steps[self.done]
        return step.target if self.is_timing else step.origin

    def move(self, time_s: float, point: Point) -> None:
        if self._began_s is None:
            return
        self._has_left |= not self.steps[self.done].origin.holds(point) and point != self._start
        last_s, x, y = self._path[-1]
        crossed = self.target.holds(point) != self.target.holds((x, y))
        if crossed or (time_s - self._began_s - last_s >= _PATH_STEP_S and dist(point, (x, y)) > 0.1):
            self._mark(time_s - self._began_s, point)

    def click(self, time_s: float, point: Point) -> Trial | None:
        """A second click before the cursor has left the last target is a bounce, and is passed over."""
        hit = self.target.holds(point)
        if self._began_s is None:
            if hit:
                self._begin(time_s, point)
            return None
        self.move(time_s, point)
        step = self.steps[self.done]
        self._misses += not hit and self._has_left
        if not hit and (step.sequence is None or not self._has_left):
            return None
        trial = self._end(time_s - self._began_s, point)
        self.done += 1
        if not self.is_finished and self.steps[self.done].origin == step.target:
            self._begin(time_s, point)
        return trial

    def interrupt(self, time_s: float, point: Point, reason: str) -> Trial | None:
        """Voids the trial under way, if any. Its target will be shown again."""
        return None if self._began_s is None else self._end(time_s - self._began_s, point, reason)

    def _begin(self, time_s: float, point: Point) -> None:
        self._began_s, self._start, self._path, self._misses, self._has_left = time_s, point, [], 0, False
        self._mark(0.0, point)

    def _mark(self, elapsed_s: float, point: Point) -> None:
        self._path.append((round(elapsed_s, 4), round(point[0], 2), round(point[1], 2)))

    def _end(self, elapsed_s: float, point: Point, void_reason: str = "") -> Trial:
        self._mark(elapsed_s, point)
        step, path = self.steps[self.done], tuple(self._path)
        origin = path[0][1:] if step.sequence is None else step.origin.centre
        number, (time_s, x, y) = len(self.trials) + 1, path[-1]
        trial = Trial(
            number, step.sequence, origin, step.target, (x, y), time_s, self._misses, path, void_reason
        )
        self.trials.append(trial)
        self._began_s = None
        return trial
