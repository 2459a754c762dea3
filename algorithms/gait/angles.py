"""One leg's joint angles, from joint or segment channels, cleaned and zeroed on a neutral stance."""

from dataclasses import dataclass, field

import numpy as np

from algorithms.gait.artifacts import STILL_DEG, Artifact, repair_jumps
from algorithms.recording import Channel, Recording, Span
from algorithms.roles import DEGREES, JOINTS, SEGMENTS, Side
from algorithms.signals.runs import overlap_s
from algorithms.signals.smoothing import bridge_gaps, smooth

SCORED_JOINTS = ("hip", "knee")
BRIDGED_GAP_S = 0.05
"""Lost samples are drawn over for this long at most."""

_LEG_MOVES_DEG = 10.0
_LEAST_RATE_HZ = 15.0
_MOST_NEUTRAL_SWAY_DEG = 3.0
_BENT_NEUTRAL_KNEE_DEG = 15.0
POSSIBLE_DEG = {"hip": (-60, 150), "knee": (-35, 165), "ankle": (-80, 60)}


@dataclass
class LegAngles:
    side: Side
    joints: dict[str, Channel] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)
    """Why a joint is not in `joints`."""
    sensors: dict[str, Channel] = field(default_factory=dict)
    """The joints and segments that were measured."""
    artifacts: dict[str, list[Artifact]] = field(default_factory=dict)
    """By sensor."""
    hip_from_upright: bool = False
    """The hip is 0° when standing, rather than measured from a tilted pelvis."""
    warnings: list[str] = field(default_factory=list)

    @property
    def artifact_spans_s(self) -> list[Span]:
        return [artifact.span_s for found in self.artifacts.values() for artifact in found]

    def drop(self, joint: str, reason: str) -> None:
        self.joints.pop(joint, None)
        self.missing[joint] = reason

    def shank(self) -> Channel | None:
        """Forward positive."""
        hip, knee = self.joints.get("hip"), self.joints.get("knee")
        return hip.with_samples(hip.samples - knee.at(hip.times_s())) if hip and knee else None


def leg_angles(recording: Recording, side: Side, neutral: Recording | None = None) -> LegAngles:
    """Hip from the thigh and knee from thigh and shank, where the joints themselves were not recorded."""
    angles = LegAngles(side)
    wanted = [joint for joint in JOINTS if recording.channel(side.role(joint))]
    wanted += [] if "knee" in wanted else ["shank"]
    wanted += [] if {"hip", "knee"} <= set(wanted) else ["thigh"]
    measured = {part: channel for part in wanted if (channel := _clean(recording, part, angles))}
    measured = angles.sensors = _without_still_sensors(measured, angles)
    zeroed = _zero(measured, neutral, angles)
    angles.hip_from_upright = "hip" not in measured or "hip" in zeroed
    if any(part in measured and part not in zeroed for part in SEGMENTS):
        angles.warnings.append(
            "There is no neutral stance, so a sensor that sits askew shifts its joint's angles."
        )

    angles.joints = {joint: measured[joint] for joint in JOINTS if joint in measured}
    if thigh := measured.get("thigh"):
        angles.joints.setdefault("hip", thigh)
        if shank := measured.get("shank"):
            knee_deg = thigh.samples - shank.at(thigh.times_s())
            angles.joints["knee"] = Channel(
                "knee", side.role("knee"), DEGREES, thigh.rate_hz, knee_deg, thigh.start_s
            )
    for joint, sources in (("hip", ("hip", "thigh")), ("knee", ("knee", "shank", "thigh"))):
        if joint not in angles.joints:
            reasons = [angles.missing[part] for part in sources if part in angles.missing]
            what = joint if measured else "hip or knee"
            angles.missing[joint] = reasons[0] if reasons else f"No {side} {what} angle was recorded."
    for joint in list(angles.joints):
        _check_possible(joint, angles)
    return angles


