"""From an EEG with stimulus markers to average responses (Sczesny-Kaiser and others).

Departure of the default profile: the band is 10-300 Hz. The paper's 100-2000 Hz takes much of the height from
an N20-P25 and keeps noise above any part of it, and a higher corner lets one response ring into the other.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.signal import butter, sosfiltfilt

from algorithms.errors import BadInput, UnusableSignal
from algorithms.evoked.markers import find_stimuli
from algorithms.evoked.paired_pulse import ELECTRODES, EPOCH_MS, LEAST_RATE_HZ, Average, Responses
from algorithms.gait.options import Profile
from algorithms.recording import Channel, Floats, Recording
from algorithms.roles import Side
from algorithms.signals.smoothing import robust_sd

FEWEST_EPOCHS = 30

_BANDS_HZ = {Profile.DEFAULT: (10, 300), Profile.PUBLISHED: (100, 2000)}
_SHOCK_MS = (-1.0, 5.0)
_MOST_SPREADS = 5
_PEAK_TO_PEAK_S = 0.006


@dataclass(frozen=True, eq=False)
class _Cleaned:
    eeg: Channel
    filtered: Floats
    offsets: NDArray[np.intp]


def average_responses(recording: Recording, profile: Profile = Profile.DEFAULT) -> dict[Side, Responses]:
    """By hemisphere, for the electrodes that were recorded."""
    channels = {side: eeg for side, name in ELECTRODES.items() if (eeg := recording.channel(f"eeg_{name}"))}
    if not channels:
        raise BadInput("There is no EEG. Give a column or an input the role eeg_cp3 or eeg_cp4.")
    stimuli, marker = find_stimuli(recording), recording.channel("stimulus")
    if min(len(stimuli.single_s), len(stimuli.paired_s)) < FEWEST_EPOCHS:
        raise UnusableSignal(
            f"There are {len(stimuli.single_s)} single and {len(stimuli.paired_s)} paired stimuli; "
            f"{FEWEST_EPOCHS} of each are the fewest, and 800 are usual. Record for longer."
        )
    # Single stimuli lose the second shock's moment too, so that the subtraction leaves no trace of it.
    firsts_s = np.concatenate((stimuli.single_s, stimuli.paired_s))
    shocks_s = np.concatenate((firsts_s, firsts_s + stimuli.interval_ms / 1000))
    responses = {}
    for side, eeg in channels.items():
        if eeg.rate_hz < LEAST_RATE_HZ:
            raise UnusableSignal(f"The EEG has {eeg.rate_hz:g} samples a second. Record at 1000 Hz or more.")
        if marker and marker.clock != eeg.clock:
            raise UnusableSignal("The markers and the EEG are on two clocks. Record both with one device.")
        cleaned = _clean(eeg, shocks_s, _BANDS_HZ[profile])
        single, paired = (_average(cleaned, times_s) for times_s in (stimuli.single_s, stimuli.paired_s))
        start_ms = 1000 * float(cleaned.offsets[0]) / eeg.rate_hz
        responses[side] = Responses(eeg.rate_hz, start_ms, single, paired, stimuli.interval_ms)
    return responses


def _offsets(span_ms: tuple[float, float], rate_hz: float) -> NDArray[np.intp]:
    return np.arange(round(span_ms[0] * rate_hz / 1000), round(span_ms[1] * rate_hz / 1000) + 1)


def _indices(eeg: Channel, times_s: Floats, offsets: NDArray[np.intp]) -> NDArray[np.intp]:
    """A row for each stimulus whose stretch lies inside the channel."""
    rows = np.rint((times_s - eeg.start_s) * eeg.rate_hz).astype(np.intp)[:, np.newaxis] + offsets
    return np.asarray(rows[(rows[:, 0] >= 0) & (rows[:, -1] < len(eeg.samples))])


def _clean(eeg: Channel, shocks_s: Floats, band_hz: tuple[float, float]) -> _Cleaned:
    # The shock's own artifact is drawn over first, or the filter would ring it into the response.
    known = np.isfinite(eeg.samples)
    known[_indices(eeg, shocks_s, _offsets(_SHOCK_MS, eeg.rate_hz))] = False
    filtered = np.zeros(len(known))
    if known.sum() > eeg.rate_hz:
        bridged = np.interp(np.arange(len(known)), np.flatnonzero(known), eeg.samples[known])
        band = (band_hz[0], min(band_hz[1], 0.45 * eeg.rate_hz))
        filtered = sosfiltfilt(
            butter(2, band, "bandpass", fs=eeg.rate_hz, output="sos"), bridged - bridged[0]
        )
    return _Cleaned(eeg, filtered, _offsets(EPOCH_MS, eeg.rate_hz))


def _average(cleaned: _Cleaned, times_s: Floats) -> Average | None:
    """None if too few epochs are clean. Blinks show in the raw epoch, and muscle in the filtered one."""
    rows = _indices(cleaned.eeg, times_s, cleaned.offsets)
    raw = cleaned.eeg.samples[rows]
    whole = np.isfinite(raw).all(axis=1) & (np.ptp(raw, axis=1) > 0)
    if whole.sum() < FEWEST_EPOCHS:
        return None
    epochs = cleaned.filtered[rows[whole]]
    kept = np.ones(len(epochs), bool)
    for sizes in (np.ptp(epochs, axis=1), np.ptp(np.percentile(raw[whole], [5, 95], axis=1), axis=0)):
        kept &= sizes <= np.median(sizes) + max(_MOST_SPREADS * robust_sd(sizes), 0.5 * np.median(sizes))
    if kept.sum() < FEWEST_EPOCHS:
        return None
    # Noise too slow to change between N20 and P25 does not touch their difference.
    lag = round(_PEAK_TO_PEAK_S * cleaned.eeg.rate_hz)
    changes = epochs[kept, lag:] - epochs[kept, :-lag]
    noise_uv = float(np.sqrt(changes.var(axis=0, ddof=1).mean() / 2 / kept.sum()))
    trace_uv = tuple(epochs[kept].mean(axis=0).round(5).tolist())
    return Average(trace_uv, noise_uv, int(kept.sum()), len(times_s) - int(kept.sum()))
