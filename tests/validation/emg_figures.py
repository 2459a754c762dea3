"""Figures of the muscle analysis on real recordings."""

from functools import cache

import numpy as np
from dtaidistance import dtw

from algorithms.emg.activity import stretched
from algorithms.emg.kernels.ddtw import ddtw
from algorithms.emg.kernels.nmf import factorise
from algorithms.emg.kernels.runtime import in_parallel
from algorithms.emg.reference import default_reference
from algorithms.emg.symmetry import match
from algorithms.roles import Side
from tests.algorithms.emg.plain import derivative
from tests.algorithms.emg.planted import analysed
from tests.validation.emg_recordings import santuz_table, santuz_walk
from tests.validation.make_emg_reference import healthy_people


def against_santuz():
    """At each person's published rank: our R² less theirs, and the cosines of all matched weights."""
    envelopes, weights, summary = map(santuz_table, ("V", "weights", "summary"))

    def compare(person):
        matrix, (rank, published_r2) = envelopes[person][:, 1:].T, summary[person][0]
        fit = factorise(matrix, int(rank))
        r2 = 1 - fit.residual**2 / np.sum((matrix - matrix.mean()) ** 2)
        return r2 - published_r2, [cosine for *_, cosine in match(fit.weights.T, weights[person][:, 1:])]

    gains, cosines = zip(*in_parallel(compare, envelopes), strict=True)
    return np.array(gains), np.concatenate(cosines)


def worst_ddtw_difference():
    """From dtaidistance, over every muscle of every healthy person."""
    differences = []
    for person in healthy_people().values():
        for muscle, cycles in person.muscles.items():
            curves = stretched(cycles[0]), np.array(default_reference().patterns[muscle])
            cost, table = dtw.warping_paths_fast(*map(derivative, curves), inner_dist="euclidean")
            differences.append(abs(ddtw(curves[0][None], curves[1])[0] - cost / len(dtw.best_path(table))))
    return max(differences)


@cache
def santuz_leg():
    return analysed(santuz_walk()).legs[Side.RIGHT]


def walk_dmc_by_both_routes():
    """Of the one person with both: from their raw EMG, and from their published envelopes."""
    published = {muscle: cycles[0] for muscle, cycles in healthy_people()["ID0012_TW_01"].muscles.items()}
    return santuz_leg().walk_dmc, default_reference().walk_dmc(published)


if __name__ == "__main__":
    gains, cosines = against_santuz()
    print(f"R² less Santuz's: {gains.min():+.4f} to {gains.max():+.4f}")
    print(f"Cosine of {len(cosines)} matches: median {np.median(cosines):.4f}, least {cosines.min():.3f}")
    print(f"Largest difference from dtaidistance: {worst_ddtw_difference():.1e}")
    print("Walk-DMC from raw EMG {:.1f}, from published envelopes {:.1f}".format(*walk_dmc_by_both_routes()))
