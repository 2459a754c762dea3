"""A clean 200 MB table through `read_recording`, against `numpy.loadtxt`, and against a quarter of it."""

import io
import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from devices.files.importing import read_recording
from tests.benchmarks.clocks import best_of

_RATE_HZ = 1000
_ROLES = [
    f"{side}_{part}"
    for side in ("left", "right")
    for part in ("hip", "knee", "ankle", "heel", "toe", "emg_vl", "emg_ta", "emg_gas")
]


def run():
    with TemporaryDirectory() as folder:
        short, long = (_table(Path(folder) / f"{size_mb}.csv", size_mb * 1e6) for size_mb in (50, 200))
        short_s, short_cpu_s, _ = best_of(3, lambda: read_recording([short]).duration_s)
        ours, peers = [], []
        for _ in range(3):  # In turns, so that a busy spell slows both.
            ours.append(best_of(1, lambda: read_recording([long]).duration_s))
            peers.append(best_of(1, lambda: np.loadtxt(long, delimiter=",", skiprows=1).nbytes))
        (long_s, long_cpu_s, _), (peer_s, peer_cpu_s, array_bytes) = np.min(ours, 0), np.min(peers, 0)
        tracemalloc.start()
        read_recording([long])
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        growth = long.stat().st_size / short.stat().st_size
        return {
            "ratio": peer_s / long_s,
            "cpu_ratio": peer_cpu_s / long_cpu_s,
            "memory_over_array": peak / array_bytes,
            "time_over_linear": long_s / short_s / growth,
            "cpu_over_linear": long_cpu_s / short_cpu_s / growth,
            "size_mb": long.stat().st_size / 1e6,
            "read_s": long_s,
        }


def _table(path, size_bytes):
    second = io.StringIO()
    np.savetxt(second, np.random.default_rng(0).normal(20, 10, (_RATE_HZ, len(_ROLES))), "%.5f", ",")
    rows = second.getvalue().splitlines()
    with path.open("w") as file:
        file.write(",".join(["time", *_ROLES]) + "\n")
        elapsed_s = 0
        while file.tell() < size_bytes:
            file.writelines(f"{elapsed_s}.{at:03},{row}\n" for at, row in enumerate(rows))
            elapsed_s += 1
    return path
