"""Noise-free angles, loads and muscle activity of a gait, at any time since the walk began."""

import numpy as np

from algorithms.gait.norm import CYCLE, healthy_band
from algorithms.recording import Floats
from algorithms.roles import INSOLE_SITES, Side
from devices.simulators.gaits import Gait

BODY_WEIGHT_N = 700.0
INSOLE_SHARE = 0.6
"""How much of the foot's load four small sensors catch."""

_STRIDES_BEFORE_REPEAT = 997
_NORM_STANCE = 0.61
# Weight acceptance, push-off, early swing and late swing: centre and width, as fractions of the cycle.
_BURSTS = ((0.06, 0.07), (0.42, 0.08), (0.68, 0.07), (0.93, 0.06))
_MUSCLE_WEIGHTS = {
    "vm": (1.0, 0.0, 0.05, 0.25),
    "vl": (1.0, 0.0, 0.05, 0.2),
    "rf": (0.6, 0.0, 0.5, 0.1),
    "ham": (0.3, 0.0, 0.0, 1.0),
    "ta": (1.0, 0.0, 0.35, 0.4),
    "gas": (0.0, 1.0, 0.0, 0.0),
    "add": (0.3, 0.2, 0.7, 0.3),
    "gmax": (0.9, 0.05, 0.0, 0.2),
}


