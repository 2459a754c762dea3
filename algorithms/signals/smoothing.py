"""Zero-lag smoothing and gap bridging, in NumPy alone so that they load at once."""

import numpy as np

from algorithms.recording import Floats
from algorithms.signals.runs import runs


def smooth(samples: Floats, rate_hz: float, sigma_s: float) -> Floats:
    """Gaussian smoothing that neither spreads a gap nor fills it."""
    sigma = sigma_s * rate_hz
    radius = int(3 * sigma)
    if radius < 1 or not len(samples):
        return samples
    kernel = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    known = np.isfinite(samples)
    total = np.convolve(np.where(known, samples, 0.0), kernel)[radius:-radius]
    weight = np.convolve(known.astype(float), kernel)[radius:-radius]
    return np.asarray(np.divide(total, weight, out=np.full(len(samples), np.nan), where=known))


def bridge_gaps(samples: Floats, rate_hz: float, longest_s: float) -> Floats:
    """Draw a straight line over each gap no longer than `longest_s`; leave the others."""
    missing = np.isnan(samples)
    if missing.all() or not missing.any():
        return samples
    positions = np.arange(len(samples))
    bridged = np.asarray(np.interp(positions, positions[~missing], samples[~missing]))
    for first, after in runs(missing):
        if after - first > longest_s * rate_hz or first == 0 or after == len(samples):
            bridged[first:after] = np.nan
    return bridged


def noise_level(samples: Floats) -> float:
    """The SD of sample-to-sample noise, from second differences, which smooth movement barely enters."""
    second = np.diff(samples, 2)
    second = second[np.isfinite(second)]
    return robust_sd(second) / np.sqrt(6).item() if second.size else 0.0


def robust_sd(values: Floats) -> float:
    """The median absolute deviation, scaled to equal the SD of normal data."""
    return float(1.4826 * np.median(np.abs(values - np.median(values))))
