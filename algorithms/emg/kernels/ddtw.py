"""Derivative dynamic time warping (Keogh and Pazzani 2001), as Namikawa, Kawamoto and Sankai 2021 use it."""

import numpy as np

from algorithms.emg.kernels.lanes import WIDTH, distance, if_less, load, repeat, store
from algorithms.emg.kernels.runtime import in_parallel, kernel
from algorithms.errors import BadInput
from algorithms.recording import Floats

_CYCLES_PER_TASK = 64 * WIDTH
_CACHE_LINE_BYTES = 64


def ddtw(cycles: Floats, reference: Floats) -> Floats:
    """For each row, the cost of its cheapest alignment over that alignment's length (equation 5)."""
    cycles = np.ascontiguousarray(cycles, dtype=np.float64)
    if cycles.ndim != 2 or np.ndim(reference) != 1 or min(cycles.shape[1], len(reference)) < 3:
        raise BadInput("DDTW compares rows of three points or more with one reference curve.")
    slopes, scores = _slopes_of(reference), np.empty(len(cycles))
    tasks = (slice(first, first + _CYCLES_PER_TASK) for first in range(0, len(cycles), _CYCLES_PER_TASK))
    in_parallel(lambda task: _score(cycles[task], slopes, scores[task]), tasks)
    if not np.isfinite(scores).all():
        raise BadInput("A cycle or the reference has missing values. Leave out cycles with gaps.")
    return scores


def alignment(cycle: Floats, reference: Floats) -> list[tuple[int, int]]:
    """The cheapest path, as pairs of a point of the cycle and a point of the reference."""
    costs = _cost_table(_slopes_of(cycle), _slopes_of(reference))
    path = [(len(cycle), len(reference))]
    while path[-1] != (1, 1):
        i, j = path[-1]
        path.append(min([(i - 1, j - 1), (i - 1, j), (i, j - 1)], key=lambda cell: costs[cell]))
    return [(i - 1, j - 1) for i, j in reversed(path)]


def _slopes_of(curve: Floats) -> Floats:
    slopes = np.empty(len(curve))
    _differentiate(np.array(curve, dtype=np.float64), slopes)
    return slopes


@kernel()
def _differentiate(curve: Floats, slopes: Floats) -> None:
    """Equation 3; the ends copy their neighbours."""
    for i in range(len(curve) - 2):
        slopes[i + 1] = ((curve[i + 1] - curve[i]) + (curve[i + 2] - curve[i]) / 2) / 2
    slopes[0], slopes[-1] = slopes[1], slopes[-2]


@kernel()
def _cost_table(slopes: Floats, reference: Floats) -> Floats:
    costs = np.full((len(slopes) + 1, len(reference) + 1), np.inf)
    costs[0, 0] = 0.0
    for i in range(len(slopes)):
        for j in range(len(reference)):
            cheapest = min(costs[i, j], costs[i, j + 1], costs[i + 1, j])
            costs[i + 1, j + 1] = abs(slopes[i] - reference[j]) + cheapest
    return costs


@kernel()
def _lane_rows(count: int) -> Floats:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    spare = np.zeros(count * WIDTH + _CACHE_LINE_BYTES // 8)
    skip = np.intp(-np.intp(spare.ctypes.data) % _CACHE_LINE_BYTES // 8)
    return spare[skip : skip + count * WIDTH].reshape(count, WIDTH)


@kernel()
def _score(cycles: Floats, reference: Floats, scores: Floats) -> None:
    """A cycle in each lane. Each cell carries its path's length along, so no path is traced back."""
    points = cycles.shape[1]
    slopes, one_cycle = _lane_rows(points), np.empty(points)
    costs, lengths = _lane_rows(len(reference)), _lane_rows(len(reference))
    for first in range(0, len(cycles), WIDTH):
        filled = min(WIDTH, len(cycles) - first)
        for lane in range(filled):
            _differentiate(cycles[first + lane], one_cycle)
            for i in range(points):
                slopes[i, lane] = one_cycle[i]
        costs.fill(np.inf)
        for i in range(points):
            slope = load(slopes, i)
            diagonal, left = repeat(np.inf if i else 0.0), repeat(np.inf)
            diagonal_length = left_length = repeat(0.0)
            for j in range(len(reference)):
                above, above_length = load(costs, j), load(lengths, j)
                # Strict comparisons give a tie to the diagonal.
                best = if_less(above, diagonal, above, diagonal)
                length = if_less(above, diagonal, above_length, diagonal_length)
                left_length = if_less(left, best, left_length, length) + repeat(1.0)
                left = if_less(left, best, left, best) + distance(slope, repeat(reference[j]))
                store(costs, j, left)
                store(lengths, j, left_length)
                diagonal, diagonal_length = above, above_length
        for lane in range(filled):
            scores[first + lane] = costs[-1, lane] / lengths[-1, lane]
