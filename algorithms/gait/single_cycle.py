"""Laboratories often keep one cycle alone. It holds a stride of each leg, if its ends are joined."""

from dataclasses import replace

import numpy as np

from algorithms.gait.conventions import angle_channels
from algorithms.gait.strides import in_use
from algorithms.gait.trial import LegTrial
from algorithms.recording import Channel, Recording

_SINGLE_CYCLE_S = (0.6, 4.5)
_CLOSED_WITHIN = 0.15
_LEAST_CYCLE_DEG = 15.0


def keep_one_stride(leg: LegTrial) -> None:
    """Any further stride of a repeated cycle is a copy, and must not be counted."""
    if leg.footfalls and (used := in_use(leg.strides)):
        leg.strides = used[:1]
        leg.footfalls = replace(leg.footfalls, contacts_s=np.array([used[0].start_s, used[0].end_s]))


def repeat_closed_cycle(walk: Recording) -> Recording | None:
    """None unless the angles are one cycle that ends as it began."""
    angles = angle_channels(walk)
    moving = [
        channel
        for channel in angles
        if np.nanmax(channel.samples) - np.nanmin(channel.samples) > _LEAST_CYCLE_DEG
    ]
    shortest_s, longest_s = _SINGLE_CYCLE_S
    if not moving or not all(
        shortest_s <= each.end_s - each.start_s <= longest_s and _is_one_closed_cycle(each) for each in moving
    ):
        return None
    note = "The angles hold a single cycle, which was joined end to start."
    channels = tuple(_repeated(channel) if channel in angles else channel for channel in walk.channels)
    return replace(walk, channels=channels, notes=(*walk.notes, note))


def _is_one_closed_cycle(channel: Channel) -> bool:
    samples = channel.samples
    size = np.ptp(samples)
    if not abs(samples[-1] - samples[0]) < _CLOSED_WITHIN * size:
        return False
    if channel.role and channel.role.endswith(("hip", "thigh")):
        return bool(np.abs(np.fft.rfft(samples))[1:].argmax() == 0)
    return True


def _repeated(channel: Channel) -> Channel:
    """Two cycles and a little: every point of the cycle is passed twice, with room to see it coming."""
    cycle = channel.samples[:-1]
    lead = len(cycle) // 8
    samples = np.concatenate([cycle[-lead:], cycle, cycle, cycle[:lead]])
    return replace(channel, samples=samples, start_s=channel.start_s - lead / channel.rate_hz)
