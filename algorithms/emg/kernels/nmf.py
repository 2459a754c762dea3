"""Non-negative matrix factorisation by multiplicative updates (Lee and Seung 1999), best of many starts.

Departure: the starts race in heats, and only the leaders of one heat run the next, longer one.
"""

from dataclasses import dataclass

import numpy as np

from algorithms.emg.kernels.runtime import kernel
from algorithms.errors import BadInput
from algorithms.recording import Floats

STARTS = 300
_HEATS = ((10, 40), (40, 10), (200, 3))
"""Iterations, and how many starts go on."""
_FINAL_ITERATIONS = 2000
_TOLERANCE = 1e-7
_CHECK_EVERY = 10
_WEIGHT_UPDATES = 4
"""For each update of the timings. They cost next to nothing, and speed convergence (Gillis and Glineur)."""
_LEAST = 1e-16
"""Nothing falls below this: zero would never grow again, and denormal numbers are slow."""
_BLOCK = 128
"""Columns that stay in the first-level cache while they are worked on."""


@dataclass(frozen=True, eq=False)
class Factors:
    weights: Floats
    """A column of unit length for each synergy."""
    timings: Floats
    """A row for each synergy."""
    residual: float
    """The root of the summed squared errors."""


def factorise(matrix: Floats, rank: int, *, seed: int = 0) -> Factors:
    """`matrix` has a row for each muscle. The same input always gives the same factors."""
    matrix = np.asarray(matrix, dtype=np.float64)
    if matrix.ndim != 2 or not (np.isfinite(matrix).all() and (matrix >= 0).all() and matrix.any()):
        raise BadInput("Synergies need envelopes that are complete, not negative and not all zero.")
    muscles, points = matrix.shape
    if not 1 <= rank <= muscles:
        raise BadInput(f"The rank is {rank}; with {muscles} muscles it must lie between 1 and {muscles}.")
    if rank == muscles:
        return Factors(np.eye(muscles), matrix.copy(), 0.0)
    peak = matrix.max()
    blocks = _in_blocks(matrix / peak)
    # Cubed, the starts lie far apart instead of crowding around equal weights.
    starts = np.random.default_rng([seed, rank]).random((STARTS, muscles, rank)) ** 3 + 0.01
    scratch = np.empty((len(blocks), rank, _BLOCK))
    for iterations, going_on in (*_HEATS, (_FINAL_ITERATIONS, 1)):
        # A start runs again from its beginning in each heat, so that no timings have to be kept.
        reached = starts.copy()
        errors, timings = np.empty(len(starts)), scratch
        for index, weights in enumerate(reached):
            errors[index] = _descend(blocks, weights, scratch, iterations)
            if going_on == 1 and errors[: index + 1].argmin() == index:
                timings = scratch.copy()
        leaders = np.argsort(errors, kind="stable")[:going_on]
        starts = starts[leaders]
    weights = reached[leaders[0]]
    lengths = np.linalg.norm(weights, axis=0)
    weights, timings = weights / lengths, np.hstack(list(timings))[:, :points] * (peak * lengths[:, None])
    errors = matrix - np.einsum("mr,rp->mp", weights, timings)
    return Factors(weights, timings, float(np.sqrt(np.sum(errors**2))))


def _in_blocks(matrix: Floats) -> Floats:
    """By block, row and column. The padding is zeros, which any weights fit exactly."""
    padded = np.pad(matrix, ((0, 0), (0, -matrix.shape[1] % _BLOCK)))
    return np.ascontiguousarray(padded.reshape(len(matrix), -1, _BLOCK).swapaxes(0, 1))


@kernel(any_order=True)
def _descend(blocks: Floats, weights: Floats, timings: Floats, iterations: int) -> float:
    """Improves the weights in place, from timings of 1, and returns the summed squared error."""
    muscles, rank = weights.shape
    matrix_by_timings, timing_products = np.empty((muscles, rank)), np.empty((rank, rank))
    weight_products, sums = np.empty((rank, rank)), np.empty((2, rank, _BLOCK))
    total = 0.0
    for value in blocks.flat:
        total += value * value
    timings.fill(1.0)
    error = checked = np.inf
    for iteration in range(1, iterations + 1):
        weight_products.fill(0.0)
        for muscle in range(muscles):
            for a in range(rank):
                for b in range(rank):
                    weight_products[a, b] += weights[muscle, a] * weights[muscle, b]
        matrix_by_timings.fill(0.0)
        timing_products.fill(0.0)
        for block in range(len(blocks)):
            _mix(weights, blocks[block], sums[0])
            _mix(weight_products, timings[block], sums[1])
            _rescale(timings[block], sums[0], sums[1])
            _add_products(blocks[block], timings[block], matrix_by_timings)
            _add_products(timings[block], timings[block], timing_products)
        error = total + _update_weights(weights, matrix_by_timings, timing_products)
        if iteration % _CHECK_EVERY == 0:
            if checked - error <= _TOLERANCE * error:
                break
            checked = error
    return float(error)


@kernel(any_order=True)
def _mix(shares: Floats, rows: Floats, mixed: Floats) -> None:
    """`mixed = shares.T @ rows`, three rows at a pass, since stores cost more than loads."""
    last = len(rows) - 1
    mixed.fill(0.0)
    for i in range(0, len(rows), 3):
        j, k = min(i + 1, last), min(i + 2, last)
        for out in range(shares.shape[1]):
            a, b, c = shares[i, out], shares[j, out] * (j > i), shares[k, out] * (k > j)
            for column in range(rows.shape[1]):
                mixed[out, column] += a * rows[i, column] + b * rows[j, column] + c * rows[k, column]


@kernel(any_order=True)
def _rescale(timings: Floats, wanted: Floats, fitted: Floats) -> None:
    for row in range(len(timings)):
        for column in range(timings.shape[1]):
            timing = timings[row, column] * wanted[row, column] / fitted[row, column]
            timings[row, column] = timing if timing > _LEAST else _LEAST


@kernel(any_order=True)
def _add_products(left: Floats, right: Floats, products: Floats) -> None:
    """`products += left @ right.T`, three rows at a pass, which share their loads."""
    last = len(left) - 1
    for i in range(0, len(left), 3):
        j, k = min(i + 1, last), min(i + 2, last)
        for out in range(len(right)):
            a = b = c = 0.0
            for column in range(_BLOCK):
                a += left[i, column] * right[out, column]
                b += left[j, column] * right[out, column]
                c += left[k, column] * right[out, column]
            products[i, out] += a
            products[j, out] += b * (j > i)
            products[k, out] += c * (k > j)


@kernel(any_order=True)
def _update_weights(weights: Floats, matrix_by_timings: Floats, timing_products: Floats) -> float:
    """Returns the summed squared error, less the matrix's own sum of squares."""
    muscles, rank = weights.shape
    fitted, error = np.empty(rank), 0.0
    for muscle in range(muscles):
        for update in range(_WEIGHT_UPDATES + 1):
            for a in range(rank):
                fitted[a] = 0.0
                for b in range(rank):
                    fitted[a] += weights[muscle, b] * timing_products[b, a]
            for a in range(rank):
                wanted = matrix_by_timings[muscle, a]
                if update < _WEIGHT_UPDATES:
                    weights[muscle, a] = max(weights[muscle, a] * wanted / fitted[a], _LEAST)
                else:
                    error += weights[muscle, a] * (fitted[a] - 2 * wanted)
    return error
