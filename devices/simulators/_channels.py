"""The simulated patient's samples as channels of a recording."""

import numpy as np

from algorithms.recording import Channel, Floats
from algorithms.roles import INSOLE_SITES, unit_of


def sensed_channel(role: str, rate_hz: float, samples: Floats, start_s: float = 0.0) -> Channel:
    """No sensor resolves more than single precision, and the record stores that in half the space."""
    unit = "N" if role.endswith(INSOLE_SITES) else unit_of(role) or ""
    return Channel(role, role, unit, rate_hz, samples.astype(np.float32).astype(np.float64), start_s)
