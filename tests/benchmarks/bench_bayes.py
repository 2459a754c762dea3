"""The regression of 428 visits of 45 patients in 6 clusters, against a short run of PyMC's NUTS.

Both spend half of their iterations on warm-up, and neither is charged for compiling. `ratio` compares the
least bulk ESS of an effect for each CPU second. A `z` is a difference over its Monte Carlo standard error.
"""

import logging
from time import process_time

import arviz
import numpy as np
import pymc

from algorithms.cohort.regression.analysis import regress
from algorithms.cohort.regression.diagnostics import bulk_ess, r_hat
from algorithms.cohort.regression.outcome import Sampling, Term
from algorithms.gait.options import Profile
from tests.algorithms.cohort.planted_patterns import planted_observations
from tests.benchmarks.clocks import best_of

_PATIENTS, _VISITS, _CLUSTERS = 45, 428, 6
_PEER_DRAWS = 400
_TAIL_ERROR = 2.67
"""The standard error of a normal 2.5 % quantile, over that of the mean."""


def run():
    observations, _, predictors = planted_observations(_PATIENTS, _VISITS, _CLUSTERS)
    centred = regress(observations, Sampling())
    our_s, our_cpu_s, ours = best_of(1, lambda: regress(observations, Sampling(), Profile.PUBLISHED))
    peer_cpu_s, by_term = _peer(np.array([each.counts for each in observations]), predictors)
    draws = by_term.reshape(-1, _PEER_DRAWS)
    centred_draws = (by_term - by_term.mean(axis=1, keepdims=True)).reshape(draws.shape)
    peer_ess, halves = min(float(arviz.ess(each[None])) for each in draws), draws.reshape(len(draws), 2, -1)
    return {
        "ratio": (ours.least_ess / our_cpu_s) / (peer_ess / peer_cpu_s),
        "ours_ess_per_s": ours.least_ess / our_cpu_s,
        "peer_ess_per_s": peer_ess / peer_cpu_s,
        "ours_s": our_s,
        "peer_cpu_s": peer_cpu_s,
        **_agreement("published", ours, draws),
        **_agreement("default", centred, centred_draws),
        "ess_worst_percent_off_arviz": max(100 * abs(bulk_ess(h) / float(arviz.ess(h)) - 1) for h in halves),
        "r_hat_worst_off_arviz": max(abs(r_hat(h) - float(arviz.rhat(h))) for h in halves),
    }


def _agreement(name, ours, draws):
    bulk, *tails = (
        np.array([arviz.ess(each[None], **method) for each in draws])
        for method in ({}, {"method": "quantile", "prob": 0.025}, {"method": "quantile", "prob": 0.975})
    )
    means, lows, highs, sds, sizes = np.array([(e.mean, e.low, e.high, e.sd, e.ess) for e in ours.effects]).T
    mean_z = (means - draws.mean(axis=1)) / (sds * np.sqrt(1 / bulk + 1 / sizes))
    errors = _TAIL_ERROR * sds * np.sqrt(1 / np.array(tails) + 2 / sizes)
    interval_z = ([lows, highs] - np.percentile(draws, [2.5, 97.5], axis=1)) / errors
    return {
        f"{name}_{what}_{summary}_z": float(value)
        for what, z in (("mean", mean_z), ("interval", interval_z))
        for summary, value in (("rms", np.sqrt(np.mean(z**2))), ("worst", np.abs(z).max()))
    }


def _peer(counts, predictors):
    """CPU seconds from the first iteration to the last, and the draws by term and cluster."""
    logging.getLogger("pymc").setLevel(logging.ERROR)
    prior_sds, clock = np.array([[term.prior_sd] for term in Term]), []
    with pymc.Model():
        effects = pymc.Normal("effects", 0, prior_sds, shape=(len(Term), _CLUSTERS))
        own = pymc.Normal("own", 0, 1, shape=(_PATIENTS, _CLUSTERS))
        log_odds = pymc.math.dot(predictors, effects) + own[np.arange(_VISITS) % _PATIENTS]
        pymc.Multinomial("counts", 30, pymc.math.softmax(log_odds, axis=1), observed=counts)
        trace = pymc.sample(
            _PEER_DRAWS,
            tune=_PEER_DRAWS,
            chains=1,
            random_seed=0,
            progressbar=False,
            compute_convergence_checks=False,
            callback=lambda **_: clock.append(process_time()),
        )
    return clock[-1] - clock[0], trace.posterior["effects"].to_numpy()[0].transpose(1, 2, 0)
