"""Timing on a machine that is doing other things too."""

from time import perf_counter, process_time


def best_of(repeats, work):
    """The least wall-clock and CPU seconds, and what the work returned."""
    wall_s, cpu_s = [], []
    for _ in range(repeats):
        began = perf_counter(), process_time()
        returned = work()
        wall_s.append(perf_counter() - began[0])
        cpu_s.append(process_time() - began[1])
    return min(wall_s), min(cpu_s), returned
