"""The muscle analysis of 12 channels at 2 kHz: 40 minutes against 4, in time and in memory."""

import tracemalloc
from dataclasses import replace

from algorithms.recording import Recording
from tests.algorithms.emg.planted import STRIDE_S, Leg, analysed, planted_walk
from tests.benchmarks.clocks import best_of


def run():
    recording = _walk(4)
    short_s, short_cpu_s, _ = best_of(3, lambda: analysed(recording))
    recording = _walk(40)
    long_s, long_cpu_s, _ = best_of(2, lambda: analysed(recording))
    size = sum(channel.samples.nbytes for channel in recording.channels)
    tracemalloc.start()
    analysed(recording)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return {
        "ratio": 10 * short_s / long_s,
        "times_as_long": long_s / short_s,
        "times_the_cpu": long_cpu_s / short_cpu_s,
        "memory_over_size": (size + peak) / size,
        "size_mb": size / 1e6,
        "long_s": long_s,
    }


def _walk(minutes):
    """Foot switches at 100 Hz. `ratio` is the speed of the long analysis over that of the short one."""
    walk = planted_walk(right=Leg(seed=1), strides=round(60 * minutes / STRIDE_S), rate_hz=2000)
    return Recording(
        tuple(
            replace(each, rate_hz=100, samples=each.samples[::20].copy()) if "contact" in each.role else each
            for each in walk.channels
        )
    )
