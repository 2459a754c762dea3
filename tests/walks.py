"""Simulated walks, and ways to spoil them."""

from dataclasses import replace
from functools import cache

import numpy as np

from algorithms.gait.evaluation import evaluate
from algorithms.gait.options import Options, Trials
from algorithms.roles import Side
from devices.simulators.gaits import GAITS
from devices.simulators.recordings import simulate_walk


@cache
def walk(gait="healthy", duration_s=30, seed=0):
    return simulate_walk(GAITS[gait](Side.RIGHT), duration_s, seed=seed)


def evaluated(recording, **options):
    trials = recording if isinstance(recording, Trials) else Trials(recording)
    return evaluate(trials, Options(Side.RIGHT, **options))


def changed(recording, **changes):
    """Each keyword is a role, given a function from its channel to new samples."""
    channels = (
        each.with_samples(np.asarray(changes[each.role](each), dtype=float)) if each.role in changes else each
        for each in recording.channels
    )
    return replace(recording, channels=tuple(channels))


def keeping(recording, *parts):
    """Only the channels whose role holds one of these words."""
    return replace(
        recording,
        channels=tuple(each for each in recording.channels if any(part in each.role for part in parts)),
    )


def write_csv(path, recording):
    columns = [recording.channels[0].times_s(), *(channel.samples for channel in recording.channels)]
    header = ",".join(["time", *(channel.role for channel in recording.channels)])
    np.savetxt(path, np.column_stack(columns), fmt="%.4f", delimiter=",", header=header, comments="")
    return path
