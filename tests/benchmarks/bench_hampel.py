"""The Hampel filter on 12 channels at 2 kHz, against NumPy's sliding windows."""

import numpy as np

from algorithms.emg.kernels.hampel import hampel
from algorithms.emg.kernels.runtime import in_parallel
from tests.algorithms.emg import plain
from tests.benchmarks.clocks import best_of

_RATE_HZ, _DURATION_S, _HALF_WIDTH = 2000, 20, 200


def run():
    times_s = np.arange(_RATE_HZ * _DURATION_S) / _RATE_HZ
    bursts = 0.03 + np.sin(np.pi * times_s / 1.1) ** 16
    channels = bursts * np.random.default_rng(0).normal(size=(12, len(times_s)))
    peer_s, peer_cpu_s, expected = best_of(2, lambda: [plain.hampel(each, _HALF_WIDTH) for each in channels])
    our_s, our_cpu_s, found = best_of(20, lambda: in_parallel(lambda x: hampel(x, _HALF_WIDTH), channels))
    return {
        "ratio": peer_s / our_s,
        "cpu_ratio": peer_cpu_s / our_cpu_s,
        "samples_that_differ": int(np.sum(np.array(found) != np.array(expected))),
        "ours_s": our_s,
        "peer_s": peer_s,
    }
