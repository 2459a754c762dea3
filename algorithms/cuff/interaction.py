"""Whether the wearer leads or lags the robot (Nguyen and Sankai).

With flexion and pushing positive, force in phase with joint velocity means that the wearer leads.
Departure: the paper reads the phase from plots. Here it is the correlation of push with velocity, and a force
that sways by less than 4 N, the paper's worst error, counts as matched.
"""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from algorithms.cuff.calibration import Calibration, bending_strains
from algorithms.errors import BadInput, UnusableSignal
from algorithms.gait.posture import with_derived_channels
from algorithms.recording import Floats, Recording
from algorithms.roles import Side, describe_role
from algorithms.signals.smoothing import smooth

METHOD_VERSION = "1"
JOINT_ROLES = tuple(side.role(joint) for joint in ("knee", "hip") for side in Side)
USUAL_LIMIT_N = 40.0

_SMOOTHING_S = 0.02
_SHORTEST_S = 2.0
_LEAST_SWING_DEG = 10.0
_MATCHED_N = 4.0
_LEAST_CORRELATION = 0.5


class Timing(StrEnum):
    LEADS = "leads"
    LAGS = "lags"
    MATCHED = "matched"
    MIXED = "mixed"
    """A real force that keeps in step with neither, as stiffness or spasm gives."""


@dataclass(frozen=True, eq=False)
class CuffSignals:
    times_s: Floats
    force_n: Floats
    """A row of push and across for each time."""
    joint: str | None
    angle_deg: Floats
    velocity_deg_per_s: Floats
    """NaN, as is the angle, if no joint was measured."""


@dataclass(frozen=True)
class Interaction:
    joint: str | None
    peak_n: float
    peak_direction_deg: float
    limit_n: float
    over_limit_s: float
    timing: Timing | None = None
    in_phase_n: float | None = None
    """The amplitude of the push that follows velocity; negative against it."""
    correlation: float | None = None
    reason: str | None = None
    """Why there is no timing."""
    warnings: tuple[str, ...] = ()
    simulated: bool = False


def cuff_signals(recording: Recording, calibration: Calibration, joint: str | None = None) -> CuffSignals:
    """With no joint named, the only one that was measured, or the only knee."""
    gauge, strains = bending_strains(recording)
    times_s, recording = gauge.times_s(), with_derived_channels(recording)
    force_n = np.column_stack(
        [smooth(axis, gauge.rate_hz, _SMOOTHING_S) for axis in calibration.force_n(strains).T]
    )
    joint = joint or _only_joint(recording)
    if joint is None or (angle := recording.channel(joint)) is None or len(times_s) < 2:
        missing = np.full(len(times_s), np.nan)
        return CuffSignals(times_s, force_n, joint, missing, missing)
    angle_deg = angle.at(times_s)
    velocity = np.gradient(smooth(angle_deg, gauge.rate_hz, 2 * _SMOOTHING_S), 1 / gauge.rate_hz)
    return CuffSignals(times_s, force_n, joint, angle_deg, velocity)


def interaction(
    signals: CuffSignals, calibration: Calibration, limit_n: float = USUAL_LIMIT_N
) -> Interaction:
    if not 0 < limit_n < np.inf:
        raise BadInput(f"The alert limit is {limit_n:g} N; it must be above 0.")
    sizes_n = np.hypot(*signals.force_n.T)
    if np.isfinite(sizes_n).sum() < 2:
        raise UnusableSignal("The cuff's gauges gave no signal. Check their cable.")
    step_s, peak = float(signals.times_s[1] - signals.times_s[0]), np.nanargmax(sizes_n)
    warnings = []
    if sizes_n[peak] > 1.1 * calibration.largest_n:
        warnings.append(f"The peak is beyond the largest calibration load, {calibration.largest_n:.0f} N.")
    if (lost_s := np.isnan(sizes_n).sum() * step_s) > 0.5:
        warnings.append(f"{lost_s:.1f} s of strain were lost; a higher peak may lie there.")
    direction_deg = float(np.degrees(np.arctan2(*signals.force_n[peak, ::-1])))
    over_s = float((sizes_n > limit_n).sum() * step_s)
    found = Interaction(
        signals.joint, float(sizes_n[peak]), direction_deg, limit_n, over_s, warnings=tuple(warnings)
    )
    return _with_timing(found, signals, step_s)


def _with_timing(found: Interaction, signals: CuffSignals, step_s: float) -> Interaction:
    known = np.isfinite(signals.force_n[:, 0] + signals.velocity_deg_per_s)
    if known.sum() * step_s < _SHORTEST_S:
        place = describe_role(signals.joint) if signals.joint else "joint"
        return replace(found, reason=f"Lead or lag needs the {place} angle for {_SHORTEST_S:g} s or more.")
    if np.ptp(signals.angle_deg[known]) < _LEAST_SWING_DEG:
        return replace(found, reason=f"The joint moved less than {_LEAST_SWING_DEG:g}°. Swing the leg.")
    push_n, velocity = signals.force_n[known, 0], signals.velocity_deg_per_s[known]
    sway_n = float(np.sqrt(2) * push_n.std())
    correlation = float(np.corrcoef(push_n, velocity)[0, 1]) if sway_n > 1e-9 else 0.0
    if sway_n < _MATCHED_N:
        timing = Timing.MATCHED
    elif abs(correlation) < _LEAST_CORRELATION:
        timing = Timing.MIXED
    else:
        timing = Timing.LEADS if correlation > 0 else Timing.LAGS
    return replace(found, timing=timing, in_phase_n=sway_n * correlation, correlation=correlation)


def _only_joint(recording: Recording) -> str | None:
    present = [role for role in JOINT_ROLES if recording.channel(role)]
    likely = [role for role in present if role.endswith("knee")] or present
    if len(likely) > 1:
        raise BadInput(f"Say which joint the cuff moves with: {' or '.join(present)}.")
    return likely[0] if likely else None
