"""Cohorts whose clusters and effects are known."""

import numpy as np
from scipy.special import softmax

from algorithms.cohort.patterns.items import Cycles, Item, VisitCycles
from algorithms.cohort.regression.outcome import Observation, Term
from algorithms.gait.norm import CYCLE, harmonics, healthy_band
from algorithms.roles import Side

SIDES = (Side.LEFT,) * 15 + (Side.RIGHT,) * 15


def knee_visit(curves, patient):
    return VisitCycles({Item.KNEE: Cycles(curves, SIDES[: len(curves)])}, patient=patient)


def planted_visits(kinds, seed=0):
    """A patient for each of `kinds`, whose knee has that kind's own wave on top of the healthy curve."""
    random, waves = np.random.default_rng(seed), harmonics(CYCLE, 6).T[1:]
    return [
        knee_visit(
            healthy_band("knee").mean_deg
            + 12 * waves[kind]
            + (random.normal(0, 0.5, 12) + random.normal(0, 0.7, (30, 12))) @ waves,
            f"P{number}",
        )
        for number, kind in enumerate(kinds)
    ]


def overlapping_visits(visits, patients, seed=0):
    """No clusters, as in a clinic: patients, visits and cycles vary along axes of falling size."""
    random, waves = np.random.default_rng(seed), harmonics(CYCLE, 13).T
    waves = waves / np.linalg.norm(waves, axis=1, keepdims=True)
    sizes = 60 / (1 + np.arange(len(waves))) ** 0.75
    own = random.normal(size=(patients, len(waves)))
    return [
        knee_visit(
            (
                own[visit % patients]
                + random.normal(0, 0.5, len(waves))
                + random.normal(0, 0.5, (30, len(waves)))
            )
            * sizes
            @ waves,
            f"P{visit % patients}",
        )
        for visit in range(visits)
    ]


def planted_observations(patients, visits, clusters, seed=0, *, size=1, patient_sd=1, visit_sd=0):
    """Drawn from the paper's model. Also returns the effects by term and cluster, and the predictors.

    The effects of a metre have the size that the paper found. Other SDs make data that break its model.
    """
    random = np.random.default_rng(seed)
    effects = size * random.normal(size=(len(Term), clusters)) * np.array([[1], [1], [0.01], [0.01]])
    owners = np.arange(visits) % patients
    types, first_m = owners % 2, random.uniform(20, 160, patients)[owners]
    walk_m = first_m + random.normal(8, 8, visits)
    deviation_m = walk_m - (np.bincount(owners, walk_m) / np.bincount(owners))[owners]
    predictors = np.column_stack([np.ones(visits), types, first_m, deviation_m])
    own = random.normal(0, patient_sd, (patients, clusters))[owners]
    chances = softmax(predictors @ effects + own + random.normal(0, visit_sd, own.shape), axis=1)
    rows = zip(owners, random.multinomial(30, chances), types, first_m, walk_m, strict=True)
    observations = [
        Observation(f"P{owner:04}", tuple(counts.tolist()), bool(kind), float(first), float(walk))
        for owner, counts, kind, first, walk in rows
    ]
    return observations, effects, predictors


def same_partition(first, second):
    return len(set(zip(first, second, strict=True))) == len(set(first)) == len(set(second))
