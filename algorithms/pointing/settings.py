"""Which muscles do what, and how their effort becomes movement."""

import re
from dataclasses import dataclass, field
from enum import StrEnum

from algorithms.errors import BadInput
from algorithms.roles import MUSCLES, Side, describe_role, is_emg, is_role


class Action(StrEnum):
    RIGHT = "right"
    LEFT = "left"
    UP = "up"
    DOWN = "down"
    CLICK = "click"


class Mode(StrEnum):
    PUBLISHED = "published"
    PROPORTIONAL = "proportional"


DIRECTIONS = {Action.RIGHT: (1, 0), Action.LEFT: (-1, 0), Action.UP: (0, -1), Action.DOWN: (0, 1)}
PUBLISHED_MUSCLES: dict[Action, tuple[str, ...]] = {
    Action.RIGHT: ("right_emg_biceps", "right_emg_triceps"),
    Action.LEFT: ("left_emg_biceps", "left_emg_triceps"),
    Action.UP: ("right_emg_upper_trapezius", "left_emg_upper_trapezius"),
    Action.DOWN: ("right_emg_latissimus", "left_emg_latissimus"),
    Action.CLICK: ("left_emg_gas",),
}
"""Takahashi, Segura Meraz, Hasegawa and Sankai 2013, table 2."""
SPEED_RANGE_PX_S = (50, 1500)
DWELL_RANGE_S = (0.3, 5.0)


@dataclass(frozen=True)
class ControlSettings:
    muscles: dict[Action, tuple[str, ...]] = field(default_factory=PUBLISHED_MUSCLES.copy)
    mode: Mode = Mode.PUBLISHED
    speed_px_s: float = 300.0
    """The constant speed, or in the proportional mode the highest."""
    dwell_s: float | None = None
    """If given, keeping still for this long clicks, and no muscle does."""

    def __post_init__(self) -> None:
        if not SPEED_RANGE_PX_S[0] <= self.speed_px_s <= SPEED_RANGE_PX_S[1]:
            raise BadInput("The speed must be {} to {} px/s.".format(*SPEED_RANGE_PX_S))
        if self.dwell_s is not None and not DWELL_RANGE_S[0] <= self.dwell_s <= DWELL_RANGE_S[1]:
            raise BadInput("The dwell must last {} to {} s.".format(*DWELL_RANGE_S))
        taken: dict[frozenset[str], Action] = {}
        for action in self.actions:
            roles = self.muscles.get(action, ())
            if len(roles) not in (1, 2) or not all(is_emg(role) and is_role(role) for role in roles):
                raise BadInput(f"“{action.capitalize()}” needs one muscle or two. Choose them.")
            if (other := taken.setdefault(frozenset(roles), action)) is not action:
                raise BadInput(f"“{other.capitalize()}” and “{action}” use the same muscles. Change one.")

    @property
    def actions(self) -> tuple[Action, ...]:
        """Those that muscles perform."""
        return tuple(Action if self.dwell_s is None else DIRECTIONS)

    @property
    def roles(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(role for action in self.actions for role in self.muscles[action]))


def muscle_name(role: str) -> str:
    return describe_role(role).replace(" emg ", " ").removesuffix(" EMG")


def muscle_role(name: str) -> str:
    """The role of a muscle named in words, such as 'left deltoid'."""
    side, *words = re.findall(r"\w+", name.lower()) or [""]
    if side not in tuple(Side) or not words:
        raise BadInput(f"“{name}” does not name a muscle. Begin with its side, as in “left deltoid”.")
    short_names = {full: short for short, full in MUSCLES.items()}
    return Side(side).role("emg_" + short_names.get(" ".join(words), "_".join(words)))
