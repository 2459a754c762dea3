"""Native readers run in a child process, so that a crash or a hang takes nothing else along.

Work and answer travel through pipes, never through a file. The child is a new interpreter that imports
only the reader: unlike `multiprocessing`, it never runs the caller's script again. A frozen build has no
interpreter to start, so it starts itself with `CHILD_COMMAND`, which the command line hands to `serve`.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Timer
from time import monotonic
from typing import Any, TypeVar

from algorithms.errors import BadInput, GaitsideError
from devices.files.limits import unreadable

T = TypeVar("T")

CHILD_COMMAND = "read-apart"
_LEAST_PATIENCE_S = 45.0
_SLOWEST_BYTES_PER_S = 1e6
_MOST_CHILD_BYTES = 12 * 2**30
_START = "import sys; sys.path[:] = sys.argv[1:]; from devices.files.isolation import serve; serve()"


def read_apart(read: Callable[..., T], path: Path, *arguments: Any, timeout_s: float | None = None) -> T:
    """`read(path, *arguments)` in a child. `read` is a module's own function, and its result must pickle.

    Its `GaitsideError` is raised here; any other end becomes a `BadInput` that names the file.
    """
    try:
        timeout_s = timeout_s or _LEAST_PATIENCE_S + path.stat().st_size / _SLOWEST_BYTES_PER_S
        child = subprocess.Popen(
            [
                sys.executable,
                *([CHILD_COMMAND] if hasattr(sys, "frozen") else ["-c", _START, *_import_paths()]),
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise unreadable(path, error) from error
    deadline, watchdog = monotonic() + timeout_s, Timer(timeout_s, child.kill)
    answer: tuple[T | GaitsideError] | None = None
    watchdog.start()
    with suppress(OSError, EOFError, pickle.UnpicklingError), child:
        try:
            assert child.stdin is not None
            assert child.stdout is not None
            pickle.dump((read, path, arguments), child.stdin)
            child.stdin.close()
            answer = pickle.load(child.stdout)
        finally:
            watchdog.cancel()
            child.kill()
    watchdog.join()
    if answer is None:
        fate = (
            f"gave no answer in {timeout_s:.0f} s" if monotonic() >= deadline else "could not get through it"
        )
        raise BadInput(f"{path.name} is damaged or cut short: its reader {fate}. Export or copy it again.")
    if isinstance(answer[0], GaitsideError):
        raise answer[0]
    return answer[0]


def serve() -> None:
    """The child's whole life."""
    _hold_in()
    with os.fdopen(os.dup(1), "wb") as answers, os.fdopen(0, "rb") as work:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Native code may print.
        read, path, arguments = pickle.load(work)
        try:
            result = read(path, *arguments)
        except GaitsideError as error:
            result = error
        except MemoryError:
            result = BadInput(
                f"{path.name} is damaged, or too large for this computer. Export a shorter part."
            )
        pickle.dump((result,), answers, protocol=5)


def _import_paths() -> list[str]:
    return [str(Path(__file__).parents[2]), *filter(None, map(str, sys.path))]


def _hold_in() -> None:
    """A core dump would put samples on the disk, and a runaway reader would starve a running recording."""
    if sys.platform != "win32":
        import resource

        for limit, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_DATA, _MOST_CHILD_BYTES)):
            with suppress(ValueError, OSError):
                resource.setrlimit(limit, (most, most))
