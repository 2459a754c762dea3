"""How well each cluster comes back when the patients are resampled (Hennig 2007).

Departures from Hennig: whole patients are drawn, since one patient's cycles are not independent. A cluster
none of whose patients is drawn scores 0 instead of being passed over, which would flatter a cluster of one.
A large sample is thinned evenly, since the time of a linkage grows with the square of its cycles.
"""

import numpy as np

from algorithms.cohort.patterns.outcome import MOST_RESAMPLED_CYCLES, PatternOptions
from algorithms.cohort.patterns.ward import Indices, ward
from algorithms.cohort.progress import Progress, in_step
from algorithms.emg.kernels.runtime import in_parallel
from algorithms.recording import Floats


def stabilities(
    scores: Floats, labels: Indices, owners: Indices, options: PatternOptions, progress: Progress
) -> Floats:
    """Each cluster's mean Jaccard index with its best match. `owners` numbers the cycles' patients from 0."""
    count, patients = int(labels.max()) + 1, int(owners.max()) + 1
    random = np.random.default_rng(options.seed)
    draws = random.multinomial(patients, np.full(patients, 1 / patients), options.resamples)
    reporters = in_step(progress, options.resamples)

    def best_matches(resample: int) -> Floats:
        reporters[resample](0)
        weights = draws[resample, owners]
        drawn = _thinned(np.flatnonzero(weights), np.random.default_rng([options.seed, resample]))
        tree = ward(scores[drawn], weights[drawn].astype(np.float64), reporters[resample])
        found = tree.cut(min(count, len(drawn)))
        shared = np.bincount(labels[drawn] * count + found, minlength=count**2).reshape(count, count)
        either = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
        reporters[resample](1)
        return np.asarray((shared / np.maximum(either, 1)).max(axis=1))

    return np.asarray(np.mean(in_parallel(best_matches, range(options.resamples)), axis=0))


def _thinned(cycles: Indices, random: np.random.Generator) -> Indices:
    """One by lot from each of equal runs of cycles, so that every patient keeps their share."""
    if len(cycles) <= MOST_RESAMPLED_CYCLES:
        return cycles
    edges = np.arange(MOST_RESAMPLED_CYCLES + 1) * len(cycles) // MOST_RESAMPLED_CYCLES
    return cycles[random.integers(edges[:-1], edges[1:])]
