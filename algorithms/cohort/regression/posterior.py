"""The multinomial model's posterior, in coordinates in which it is nearly a standard normal.

The posterior is log-concave, so Newton's method finds its one mode, and the curvature there whitens it. That
is a linear change of variables: it makes sampling fast and approximates nothing. Patients are independent
given the effects, so the curvature is kept in blocks, and work and memory grow linearly with patients.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax

from algorithms.emg.kernels.runtime import kernel
from algorithms.recording import Floats

_NEWTON_STEPS = 100


class Model(NamedTuple):
    counts: Floats
    """By visit and cluster."""
    predictors: Floats
    """By visit and predictor, each times the SD of its prior, so that every prior is a standard normal."""
    owners: NDArray[np.int64]
    """Each visit's patient, from 0."""
    patient_sd: float = 1.0


class Posterior(NamedTuple):
    """Parameters are the effects by predictor and cluster, then the patients' by patient and cluster."""

    model: Model
    mode: Floats
    effect_root: Floats
    """The effects are their mode plus this times their coordinates."""
    patient_roots: Floats
    """A patient's parameters are likewise, plus `couplings` times the effects' departure from their mode."""
    couplings: Floats
    """By patient and cluster together, then by effect."""


def whitened(model: Model) -> Posterior:
    patients, clusters = int(model.owners.max()) + 1, model.counts.shape[1]
    effects = model.predictors.shape[1] * clusters
    mode = np.zeros(effects + patients * clusters)
    gradient = np.empty_like(mode)
    for _ in range(_NEWTON_STEPS):
        height = _log_posterior(model, mode, gradient)
        posterior = Posterior(model, mode, *_roots(model, mode))
        slope, step = np.empty_like(mode), np.empty_like(mode)
        _pull_back(posterior, gradient, slope)
        if slope @ slope < 1e-6:
            break
        to_parameters(posterior, slope, step)
        step -= mode
        while _log_posterior(model, mode + step, gradient) < height:
            step /= 2
        mode = mode + step
    return posterior


def shares(model: Model, parameters: Floats) -> Floats:
    """The chance of each cluster at each visit."""
    effects, patients = np.split(parameters.reshape(-1, model.counts.shape[1]), [model.predictors.shape[1]])
    return np.asarray(
        np.exp(log_softmax(model.predictors @ effects + model.patient_sd * patients[model.owners], axis=1))
    )


def _roots(model: Model, parameters: Floats) -> tuple[Floats, Floats, Floats]:
    chances, x = shares(model, parameters), model.predictors
    patients, clusters = int(model.owners.max()) + 1, chances.shape[1]
    by_visit = (
        model.counts.sum(axis=1)[:, None, None] * chances[:, :, None] * (np.eye(clusters) - chances[:, None])
    )
    own = np.tile(np.eye(clusters), (patients, 1, 1))
    np.add.at(own, model.owners, model.patient_sd**2 * by_visit)
    mixed = np.zeros((patients, clusters, x.shape[1], clusters))
    np.add.at(mixed, model.owners, np.einsum("vp,vkl->vkpl", model.patient_sd * x, by_visit))
    effects = x.shape[1] * clusters
    couplings = -np.linalg.solve(own, mixed.reshape(patients, clusters, effects)).reshape(-1, effects)
    shared = np.eye(effects) + np.einsum("vp,vq,vkl->pkql", x, x, by_visit).reshape(effects, effects)
    shared += mixed.reshape(-1, effects).T @ couplings
    return _inverse_root(shared), _inverse_root(own), np.asarray(couplings)


def _inverse_root(curvatures: Floats) -> Floats:
    return np.ascontiguousarray(np.linalg.inv(np.linalg.cholesky(curvatures)).swapaxes(-1, -2))


@kernel()
def log_density(posterior: Posterior, position: Floats, gradient: Floats, scratch: Floats) -> float:
    """Up to a constant; also fills `gradient`. `scratch` has two rows as long as `position`."""
    to_parameters(posterior, position, scratch[0])
    height = _log_posterior(posterior.model, scratch[0], scratch[1])
    _pull_back(posterior, scratch[1], gradient)
    return height


@kernel(any_order=True)
def to_parameters(posterior: Posterior, position: Floats, parameters: Floats) -> None:
    root, roots, couplings = posterior.effect_root, posterior.patient_roots, posterior.couplings
    effects, clusters = len(root), roots.shape[1]
    for row in range(effects):
        total = 0.0
        for column in range(effects):
            total += root[row, column] * position[column]
        parameters[row] = total
    for patient in range(len(roots)):
        own = position[effects + patient * clusters :]
        for cluster in range(clusters):
            row, total = patient * clusters + cluster, 0.0
            for column in range(effects):
                total += couplings[row, column] * parameters[column]
            for column in range(clusters):
                total += roots[patient, cluster, column] * own[column]
            parameters[effects + row] = total
    for row in range(len(parameters)):
        parameters[row] += posterior.mode[row]


@kernel(any_order=True)
def _pull_back(posterior: Posterior, by_parameter: Floats, by_coordinate: Floats) -> None:
    """The transpose of `to_parameters`, for gradients. It uses `by_parameter` up."""
    root, roots, couplings = posterior.effect_root, posterior.patient_roots, posterior.couplings
    effects, clusters = len(root), roots.shape[1]
    for row in range(len(by_coordinate)):
        by_coordinate[row] = 0.0
    for patient in range(len(roots)):
        own = by_coordinate[effects + patient * clusters :]
        for cluster in range(clusters):
            row = patient * clusters + cluster
            slope = by_parameter[effects + row]
            for column in range(effects):
                by_parameter[column] += couplings[row, column] * slope
            for column in range(clusters):
                own[column] += roots[patient, cluster, column] * slope
    for row in range(effects):
        for column in range(effects):
            by_coordinate[column] += root[row, column] * by_parameter[row]


@kernel(any_order=True)
def _log_posterior(model: Model, parameters: Floats, gradient: Floats) -> float:
    counts, predictors = model.counts, model.predictors
    clusters, terms = counts.shape[1], predictors.shape[1]
    height, odds = 0.0, np.empty(clusters)
    for index in range(len(parameters)):
        height -= 0.5 * parameters[index] ** 2
        gradient[index] = -parameters[index]
    for visit in range(len(counts)):
        own, top, cycles, total = (terms + model.owners[visit]) * clusters, -np.inf, 0.0, 0.0
        for cluster in range(clusters):
            log_odds = model.patient_sd * parameters[own + cluster]
            for term in range(terms):
                log_odds += predictors[visit, term] * parameters[term * clusters + cluster]
            odds[cluster], top = log_odds, max(top, log_odds)
            height += counts[visit, cluster] * log_odds
            cycles += counts[visit, cluster]
        for cluster in range(clusters):
            odds[cluster] = np.exp(odds[cluster] - top)
            total += odds[cluster]
        height -= cycles * (top + np.log(total))
        for cluster in range(clusters):
            surplus = counts[visit, cluster] - odds[cluster] * (cycles / total)
            gradient[own + cluster] += model.patient_sd * surplus
            for term in range(terms):
                gradient[term * clusters + cluster] += predictors[visit, term] * surplus
    return height
