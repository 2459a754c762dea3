"""A simulated person who steers the cursor with noisy EMG, and reacts late.

They move in bursts, as people do with a slow pointer: look, plan, wait a reaction time, contract, and look
again. Their figures show that the chain works; they say nothing about what a patient can do.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import dist, pi, sqrt

import numpy as np

from algorithms.pointing.calibration import Calibration
from algorithms.pointing.control import speed_share
from algorithms.pointing.cues import EVERYDAY, Ask, Cue
from algorithms.pointing.settings import Action, ControlSettings, Mode
from algorithms.pointing.targets import Point, Target
from algorithms.recording import Floats
from devices.simulators.heart import SimulatedHeart

_REST_MV = 0.006
_MAXIMAL_MV = 0.4
_COMFORTABLE_MV = 0.13
_SD_PER_LEVEL = sqrt(pi / 2)
_HEARTBEAT_SHARE = 0.25
_TRUNK = ("trapezius", "latissimus", "pectoralis")
_REACTION_S = 0.2
_REACTION_SD_S = 0.03
_TIMING_ERROR_SHARE = 0.08
_SETTLE_S = 0.12
_CLICK_S = 0.2
_BRIEFEST_S = 0.055
_UNHURRIED_S = 0.35
_EFFORTS = (1.0, 0.7, 0.45, 0.25)


@dataclass(frozen=True)
class _Burst:
    roles: tuple[str, ...]
    start_s: float
    end_s: float
    level_mv: float


class SimulatedUser:
    """A signal source for the Trigno simulator. One thread may sample while another directs."""

    def __init__(self, seed: int = 0) -> None:
        self.worn: tuple[str, ...] = ()
        """The muscle under each sensor, in the sensors' order."""
        self._noise, self._whim = np.random.default_rng(seed).spawn(2)
        self._heart = SimulatedHeart()
        self._bursts: tuple[_Burst, ...] = ()
        self._busy_until_s = 0.0

    def sample(self, roles: Sequence[str], times_s: Floats) -> Floats:
        """A column for each sensor. What it carries depends on `worn`, whatever role it was given."""
        levels_mv = np.full((len(times_s), len(roles)), _REST_MV)
        worn = self.worn[: len(roles)]
        for burst in self._bursts:
            during = (times_s >= burst.start_s) & (times_s < burst.end_s)
            for column in (worn.index(role) for role in burst.roles if role in worn):
                levels_mv[during, column] = burst.level_mv
        samples: Floats = _SD_PER_LEVEL * levels_mv * self._noise.standard_normal(levels_mv.shape)
        on_trunk = [column for column, role in enumerate(worn) if role.endswith(_TRUNK)]
        samples[:, on_trunk] += _HEARTBEAT_SHARE * self._heart.sample(["ecg"], times_s)
        return samples

    def follow(self, cue: Cue, now_s: float, settings: ControlSettings) -> None:
        start_s = now_s + self._reaction_s()
        if cue.ask in (Ask.MAXIMAL, Ask.CONTRACT, Ask.HOLD):
            level_mv = _MAXIMAL_MV if cue.ask is Ask.MAXIMAL else _COMFORTABLE_MV
            self._add(now_s, _Burst(cue.roles, start_s, start_s + cue.duration_s, level_mv))
        elif cue.ask in EVERYDAY:
            # As in the paper: one muscle of a pair at a time, except that lifting uses both shoulders.
            pairs = [roles for roles in settings.muscles.values() if len(roles) == 2]
            groups = [settings.muscles[Action.UP]] if cue.ask is Ask.LIFT else [each[:1] for each in pairs]
            for turn, roles in enumerate(groups):
                from_s = start_s + turn * cue.duration_s / len(groups)
                self._add(now_s, _Burst(roles, from_s, from_s + cue.duration_s / 8, _COMFORTABLE_MV))

    def pursue(
        self, goal: Target, cursor: Point, now_s: float, settings: ControlSettings, calibration: Calibration
    ) -> None:
        """Call as often as the screen changes. The user looks only between bursts."""
        if now_s < self._busy_until_s:
            return
        start_s = now_s + self._reaction_s()
        if dist(cursor, goal.centre) >= 0.9 * goal.width_px / 2:
            across, down = goal.centre[0] - cursor[0], goal.centre[1] - cursor[1]
            moves = {
                Action.RIGHT if across > 0 else Action.LEFT: abs(across),
                Action.DOWN if down > 0 else Action.UP: abs(down),
            }
            plans = [
                (action, *self._plan(distance_px, settings))
                for action, distance_px in moves.items()
                if distance_px > goal.width_px / 4
            ]
        else:
            plans = [(Action.CLICK, None, _CLICK_S)] if settings.dwell_s is None else []
        for action, effort, duration_s in plans:
            for role in settings.muscles[action]:
                known = calibration.muscles[role]
                level = 2 * known.threshold
                if effort is not None:
                    level = known.threshold + effort * (known.full_speed - known.threshold)
                self._add(now_s, _Burst((role,), start_s, start_s + duration_s, level))
        self._busy_until_s = start_s + max((plan[2] for plan in plans), default=0.0) + _SETTLE_S

    def _plan(self, distance_px: float, settings: ControlSettings) -> tuple[float | None, float]:
        """An effort, or None for a firm switch, and how long to keep it."""
        effort, speed_px_s = None, settings.speed_px_s
        if settings.mode is Mode.PROPORTIONAL:
            gentle = (
                each for each in _EFFORTS if speed_px_s * speed_share(each) * _UNHURRIED_S < distance_px
            )
            effort = next(gentle, _EFFORTS[-1])
            speed_px_s *= speed_share(effort)
        error = self._whim.normal(1, _TIMING_ERROR_SHARE)
        return effort, max(error * distance_px / speed_px_s, _BRIEFEST_S)

    def _reaction_s(self) -> float:
        return float(self._whim.normal(_REACTION_S, _REACTION_SD_S))

    def _add(self, now_s: float, burst: _Burst) -> None:
        self._bursts = (*(each for each in self._bursts if each.end_s > now_s - 1), burst)