class Walking:
    """Strides differ from each other, but the same seed and time always give the same values."""

    def __init__(self, gait: Gait, seed: int) -> None:
        self._gait = gait
        random = np.random.default_rng(seed)
        spread = 0.015 * gait.variability
        durations_s = gait.stride_s * (1 + spread * random.normal(size=_STRIDES_BEFORE_REPEAT).clip(-2, 2))
        self._contacts_s = np.concatenate(([0.0], np.cumsum(durations_s)))
        self._jitter = {
            side: gait.variability * random.normal(size=(5, _STRIDES_BEFORE_REPEAT)).clip(-2.5, 2.5)
            for side in Side
        }

    def signals(self, times_s: Floats) -> dict[str, Floats]:
        """By role; an EMG role holds the muscle's activation from 0 to 1."""
        strides = np.interp(
            times_s % self._contacts_s[-1], self._contacts_s, np.arange(len(self._contacts_s))
        )
        signals = {
            "trunk_pitch": self._gait.trunk_lean_deg + np.sin(4 * np.pi * strides),
            "trunk_roll": -self._gait.trunk_sway_deg * np.sin(2 * np.pi * strides),
        }
        for side, lag in ((Side.LEFT, 0.0), (Side.RIGHT, self._gait.right_contact_at)):
            parts = self._leg(side, (strides - lag) % _STRIDES_BEFORE_REPEAT)
            signals |= {side.role(part): samples for part, samples in parts.items()}
        return signals

    def _leg(self, side: Side, strides: Floats) -> dict[str, Floats]:
        leg, jitter = self._gait.leg(side), self._jitter[side]
        cycle = strides % 1
        this_stride = jitter[:, strides.astype(int) % _STRIDES_BEFORE_REPEAT]
        stance = leg.stance + 0.007 * this_stride[0]
        # Sizes drift between strides rather than step, so that angles stay continuous.
        knots = np.arange(_STRIDES_BEFORE_REPEAT)
        hip_size, knee_size = (
            1 + 0.02 * np.interp(strides, knots, row, period=_STRIDES_BEFORE_REPEAT) for row in jitter[3:]
        )
        # The norm's curves are stretched so that their toe-off falls on this stride's.
        norm_cycle = np.where(
            cycle < stance,
            cycle / stance * _NORM_STANCE,
            _NORM_STANCE + (cycle - stance) / (1 - stance) * (1 - _NORM_STANCE),
        )
        foot_flat_at = leg.foot_flat_at * (1 + 0.1 * this_stride[1])
        heel_off_at = leg.heel_off_at + 0.018 * this_stride[2]
        return {
            **self._angles(side, norm_cycle, hip_size, knee_size),
            **self._loads(side, cycle, stance, foot_flat_at, heel_off_at),
            **self._muscles(side, norm_cycle),
        }

    def _angles(self, side: Side, cycle: Floats, hip_size: Floats, knee_size: Floats) -> dict[str, Floats]:
        leg = self._gait.leg(side)
        hip, knee, ankle = (
            np.interp(cycle, CYCLE, healthy_band(curve).mean_deg) for curve in ("thigh", "knee", "ankle")
        )
        in_swing = _ramp(cycle, 0.4, 0.6) * (1 - _ramp(cycle, 0.94, 1.0))
        knee_factor = leg.stance_knee_flexion + in_swing * (leg.swing_knee_flexion - leg.stance_knee_flexion)
        hip_lift_deg = leg.swing_hip_lift_deg * _burst(cycle, 0.82, 0.09)
        return {
            "hip": hip * leg.hip_excursion * hip_size + leg.hip_offset_deg + hip_lift_deg,
            "knee": knee * knee_factor * knee_size + leg.knee_offset_deg,
            "ankle": ankle - leg.swing_foot_drop_deg * _burst(cycle, 0.87, 0.12),
        }

    def _loads(
        self, side: Side, cycle: Floats, stance: Floats, foot_flat_at: Floats, heel_off_at: Floats
    ) -> dict[str, Floats]:
        leg, other = self._gait.leg(side), self._gait.leg(side.other)
        other_lands_at = self._gait.right_contact_at if side is Side.LEFT else 1 - self._gait.right_contact_at
        # Weight passes from foot to foot during the two double supports.
        taking = (cycle / max(other.stance + other_lands_at - 1, 0.04)).clip(0, 1)
        giving = ((stance - cycle) / max(leg.stance - other_lands_at, 0.04)).clip(0, 1)
        humps = 1 - 0.15 / self._gait.stride_s**2 * np.cos(4 * np.pi * cycle / stance)
        force = BODY_WEIGHT_N * np.sin(np.pi / 2 * taking) * np.sin(np.pi / 2 * giving) * humps

        if leg.lands_on_toes:
            heel = 0.55 * _ramp(cycle, 0.05, 0.14)
        else:
            heel = 1 - 0.45 * _ramp(cycle, 0.5 * foot_flat_at - 1e-3, 1.5 * foot_flat_at)
        heel = leg.heel_load * heel * (1 - _ramp(cycle, heel_off_at - 0.11, heel_off_at + 0.09))
        progress = cycle / stance
        toe = 0.06 + 0.5 * _ramp(progress, 0.5, 1.05)
        medial = (1 - toe) * (0.4 + 0.3 * _ramp(progress, 0.2, 0.9))
        shares = (heel, (1 - heel) * (1 - toe - medial), (1 - heel) * medial, (1 - heel) * toe)
        sites = {site: INSOLE_SHARE * force * share for site, share in zip(INSOLE_SITES, shares, strict=True)}
        return {"force": force, **sites}

    def _muscles(self, side: Side, cycle: Floats) -> dict[str, Floats]:
        merging = self._gait.leg(side).muscle_merging
        bursts = np.array([_burst(cycle, centre, width) for centre, width in _BURSTS])
        extensor_pattern = 0.6 * _burst(cycle, 0.22, 0.18)
        return {
            f"emg_{muscle}": 0.5 * ((1 - merging) * (np.array(weights) @ bursts) + merging * extensor_pattern)
            for muscle, weights in _MUSCLE_WEIGHTS.items()
        }


def _ramp(position: Floats, start: float | Floats, end: float | Floats) -> Floats:
    """A smooth step from 0 at `start` to 1 at `end`."""
    progress = np.clip((position - start) / (end - start), 0, 1)
    return np.asarray(progress**2 * (3 - 2 * progress))


def _burst(cycle: Floats, centre: float, width: float) -> Floats:
    distance = (cycle - centre + 0.5) % 1 - 0.5
    return np.asarray(np.exp(-0.5 * (distance / width) ** 2))
