"""Walks whose muscles are driven by known synergies."""

from dataclasses import dataclass

import numpy as np

from algorithms.emg.analysis import analyse_muscles
from algorithms.emg.reference import default_reference
from algorithms.gait.options import Options, Trials
from algorithms.recording import Channel, Recording
from algorithms.roles import Side

MUSCLES = ("gmax", "add", "vm", "ham", "ta", "gas")
WEIGHTS = np.array(
    [[0.8, 0.1, 1, 0, 0, 0], [0, 0, 0, 0, 0, 1], [0, 0.9, 0, 0, 1, 0], [0.1, 0, 0, 1, 0.1, 0]], dtype=float
)
STRIDE_S = 1.1


@dataclass(frozen=True)
class Leg:
    centres: tuple[float, ...] = (0.1, 0.4, 0.66, 0.88)
    stance: float = 0.6
    seed: int = 0


PLAIN = Leg()


def activation(leg, cycle):
    """A row for each muscle."""
    apart = (cycle - np.array(leg.centres)[:, None] + 0.5) % 1 - 0.5
    return WEIGHTS.T @ np.exp(-0.5 * (apart / 0.06) ** 2) + 0.02


def planted_walk(left=PLAIN, right=PLAIN, *, strides=14, rate_hz=1000, raw=True):
    """A leg may be None. Both feet land together, so that legs alike give the very same samples."""
    times_s = np.arange(round((strides + 0.5) * STRIDE_S * rate_hz)) / rate_hz
    cycle = (times_s / STRIDE_S - 0.25 + 1e-9) % 1
    channels = []
    for side, leg in ((Side.LEFT, left), (Side.RIGHT, right)):
        if leg is None:
            continue
        carriers = np.random.default_rng(leg.seed)
        signals = {
            f"emg_{muscle}": 0.2 * samples * (carriers.normal(size=len(cycle)) if raw else 1)
            for muscle, samples in zip(MUSCLES, activation(leg, cycle), strict=True)
        }
        for part, samples in (signals | {"contact": 1.0 * (cycle < leg.stance)}).items():
            channels.append(Channel(side.role(part), side.role(part), "mV", rate_hz, samples))
    return Recording(tuple(channels), source="planted")


def analysed(recording, reference=None, **options):
    return analyse_muscles(
        Trials(recording), Options(Side.RIGHT, **options), reference or default_reference()
    )
