"""Noticing radians, negative knee flexion and negative load, and putting them right."""

from dataclasses import replace

import numpy as np

from algorithms.recording import Channel, Recording
from algorithms.roles import DEGREES, INSOLE_SITES, Side, unit_of
from algorithms.signals.smoothing import noise_level, smooth

_LEAST_STRIDING_RAD_PER_S = 1.5
_LEAST_STRIDING_RAD = 0.4
_LEAST_SIGNAL_TO_NOISE = 25
_LEAST_BEND_DEG = 15.0
_MOST_HYPEREXTENSION_DEG = 35.0
_MOSTLY = 5


def angle_channels(recording: Recording) -> list[Channel]:
    """Those that hold any samples."""
    return [
        channel
        for channel in recording.channels
        if channel.role and unit_of(channel.role) == DEGREES and np.isfinite(channel.samples).sum() > 2
    ]


def fit_radians(recording: Recording) -> bool:
    """Whether every angle is small enough to be in radians."""
    channels = angle_channels(recording)
    return bool(channels) and all(np.nanmax(np.abs(channel.samples)) <= 3.5 for channel in channels)


def from_radians(recording: Recording) -> Recording:
    note = "The angles are in radians; they were converted to degrees."
    return _scaled(recording, angle_channels(recording), 180 / np.pi, note)


def with_usual_conventions(recording: Recording) -> Recording:
    """Degrees, knee flexion and load positive. Each correction adds a note; a second pass changes nothing."""
    if fit_radians(recording) and any(map(_strides_in_radians, angle_channels(recording))):
        recording = from_radians(recording)
    for side in Side:
        recording = _with_load_positive(_with_knee_flexion_positive(recording, side), side)
    return recording


def _with_knee_flexion_positive(recording: Recording, side: Side) -> Recording:
    hip, knee, thigh, shank = (
        recording.channel(side.role(part)) for part in ("hip", "knee", "thigh", "shank")
    )
    if knee and _bends_backwards(knee, hip or thigh):
        return _scaled(recording, [knee], -1, f"The {side} knee's flexion is negative; its sign was flipped.")
    if (
        not knee
        and thigh
        and shank
        and _bends_backwards(thigh.with_samples(thigh.samples - shank.at(thigh.times_s())), None)
    ):
        note = f"The {side} knee's flexion is negative; the signs of the thigh and shank were flipped."
        return _scaled(recording, [thigh, shank], -1, note)
    return recording


def _with_load_positive(recording: Recording, side: Side) -> Recording:
    for parts in (("force",), INSOLE_SITES):
        loads = [
            load
            for part in parts
            if (load := recording.channel(side.role(part))) and np.isfinite(load.samples).any()
        ]
        least, most = sum((np.nanpercentile(load.samples, [2, 98]) for load in loads), np.zeros(2))
        if least < -_MOSTLY * abs(most):
            recording = _scaled(recording, loads, -1, f"The {side} load is negative; its sign was flipped.")
    return recording


def _strides_in_radians(channel: Channel) -> bool:
    """A standing patient's angles in degrees are as small, but they are slow, or mere noise."""
    samples = smooth(channel.samples, channel.rate_hz, 0.02)
    excursion = np.nanmax(samples) - np.nanmin(samples)
    speeds = np.abs(np.diff(samples)) * channel.rate_hz
    return bool(
        excursion > max(_LEAST_STRIDING_RAD, _LEAST_SIGNAL_TO_NOISE * noise_level(channel.samples))
        and np.nanpercentile(speeds, 99) > _LEAST_STRIDING_RAD_PER_S
    )


def _bends_backwards(knee: Channel, hip: Channel | None) -> bool:
    """A sensor may sit at any angle and a knee may hyperextend, so the level alone cannot tell.

    A knee rests near straight and leaves that for short, deep bends, while the hip swings forward.
    """
    if not np.isfinite(knee.samples).any():
        return False
    least, middle, most = np.nanpercentile(knee.samples, [2, 50, 98])
    bends_up = most - least > _LEAST_BEND_DEG and most - middle > 1.3 * (middle - least)
    if bends_up or middle >= 0.2 * (most - least) or least < -160 or most > -least / 2:
        return False
    if least < -_MOST_HYPEREXTENSION_DEG:
        return True
    if hip is None or most - least < _LEAST_BEND_DEG / 2 or middle - least < 1.3 * (most - middle):
        return False
    hip_speed = np.gradient(smooth(hip.at(knee.times_s()), knee.rate_hz, 0.03))
    dips = knee.samples < (least + middle) / 2
    return bool(np.nansum(hip_speed[dips]) > 0.5 * np.nansum(np.abs(hip_speed[dips])))


def _scaled(recording: Recording, channels: list[Channel], factor: float, note: str) -> Recording:
    scaled = tuple(
        channel.with_samples(factor * channel.samples) if channel in channels else channel
        for channel in recording.channels
    )
    return replace(recording, channels=scaled, notes=(*recording.notes, note))
