"""Healthy walking to compare with. `python -m tests.validation.make_norms` computes the figures."""

from dataclasses import dataclass
from functools import cache

import numpy as np

import resources
from algorithms.recording import Floats

CYCLE_POINTS = 101
CYCLE = np.linspace(0.0, 1.0, CYCLE_POINTS, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Band:
    mean_deg: Floats
    sd_deg: Floats


def harmonics(cycle: Floats, count: int) -> Floats:
    """Fourier terms at each fraction of the cycle: 1, then the cosines, then the sines."""
    angle = 2 * np.pi * np.outer(cycle, np.arange(1, count + 1))
    return np.hstack([np.ones((len(cycle), 1)), np.cos(angle), np.sin(angle)])


@cache
def healthy_band(curve: str) -> Band:
    """`hip` (from the pelvis), `thigh` (from the vertical), `knee` or `ankle` over the cycle.

    From 42 healthy adults at a comfortable speed (Fukuchi, Fukuchi and Duarte 2018).
    """
    fit = resources.read_json("angle_norm.json")["curves"][curve]
    terms = harmonics(CYCLE, len(fit["mean"]) // 2)
    return Band(terms @ np.array(fit["mean"]), terms @ np.array(fit["sd"]))


@cache
def healthy_phase_scores() -> tuple[float, float, float]:
    """The 25th, 50th and 75th centile of healthy older adults' phase scores, by the default profile."""
    lower, median, upper = resources.read_json("phase_norm.json")["score_quartiles"]
    return lower, median, upper
