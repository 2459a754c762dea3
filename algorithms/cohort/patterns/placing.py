"""Placing new cycles in a saved model's clusters. The paper has no such step."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from algorithms.cohort.patterns.items import Item, VisitCycles
from algorithms.cohort.patterns.outcome import ItemPatterns, Patterns
from algorithms.errors import UnusableSignal
from algorithms.recording import Floats

NO_CLUSTER = -1
_REACH_CENTILE = 99
_REACH_MARGIN = 1.25
"""A new patient's cycles lie further from a mean than those that it was made of."""


@dataclass(frozen=True)
class Mix:
    """How many of a visit's cycles resemble each cluster."""

    counts: tuple[int, ...]
    unlike: int
    """Those that resemble none."""

    @property
    def cycles(self) -> int:
        return sum(self.counts) + self.unlike


@dataclass(frozen=True)
class Placement:
    mixes: dict[Item, Mix]
    missing: dict[Item, str]
    """Why an item of the model is not in `mixes`."""
    simulated: bool


def reach_of(curves: Floats) -> float:
    distances = _rms_distances(curves, curves.mean(axis=0))
    return _REACH_MARGIN * float(np.percentile(distances, _REACH_CENTILE))


def place_cycles(curves: Floats, model: ItemPatterns) -> NDArray[np.intp]:
    """The nearest cluster that has the cycle within its reach, from 0, or `NO_CLUSTER`.

    Distances are between whole curves, so that a shape which the components lack still counts.
    """
    if curves.shape[1] != len(model.mean):
        raise UnusableSignal(
            f"The model's cycles have {len(model.mean)} points, and these {curves.shape[1]}."
        )
    distances = np.column_stack([_rms_distances(curves, np.array(each.mean)) for each in model.clusters])
    within = distances <= [each.reach for each in model.clusters]
    return np.where(within.any(axis=1), np.where(within, distances, np.inf).argmin(axis=1), NO_CLUSTER)


def place_visit(visit: VisitCycles, patterns: Patterns) -> Placement:
    mixes, missing = {}, {}
    for item, model in patterns.items.items():
        try:
            labels = place_cycles(visit.curves(item, patterns.load_scale), model)
        except UnusableSignal as error:
            missing[item] = str(error)
            continue
        unlike, *counts = np.bincount(labels - NO_CLUSTER, minlength=model.count + 1).tolist()
        mixes[item] = Mix(tuple(counts), unlike)
    return Placement(mixes, missing, visit.simulated or patterns.simulated)


def _rms_distances(curves: Floats, mean: Floats) -> Floats:
    return np.asarray(np.sqrt(np.mean((curves - mean) ** 2, axis=1)))
