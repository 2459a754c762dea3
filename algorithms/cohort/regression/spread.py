"""Whether visits and patients differ more than the paper's model allows, and a model that allows it.

The paper takes a visit's 30 cycles as independent and fixes the SD of the patient effect at 1. Real cycles of
one visit are alike, and real patients keep to a few clusters; its intervals are then far too narrow.
"""

import numpy as np

from algorithms.cohort.progress import Progress
from algorithms.cohort.regression.posterior import Model, shares, whitened

PLAINLY_DISPERSED = 1.5
PLAINLY_WIDER_SD = 1.3
_MOST_PATIENT_SD = 6.0
_MOST_ROUNDS = 12


def dispersion(model: Model) -> float | None:
    """Pearson's statistic over its degrees of freedom, within patients and the clusters that each shows."""
    expected = shares(model, whitened(model).mode) * model.counts.sum(axis=1, keepdims=True)
    statistic, freedom = 0.0, 0
    for patient in range(model.owners.max() + 1):
        seen, fitted = model.counts[model.owners == patient], expected[model.owners == patient]
        shown = seen.any(axis=0)
        if own_freedom := (len(seen) - 1) * (int(shown.sum()) - 1):
            statistic += float(((seen - fitted) ** 2 / np.maximum(fitted, 0.5))[:, shown].sum())
            freedom += own_freedom
    return statistic / freedom if freedom else None


def patient_sd(model: Model, progress: Progress) -> float:
    """The SD that makes the data most likely, by Laplace's approximation (MacKay 1992); never below 1."""
    for done in range(_MOST_ROUNDS):
        progress(done / _MOST_ROUNDS)
        posterior = whitened(model)
        own = posterior.mode[len(posterior.effect_root) :]
        variance = np.sum(posterior.patient_roots**2) + np.sum(
            (posterior.couplings @ posterior.effect_root) ** 2
        )
        earlier, factor = model.patient_sd, np.sqrt(own @ own / max(own.size - variance, 1e-9))
        model = model._replace(patient_sd=float(np.clip(earlier * factor, 1, _MOST_PATIENT_SD)))
        if abs(model.patient_sd - earlier) < 0.02:
            break
    return model.patient_sd
