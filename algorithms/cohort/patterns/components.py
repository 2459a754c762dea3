"""Principal components of the covariance, up to 99 % of the variance (Namikawa and others 2024, 2.3)."""

from dataclasses import dataclass

import numpy as np

from algorithms.cohort.progress import Progress, unwatched
from algorithms.errors import UnusableSignal
from algorithms.recording import Floats

KEPT_PERCENT = 99.0
_ROWS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class Components:
    mean: Floats
    axes: Floats
    """A row of unit length for each, with its largest entry positive."""
    variances: Floats
    variance_percents: Floats
    scores: Floats
    """By cycle and component."""


def principal_components(curves: Floats, progress: Progress = unwatched) -> Components:
    if not np.ptp(curves, axis=0).any():
        raise UnusableSignal("Every cycle is the same, so there is nothing to tell apart.")
    mean = curves.mean(axis=0)
    batches = [curves[first : first + _ROWS_AT_ONCE] for first in range(0, len(curves), _ROWS_AT_ONCE)]
    scatter = np.zeros((len(mean), len(mean)))
    for index, batch in enumerate(batches):
        progress(index / len(batches))
        centred = batch - mean
        scatter += centred.T @ centred
    rising, vectors = np.linalg.eigh(scatter / (len(curves) - 1))
    variances = rising[::-1].clip(0)
    percents = 100 * variances / variances.sum()
    count = int(np.searchsorted(percents.cumsum(), KEPT_PERCENT)) + 1
    axes = vectors.T[::-1][:count]
    axes = axes * np.sign(axes[np.arange(count), np.abs(axes).argmax(axis=1)])[:, None]
    scores = np.vstack([(batch - mean) @ axes.T for batch in batches])
    return Components(mean, axes, variances[:count], percents[:count], scores)
