"""How well each cluster comes back when the patients are resampled (Hennig 2007).

Departures from Hennig: whole patients are drawn, since one patient's cycles are not independent. A cluster
none of whose patients is drawn scores 0 instead of being passed over, which would flatter a cluster of one.
"""

import numpy as np

from algorithms.cohort.patterns.outcome import PatternOptions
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
        drawn = weights > 0
        tree = ward(scores[drawn], weights[drawn].astype(np.float64), reporters[resample])
        found = tree.cut(min(count, int(drawn.sum())))
        shared = np.bincount(labels[drawn] * count + found, minlength=count**2).reshape(count, count)
        either = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
        reporters[resample](1)
        return np.asarray((shared / np.maximum(either, 1)).max(axis=1))

    return np.asarray(np.mean(in_parallel(best_matches, range(options.resamples)), axis=0))
