"""The analyses of many patients, against planted patterns and sums that can be done on paper."""

from pathlib import Path

import numpy as np

from algorithms.cohort.comparisons import compare_groups, compare_paired
from algorithms.cohort.correlation import repeated_correlation
from algorithms.cohort.fisher import fisher_exact
from algorithms.cohort.patterns.analysis import find_patterns
from algorithms.cohort.patterns.items import Cycles, Item, VisitCycles
from algorithms.cohort.patterns.outcome import PatternOptions
from algorithms.cohort.regression.analysis import regress
from algorithms.cohort.regression.outcome import Observation, Sampling, Term
from algorithms.gait.norm import CYCLE, harmonics, healthy_band
from algorithms.roles import Side
from app.selftest._expecting import expect, expect_near


def clusters(_folder: Path) -> None:
    """Twelve patients, each with one of three waves on top of the healthy knee."""
    random, waves, kinds = np.random.default_rng(0), harmonics(CYCLE, 6).T[1:], [0, 1, 2] * 4
    visits = []
    for number, kind in enumerate(kinds):
        curves = healthy_band("knee").mean_deg + 12 * waves[kind] + random.normal(0, 0.7, (20, 12)) @ waves
        visits.append(VisitCycles({Item.KNEE: Cycles(curves, (Side.LEFT,) * 20)}, patient=str(number)))
    found = find_patterns(visits, PatternOptions(count=3, resamples=5), items=[Item.KNEE])
    pairs = {(kinds[visit], label) for visit, labels in found.labels[Item.KNEE].items() for label in labels}
    expect(len(pairs) == len({label for _, label in pairs}) == 3, "The three planted patterns were mixed up.")


def regression(_folder: Path) -> None:
    """The disease type raises the log odds of the first of two clusters by 2."""
    random, observations = np.random.default_rng(0), []
    for number in range(120):
        is_of_type = bool(number % 2)
        log_odds = 2 * is_of_type - 1 + random.normal(0, 0.5)
        first = int(random.binomial(30, 1 / (1 + np.exp(-log_odds))))
        observations.append(Observation(str(number), (first, 30 - first), is_of_type, None, None))
    found = regress(observations, Sampling(chains=2, warm_up=500, draws=1000))
    effects = [each.mean for each in found.effects if each.term is Term.DISEASE_TYPE]
    expect_near("The effect of the disease type", effects[0] - effects[1], 2, 0.4)
    expect_near("The worst R-hat", found.worst_r_hat, 1, 0.05)


def statistics(_folder: Path) -> None:
    expect_near("Fisher's p for the tea tasting", fisher_exact([[3, 1], [1, 3]]).p, 34 / 70, 1e-9)
    paired = compare_paired([0, 0, 0, 0, 0], [1, 2, 3, 4, 5])
    expect_near("The paired t", paired.t_test.t if paired.t_test else None, 18**0.5, 1e-9)
    expect_near("The signed-rank p", paired.signed_rank.exact_p, 2 / 32, 1e-9)
    groups = compare_groups({"low": [1, 2, 3], "high": [4, 5, 6]})
    expect_near("The Mann-Whitney p", groups.mann_whitney.exact_p, 2 / 20, 1e-9)
    within = repeated_correlation(list("aaabbbccc"), [1, 2, 3] * 3, [1, 3, 2, 11, 13, 12, 5, 7, 6]).within
    expect_near("The correlation within patients", within.r if within else None, 0.5, 1e-9)
