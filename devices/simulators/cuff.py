"""A robot's cuff as a curved cantilever with four bearings and four gauge pairs (Nguyen and Sankai)."""

from dataclasses import replace

import numpy as np

from algorithms.cuff.calibration import GAUGE_PAIRS, STRAIN_ROLES, Load
from algorithms.cuff.interaction import Timing
from algorithms.recording import Channel, Floats, Recording
from algorithms.roles import ARBITRARY_UNIT, DEGREES

SWINGS = (Timing.LEADS, Timing.LAGS, Timing.MATCHED)

_RATE_HZ = 100.0
_RADIUS_M = 0.06
# Along the arc from its clamped end, as angles from the axis of pushing.
_BEARINGS_RAD = np.radians([-54, -18, 18, 54])
_GAUGES_RAD = np.radians([-80, -42, -6, 30])
_MICROSTRAIN_PER_NM = np.array([410.0, 385.0, 430.0, 400.0])
_OFFSETS_MICROSTRAIN = np.array([35.0, -60.0, 12.0, 80.0])
_NOISE_MICROSTRAIN = 0.8
_SWING_HZ = 0.5
_SWING_DEG = 22.5
_PUSH_N = {Timing.LEADS: 22.0, Timing.LAGS: -22.0, Timing.MATCHED: 1.0}


class SimulatedCuff:
    def __init__(self, seed: int = 0) -> None:
        self._random = np.random.default_rng(seed)

    def read(self, load: Load) -> Load:
        """The load with the strains of a single noisy sample."""
        return replace(
            load, strains=tuple(self._strains(np.array([load.vector_n]), load.bearing)[0].tolist())
        )

    def holding(self, load: Load) -> Recording:
        return _recording(self._strains(np.tile(load.vector_n, (int(4 * _RATE_HZ), 1)), load.bearing))

    def swinging(self, timing: Timing, joint: str = "left_knee", seconds: float = 20.0) -> Recording:
        """The paper's seated swing at 0.5 Hz, with the wearer early, late or in time."""
        phase = 2 * np.pi * _SWING_HZ * np.arange(int(seconds * _RATE_HZ)) / _RATE_HZ
        push_n = _PUSH_N[timing] * np.cos(phase - 0.25) + np.sin(2 * phase)
        angle_deg = 45 + _SWING_DEG * np.sin(phase) + self._random.normal(0, 0.1, len(phase))
        strains = self._strains(np.column_stack((push_n, 0.2 * push_n + np.sin(phase))), None)
        return _recording(strains, Channel(joint, joint, DEGREES, _RATE_HZ, angle_deg))

    def _strains(self, force_n: Floats, bearing: int | None) -> Floats:
        normals = np.array([np.cos(_BEARINGS_RAD), np.sin(_BEARINGS_RAD)])
        # The bearings share the force, the one under the load taking most.
        shares = np.where(np.arange(1, GAUGE_PAIRS + 1) == bearing, 4.0, 1.0)
        bearing_n = force_n @ np.linalg.solve((normals * shares) @ normals.T, normals * shares)
        # A radial force bends the beam only between itself and the clamp.
        beyond_rad = _BEARINGS_RAD - _GAUGES_RAD[:, np.newaxis]
        levers_m = np.where(beyond_rad > 0, _RADIUS_M * np.sin(beyond_rad), 0.0)
        strains = bearing_n @ levers_m.T * _MICROSTRAIN_PER_NM + _OFFSETS_MICROSTRAIN
        return np.asarray(strains + self._random.normal(0, _NOISE_MICROSTRAIN, strains.shape))


def _recording(strains: Floats, *others: Channel) -> Recording:
    gauges = (
        Channel(role, role, ARBITRARY_UNIT, _RATE_HZ, samples)
        for role, samples in zip(STRAIN_ROLES, strains.T, strict=False)
    )
    return Recording((*gauges, *others), source="a simulated cuff", simulated=True)
