"""Whether chains can be trusted (Vehtari, Gelman, Simpson, Carpenter and Bürkner 2021).

`draws` are one parameter's, by chain and draw.
"""

import numpy as np
from scipy.special import ndtri

from algorithms.recording import Floats


def r_hat(draws: Floats) -> float:
    """Split and rank-normalised; the worse of the bulk's and the tails'."""
    halves = _split(draws)
    both = (_normal_scores(halves), _normal_scores(np.abs(halves - np.median(halves))))
    return max(
        float(gelman_rubin(each.mean(axis=1), each.var(axis=1, ddof=1), each.shape[1])) for each in both
    )


def gelman_rubin(means: Floats, variances: Floats, length: int) -> Floats:
    """From each chain's mean and variance, with the chains along the first axis."""
    within = np.maximum(variances.mean(axis=0), 1e-30)
    return np.asarray(np.sqrt((length - 1) / length + means.var(axis=0, ddof=1) / within))


def bulk_ess(draws: Floats) -> float:
    """Autocorrelations are summed in pairs while those are positive and fall (Geyer 1992)."""
    scores = _normal_scores(_split(draws))
    length = scores.shape[1]
    spectra = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length)
    covariances = np.fft.irfft(np.abs(spectra) ** 2)[:, :length].mean(axis=0) / length
    pooled = max(covariances[0] + scores.mean(axis=1).var(ddof=1), 1e-30)
    correlations = 1 - (covariances[0] * length / (length - 1) - covariances) / pooled
    correlations[0] = 1
    pairs = np.minimum.accumulate(correlations[: length // 2 * 2].reshape(-1, 2).sum(axis=1))
    return float(scores.size / max(2 * pairs[pairs > 0].sum() - 1, 1 / np.log10(scores.size)))


def _split(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.vstack([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: Floats) -> Floats:
    _, which, ties = np.unique(draws, return_inverse=True, return_counts=True)
    ranks = (ties.cumsum() - (ties - 1) / 2)[which]
    return np.asarray(ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))).reshape(draws.shape)
