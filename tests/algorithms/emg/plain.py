"""The kernels' methods, written to be read. The tuned code must match these."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def derivative(curve):
    inner = ((curve[1:-1] - curve[:-2]) + (curve[2:] - curve[:-2]) / 2) / 2
    return np.concatenate([inner[:1], inner, inner[-1:]])


def ddtw(cycle, reference):
    best = {(-1, -1): (0.0, 0)}
    for i, a in enumerate(derivative(cycle)):
        for j, b in enumerate(derivative(reference)):
            before = [best[cell] for cell in ((i - 1, j - 1), (i - 1, j), (i, j - 1)) if cell in best]
            cost, length = min(before, key=lambda path: path[0])
            best[i, j] = (cost + abs(a - b), length + 1)
    cost, length = best[len(cycle) - 1, len(reference) - 1]
    return cost / length


def hampel(samples, half_width, sigmas=4.0):
    def judged(windows, centres):
        median = np.median(windows, axis=-1)
        mad = np.median(np.abs(windows - median[..., None]), axis=-1)
        return np.where(np.abs(centres - median) > sigmas * 1.4826 * mad, median, centres)

    filtered, count = samples.copy(), len(samples)
    for index in {*range(min(half_width, count)), *range(max(count - half_width, 0), count)}:
        filtered[index] = judged(samples[max(index - half_width, 0) : index + half_width + 1], samples[index])
    for first in range(half_width, count - half_width, 500):
        after = min(first + 500, count - half_width)
        windows = sliding_window_view(samples[first - half_width : after + half_width], 2 * half_width + 1)
        filtered[first:after] = judged(windows, samples[first:after])
    return filtered


def nmf(matrix, weights, iterations, weight_updates):
    timings = np.ones((weights.shape[1], matrix.shape[1]))
    for _ in range(iterations):
        timings = np.maximum(timings * (weights.T @ matrix) / (weights.T @ weights @ timings), 1e-16)
        for _ in range(weight_updates):
            weights = np.maximum(weights * (matrix @ timings.T) / (weights @ timings @ timings.T), 1e-16)
    return weights, timings
