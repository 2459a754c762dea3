"""6 muscles over 20 strides, ranks 1 to 6, 300 starts each, against scikit-learn's multiplicative updates."""

import warnings

import numpy as np
from sklearn.decomposition import non_negative_factorization

from algorithms.emg.kernels.nmf import STARTS, factorise
from algorithms.emg.kernels.runtime import in_parallel
from tests.benchmarks.clocks import best_of

_RANKS = range(1, 7)


def run():
    matrix = _envelopes()
    our_s, our_cpu_s, found = best_of(5, lambda: in_parallel(lambda rank: factorise(matrix, rank), _RANKS))
    peer_s, peer_cpu_s, residuals = best_of(1, lambda: [_peer_residual(matrix, rank) for rank in _RANKS])
    excess = max(ours.residual / theirs - 1 for ours, theirs in zip(found, residuals, strict=True))
    return {
        "ratio": peer_s / our_s,
        "cpu_ratio": peer_cpu_s / our_cpu_s,
        "worst_residual_excess_percent": 100 * excess,
        "ours_s": our_s,
        "peer_s": peer_s,
    }


def _envelopes():
    """Four synergies whose size and timing vary from stride to stride, with noise."""
    random = np.random.default_rng(0)
    centres = np.array([8, 42, 68, 92])[:, None, None] + random.normal(0, 2, (4, 20, 1))
    apart = (np.arange(100) - centres + 50) % 100 - 50
    timings = random.uniform(0.7, 1.3, (4, 20, 1)) * np.exp(-0.5 * (apart / 8) ** 2)
    matrix = random.random((6, 4)) ** 3 @ timings.reshape(4, -1)
    matrix = np.abs(matrix * random.normal(1, 0.15, matrix.shape) + 0.02)
    return matrix / matrix.std(axis=1, keepdims=True)


def _peer_residual(matrix, rank):
    options = {"n_components": rank, "init": "random", "solver": "mu", "tol": 1e-6, "max_iter": 1000}
    with warnings.catch_warnings(action="ignore"):  # Many starts use up their iterations.
        fits = (non_negative_factorization(matrix, random_state=seed, **options) for seed in range(STARTS))
        return min(np.linalg.norm(matrix - weights @ timings) for weights, timings, _ in fits)
