"""When a muscle works in the gait cycle, and how much of that overlaps its opponent's work."""

import numpy as np

from algorithms.emg.outcome import Activity, Curve, Range
from algorithms.recording import Floats
from algorithms.signals.runs import runs

_ON_ABOVE = 0.25
"""Of the way from the mean envelope's floor to its peak."""
_SHORTEST_PERCENT = 4


def curve(values: Floats, decimals: int = 2) -> Curve:
    return tuple(values.round(decimals).tolist())


def stretched(cycles: Floats) -> Floats:
    """Each cycle from 0 at its lowest to 100 at its highest."""
    return np.asarray(100 * (cycles - cycles.min(-1, keepdims=True)) / np.ptp(cycles, axis=-1, keepdims=True))


def percent_of_peak(cycles: Floats) -> Floats:
    """Of the mean cycle's peak. An envelope that was logged with a negative floor is lifted to zero."""
    mean = cycles.mean(axis=0)
    floor = min(mean.min(), 0.0)
    return np.asarray(100 * (cycles - floor) / (mean.max() - floor))


def activity(cycles_percent: Floats) -> Activity:
    mean = cycles_percent.mean(axis=0)
    return Activity(curve(mean, 1), curve(cycles_percent.std(axis=0), 1), _bursts(mean))


def cocontraction_percent(one: Floats, other: Floats) -> float:
    """Twice the area that two envelopes share, over the sum of their areas (Falconer and Winter 1985)."""
    return float(200 * np.minimum(one, other).sum() / (one + other).sum())


def _bursts(mean: Floats) -> tuple[Range, ...]:
    points = len(mean) - 1
    # Turned to begin at its quietest, so that a burst across contact stays in one piece.
    turn = int(mean[:points].argmin())
    on = np.roll(mean[:points] > mean.min() + _ON_ABOVE * np.ptp(mean), -turn)
    for first, after in runs(~on)[1:].tolist():
        on[first:after] = after - first < _SHORTEST_PERCENT and after < points
    return tuple(
        sorted(
            (float((first + turn) % points), float((after + turn - 1) % points + 1))
            for first, after in runs(on).tolist()
            if after - first >= _SHORTEST_PERCENT
        )
    )
