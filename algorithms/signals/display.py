"""Reducing a signal to what a screen can show, without hiding a peak."""

from dataclasses import replace
from math import ceil, floor, log10

import numpy as np

from algorithms.recording import Channel, Floats


def extremes_between(channel: Channel, edges_s: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest value from each edge to the next; NaN where there is no data.

    The values at the edges count too, so that neighbouring intervals join into one line.
    """
    at_edges = channel.at(edges_s)
    lows, highs = np.fmin(at_edges[:-1], at_edges[1:]), np.fmax(at_edges[:-1], at_edges[1:])
    positions = np.ceil((edges_s - channel.start_s) * channel.rate_hz - 1e-6)
    firsts = np.minimum(np.maximum(positions, 0), len(channel.samples)).astype(np.intp)
    filled = np.flatnonzero(firsts[1:] > firsts[:-1])
    if filled.size:
        samples, starts = channel.samples[: firsts[-1]], firsts[filled]
        lows[filled] = np.fmin(lows[filled], np.fmin.reduceat(samples, starts))
        highs[filled] = np.fmax(highs[filled], np.fmax.reduceat(samples, starts))
    return lows, highs


def outline(channel: Channel, block: int) -> Channel:
    """The lowest and highest sample of each block, in turn: a short stand-in for a long channel."""
    if not len(channel.samples):
        return channel
    starts = np.arange(0, len(channel.samples), block)
    pairs = np.column_stack([pick.reduceat(channel.samples, starts) for pick in (np.fmin, np.fmax)])
    return replace(channel, samples=pairs.ravel(), rate_hz=2 * channel.rate_hz / block)


def round_range(low: float, high: float, least_span: float) -> tuple[float, float]:
    """Round limits that hold both values and lie at least `least_span` apart."""
    padding = max(least_span - (high - low), 0.0) / 2
    low, high = (max(low - padding, 0.0) if low >= 0 else low - padding), high + padding
    high = max(high, low + least_span)
    decade = 10.0 ** floor(log10((high - low) / 5))
    step = next(factor * decade for factor in (1, 2, 5, 10) if 6 * factor * decade >= high - low)
    return floor(low / step) * step, ceil(high / step) * step


def moving_rms(channel: Channel, window_s: float = 0.1) -> Channel:
    """The RMS about the mean of each whole window, timed at its middle; NaN near gaps."""
    width = max(round(window_s * channel.rate_hz), 2)
    known = np.isfinite(channel.samples)
    rms = np.full(len(known), np.nan)
    if len(known) >= width and known.any():
        centred = np.where(known, channel.samples - channel.samples[known.argmax()], 0.0)
        count, total, squares = (_window_sums(terms, width) for terms in (known * 1.0, centred, centred**2))
        variance = np.maximum(squares / width - (total / width) ** 2, 0.0)
        rms[width - 1 :] = np.where(count == width, np.sqrt(variance), np.nan)
    return replace(channel, samples=rms, start_s=channel.start_s - (width - 1) / 2 / channel.rate_hz)


def _window_sums(terms: Floats, width: int) -> Floats:
    sums = np.concatenate(([0.0], np.cumsum(terms)))
    return sums[width:] - sums[:-width]
