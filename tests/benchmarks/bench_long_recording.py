"""Forty minutes at full load, from bytes to an encrypted record: speed, and memory after the first minute."""

import sys
import tracemalloc
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from app.records.patients import Patient
from app.records.vault import set_up
from tests.devices.full_load import record_full_load
from tests.protection import ADMINISTRATOR, PASSWORD, RECOVERY_KEY

_DURATION_S = 2400
_STEP_S = 0.4
_STATM = Path("/proc/self/statm")


def run():
    """`ratio` is the multiple of real time, the simulators' own work included."""
    memory_mb = []

    def measure(elapsed_s):
        if elapsed_s >= 60:
            memory_mb.append(_memory_mb())

    if sys.platform != "linux":
        tracemalloc.start()
    with (
        TemporaryDirectory() as folder,
        set_up(Path(folder), ADMINISTRATOR, PASSWORD, RECOVERY_KEY) as clinic,
    ):
        visit = clinic.patients.visit_on(clinic.patients.save(Patient("B-1", "Demo")).id, date.today())
        began_s = perf_counter()
        recording_id, _ = record_full_load(clinic, visit.id, _DURATION_S, _STEP_S, measure)
        written_s = perf_counter()
        clinic.recordings.load(recording_id)
        loaded_s = perf_counter()
        size_mb = clinic.database.path.stat().st_size / 1e6
    tracemalloc.stop()
    return {
        "ratio": _DURATION_S / (written_s - began_s),
        "memory_at_1_min_mb": memory_mb[0],
        "memory_growth_mb": max(memory_mb) - memory_mb[0],
        "file_mb": size_mb,
        "load_s": loaded_s - written_s,
    }


def _memory_mb():
    """Resident memory where the system tells it simply, and otherwise what Python has allocated."""
    if sys.platform != "linux":
        return tracemalloc.get_traced_memory()[0] / 1e6
    import resource

    return int(_STATM.read_text().split()[1]) * resource.getpagesize() / 1e6
