"""One leg's muscle synergies (Tan and others 2020, sections 2.5.2 to 2.5.4).

Departures: a bin of under three strides is widened; in the default profile at most 40 strides are
factorised, and timings are the mean of all of them rather than of three.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from algorithms.emg.activity import curve
from algorithms.emg.kernels.nmf import Factors, factorise
from algorithms.emg.kernels.runtime import in_parallel
from algorithms.emg.outcome import TOTAL_VAF_PERCENT, LegSynergies, Synergy
from algorithms.emg.walk import LegWalk
from algorithms.errors import UnusableSignal
from algorithms.gait.strides import in_use
from algorithms.recording import Floats

LEAST_MUSCLES = 3
LEAST_STRIDES = 3
_MUSCLE_VAF_PERCENT = 75.0

_MOST_GAIN_POINTS = 5.0
_MOST_STRIDES = 40
_PUBLISHED_TIMING_STRIDES = 3
_LEAST_BIN_S = 0.01
_POINTS, _STANCE_POINTS = 100, 60


@dataclass(frozen=True, eq=False)
class Decomposition:
    summary: LegSynergies
    by_rank: dict[int, tuple[Synergy, ...]]
    warnings: list[str]


def decompose(leg: LegWalk, muscles: Sequence[str], *, published: bool) -> Decomposition:
    if len(muscles) < LEAST_MUSCLES:
        raise UnusableSignal(
            leg.no_muscles_reason
            or f"Synergies need {LEAST_MUSCLES} usable muscles, and the {leg.side} leg has {len(muscles)}."
        )
    strides = in_use(leg.strides)
    rows = np.flatnonzero(np.all([leg.muscles[muscle].measured for muscle in muscles], axis=0))
    if len(rows) < LEAST_STRIDES:
        raise UnusableSignal(
            f"Too few {leg.side} strides for synergies: {len(rows)}, and {LEAST_STRIDES} are needed. "
            "Record a longer walk."
        )
    kept, widened = commonest_strides(np.array([strides[row].duration_s for row in rows]))
    rows = rows[kept]
    if len(rows) > _MOST_STRIDES and not published:
        rows = rows[np.linspace(0, len(rows) - 1, _MOST_STRIDES).round().astype(np.intp)]
    cycles = np.array([leg.muscles[muscle].cycles[rows, :_POINTS] for muscle in muscles])
    cycles = cycles - np.minimum(cycles.min(axis=2, keepdims=True), 0.0)
    matrix = (cycles / np.maximum(cycles.std(axis=2, keepdims=True), 1e-300)).reshape(len(muscles), -1)

    # The costliest first, so that the threads finish together.
    fits = in_parallel(lambda rank: factorise(matrix, rank), range(len(muscles), 0, -1))[::-1]
    vafs = [vaf_percent(matrix, fit) for fit in fits]
    total, by_muscle = np.array([each for each, _ in vafs]), np.array([each for _, each in vafs])
    count = choose_rank(total, by_muscle)
    timed = rows[:_PUBLISHED_TIMING_STRIDES] if published else rows
    stances_percent = [strides[row].stance_percent for row in timed]
    by_rank = {rank: _synergies(fit, stances_percent) for rank, fit in enumerate(fits, 1)}
    summary = LegSynergies(
        tuple(muscles), len(rows), count, curve(total, 4), curve(by_muscle.min(axis=1), 4), by_rank[count]
    )
    warning = (
        f"Too few {leg.side} strides took the same time, so the bin of stride times was widened "
        f"to hold {len(rows)}."
    )
    return Decomposition(summary, by_rank, [warning] if widened else [])


def commonest_strides(durations_s: Floats) -> tuple[NDArray[np.intp], bool]:
    """Those in the fullest Freedman-Diaconis bin, and whether the bins had to be widened."""
    durations_s = durations_s.round(6)
    lower_s, median_s, upper_s = np.percentile(durations_s, [25, 50, 75])
    # No narrower than contacts can be timed.
    first_width_s = width_s = max(2 * (upper_s - lower_s) / len(durations_s) ** (1 / 3), _LEAST_BIN_S)
    while True:
        bins = np.floor((durations_s - durations_s.min()) / width_s + 1e-6)
        numbers, counts = np.unique(bins, return_counts=True)
        if counts.max() >= min(LEAST_STRIDES, len(durations_s)):
            fullest = numbers[counts == counts.max()]
            middle = fullest[np.abs(durations_s.min() + (fullest + 0.5) * width_s - median_s).argmin()]
            return np.flatnonzero(bins == middle), bool(width_s > first_width_s)
        width_s *= 1.5


def vaf_percent(matrix: Floats, fit: Factors) -> tuple[float, Floats]:
    """Equation 2, in all and for each muscle."""
    fitted = np.einsum("mr,rp->mp", fit.weights, fit.timings)
    shared, own, of_fit = ((a * b).sum(axis=1) for a, b in ((matrix, fitted), (matrix,) * 2, (fitted,) * 2))
    return float(100 * shared.sum() ** 2 / (own.sum() * of_fit.sum())), 100 * shared**2 / (own * of_fit)


def choose_rank(total_percent: Floats, by_muscle_percent: Floats) -> int:
    """The lowest rank that fits all and each of the muscles, and that the next rank adds little to."""
    gains = np.append(np.diff(by_muscle_percent.mean(axis=1)), 0.0)
    fits = (total_percent > TOTAL_VAF_PERCENT) & (by_muscle_percent.min(axis=1) > _MUSCLE_VAF_PERCENT)
    return int(np.argmax(fits & (gains <= _MOST_GAIN_POINTS))) + 1


def _synergies(fit: Factors, stances_percent: list[float | None]) -> tuple[Synergy, ...]:
    synergies = []
    for weights, timing in zip(fit.weights.T, fit.timings, strict=True):
        strides = timing.reshape(-1, _POINTS)[: len(stances_percent)]
        stances = [
            np.interp(np.linspace(0, stance_percent, _STANCE_POINTS), np.arange(_POINTS), stride)
            for stride, stance_percent in zip(strides, stances_percent, strict=True)
            if stance_percent is not None
        ]
        stance_timing = curve(np.mean(stances, axis=0), 4) if stances else None
        synergies.append(Synergy(curve(weights, 6), curve(strides.mean(axis=0), 4), stance_timing))
    return tuple(sorted(synergies, key=lambda synergy: int(np.argmax(synergy.timing))))
