"""The paper's Bayesian multinomial regression of a visit's clusters on disease type and walking distance.

Departures: a predictor that nobody has, or that does not vary, is dropped with its reason, since its estimate
would only repeat the prior. Convergence is judged by today's stricter R-hat, and by ESS and divergences too.

Two more are the default's. It widens the model where that plainly does not fit (see `spread`). And it reports
each effect less its mean over the clusters: no data can tell that mean, and its prior alone would make every
interval of a walk's effect wider than ±0.06 a metre, some five times the effects that the paper found.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from algorithms.cohort.progress import Progress, in_step, unwatched
from algorithms.cohort.regression.diagnostics import bulk_ess, gelman_rubin, r_hat
from algorithms.cohort.regression.nuts import run_chain
from algorithms.cohort.regression.outcome import (
    LEAST_ESS,
    MOST_R_HAT,
    Effect,
    Observation,
    Regression,
    Sampling,
    Term,
)
from algorithms.cohort.regression.posterior import Model, whitened
from algorithms.cohort.regression.spread import PLAINLY_DISPERSED, PLAINLY_WIDER_SD, dispersion, patient_sd
from algorithms.emg.kernels.runtime import in_parallel
from algorithms.errors import UnusableSignal
from algorithms.gait.options import Profile
from algorithms.recording import Floats

_LEAST_PATIENTS = 6
_LEAST_OF_A_TYPE = 2
_NO_WALK = "No 2-minute walk in its series of visits"


def regress(
    observations: Sequence[Observation],
    sampling: Sampling,
    profile: Profile = Profile.DEFAULT,
    progress: Progress = unwatched,
) -> Regression:
    used, left_out = _complete(observations)
    names, owners = np.unique([each.patient for each in used], return_inverse=True)
    if len(names) < _LEAST_PATIENTS:
        why = "".join(f" {reason}: {count} visits left out." for reason, count in left_out.items())
        raise UnusableSignal(
            f"Too few patients: {len(names)}, and the regression needs {_LEAST_PATIENTS}.{why}"
        )
    columns, missing = _predictors(used, owners)
    if len(columns) == 1:
        raise UnusableSignal(
            f"Nothing is there to explain the patterns by. {' '.join(dict.fromkeys(missing.values()))}"
        )
    prior_sds = np.array([term.prior_sd for term in columns])
    counts = np.array([each.counts for each in used], dtype=np.float64)
    model = Model(counts, np.column_stack(list(columns.values())) * prior_sds, owners.astype(np.int64))
    model, found_dispersion, misfits = _fitting(model, profile, progress)
    posterior, reporters = whitened(model), in_step(progress, sampling.chains)
    chains = in_parallel(
        lambda index: run_chain(
            posterior, sampling.warm_up, sampling.draws, [sampling.seed, index], reporters[index]
        ),
        range(sampling.chains),
    )
    scaled = np.array([chain.effects for chain in chains]) * np.repeat(prior_sds, counts.shape[1])
    draws = scaled.transpose(2, 0, 1).reshape(len(columns), counts.shape[1], -1)
    if profile is Profile.DEFAULT:
        draws = draws - draws.mean(axis=1, keepdims=True)
    by_effect = draws.reshape(-1, sampling.chains, sampling.draws)
    sizes, r_hats = [bulk_ess(each) for each in by_effect], [r_hat(each) for each in by_effect]
    means, variances = np.array([(chain.means, chain.variances) for chain in chains]).swapaxes(0, 1)
    worst_r_hat = max(*r_hats, float(gelman_rubin(means, variances, sampling.draws).max()))
    divergences = sum(chain.divergences for chain in chains)
    faults = _faults(worst_r_hat, min(sizes), divergences)
    places = [(term, cluster + 1) for term in columns for cluster in range(counts.shape[1])]
    return Regression(
        sampling=sampling,
        patients=len(names),
        visits=len(used),
        left_out=left_out,
        converged=not faults,
        worst_r_hat=worst_r_hat,
        least_ess=min(sizes),
        divergences=divergences,
        dispersion=found_dispersion,
        profile=profile,
        cycle_weight=float(model.counts.sum() / counts.sum()),
        patient_sd=model.patient_sd,
        effects=tuple(
            _effect(*place, own, size, own_r_hat, converged=not faults)
            for place, own, size, own_r_hat in zip(places, by_effect, sizes, r_hats, strict=True)
        ),
        missing=missing,
        warnings=_warnings(faults, misfits, missing),
    )


def _complete(observations: Sequence[Observation]) -> tuple[list[Observation], dict[str, int]]:
    """A visit is left out for lacking what others have."""
    has_types = any(each.is_of_type is not None for each in observations)
    has_walks = any(each.walk_m is not None for each in observations)

    def reason(each: Observation) -> str:
        if has_types and each.is_of_type is None:
            return "No disease type"
        return _NO_WALK if has_walks and None in (each.walk_m, each.first_walk_m) else ""

    used = [each for each in observations if not reason(each)]
    return used, dict(Counter(filter(None, map(reason, observations))))


def _predictors(
    used: list[Observation], owners: NDArray[np.intp]
) -> tuple[dict[Term, Floats], dict[Term, str]]:
    types, first_m, walk_m = np.array(
        [(each.is_of_type, each.first_walk_m, each.walk_m) for each in used], dtype=np.float64
    ).T
    deviation_m = walk_m - (np.bincount(owners, walk_m) / np.bincount(owners))[owners]
    missing = {}
    if np.isnan(types).all():
        missing[Term.DISEASE_TYPE] = "No disease type was given."
    elif (fewest := min(len(set(owners[types == code])) for code in (0, 1))) < _LEAST_OF_A_TYPE:
        missing[Term.DISEASE_TYPE] = (
            "Disease type is not estimated: one type has a single patient, and each needs "
            f"{_LEAST_OF_A_TYPE}."
            if fewest
            else "Disease type is not estimated: all patients are of one type."
        )
    if np.isnan(walk_m).all():
        missing |= dict.fromkeys((Term.FIRST_WALK, Term.VISIT_WALK), "No patient has a 2-minute walk.")
    if np.ptp(first_m) == 0:
        missing[Term.FIRST_WALK] = (
            "The first 2-minute walk is not estimated: it is the same in every patient."
        )
    if np.abs(deviation_m).max() < 1e-6:
        missing[Term.VISIT_WALK] = "The visit's 2-minute walk is not estimated: it changes in no patient."
    columns = dict(zip(Term, (np.ones(len(used)), types, first_m, deviation_m), strict=True))
    return {term: values for term, values in columns.items() if term not in missing}, missing


def _effect(
    term: Term, cluster: int, draws: Floats, ess: float, own_r_hat: float, *, converged: bool
) -> Effect:
    low, high = np.percentile(draws, [2.5, 97.5]).tolist()
    is_clear = (low > 0 or high < 0) if converged else None
    return Effect(term, cluster, float(draws.mean()), low, high, float(draws.std()), ess, own_r_hat, is_clear)


def _faults(worst_r_hat: float, least_ess: float, divergences: int) -> list[str]:
    checks = (
        (worst_r_hat > MOST_R_HAT, f"R-hat reaches {worst_r_hat:.3f}, above {MOST_R_HAT}"),
        (least_ess < LEAST_ESS, f"the effective sample falls to {least_ess:.0f}, below {LEAST_ESS}"),
        (divergences > 0, f"divergent draws: {divergences}"),
    )
    return [fault for failed, fault in checks if failed]


def _warnings(faults: list[str], misfits: list[str], missing: dict[Term, str]) -> tuple[str, ...]:
    unconverged = f"The sampler did not converge ({'; '.join(faults)}), so no effect is claimed."
    return (
        *([f"{unconverged} Run it with more draws."] if faults else []),
        *misfits,
        *dict.fromkeys(missing.values()),
    )


def _fitting(model: Model, profile: Profile, progress: Progress) -> tuple[Model, float | None, list[str]]:
    """The model to sample, the dispersion, and where the paper's model was kept although it does not fit."""
    found, widened, misfits = dispersion(model), model, []
    if found and found > PLAINLY_DISPERSED:
        widened = widened._replace(counts=model.counts / found)
        misfits.append(f"a patient's visits differ {found:.1f} times as much as it expects")
    if (sd := patient_sd(widened, lambda _: progress(0))) > PLAINLY_WIDER_SD:
        widened = widened._replace(patient_sd=sd)
        misfits.append(f"patients differ with an SD of {sd:.1f}, not 1")
    if profile is Profile.DEFAULT or not misfits:
        return widened, found, []
    advice = "Its intervals can be too narrow; the default profile allows for this."
    return model, found, [f"The paper's model fits poorly: {', and '.join(misfits)}. {advice}"]
