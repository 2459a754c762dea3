"""Noticing angles that arrive in radians or with flexion negative, and putting them right."""

from dataclasses import replace

import numpy as np

from algorithms.recording import Channel, Floats, Recording
from algorithms.roles import DEGREES, Side, describe_role, unit_of
from algorithms.signals.smoothing import noise_level, smooth

_LEAST_STRIDING_RAD_PER_S = 1.5
_LEAST_STRIDING_RAD = 0.4
_LEAST_SIGNAL_TO_NOISE = 25
_LEAST_BEND_DEG = 15.0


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
    """Degrees, and knee flexion positive. Each correction adds a note; a second pass changes nothing."""
    if fit_radians(recording) and any(map(_strides_in_radians, angle_channels(recording))):
        recording = from_radians(recording)
    for side in Side:
        knee, thigh, shank = (recording.channel(side.role(part)) for part in ("knee", "thigh", "shank"))
        if knee and _bends_backwards(knee.samples):
            note = f"The {describe_role(side.role('knee'))}'s flexion is negative; its sign was flipped."
            recording = _scaled(recording, [knee], -1, note)
        elif not knee and thigh and shank and _segments_face_backwards(thigh, shank):
            note = f"The {side} knee's flexion is negative; the signs of the thigh and shank were flipped."
            recording = _scaled(recording, [thigh, shank], -1, note)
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


def _bends_backwards(knee_deg: Floats) -> bool:
    if not np.isfinite(knee_deg).any():
        return False
    least, most = np.nanpercentile(knee_deg, [2, 98])
    is_bent = most - least > _LEAST_BEND_DEG or most < -2 * _LEAST_BEND_DEG
    return bool(-160 < least < -_LEAST_BEND_DEG and most < -least / 2 and is_bent)


def _segments_face_backwards(thigh: Channel, shank: Channel) -> bool:
    # A strapped-on sensor may sit at any angle, so only the shape can tell: a knee rests near straight and
    # leaves that for short, deep bends.
    knee_deg = thigh.samples - shank.at(thigh.times_s())
    if not np.isfinite(knee_deg).any():
        return False
    least, middle, most = np.nanpercentile(knee_deg, [2, 50, 98])
    return _bends_backwards(knee_deg) and middle - least > most - middle


def _scaled(recording: Recording, channels: list[Channel], factor: float, note: str) -> Recording:
    scaled = tuple(
        channel.with_samples(factor * channel.samples) if channel in channels else channel
        for channel in recording.channels
    )
    return replace(recording, channels=scaled, notes=(*recording.notes, note))
