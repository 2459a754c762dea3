"""Runs the checks. A new one is a function that takes an empty folder, and a row of `CHECKS`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from tempfile import TemporaryDirectory
from time import perf_counter

from algorithms.errors import BadInput, GaitsideError

# Loaded by name, so that a library that will not load fails its own check and no other.
CHECKS = {
    "modules": "_program:modules",
    "gait": "_signals:gait",
    "ddtw": "_signals:warping",
    "synergies": "_signals:synergies",
    "ptt": "_signals:transit",
    "fitts": "_signals:fitts",
    "cuff": "_signals:cuff",
    "sep": "_signals:evoked",
    "cluster": "_cohort:clusters",
    "nuts": "_cohort:regression",
    "stats": "_cohort:statistics",
    "files": "_files:round_trips",
    "migration": "_record:migration",
    "encryption": "_record:encryption",
    "recording": "_record:recording",
    "pages": "_program:pages",
    "pdf": "_program:report",
}


@dataclass(frozen=True)
class Check:
    name: str
    ok: bool
    seconds: float
    reason: str | None


@dataclass(frozen=True)
class Outcome:
    checks: tuple[Check, ...]
    compiled: int
    """How many functions numba had to compile. It is 0 once they are in its cache."""

    @property
    def failed(self) -> list[str]:
        return [check.name for check in self.checks if not check.ok]


def run_checks(names: Sequence[str] = (), on_each: Callable[[Check], object] = lambda _: None) -> Outcome:
    """With no names, all of them."""
    from numba.core.event import install_recorder

    if unknown := [name for name in names if name not in CHECKS]:
        raise BadInput(f"There is no check {unknown[0]!r}; choose from {', '.join(CHECKS)}.")
    checks = []
    with install_recorder("numba:compile") as compiling:
        for name in names or CHECKS:
            checks.append(_run(name))
            on_each(checks[-1])
    return Outcome(tuple(checks), sum(event.is_start for _, event in compiling.buffer))


def _run(name: str) -> Check:
    began_s, reason = perf_counter(), None
    try:
        with TemporaryDirectory(prefix="gaitside-selftest-", ignore_cleanup_errors=True) as folder:
            resolve_name(f"{__package__}.{CHECKS[name]}")(Path(folder))
    except Exception as error:
        reason = str(error) if isinstance(error, GaitsideError) else f"{type(error).__name__}: {error}"
    return Check(name, reason is None, round(perf_counter() - began_s, 2), reason)
