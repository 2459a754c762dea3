"""Transit time over 80 minutes against 8. The peer is 12 times the cost of 8 minutes."""

from time import process_time

import numpy as np

from algorithms.cardio.transit import transit_time
from algorithms.recording import Channel, Recording
from devices.simulators.heart import HEART_ROLES, SimulatedHeart

_RATE_HZ = 300


def _cost_s(minutes, repeats):
    columns = np.tile(SimulatedHeart().sample(HEART_ROLES, np.arange(60 * _RATE_HZ) / _RATE_HZ).T, minutes)
    channels = (
        Channel(role, role, "", _RATE_HZ, samples) for role, samples in zip(HEART_ROLES, columns, strict=True)
    )
    recording, costs_s = Recording(tuple(channels)), []
    for _ in range(repeats):
        began_s = process_time()
        measured = transit_time(recording).times_ms
        costs_s.append(process_time() - began_s)
        assert len(measured) == 2 * minutes
    return float(np.median(costs_s))


def run():
    short_s, long_s = _cost_s(8, 7), _cost_s(80, 3)
    return {
        "ratio": 12 * short_s / long_s,
        "growth": long_s / short_s,
        "8_minutes_s": short_s,
        "80_minutes_s": long_s,
    }
