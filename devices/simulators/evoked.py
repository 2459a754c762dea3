"""An EEG during median-nerve stimulation at 3 Hz, single and paired in turn, with a known ratio."""

import numpy as np

from algorithms.evoked.paired_pulse import INTERVAL_MS
from algorithms.recording import Channel, Floats, Recording
from algorithms.roles import ARBITRARY_UNIT
from algorithms.signals.smoothing import smooth

_RATE_HZ = 2000.0
_PERIOD_S = 1 / 3
# The shock's artifact, N20, P25, N35 and P45: latency, width and height.
_SHOCK_MS_MS_UV = ((1.0, 0.5, 80.0),)
_WAVES_MS_MS_UV = ((20.0, 1.6, -2.2), (25.5, 2.2, 3.0), (35.0, 3.5, -1.0), (46.0, 6.0, 1.6))
_BLINK_SHARE = 0.04


def simulated_eeg(
    ratios: tuple[float, float] = (0.55, 0.85),
    *,
    pairs: int = 200,
    noise_uv: float = 1.5,
    response: float = 1.0,
    seed: int = 0,
) -> Recording:
    """`ratios` are at CP3 and CP4. `response` scales the cortex's answer, and 0 leaves only the shocks."""
    random = np.random.default_rng(seed)
    period, interval = round(_PERIOD_S * _RATE_HZ), round(INTERVAL_MS * _RATE_HZ / 1000)
    times_ms = 1000 * (np.arange(2 * period) - period // 4) / _RATE_HZ
    onsets = period // 4 + np.array([0, period, period + interval])
    marker = np.zeros(2 * period)
    marker[onsets[:, np.newaxis] + np.arange(4)] = 1
    channels = [Channel("stimulus", "stimulus", ARBITRARY_UNIT, _RATE_HZ, np.tile(marker, pairs))]
    for role, ratio in zip(("eeg_cp3", "eeg_cp4"), ratios, strict=True):
        cycle_uv = sum(
            _waves(times_ms - at_ms, _SHOCK_MS_MS_UV)
            + response * gain * _waves(times_ms - at_ms, _WAVES_MS_MS_UV)
            for at_ms, gain in zip(times_ms[onsets], (1, 1, ratio), strict=True)
        )
        count = 2 * period * pairs
        background_uv = 60 * smooth(random.normal(size=count), _RATE_HZ, 0.02)
        blinks = np.repeat(random.random(2 * pairs) < _BLINK_SHARE, period)
        blinks_uv = blinks * 150 * np.sin(np.pi * np.arange(count) / period) ** 2
        samples = np.tile(cycle_uv, pairs) + background_uv + blinks_uv + random.normal(0, noise_uv, count)
        channels.append(Channel(role, role, "µV", _RATE_HZ, samples))
    return Recording(tuple(channels), source="a simulated EEG", simulated=True)


def _waves(times_ms: Floats, waves: tuple[tuple[float, float, float], ...]) -> Floats:
    at_ms, width_ms, height_uv = np.array(waves).T[:, :, np.newaxis]
    return np.asarray((height_uv * np.exp(-0.5 * ((times_ms - at_ms) / width_ms) ** 2)).sum(axis=0))