def _without_still_sensors(measured: dict[str, Channel], angles: LegAngles) -> dict[str, Channel]:
    """A dead sensor may still give noise. It shows by standing still while the rest of the leg moves."""
    moved_deg = {
        part: float(np.ptp(np.nanpercentile(smooth(channel.samples, channel.rate_hz, 0.05), [0.5, 99.5])))
        for part, channel in measured.items()
    }
    if max(moved_deg.values(), default=0) < _LEG_MOVES_DEG:
        return measured
    for part in (part for part, moved in moved_deg.items() if moved < STILL_DEG):
        angles.missing[part] = explain_stillness(angles.side, part, moved_deg[part])
    return {part: channel for part, channel in measured.items() if part not in angles.missing}


def explain_stillness(side: Side, part: str, moved_deg: float) -> str:
    return (
        f"The {side} {part} moves only {moved_deg:.1f}°: "
        "its sensor is dead or loose, or its angle is in radians. "
        "Check it and record again."
    )


def _clean(recording: Recording, part: str, angles: LegAngles) -> Channel | None:
    channel = recording.channel(angles.side.role(part))
    if channel is None:
        return None
    name = f"{angles.side} {part}"
    samples = bridge_gaps(channel.samples, channel.rate_hz, BRIDGED_GAP_S)
    if channel.rate_hz < _LEAST_RATE_HZ:
        angles.missing[part] = (
            f"The {name} was sampled at {channel.rate_hz:.3g} Hz; gait needs {_LEAST_RATE_HZ:.0f} Hz or more."
        )
    elif np.isfinite(samples).sum() < max(len(samples) / 4, 3):
        angles.missing[part] = f"The {name} sensor gave few samples or none. Check its link and record again."
    elif np.nanmin(samples) == np.nanmax(samples):
        angles.missing[part] = (
            f"The {name} sensor is dead: its value never changes. Check it and record again."
        )
    else:
        repaired, angles.artifacts[part] = repair_jumps(channel.with_samples(samples))
        return repaired
    return None


def _zero(measured: dict[str, Channel], neutral: Recording | None, angles: LegAngles) -> set[str]:
    """Subtracts the neutral stance in place, and returns the parts that had one."""
    zeros_deg: dict[str, float] = {}
    for part in measured:
        still = neutral.channel(angles.side.role(part)) if neutral else None
        if still is None or not np.isfinite(still.samples).any():
            continue
        still_deg = np.unwrap(still.samples[np.isfinite(still.samples)], period=360)
        if still_deg.std() > _MOST_NEUTRAL_SWAY_DEG:
            angles.warnings.append(
                f"The {angles.side} {part} moved during the neutral stance, so that leg was not zeroed. "
                "Record the stance again, standing still."
            )
            return set()
        zeros_deg[part] = float(np.median(still_deg))
    for part, zero_deg in zeros_deg.items():
        samples = measured[part].samples - zero_deg
        measured[part] = measured[part].with_samples(
            samples - 360 * round(float(np.nanmedian(samples)) / 360)
        )
    knee_deg = zeros_deg.get("knee", zeros_deg.get("thigh", np.nan) - zeros_deg.get("shank", np.nan))
    if _BENT_NEUTRAL_KNEE_DEG < knee_deg % 360 < 90:
        angles.warnings.append(
            f"The {angles.side} knee read {knee_deg % 360:.0f}° in the neutral stance, which now counts as "
            "0°. If it was truly bent, its angles are too straight by that much."
        )
    return set(zeros_deg)


def _check_possible(joint: str, angles: LegAngles) -> None:
    samples = angles.joints[joint].samples
    if not np.isfinite(samples).any():
        angles.drop(joint, f"The {angles.side} thigh and shank were not recorded at the same time.")
        return
    times_s = angles.joints[joint].times_s()
    trusted = samples[overlap_s(times_s, times_s + 1e-6, angles.artifact_spans_s) == 0]
    least, most = np.nanpercentile(trusted if np.isfinite(trusted).any() else samples, [2, 98])
    lowest, highest = POSSIBLE_DEG[joint]
    if least < lowest or most > highest:
        angles.drop(
            joint,
            f"The {angles.side} {joint} runs from {least:.0f}° to {most:.0f}°, which no {joint} can. "
            "Check the sensors' direction and sign, and record a neutral stance.",
        )
