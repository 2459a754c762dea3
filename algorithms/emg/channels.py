"""Whether a channel holds a muscle's activity, and its cycles if it does."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np

from algorithms.emg.envelope import (
    BAND_HZ,
    LEAST_ENVELOPE_RATE_HZ,
    LEAST_RAW_RATE_HZ,
    LOW_PASS_HZ,
    band_hz,
    envelope_cycles,
    has_fast_bursts,
    is_envelope,
    is_rough,
    is_surely_raw,
)
from algorithms.emg.outcome import ChannelState, ChannelVerdict
from algorithms.gait.strides import Stride
from algorithms.recording import Channel, Floats, Mask
from algorithms.signals.quality import Quality, judge_signal

_INSPECTED_STRIDES = 20
_COMPARED_S = 20.0
_LEAST_SHARE_MEASURED = 0.25
_LOCKED_VARIANCE_RATIO = 4.0
_LEAST_MODULATION = 0.08
_LEAST_STRIDES_FOR_RHYTHM = 8
_LEAST_RAW_LEVELS = 8
_FADED = 0.12
"""Of the size that the walk's stronger strides reach."""
_CAUTIONS = {Quality.CLIPPED: ChannelState.CLIPPED, Quality.MAINS_HUM: ChannelState.MAINS_HUM}

