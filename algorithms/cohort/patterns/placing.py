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
_PLAIN_LIKENESS = 0.9
"""So high a correlation is always enough, however alike a cluster's own cycles are."""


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


def least_likeness_of(curves: Floats) -> float:
    """Distance alone would let a wide cluster take in a flat line, which is near everything."""
    unlikeness = np.percentile(1 - _correlations(curves, curves.mean(axis=0)), _REACH_CENTILE)
    return float(np.clip(1 - _REACH_MARGIN * unlikeness, -1, _PLAIN_LIKENESS))


def place_cycles(curves: Floats, model: ItemPatterns) -> NDArray[np.intp]:
    """The nearest cluster that the cycle resembles, from 0, or `NO_CLUSTER`.

    Distances are between whole curves, so that a shape which the components lack still counts.
    """
    if curves.shape[1] != len(model.mean):
        raise UnusableSignal(
            f"The model's cycles have {len(model.mean)} points, and these {curves.shape[1]}."
        )
    distances = np.column_stack([_rms_distances(curves, np.array(each.mean)) for each in model.clusters])
    within = distances <= [each.reach for each in model.clusters]
    for index, each in enumerate(model.clusters):
        within[:, index] &= _correlations(curves, np.array(each.mean)) >= each.least_likeness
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


def _correlations(curves: Floats, mean: Floats) -> Floats:
    """Pearson's; 0 for a flat line."""
    centred, shape = curves - curves.mean(axis=1, keepdims=True), mean - mean.mean()
    lengths = np.linalg.norm(centred, axis=1) * np.linalg.norm(shape)
    return np.asarray(centred @ shape / np.where(lengths > 0, lengths, np.inf)).clip(-1, 1)


def _rms_distances(curves: Floats, mean: Floats) -> Floats:
    return np.asarray(np.sqrt(np.mean((curves - mean) ** 2, axis=1)))
