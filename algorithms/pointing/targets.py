"""The order of targets in a block, made from a seed. Positions are logical pixels from the top left."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise, product
from math import cos, dist, pi, sin
from random import Random

from algorithms.errors import BadInput

Point = tuple[float, float]

_LEAST_FIELD_PX = (640, 480)
_CLEARANCE_PX = 20
_RING_TARGETS = 13
_RING_DISTANCES_PX = (250, 500)
_RING_WIDTHS_PX = (50, 100)


class Task(StrEnum):
    PRACTICE = "practice"
    RANDOM = "random"
    RING = "ring"


_COUNT_AND_WIDTHS_PX = {Task.PRACTICE: (10, 120, 240), Task.RANDOM: (80, 30, 300)}


@dataclass(frozen=True)
class Target:
    centre: Point
    width_px: float

    def holds(self, point: Point) -> bool:
        return dist(point, self.centre) <= self.width_px / 2


@dataclass(frozen=True)
class Step:
    """One trial to come: from a target that has been clicked to the next."""

    origin: Target
    target: Target
    sequence: int | None = None
    """On the ring, the number of its distance and width."""


def plan_block(task: Task, seed: int, field_px: tuple[int, int]) -> tuple[Step, ...]:
    """The random task is that of Takahashi and others 2013; the ring is that of ISO 9241-411.

    Departure: a random target lies wholly on the screen and clear of the last, so that each needs a movement.
    """
    if field_px[0] < _LEAST_FIELD_PX[0] or field_px[1] < _LEAST_FIELD_PX[1]:
        raise BadInput("The targets need {} by {} pixels. Use a larger screen.".format(*_LEAST_FIELD_PX))
    random = Random(seed)
    if task is Task.RING:
        return _rings(random, field_px)
    count, least_px, most_px = _COUNT_AND_WIDTHS_PX[task]
    targets = [Target((field_px[0] / 2, field_px[1] / 2), 120.0)]
    while len(targets) <= count:
        width_px = round(random.uniform(least_px, most_px))
        x, y = (round(random.uniform(width_px / 2 + 1, side - width_px / 2 - 1)) for side in field_px)
        if dist((x, y), targets[-1].centre) > (width_px + targets[-1].width_px) / 2 + _CLEARANCE_PX:
            targets.append(Target((x, y), width_px))
    return tuple(Step(origin, target) for origin, target in pairwise(targets))


def _rings(random: Random, field_px: tuple[int, int]) -> tuple[Step, ...]:
    room_px = min(field_px) - max(_RING_WIDTHS_PX) - _CLEARANCE_PX
    scale = min(1.0, room_px / max(_RING_DISTANCES_PX))
    conditions = list(product(_RING_DISTANCES_PX, _RING_WIDTHS_PX))
    random.shuffle(conditions)
    # Every hop crosses the ring to the target next to the opposite point, so all hops are equally long.
    turn = 2 * pi * (_RING_TARGETS // 2 + 1) / _RING_TARGETS
    steps = []
    for sequence, (distance_px, width_px) in enumerate(conditions, 1):
        radius_px = scale * distance_px / (2 * sin(turn / 2))
        first = 2 * pi * random.randrange(_RING_TARGETS) / _RING_TARGETS
        angles = (first + hop * turn for hop in range(_RING_TARGETS + 1))
        centres = (
            (round(field_px[0] / 2 + radius_px * cos(at), 2), round(field_px[1] / 2 + radius_px * sin(at), 2))
            for at in angles
        )
        targets = (Target(centre, width_px) for centre in centres)
        steps += [Step(origin, target, sequence) for origin, target in pairwise(targets)]
    return tuple(steps)