_DEAD = ChannelVerdict(ChannelState.DEAD, "The signal hardly changes. Check the sensor and its leads.")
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
_INTERMITTENT = ChannelVerdict(
    ChannelState.INTERMITTENT,
    "It is all but silent in some strides. If an electrode came loose, trim the walk or repeat it.",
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


def kinds_by_company(channels: Sequence[Channel], start_s: float) -> list[bool | None]:
    """Whether each is raw. One that leaves doubt is of the kind that most at its rate surely are, if any."""
    excerpts = [
        _first_live_part(each.between(start_s, start_s + _COMPARED_S), _COMPARED_S) for each in channels
    ]
    kinds = [is_surely_raw(excerpt) if excerpt else None for excerpt in excerpts]

    def usual(rate_hz: float) -> bool | None:
        alike = [kind for kind, each in zip(kinds, channels, strict=True) if each.rate_hz == rate_hz]
        raw, envelopes = alike.count(True), alike.count(False)
        return None if raw == envelopes else raw > envelopes

    return [usual(each.rate_hz) if kind is None else kind for kind, each in zip(kinds, channels, strict=True)]


def read_muscle(channel: Channel, strides: Sequence[Stride], *, is_raw: bool | None) -> MuscleCycles:
    """Where `is_raw` is None, the signal itself tells whether it is raw or an envelope."""
    walking = channel.between(strides[0].start_s, strides[-1].end_s)
    excerpt = _first_live_part(walking, _INSPECTED_STRIDES * strides[0].duration_s)
    if excerpt is None:
        return left_out(_DEAD if np.isfinite(walking.samples).any() else _LOST)
    is_raw = _looks_raw(excerpt, strides) if is_raw is None else is_raw
    least_hz, kind = (LEAST_RAW_RATE_HZ, "Raw EMG") if is_raw else (LEAST_ENVELOPE_RATE_HZ, "An envelope")
    if channel.rate_hz < least_hz:
        advice = f"{kind} needs a rate of {least_hz:g} Hz or more, not {channel.rate_hz:g} Hz. Record faster."
        return left_out(ChannelVerdict(ChannelState.TOO_SLOW, advice))
    if is_raw and len(np.unique(excerpt.samples)) < _LEAST_RAW_LEVELS:
        return left_out(_DEAD)
    cycles = envelope_cycles(channel, strides, is_raw=is_raw)
    complete = cycles[np.isfinite(cycles).all(axis=1)]
    recorded = sum(channel.start_s <= stride.middle_s <= channel.end_s for stride in strides)
    if len(complete) < max(1, _LEAST_SHARE_MEASURED * recorded):
        return left_out(_LOST)
    verdict = _judge(complete, excerpt, is_raw=is_raw)
    # A flat cycle has no shape to scale.
    cycles[np.ptp(cycles, axis=1) <= 1e-9 * np.abs(cycles).max(axis=1)] = np.nan
    return (
        MuscleCycles(verdict, cycles, _note(excerpt, is_raw)) if verdict.state.is_used else left_out(verdict)
    )


def _looks_raw(excerpt: Channel, strides: Sequence[Stride]) -> bool:
    """Raw EMG on a settling or stepping baseline looks slow too, but only its bursts follow the strides."""
    if not is_envelope(excerpt):
        return True
    known = excerpt.samples[np.isfinite(excerpt.samples)]
    if excerpt.rate_hz < LEAST_RAW_RATE_HZ or not has_fast_bursts(known, excerpt.rate_hz):
        return False

    def follows(*, is_raw: bool) -> bool:
        cycles = envelope_cycles(excerpt, strides, is_raw=is_raw)
        return _follows_strides(cycles[np.isfinite(cycles).all(axis=1)], is_raw=is_raw)

    return not follows(is_raw=False) and follows(is_raw=True)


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
    bursts = np.mean(loud > burst_ratio * np.abs(quiet)) >= 0.5
    follows = _follows_strides(cycles, is_raw=is_raw)
    is_irregular = not follows and len(cycles) >= _LEAST_STRIDES_FOR_RHYTHM
    if is_irregular and is_raw:
        bursts = bursts and has_fast_bursts(excerpt.samples[np.isfinite(excerpt.samples)], excerpt.rate_hz)
    elif not (follows or is_raw):
        bursts = bursts and is_envelope(excerpt)
    live = judge_signal(excerpt) if is_raw else None
    if not (bursts or follows):
        is_hum = live is not None and live.quality is Quality.MAINS_HUM
        return ChannelVerdict(_NOISE.state, f"It is mains hum. {live.advice}") if live and is_hum else _NOISE
    if live and live.quality in _CAUTIONS:
        return ChannelVerdict(_CAUTIONS[live.quality], live.advice)
    faded_size, strong_size = np.percentile(loud - quiet, [15, 85])
    if faded_size < _FADED * strong_size:
        return _INTERMITTENT
    return _IRREGULAR if is_irregular else ChannelVerdict(ChannelState.GOOD)


def _follows_strides(cycles: Floats, *, is_raw: bool) -> bool:
    """Whether the mean cycle varies more than chance would leave it varying."""
    if len(cycles) < 2:
        return False
    mean = cycles.mean(axis=0)
    by_chance = (cycles - cycles.mean(axis=1, keepdims=True)).var(axis=0, ddof=1).mean() / len(cycles)
    # An envelope may ride on any offset, so only raw EMG is asked for a depth.
    least = (_LEAST_MODULATION * mean.mean()) ** 2 if is_raw else 0.0
    comes_round = abs(mean[-1] - mean[0]) < 0.5 * np.ptp(mean)  # A drift does not.
    return bool(comes_round and mean.var() > max(_LOCKED_VARIANCE_RATIO * by_chance, least))


def _note(channel: Channel, is_raw: bool) -> str:
    if not is_raw and is_rough(channel):
        return (
            "Some signals are rough envelopes, and were used with no filter. Ripple alone raises DDTW "
            f"scores, so smooth them at {LOW_PASS_HZ:g} Hz or use a reference from the same device."
        )
    if not is_raw:
        return "Signals that are already envelopes were used as they are, with no filter."
    low_hz, high_hz = band_hz(channel.rate_hz)
    if high_hz < BAND_HZ[1]:
        return (
            f"A rate of {channel.rate_hz:g} Hz is too low for the band of {low_hz:g}–{BAND_HZ[1]:g} Hz, "
            f"so {low_hz:g}–{high_hz:g} Hz was used. Compare only with walks recorded at this rate."
        )
    return ""
