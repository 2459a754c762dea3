from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import log_expit
from scipy.stats import norm

from algorithms.cohort.progress import unwatched
from algorithms.cohort.regression.analysis import regress
from algorithms.cohort.regression.diagnostics import bulk_ess, r_hat
from algorithms.cohort.regression.nuts import run_chain
from algorithms.cohort.regression.outcome import Sampling, Term
from algorithms.cohort.regression.posterior import Model, log_density, whitened
from algorithms.cohort.regression.walks import walks_at_visits
from algorithms.errors import BadInput, UnusableSignal
from algorithms.gait.options import Profile
from tests.algorithms.cohort.planted_patterns import planted_observations
from tests.validation.pattern_figures import coverage_percent

BRIEF = Sampling(chains=2, warm_up=50, draws=20)
OBSERVATIONS = planted_observations(8, 24, 3)[0]


def test_the_sampler_finds_a_skewed_posterior_that_quadrature_gives():
    """With one visit and two clusters, the data see only a sum of four normals, of which an effect is one."""
    model = Model(np.array([[30.0, 0.0]]), np.ones((1, 1)), np.zeros(1, np.int64))
    log_odds = np.linspace(-12, 16, 5000)
    weights = norm.pdf(log_odds, scale=2) * np.exp(30 * log_expit(log_odds))
    mean = np.average(log_odds, weights=weights)
    variance = np.average((log_odds - mean) ** 2, weights=weights)
    draws = run_chain(whitened(model), 300, 20_000, [0], unwatched).effects[:, 0]
    assert draws.mean() == pytest.approx(mean / 4, abs=0.025)
    assert draws.var() == pytest.approx(3 / 4 + variance / 16, abs=0.035)


def test_whitening_gives_the_mode_a_unit_curvature_and_a_true_gradient():
    observations, _, predictors = planted_observations(6, 18, 3)
    counts = np.array([each.counts for each in observations], float)
    posterior = whitened(Model(counts, predictors * [1, 1, 0.1, 0.1], np.arange(18) % 6, patient_sd=2.0))
    size = len(posterior.mode)

    def at(position):
        gradient = np.empty(size)
        return log_density(posterior, position, gradient, np.empty((2, size))), gradient

    steps, point = 1e-5 * np.eye(size), np.random.default_rng(0).normal(size=size)
    assert np.array([at(-step)[1] - at(step)[1] for step in steps]) / 2e-5 == pytest.approx(
        np.eye(size), abs=1e-5
    )
    slopes = [(at(point + step)[0] - at(point - step)[0]) / 2e-5 for step in steps]
    assert at(point)[1] == pytest.approx(slopes, abs=1e-4)


def test_intervals_cover_planted_effects_about_95_times_in_100():
    assert 91 < coverage_percent(25, Profile.DEFAULT, (12, 36, 4), Sampling(2, 60, 150)).mean() < 98


def test_a_strong_effect_is_claimed_only_from_chains_that_converged():
    observations, planted, _ = planted_observations(30, 90, 3, size=3)
    found, brief = regress(observations, Sampling(4, 150, 500)), regress(observations, BRIEF)
    centred = planted[1] - planted[1].mean()
    strongest = next(
        each
        for each in found.effects
        if (each.term, each.cluster) == (Term.DISEASE_TYPE, centred.argmax() + 1)
    )
    assert found.converged
    assert strongest.is_clear
    assert strongest.mean > 0
    assert brief.warnings[0].startswith("The sampler did not converge")
    assert {each.is_clear for each in brief.effects} == {None}
    assert brief == regress(observations, BRIEF)


def test_a_misfit_widens_the_default_and_is_a_warning_when_published():
    fitting = regress(planted_observations(24, 96, 4)[0], BRIEF)
    observations = planted_observations(24, 96, 4, patient_sd=3, visit_sd=1.5)[0]
    widened, published = (regress(observations, BRIEF, profile) for profile in Profile)
    assert (
        (fitting.cycle_weight, fitting.patient_sd) == (published.cycle_weight, published.patient_sd) == (1, 1)
    )
    assert widened.cycle_weight < 0.5
    assert widened.patient_sd > 1.5
    assert "fits poorly" in published.warnings[1]


@pytest.mark.parametrize(
    ("change", "term", "reason"),
    [
        ({"is_of_type": True}, Term.DISEASE_TYPE, "all patients are of one type"),
        ({"first_walk_m": 80.0}, Term.FIRST_WALK, "the same in every patient"),
        ({"walk_m": 80.1}, Term.VISIT_WALK, "changes in no patient"),
        ({"walk_m": None, "first_walk_m": None}, Term.VISIT_WALK, "No patient has a 2-minute walk"),
    ],
)
def test_a_predictor_that_does_not_vary_gets_a_reason_and_no_number(change, term, reason):
    found = regress([replace(each, **change) for each in OBSERVATIONS], BRIEF)
    assert reason in found.missing[term]
    assert term not in {each.term for each in found.effects}


def test_missing_walks_are_counted_and_too_little_is_refused():
    found = regress([replace(OBSERVATIONS[0], walk_m=None), *OBSERVATIONS[1:]], BRIEF)
    assert (found.visits, list(found.left_out.values())) == (23, [1])
    with pytest.raises(UnusableSignal, match="Too few patients: 5"):
        regress(OBSERVATIONS[:5], BRIEF)
    with pytest.raises(UnusableSignal, match="Nothing is there"):
        regress(
            [replace(each, is_of_type=None, walk_m=None, first_walk_m=None) for each in OBSERVATIONS], BRIEF
        )
    with pytest.raises(BadInput, match="chains"):
        Sampling(chains=1)


def test_diagnostics_know_an_autoregression_and_chains_that_differ():
    noise = np.random.default_rng(0).normal(size=(4, 10_000))
    assert bulk_ess(lfilter([1], [1, -0.6], noise)) == pytest.approx(noise.size * 0.4 / 1.6, rel=0.1)
    assert r_hat(noise) < 1.002
    assert r_hat(noise + np.array([[0], [0], [0], [1]])) > 1.05
    assert r_hat(noise * np.array([[1], [1], [1], [3]])) > 1.05


def test_walks_are_interpolated_within_a_series_and_never_across_a_pause():
    day = {offset: date(2025, 1, 1) + timedelta(offset) for offset in (0, 5, 10, 20, 25, 200, 210, 400)}
    visits = [day[each] for each in (5, 10, 25, 200, 400)]
    first_m, at_visit_m = walks_at_visits(visits, {day[0]: 60, day[20]: 80, day[210]: 50})
    assert first_m == 60
    assert at_visit_m == {day[5]: 65, day[10]: 70, day[25]: 80, day[200]: 50}
    assert walks_at_visits([], {}) == (None, {})
