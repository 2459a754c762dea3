"""A whole pointing block of the simulated user, from its EMG to its trials, made at once."""

from uuid import uuid4

import numpy as np

from algorithms.pointing.block import BlockPlan
from algorithms.pointing.calibration import Calibration, CalibrationOptions, calibrate_muscle
from algorithms.pointing.control import Controller
from algorithms.pointing.cues import MAXIMAL_S, REACTION_S, Ask, Cue
from algorithms.pointing.envelope import samples_needed, window_levels
from algorithms.pointing.settings import ControlSettings
from algorithms.pointing.targets import Task, plan_block
from algorithms.pointing.trials import BlockRun, Trial
from algorithms.recording import Channel
from devices.simulators.pointing_user import SimulatedUser

_FIELD_PX = (1366, 680)
_RATE_HZ = 1000.0
_FRAME_S = 0.04
_LONGEST_S = 900.0


def simulate_block(task: Task, settings: ControlSettings, seed: int = 0) -> tuple[BlockPlan, list[Trial]]:
    user, roles = SimulatedUser(seed), settings.roles
    user.worn = roles
    calibration, start_s = _calibrate(user, settings)
    steps = plan_block(task, seed, _FIELD_PX)
    controller, run = Controller(settings, calibration), BlockRun(steps)
    windows = np.zeros((len(roles), samples_needed(_RATE_HZ, reject_heartbeat=True)))
    frame_s, cursor = np.arange(round(_FRAME_S * _RATE_HZ)) / _RATE_HZ, np.divide(_FIELD_PX, 2)
    for now_s in np.arange(start_s, start_s + _LONGEST_S, _FRAME_S).tolist():
        fresh = user.sample(roles, now_s - _FRAME_S + frame_s).T
        windows = np.hstack((windows[:, len(frame_s) :], fresh))
        levels = window_levels(windows, _RATE_HZ, reject_heartbeat=True).tolist()
        intent = controller.step(dict(zip(roles, levels, strict=True)), now_s)
        cursor = np.clip(cursor + _FRAME_S * np.array(intent.velocity_px_s), 0, _FIELD_PX)
        point = (float(cursor[0]), float(cursor[1]))
        run.move(now_s, point)
        if intent.clicked:
            run.click(now_s, point)
        if run.is_finished:
            break
        user.pursue(run.target, point, now_s, settings, calibration)
    return BlockPlan(uuid4(), task, seed, _FIELD_PX, steps, settings, calibration, simulated=True), run.trials


def _calibrate(user: SimulatedUser, settings: ControlSettings) -> tuple[Calibration, float]:
    """From rest, then all muscles at their maximum. Also gives a time by which all is quiet again."""
    roles, options = settings.roles, CalibrationOptions()
    times_s = np.arange(round(MAXIMAL_S * _RATE_HZ)) / _RATE_HZ
    rest = user.sample(roles, times_s)
    user.follow(Cue(Ask.MAXIMAL, MAXIMAL_S + REACTION_S, roles), MAXIMAL_S, settings)
    effort = user.sample(roles, times_s + MAXIMAL_S + REACTION_S)
    muscles = {}
    for role, *samples in zip(roles, rest.T, effort.T, strict=True):
        resting, working = (Channel(role, role, "mV", _RATE_HZ, each.copy()) for each in samples)
        muscles[role] = calibrate_muscle(resting, [working], options)
    return Calibration(options, muscles), 3 * MAXIMAL_S
