"""From muscle levels to the cursor's velocity and clicks.

The published mode is equation 4 of Takahashi and others 2013: an action is on while all its muscles reach
their thresholds. The proportional mode, dwelling and the unlocking gesture are additions.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from math import hypot, inf, isfinite

from algorithms.errors import BadInput
from algorithms.pointing.calibration import Calibration
from algorithms.pointing.settings import DIRECTIONS, Action, ControlSettings, Mode, muscle_name

UNLOCK_CONTRACTIONS = 3
_SLOWEST_SHARE = 0.1
_RELAX_BETWEEN_CLICKS_S = 0.15
_PAIR_LAG_S = 0.15
_UNLOCK_WITHIN_S = 5.0
_UNLOCK_CONTRACTION_S = (0.1, 1.2)


@dataclass(frozen=True)
class Intent:
    actions: frozenset[Action] = frozenset()
    velocity_px_s: tuple[float, float] = (0.0, 0.0)
    clicked: bool = False
    """True once for each click."""
    pressed: bool = False
    """True from a click until its muscle relaxes."""
    dwelt: float = 0.0
    """How much of the dwell has passed, from 0 to 1."""


def speed_share(effort: float) -> float:
    """Of the highest speed, for an effort from 0 (the threshold) to 1. The curve leaves room for fine aim."""
    return _SLOWEST_SHARE + (1 - _SLOWEST_SHARE) * min(max(effort, 0.0), 1.0) ** 2


class Controller:
    """Nothing happens while any level is missing, and a click needs a relaxed muscle before it."""

    def __init__(self, settings: ControlSettings, calibration: Calibration) -> None:
        if missing := [role for role in settings.roles if role not in calibration.muscles]:
            raise BadInput(f"The {muscle_name(missing[0])} is not calibrated. Calibrate first.")
        self._settings = settings
        self._ranges = calibration.muscles
        self._roles = settings.roles
        self._muscles = {action: frozenset(settings.muscles[action]) for action in settings.actions}
        self._proportional = settings.mode is Mode.PROPORTIONAL
        self._pairs_over = {
            action: {other for other, pair in self._muscles.items() if muscles < pair}
            for action, muscles in self._muscles.items()
        }
        self._on: set[Action] = set()
        self._acts_from_s: dict[Action, float] = {}
        self._relaxed_since_s = inf
        self._moved_s: float | None = None
        self._pressed = False

    def step(self, levels: Mapping[str, float], time_s: float) -> Intent:
        if not all(isfinite(levels[role]) for role in self._roles):
            self.reset()
            return Intent()
        self._on = {action for action in self._muscles if self._is_on(action, levels)}
        actions = self._meant(time_s)
        velocity = self._velocity(actions, levels)
        if self._settings.dwell_s is not None:
            return self._dwell(actions, velocity, time_s, self._settings.dwell_s)
        clicked = self._click(Action.CLICK in actions, time_s)
        return Intent(actions, velocity, clicked, self._pressed)

    def reset(self) -> None:
        """Forgets any click or dwell that is under way."""
        self._on, self._relaxed_since_s, self._moved_s, self._pressed = set(), inf, None, False

    def _meant(self, time_s: float) -> frozenset[Action]:
        """A muscle may serve alone and in a pair, whose two muscles never start or stop quite together.

        So alone it waits for its partner, and once the pair has acted it must relax first.
        """
        self._acts_from_s = {
            action: inf if pairs & self._on else self._acts_from_s.get(action, time_s + _PAIR_LAG_S)
            for action in self._on
            if (pairs := self._pairs_over[action])
        }
        return frozenset(action for action in self._on if time_s >= self._acts_from_s.get(action, time_s))

    def _is_on(self, action: Action, levels: Mapping[str, float]) -> bool:
        held = self._proportional and action in self._on
        return all(
            levels[role] >= (self._ranges[role].release if held else self._ranges[role].threshold)
            for role in self._muscles[action]
        )

    def _velocity(self, actions: frozenset[Action], levels: Mapping[str, float]) -> tuple[float, float]:
        x = y = 0.0
        for action in actions & DIRECTIONS.keys():
            share = speed_share(self._effort(action, levels)) if self._proportional else 1.0
            x, y = x + share * DIRECTIONS[action][0], y + share * DIRECTIONS[action][1]
        scale = self._settings.speed_px_s / (max(hypot(x, y), 1.0) if self._proportional else 1.0)
        return x * scale, y * scale

    def _effort(self, action: Action, levels: Mapping[str, float]) -> float:
        """That of the weaker muscle, which is the one that switches the action."""
        ranges = ((levels[role], self._ranges[role]) for role in self._muscles[action])
        return min((level - each.threshold) / (each.full_speed - each.threshold) for level, each in ranges)

    def _click(self, contracted: bool, time_s: float) -> bool:
        if not contracted:
            self._relaxed_since_s, self._pressed = min(self._relaxed_since_s, time_s), False
            return False
        clicked = time_s - self._relaxed_since_s >= (_RELAX_BETWEEN_CLICKS_S if self._proportional else 0.0)
        self._relaxed_since_s, self._pressed = inf, self._pressed or clicked
        return clicked

    def _dwell(
        self, actions: frozenset[Action], velocity: tuple[float, float], time_s: float, dwell_s: float
    ) -> Intent:
        if actions:
            self._moved_s = time_s
        dwelt = 0.0 if self._moved_s is None else (time_s - self._moved_s) / dwell_s
        if dwelt < 1:
            return Intent(actions, velocity, dwelt=dwelt)
        self._moved_s = None
        return Intent(clicked=True)


class UnlockGesture:
    """Three short contractions of one action alone, which lifting something does not produce."""

    def __init__(self, settings: ControlSettings) -> None:
        self.action = Action.CLICK if Action.CLICK in settings.actions else Action.RIGHT
        self._began_s: float | None = None
        self._relaxed_s = -inf
        self._ends_s: list[float] = []

    @property
    def count(self) -> int:
        return len(self._ends_s)

    def step(self, actions: frozenset[Action], time_s: float) -> bool:
        """True when the gesture is complete."""
        self._ends_s = [end_s for end_s in self._ends_s if time_s - end_s < _UNLOCK_WITHIN_S]
        if actions - {self.action}:
            self._began_s, self._ends_s = -inf, []
        elif actions and self._began_s is None:
            # After a mere dip it is still the same contraction.
            self._began_s = time_s if time_s - self._relaxed_s >= _RELAX_BETWEEN_CLICKS_S else -inf
        elif not actions and self._began_s is not None:
            if _UNLOCK_CONTRACTION_S[0] <= time_s - self._began_s <= _UNLOCK_CONTRACTION_S[1]:
                self._ends_s.append(time_s)
            self._began_s, self._relaxed_s = None, time_s
        return self.count >= UNLOCK_CONTRACTIONS
