"""The statistics against what the papers print, and against Bland and Altman's own data."""

import json

import numpy as np
import pytest

from algorithms.cohort.comparisons import compare_groups, compare_paired
from algorithms.cohort.correlation import repeated_correlation
from algorithms.cohort.fisher import fisher_exact
from app.cli.main import main
from tests.published_tables import NAMIKAWA_VISITS, TAN, UEBA, sample_with
from tests.shared_data import DATA, needs_data


@pytest.mark.parametrize(
    ("group", "measure", "p", "interval", "confidence"),
    [
        ("robot", "fim_locomotion", 0.0213, (2.5, 4.5), 0.9),
        ("robot", "fim_motor", 0.0091, (13, 28.5), 0.95),
        ("robot", "fma_le", 0.0090, (3.5, 7.5), 0.95),
        ("control", "fim_locomotion", 0.0206, (1, 3.5), 0.9),
        ("control", "fim_motor", 0.0091, (9, 27.5), 0.95),
        ("control", "fma_le", 0.0090, (3.5, 9), 0.95),
    ],
)
def test_tans_signed_rank_tests(group, measure, p, interval, confidence):
    default = compare_paired(*TAN[group][measure]).signed_rank
    published = compare_paired(*TAN[group][measure], published=True).signed_rank
    assert round(default.p, 4) == round(published.p, 4) == p
    assert (published.interval, published.confidence) == (interval, confidence)
    assert (default.interval == interval) == (confidence == 0.95)


@pytest.mark.parametrize(
    ("measure", "p", "interval"),
    [("fim_locomotion", 0.0395, (-2, 0)), ("fim_motor", 0.8944, (-13, 16)), ("fma_le", 0.9295, (-10, 10))],
)
def test_tans_groups_at_baseline(measure, p, interval):
    ranked = compare_groups({group: scores[measure][0] for group, scores in TAN.items()}).mann_whitney
    assert (round(ranked.p, 4), ranked.interval) == (p, interval)


def test_uebas_fisher_tests():
    assert round(fisher_exact(UEBA).p, 4) == 0.0068
    assert fisher_exact([[6, 12], [1, 3]]).p == pytest.approx(1)


@pytest.mark.parametrize(
    ("mean", "sd", "count", "d", "interval"),
    [
        (0.09, 0.11, 27, 0.82, (0.05, 0.14)),
        (-3.0, 4.9, 27, -0.61, (-4.9, -1.0)),
        (6.8, 7.1, 27, 0.96, (4.0, 9.6)),
        (-6.4, 16.4, 26, -0.39, (-13.0, 0.2)),
        (1.9, 5.5, 32, 0.35, (-0.1, 3.9)),
    ],
)
def test_kubotas_changes(mean, sd, count, d, interval):
    """Speed, steps, cadence, Timed Up and Go and Berg. The printed figures are rounded to a last digit."""
    compared = compare_paired(np.zeros(count), sample_with(mean, sd, count))
    assert round(compared.cohens_d, 2) == d
    assert compared.t_test.interval == pytest.approx(interval, abs=0.01 if sd < 1 else 0.1)


def test_namikawas_correlations():
    """The paper prints no pairs, so these are made to have its visits, its r and its sums of squares."""
    whose = np.repeat(np.arange(7), NAMIKAWA_VISITS)

    def at_right_angles(one, other):
        other = other - one * (one @ other) / (one @ one)
        return one / np.linalg.norm(one), other / np.linalg.norm(other)

    noise = np.random.default_rng(0).normal(size=(2, 42))
    means = np.array([(np.bincount(whose, each) / NAMIKAWA_VISITS)[whose] for each in noise])
    x_within, rest_within = at_right_angles(*(noise - means))
    x_between, rest_between = at_right_angles(*(means - means.mean(axis=1, keepdims=True)))
    y_within = -(1490**0.5) * x_within + 8340**0.5 * rest_within
    y_between = 300 * (-0.83 * x_between + (1 - 0.83**2) ** 0.5 * rest_between)

    found = repeated_correlation(list(map(str, whose)), x_within + x_between, y_within + y_between)

    within, between = found.within, found.between
    assert (round(within.r, 3), within.df, round(within.p, 4)) == (-0.389, 34, 0.0189)
    assert within.f == pytest.approx(6.08, abs=0.01)
    assert (round(between.r, 2), between.df, round(between.p, 3)) == (-0.83, 5, 0.021)


@needs_data
def test_bland_and_altmans_blood_gases(capsys):
    (table,) = (DATA / "tables").glob("*.csv")
    assert (
        main(["stats", "repeated", str(table), "--subject", "Subject", "--x", "PacO2", "--y", "pH", "--json"])
        == 0
    )
    printed = json.loads(capsys.readouterr().out)
    within = printed["within"]
    assert (round(within["r"], 7), within["df"], round(within["p"], 6)) == (-0.5067697, 38, 0.000847)
    assert (printed["n"], printed["patients"], printed["between"]["df"]) == (47, 8, 6)
