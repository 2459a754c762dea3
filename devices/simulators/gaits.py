"""Ways of walking, each described by how it departs from the healthy norm."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from algorithms.errors import BadInput
from algorithms.roles import Side


@dataclass(frozen=True)
class LegGait:
    """One leg. Times are fractions of its own stride; factors are 1 in health."""

    stance: float = 0.61
    foot_flat_at: float = 0.125
    """When the forefoot joins the heel; 0 for a foot that lands flat."""
    heel_off_at: float = 0.335
    heel_load: float = 1.0
    lands_on_toes: bool = False
    hip_excursion: float = 1.0
    hip_offset_deg: float = 0.0
    swing_hip_lift_deg: float = 0.0
    swing_knee_flexion: float = 1.0
    stance_knee_flexion: float = 1.0
    knee_offset_deg: float = 0.0
    swing_foot_drop_deg: float = 0.0
    muscle_merging: float = 0.0
    """From 0 to 1, how far muscles fire together instead of in turn."""
    hip_range_deg: tuple[float, float] = (-18.0, 90.0)
    knee_range_deg: tuple[float, float] = (0.0, 120.0)


@dataclass(frozen=True)
class Gait:
    left: LegGait = field(default_factory=LegGait)
    right: LegGait = field(default_factory=LegGait)
    stride_s: float = 1.08
    variability: float = 1.0
    right_contact_at: float = 0.5
    """When the right foot lands, as a fraction of the left stride."""
    trunk_lean_deg: float = 2.0
    trunk_sway_deg: float = 1.5

    def leg(self, side: Side) -> LegGait:
        return self.left if side is Side.LEFT else self.right


def _one_sided(gait: Gait, side: Side, affected: LegGait, sound: LegGait) -> Gait:
    left, right = (affected, sound) if side is Side.LEFT else (sound, affected)
    return replace(gait, left=left, right=right)


def healthy(_side: Side = Side.RIGHT) -> Gait:
    return Gait()


def hemiparetic(side: Side, severity: float) -> Gait:
    """Slow and uneven, with a stiff swing and a flat landing; severity runs from 0 to 1."""
    if not 0 <= severity <= 1:
        raise BadInput(f"Severity is {severity}; it must lie between 0 and 1.")
    paretic = LegGait(
        stance=0.61 + 0.07 * severity,
        foot_flat_at=0.125 - 0.11 * severity,
        heel_off_at=0.335 + 0.04 * severity,
        hip_excursion=1 - 0.5 * severity,
        hip_offset_deg=5 * severity,
        swing_knee_flexion=1 - 0.7 * severity,
        stance_knee_flexion=1 - 1.2 * severity,
        knee_offset_deg=4 * severity,
        swing_foot_drop_deg=14 * severity,
        muscle_merging=0.8 * severity,
        hip_range_deg=(-18 + 17 * severity, 90 - 50 * severity),
        knee_range_deg=(14 * severity, 120 - 75 * severity),
    )
    sound = LegGait(stance=0.61 + 0.17 * severity, heel_off_at=0.335 + 0.1 * severity)
    late_step = 0.06 * severity if side is Side.RIGHT else -0.06 * severity
    gait = Gait(
        stride_s=1.08 + 1.3 * severity**1.5,
        variability=1 + 1.5 * severity**0.5,
        right_contact_at=0.5 + late_step,
        trunk_lean_deg=2 + 7 * severity,
        trunk_sway_deg=1.5 + 4 * severity,
    )
    return _one_sided(gait, side, paretic, sound)


def crouch(_side: Side = Side.RIGHT) -> Gait:
    leg = LegGait(
        stance=0.66,
        foot_flat_at=0.02,
        heel_off_at=0.22,
        hip_excursion=0.75,
        hip_offset_deg=22,
        swing_knee_flexion=0.55,
        stance_knee_flexion=0.6,
        knee_offset_deg=34,
        muscle_merging=0.5,
        hip_range_deg=(6.0, 85.0),
        knee_range_deg=(24.0, 115.0),
    )
    return Gait(leg, leg, stride_s=1.3, variability=1.8, trunk_lean_deg=12, trunk_sway_deg=5)


def stiff_knee(side: Side) -> Gait:
    leg = LegGait(stance=0.58, swing_knee_flexion=0.4, hip_excursion=0.85, knee_range_deg=(2.0, 70.0))
    gait = Gait(stride_s=1.3, variability=1.6, trunk_sway_deg=4)
    return _one_sided(gait, side, leg, LegGait(stance=0.65))


def foot_drop(side: Side) -> Gait:
    """Steppage: the hip and knee lift a hanging foot, which lands toes first."""
    leg = LegGait(
        stance=0.59, lands_on_toes=True, swing_foot_drop_deg=24, swing_hip_lift_deg=12, swing_knee_flexion=1.2
    )
    return _one_sided(Gait(stride_s=1.25, variability=1.6), side, leg, LegGait(stance=0.64))


def toe_walking(_side: Side = Side.RIGHT) -> Gait:
    leg = LegGait(foot_flat_at=0.0, heel_load=0.02, swing_foot_drop_deg=15)
    return Gait(leg, leg)


def flat_foot(_side: Side = Side.RIGHT) -> Gait:
    leg = LegGait(stance=0.66, foot_flat_at=0.0, heel_off_at=0.48, hip_excursion=0.7, swing_knee_flexion=0.8)
    return Gait(leg, leg, stride_s=1.2, variability=1.5)


GAITS: dict[str, Callable[[Side], Gait]] = {
    "healthy": healthy,
    "hemiparetic-mild": partial(hemiparetic, severity=0.25),
    "hemiparetic-moderate": partial(hemiparetic, severity=0.55),
    "hemiparetic-severe": partial(hemiparetic, severity=0.9),
    "crouch": crouch,
    "stiff-knee": stiff_knee,
    "foot-drop": foot_drop,
    "toe-walking": toe_walking,
    "flat-foot": flat_foot,
}
"""Each takes the affected side."""
