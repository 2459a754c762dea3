"""A plain verdict on a few seconds of one channel, and what to do about it."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from algorithms.recording import Channel, Floats
from algorithms.roles import DEGREES, INSOLE_SITES, split_role
from algorithms.signals.smoothing import noise_level

_LEAST_S = 1.0
_CLIPPED_SHARE = 0.01
_CLIPPED_SAMPLES = 8
_FEW_LEVELS = 4
_RAIL_TO_RAIL_MV = 1.0
MAINS_HZ = (50, 60)
_HUM_HALF_WIDTH_HZ = 1.5
_HUM_SHARE = 0.3
_NOISY_ANGLE_DEG = 2.0
_NOISY_SHARE_OF_RANGE = 0.06
_NOISY_REST_MV = 0.05
_REST_WINDOW_S = 0.1
_FLAT_EMG_MV = 0.0005
_LIGHT_LOAD = 60.0


class Quality(StrEnum):
    GOOD = "good"
    NO_SIGNAL = "no signal"
    FLAT = "flat"
    CLIPPED = "clipped"
    MAINS_HUM = "mains hum"
    NOISY = "noisy"


@dataclass(frozen=True)
class Verdict:
    quality: Quality
    advice: str
    """Empty when the signal is good."""


NO_SIGNAL = Verdict(Quality.NO_SIGNAL, "Too few samples are arriving. Check the device and this input.")

_ELECTRODE_ADVICE = {
    Quality.FLAT: "Check that the sensor is on, and that its leads and electrodes are attached.",
    Quality.CLIPPED: "Press the electrodes on firmly, tape down the leads, or lower the gain.",
    Quality.MAINS_HUM: "Check the reference electrode, and move chargers and power cables away.",
    Quality.NOISY: "Ask the patient to relax. If it stays, clean the skin and use fresh electrodes.",
}
_ADVICE = {
    "angle": {
        Quality.FLAT: "Move the limb. If the angle stays the same, restart the sensor.",
        Quality.NOISY: "Tighten the strap, and keep the sensor away from motors and magnets.",
    },
    "load": {
        Quality.FLAT: "Press on this sensor. If nothing changes, check its lead and its place in the shoe.",
        Quality.CLIPPED: "The sensor is at the end of its range. Loosen the shoe, or use a stiffer sensor.",
        Quality.NOISY: "Check the sensor's lead and connector for a loose contact.",
    },
    "ppg": {
        Quality.FLAT: "Put the clip on a warm finger, and check its lead.",
        Quality.CLIPPED: "Loosen the clip, and shade it from bright light.",
        Quality.MAINS_HUM: "Shade the clip from the room's lamps.",
        Quality.NOISY: "Rest the hand, warm it, and seat the clip again.",
    },
    "emg": _ELECTRODE_ADVICE,
    "electrodes": _ELECTRODE_ADVICE,
    "other": {
        Quality.FLAT: "Make the signal change. If it does not, check the sensor's lead.",
        Quality.MAINS_HUM: "Move chargers and power cables away from the sensor's lead.",
    },
}
"""By kind of signal. A kind is tested only for the faults listed, in this order."""


def judge_signal(channel: Channel) -> Verdict:
    """Meant for the last four seconds or so, which hold at least a stride or a few heartbeats."""
    known = np.isfinite(channel.samples)
    if known.sum() < max(_LEAST_S * channel.rate_hz, len(known) / 2, 3):
        return NO_SIGNAL
    kind = _kind(channel)
    samples = channel.samples[known]
    for quality, advice in _ADVICE[kind].items():
        if _has(quality, kind, channel, samples):
            return Verdict(quality, advice)
    return Verdict(Quality.GOOD, "")


def _kind(channel: Channel) -> str:
    _, part = split_role(channel.role or "")
    if channel.unit == DEGREES:
        return "angle"
    if part in (*INSOLE_SITES, "force"):
        return "load"
    if part.startswith(("ecg", "eeg_")):
        return "electrodes"
    return "emg" if part.startswith("emg_") else "ppg" if part == "ppg" else "other"


def _has(quality: Quality, kind: str, channel: Channel, samples: Floats) -> bool:
    if quality is Quality.FLAT:
        is_faint = kind == "emg" and channel.unit == "mV" and samples.std() < _FLAT_EMG_MV
        return bool(is_faint or np.ptp(samples) == 0)
    if quality is Quality.CLIPPED:
        if channel.unit == "mV" and len(np.unique(samples)) <= _FEW_LEVELS:
            return bool(np.ptp(samples) > _RAIL_TO_RAIL_MV)
        # An unloaded sensor rests at its lowest value.
        return _piles_up_at_top(samples) or (kind != "load" and _piles_up_at_top(-samples))
    if quality is Quality.MAINS_HUM:
        return _hum_share(channel) > _HUM_SHARE
    return _is_noisy(kind, channel, samples)


def _piles_up_at_top(samples: Floats) -> bool:
    """A free signal visits its highest value less often than those just below; a clipped one, far more."""
    _, visits = np.unique(samples, return_counts=True)
    enough = max(_CLIPPED_SAMPLES, _CLIPPED_SHARE * len(samples))
    return bool(len(visits) > _FEW_LEVELS and visits[-1] > max(enough, 4 * visits[-_FEW_LEVELS:-1].max()))


def _hum_share(channel: Channel) -> float:
    centred = np.nan_to_num(channel.samples - np.nanmean(channel.samples))
    power = np.abs(np.fft.rfft(centred * np.hanning(len(centred)))) ** 2
    hz = np.fft.rfftfreq(len(centred), 1 / channel.rate_hz)
    hum = max(power[np.abs(hz - mains_hz) <= _HUM_HALF_WIDTH_HZ].sum() for mains_hz in MAINS_HZ)
    return float(hum / power.sum()) if hum else 0.0


def _is_noisy(kind: str, channel: Channel, samples: Floats) -> bool:
    if kind == "angle":
        return noise_level(np.unwrap(samples, period=360)) > _NOISY_ANGLE_DEG
    if kind == "emg":
        # EMG is noise by nature, so it is judged by its quietest moment, which needs a known unit.
        window = max(2, round(_REST_WINDOW_S * channel.rate_hz))
        windows = samples[: len(samples) // window * window].reshape(-1, window)
        return bool(channel.unit == "mV" and windows.std(axis=1).min() > _NOISY_REST_MV)
    noise = noise_level(samples)
    if kind == "load":
        # Standing still, all that varies is noise; it matters only against the load itself.
        return bool(noise > _NOISY_SHARE_OF_RANGE * max(np.abs(samples).max(), _LIGHT_LOAD))
    return bool(noise > _NOISY_SHARE_OF_RANGE * np.ptp(samples))
