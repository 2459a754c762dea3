"""Whether a channel holds a muscle's activity, and its cycles if it does."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np

from algorithms.emg.envelope import (
    BAND_HZ,
    LEAST_ENVELOPE_RATE_HZ,
    LEAST_RAW_RATE_HZ,
    band_hz,
    envelope_cycles,
    is_envelope,
)
from algorithms.emg.outcome import ChannelState, ChannelVerdict
from algorithms.gait.strides import Stride
from algorithms.recording import Channel, Floats, Mask
from algorithms.signals.quality import Quality, judge_signal

_INSPECTED_STRIDES = 20
_LEAST_SHARE_MEASURED = 0.25
_LOCKED_VARIANCE_RATIO = 4.0
_LEAST_MODULATION = 0.08
_LEAST_STRIDES_FOR_RHYTHM = 8
_CAUTIONS = {Quality.CLIPPED: ChannelState.CLIPPED, Quality.MAINS_HUM: ChannelState.MAINS_HUM}

_DEAD = ChannelVerdict(ChannelState.DEAD, "The signal does not change. Check the sensor and its leads.")
_LOST = ChannelVerdict(
    ChannelState.LOST, "Gaps fall in most strides. Check the sensor's battery and link, and walk again."
)
_NOISE = ChannelVerdict(
    ChannelState.NOISE_ONLY,
    "No burst rises above the noise: the electrodes are off, or the muscle is silent or never rests. "
    "Check with a contraction.",
)
_IRREGULAR = ChannelVerdict(
    ChannelState.IRREGULAR,
    "Its bursts do not follow the strides. Check for a loose electrode, and that the files start together.",
)


@dataclass(frozen=True, eq=False)
class MuscleCycles:
    verdict: ChannelVerdict
    cycles: Floats
    """A row for each stride in use, NaN where it was not measured. No rows if the channel is left out."""
    note: str = ""
    """How the processing was adapted."""

    @property
    def measured(self) -> Mask:
        return np.asarray(np.isfinite(self.cycles).all(axis=1))

    @property
    def complete(self) -> Floats:
        return self.cycles[self.measured]


def left_out(verdict: ChannelVerdict) -> MuscleCycles:
    return MuscleCycles(verdict, np.empty((0, 0)))


def read_muscle(channel: Channel, strides: Sequence[Stride], *, is_raw: bool | None) -> MuscleCycles:
    """Where `is_raw` is None, the signal itself tells whether it is raw or an envelope."""
    walking = channel.between(strides[0].start_s, strides[-1].end_s)
    excerpt = _first_live_part(walking, _INSPECTED_STRIDES * strides[0].duration_s)
    if excerpt is None:
        return left_out(_DEAD if np.isfinite(walking.samples).any() else _LOST)
    is_raw = not is_envelope(excerpt) if is_raw is None else is_raw
    least_hz, kind = (LEAST_RAW_RATE_HZ, "Raw EMG") if is_raw else (LEAST_ENVELOPE_RATE_HZ, "An envelope")
    if channel.rate_hz < least_hz:
        advice = f"{kind} needs a rate of {least_hz:g} Hz or more, not {channel.rate_hz:g} Hz. Record faster."
        return left_out(ChannelVerdict(ChannelState.TOO_SLOW, advice))
    cycles = envelope_cycles(channel, strides, is_raw=is_raw)
    complete = cycles[np.isfinite(cycles).all(axis=1)]
    recorded = sum(channel.start_s <= stride.middle_s <= channel.end_s for stride in strides)
    if len(complete) < max(1, _LEAST_SHARE_MEASURED * recorded):
        return left_out(_LOST)
    verdict = _judge(complete, excerpt, is_raw=is_raw)
    return (
        MuscleCycles(verdict, cycles, _note(channel, is_raw)) if verdict.state.is_used else left_out(verdict)
    )


def _first_live_part(channel: Channel, duration_s: float) -> Channel | None:
    changes = (channel.samples[1:] > channel.samples[:-1]) | (channel.samples[1:] < channel.samples[:-1])
    if not changes.any():
        return None
    start_s = channel.start_s + int(changes.argmax()) / channel.rate_hz
    return channel.between(start_s, start_s + duration_s)


def _judge(cycles: Floats, excerpt: Channel, *, is_raw: bool) -> ChannelVerdict:
    """A muscle either bursts, or varies in step with the strides. Noise does neither."""
    low_hz, high_hz = band_hz(excerpt.rate_hz) if is_raw else BAND_HZ
    # The narrower the band, the more the envelope of mere noise wanders.
    burst_ratio = 1 + 20 / sqrt(high_hz - low_hz)
    # Stride by stride, so that one knock on a loose lead is not taken for activity.
    quiet, loud = np.percentile(cycles, [10, 95], axis=1)
    bursts = np.mean(loud > burst_ratio * quiet) >= 0.5
    follows = _follows_strides(cycles)
    live = judge_signal(excerpt) if is_raw else None
    if not (bursts or follows):
        is_hum = live is not None and live.quality is Quality.MAINS_HUM
        return ChannelVerdict(_NOISE.state, f"It is mains hum. {live.advice}") if live and is_hum else _NOISE
    if live and live.quality in _CAUTIONS:
        return ChannelVerdict(_CAUTIONS[live.quality], live.advice)
    if not follows and len(cycles) >= _LEAST_STRIDES_FOR_RHYTHM:
        return _IRREGULAR
    return ChannelVerdict(ChannelState.GOOD)


def _follows_strides(cycles: Floats) -> bool:
    """Whether the mean cycle varies more than chance would leave it varying."""
    if len(cycles) < 2:
        return False
    mean = cycles.mean(axis=0)
    by_chance = (cycles - cycles.mean(axis=1, keepdims=True)).var(axis=0, ddof=1).mean() / len(cycles)
    return bool(mean.var() > max(_LOCKED_VARIANCE_RATIO * by_chance, (_LEAST_MODULATION * mean.mean()) ** 2))


def _note(channel: Channel, is_raw: bool) -> str:
    if not is_raw:
        return "Signals that are already envelopes were used as they are, with no filter."
    low_hz, high_hz = band_hz(channel.rate_hz)
    if high_hz < BAND_HZ[1]:
        return (
            f"A rate of {channel.rate_hz:g} Hz is too low for the band of {low_hz:g}–{BAND_HZ[1]:g} Hz, "
            f"so {low_hz:g}–{high_hz:g} Hz was used. Compare only with walks recorded at this rate."
        )
    return ""
