"""13,710 cycles against one reference. The peer is handed its derivatives, and finds no path length."""

import numpy as np
from dtaidistance import dtw

from algorithms.emg.kernels.ddtw import ddtw
from tests.algorithms.emg.plain import derivative
from tests.benchmarks.clocks import best_of


def run():
    walks = np.random.default_rng(0).normal(size=(13_711, 101)).cumsum(axis=1)
    curves = 100 * (walks - walks.min(axis=1, keepdims=True)) / np.ptp(walks, axis=1, keepdims=True)
    reference, *slopes = map(derivative, curves)
    peer_s, peer_cpu_s, _ = best_of(
        3, lambda: [dtw.distance_fast(each, reference, inner_dist="euclidean") for each in slopes]
    )
    our_s, our_cpu_s, _ = best_of(20, lambda: ddtw(curves[1:], curves[0]))
    return {"ratio": peer_s / our_s, "cpu_ratio": peer_cpu_s / our_cpu_s, "ours_s": our_s, "peer_s": peer_s}
