"""Movements in an angle that no joint can make: jumps, glitches and freezes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from algorithms.gait.strides import Stride
from algorithms.gait.trajectory import cycles
from algorithms.recording import Channel, Floats, Span
from algorithms.signals.runs import merge_spans, runs, spans_where
from algorithms.signals.smoothing import smooth

STILL_DEG = 2.0
"""No joint or segment of a walking leg moves less."""

_IMPOSSIBLE_DEG_PER_S = 1200.0
_LEAST_JUMP_DEG = 20.0
_RINGING_S = 0.25
"""A filter upstream smears a jump this far to either side."""
_LEVEL_S = 4.0
_HALF_TURN_TOLERANCE_DEG = 35.0

_LEAST_STRIDES_FOR_GLITCHES = 6
_GLITCH_JERKINESS = 2.2
_LEAST_GLITCH_DEG = 8.0


@dataclass(frozen=True)
class Artifact:
    span_s: Span
    description: str = ""
    """What the angle does, to follow its name in a sentence; empty for a passing glitch."""


def repair_jumps(channel: Channel) -> tuple[Channel, list[Artifact]]:
    """Unwrap, take out half turns, and find every other jump.

    After a lasting jump of any other size, only the longest stretch at one level can be trusted.
    """
    samples = channel.samples.copy()
    known = np.isfinite(samples)
    samples[known] = np.unwrap(samples[known], period=360)
    artifacts: list[Artifact] = []
    slips: list[tuple[int, int]] = []
    jumps = _jumps(samples, channel.rate_hz)
    bounds = [0, *(edge for jump in jumps for edge in jump), len(samples)]
    level_samples = round(_LEVEL_S * channel.rate_hz)
    for number, (first, after) in enumerate(jumps):
        before = samples[max(bounds[2 * number], first - level_samples) : first]
        later = samples[after : min(bounds[2 * number + 3], after + level_samples)]
        shift_deg = _level_deg(later) - _level_deg(before)
        span_s = (channel.start_s + first / channel.rate_hz, channel.start_s + after / channel.rate_hz)
        at = f"at {sum(span_s) / 2:.1f} s"
        if abs(shift_deg) > 90 and abs(shift_deg - 180 * round(shift_deg / 180)) < _HALF_TURN_TOLERANCE_DEG:
            samples[after:] -= 180 * round(shift_deg / 180)
            artifacts.append(Artifact(span_s, f"jumps by 180° {at} (corrected)"))
        elif abs(shift_deg) > _LEAST_JUMP_DEG and min(len(before), len(later)) > channel.rate_hz:
            slips.append((first, after))
            artifacts.append(Artifact(span_s, f"jumps by {abs(shift_deg):.0f}° {at} and stays there"))
        else:
            artifacts.append(Artifact(span_s))
    if known.any():
        # Half a turn is put right only if the angle was seen to make one; a whole turn changes nothing.
        period_deg = 180 if any("180°" in artifact.description for artifact in artifacts) else 360
        samples -= period_deg * round(float(np.nanmedian(samples)) / period_deg)
    return channel.with_samples(samples), artifacts + _stretches_at_other_levels(channel, slips)


def find_glitches(channel: Channel, strides: list[Stride]) -> list[Artifact]:
    """Departures from the usual cycle that are far more abrupt than anything in this patient's strides.

    A stride that merely differs from the others, smoothly, is not a glitch.
    """
    if len(strides) < _LEAST_STRIDES_FOR_GLITCHES:
        return []
    smoothed = smooth(channel.samples, channel.rate_hz, 0.015)
    acceleration = channel.with_samples(np.abs(np.gradient(np.gradient(smoothed))))
    usual_peak = np.median([_peak(acceleration, stride) for stride in strides])
    cycles_deg = cycles(channel, strides)
    departure_deg = np.abs(cycles_deg - np.median(cycles_deg, axis=0)).max(axis=1)
    abrupt = [
        span_s
        for stride, departure in zip(strides, departure_deg, strict=True)
        if departure > _LEAST_GLITCH_DEG
        for part in [acceleration.between(stride.start_s, stride.end_s)]
        for span_s in spans_where(part, part.samples > _GLITCH_JERKINESS * usual_peak)
    ]
    return [
        Artifact((start_s - _RINGING_S, end_s + _RINGING_S))
        for start_s, end_s in merge_spans(abrupt, within_s=2 * _RINGING_S)
    ]


def find_freezes(channel: Channel, strides: list[Stride]) -> list[Artifact]:
    """Strides through which a sensor stands still, though it moves plainly in others."""
    smoothed = channel.with_samples(smooth(channel.samples, channel.rate_hz, 0.05))
    moved_deg = np.ptp(cycles(smoothed, strides), axis=1)
    if not (moved_deg > 5 * STILL_DEG).any():
        return []
    artifacts = []
    for first, after in runs(moved_deg < STILL_DEG):
        # It stopped somewhere in the stride before, and started again in the one after.
        span_s = strides[max(first - 1, 0)].start_s, strides[min(after, len(strides) - 1)].end_s
        when = f"from {strides[first].start_s:.1f} to {strides[after - 1].end_s:.1f} s"
        artifacts.append(Artifact(span_s, f"sensor is dead {when}"))
    return artifacts


def _jumps(samples: Floats, rate_hz: float) -> list[tuple[int, int]]:
    lag = max(round(_LEAST_JUMP_DEG / _IMPOSSIBLE_DEG_PER_S * rate_hz), 1)
    limit_deg = max(_IMPOSSIBLE_DEG_PER_S * lag / rate_hz, _LEAST_JUMP_DEG)
    known = np.flatnonzero(np.isfinite(samples))
    moved_deg = np.abs(samples[known[lag:]] - samples[known[:-lag]])
    # Across a gap a joint can go anywhere in its range, but not half a turn.
    too_fast = moved_deg > np.where(known[lag:] - known[:-lag] > lag, 120, limit_deg)
    margin = round(_RINGING_S * rate_hz)
    spans = [(known[first] - margin, known[after - 1 + lag] + margin) for first, after in runs(too_fast)]
    return [(max(int(first), 0), min(int(after), len(samples))) for first, after in merge_spans(spans)]


def _stretches_at_other_levels(channel: Channel, slips: list[tuple[int, int]]) -> list[Artifact]:
    edges = [0, *((first + after) // 2 for first, after in slips), len(channel.samples)]
    stretches_s = pairwise(channel.start_s + edge / channel.rate_hz for edge in edges)
    *shorter, _longest = sorted(stretches_s, key=lambda span_s: span_s[1] - span_s[0])
    return [
        Artifact(span_s, f"sits at another level from {span_s[0]:.1f} to {span_s[1]:.1f} s")
        for span_s in shorter
    ]


def _level_deg(samples: Floats) -> float:
    return float(np.mean(np.nanpercentile(samples, [5, 95]))) if np.isfinite(samples).any() else np.nan


def _peak(channel: Channel, stride: Stride) -> float:
    return float(np.nanmax(channel.between(stride.start_s, stride.end_s).samples, initial=0.0))
