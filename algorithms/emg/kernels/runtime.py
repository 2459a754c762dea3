"""Compiling kernels, and spreading them over the cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

T = TypeVar("T")
U = TypeVar("U")
Function = TypeVar("Function", bound=Callable[..., Any])

_MOST_THREADS = 4
"""Each thread holds several copies of one channel, so this also bounds memory."""


def kernel(*, any_order: bool = False) -> Callable[[Function], Function]:
    """Releases the GIL. `any_order` lets sums be regrouped, which is what vectorises them.

    Machine code is cached beside the source or, in a read-only install, in the user's cache folder.
    """

    def compiled(function: Function) -> Function:
        options: dict[str, Any] = {
            "nogil": True,
            "error_model": "numpy",
            "fastmath": {"reassoc", "contract", "nsz"} if any_order else False,
        }
        try:
            return cast(Function, numba.njit(cache=True, **options)(function))
        except RuntimeError:  # No folder can be written at all.
            return cast(Function, numba.njit(**options)(function))

    return compiled


def instruction(emitter: Callable[..., Any]) -> Callable[..., Any]:
    """A step that kernels can call. From its arguments' types, `emitter` gives a signature and LLVM code."""
    return cast(Callable[..., Any], intrinsic(emitter))


def thread_count() -> int:
    """The cores that this process may use, or fewer if `NUMBA_NUM_THREADS` says so."""
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(int(asked) if asked.isdecimal() else cores, _MOST_THREADS))


def in_parallel(work: Callable[[T], U], items: Iterable[T]) -> list[U]:
    """In order. Items share nothing, so no result depends on the number of threads.

    numba's own threading layers are not all safe to enter from several threads at once.
    """
    items = list(items)
    if (threads := min(thread_count(), len(items))) <= 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads, thread_name_prefix="kernel") as pool:
        return list(pool.map(work, items))
