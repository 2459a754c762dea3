"""Telling a faulty insole from an abnormal foot."""

import numpy as np

from algorithms.errors import UnusableSignal
from algorithms.gait.insole import INSTANTS, Insole, above_baseline
from algorithms.gait.strides import Stride, in_use
from algorithms.recording import Floats
from algorithms.roles import INSOLE_SITES, Side, describe_role
from algorithms.signals.runs import runs

# Fractions of the strongest site's peak.
_SILENT = 0.01
_NOISE = 0.03
_FAINT = 0.08
_CLEAR = 0.3

_BEARING_WEIGHT = 0.3
_LEAST_DOUBLE_SUPPORT = 0.025
_LATEST_EVEN_LOAD = 0.56
_LEAST_STRIDES_SILENT = 4
_AVERAGED_PARTS = 10
_SATURATED_PART_OF_STRIDE = 0.15


class DeadSensor(UnusableSignal):
    """Without one of its sites an insole sees only part of stance, so it cannot time contacts either."""


def check_insole(
    insole: Insole, strides: list[Stride], other_leg: list[Stride], other_insole: Insole | None
) -> list[str]:
    """Raises if no phase can be believed, and otherwise returns doubts."""
    side, loads = insole.side, insole.over(strides)
    usual = above_baseline(loads.mean(axis=0))
    strength = usual.max(axis=0) / max(float(usual.max()), 1e-12)
    doubts = []
    for index, site in enumerate(INSOLE_SITES):
        name = describe_role(side.role(site))
        silent = slice(None) if strength[index] < _SILENT else _longest_silence(loads, index)
        if strides[silent] and not (
            site == "heel" and _walks_on_toes(loads[silent], strides[silent], other_leg, other_insole)
        ):
            since = "" if silent.start is None else f" from {strides[silent][0].start_s:.0f} s"
            raise DeadSensor(
                f"The {name} sensor seems dead{since}: it does not respond to the steps. "
                "Press on it to check, "
                "then record again."
            )
        if strength[index] < _FAINT:
            doubts.append(
                f"The {name} bears almost no load. If the foot does press there, check that sensor."
            )
    if strength[0] >= _FAINT and strength[3] >= _FAINT:
        doubts += _check_order(side, usual)
    if (usual > 0.8 * usual.max(axis=0)).all(axis=1).mean() > _SATURATED_PART_OF_STRIDE:
        doubts.append(
            f"All four {side} sites sit at their peak together. "
            "If the sensors saturate, middle stance reads too "
            "long and the phase score cannot be set beside the healthy one."
        )
    return doubts


def _longest_silence(loads: Floats, site: int) -> slice:
    """The strides in which a site that answers clearly elsewhere in the walk gives nothing but noise."""
    swings = np.ptp(loads.reshape(len(loads), _AVERAGED_PARTS, -1, len(INSOLE_SITES)).mean(axis=2), axis=1)
    strength = swings[:, site] / max(float(np.median(swings.max(axis=1))), 1e-12)
    silent = strength < _NOISE
    first, after = max(runs(silent).tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    is_clear = not silent.all() and np.median(strength[~silent]) > _CLEAR
    return slice(first, after) if is_clear and after - first >= _LEAST_STRIDES_SILENT else slice(0, 0)


def _walks_on_toes(
    loads: Floats, strides: list[Stride], other_leg: list[Stride], other_insole: Insole | None
) -> bool:
    """Whether a silent heel is the patient's doing rather than the sensor's.

    This foot carries the body from when the other lifts. If its forefoot does so only later, an unseen heel
    did. And two heel sensors that still give noise are unlikely to have died together.
    """
    if other_insole and (others := in_use(other_leg)) and np.ptp(loads[..., 0]) > 0:
        other_usual = above_baseline(other_insole.over(others).mean(axis=0))
        if other_usual[:, 0].max() < _FAINT * other_usual.max():
            return True
    lifts_s = np.array([stride.toe_off_s for stride in other_leg if stride.toe_off_s is not None] + [np.inf])
    starts_s, durations_s = np.array([(stride.start_s, stride.duration_s) for stride in strides]).T
    delay = np.median(
        (lifts_s[np.searchsorted(lifts_s, starts_s - 0.25 * durations_s)] - starts_s) / durations_s
    )
    load = above_baseline(loads.mean(axis=0)).sum(axis=1)
    takes_weight = (
        _LEAST_DOUBLE_SUPPORT < delay < 0.5
        and np.interp(delay, INSTANTS, load) > _BEARING_WEIGHT * load.max()
    )
    return bool(takes_weight and _centre_in_stance(load, load) < _LATEST_EVEN_LOAD)


def _centre_in_stance(load: Floats, foot_load: Floats) -> float:
    """When the load is borne, from 0 at contact to 1 at toe-off."""
    toe_off = INSTANTS[foot_load >= 0.1 * foot_load.max()][-1]
    return float(np.average(INSTANTS, weights=load**2 + 1e-12) / toe_off)


def _check_order(side: Side, usual: Floats) -> list[str]:
    sites = (usual[:, 0], usual[:, 1] + usual[:, 2], usual[:, 3])
    heel, ball, toe = (_centre_in_stance(load, usual.sum(axis=1)) for load in sites)
    # Toe and ball load together in any real landing. A "toe" that peaks alone, long before, is a heel.
    if ball - toe > 0.2 and heel - toe > 0.25 and ball - toe > 1.25 * (heel - ball):
        raise UnusableSignal(
            f"The {side} heel and toe channels seem swapped: "
            "the toe is loaded first and the heel at push-off. "
            "Exchange their cables or roles."
        )
    if heel - min(ball, toe) > 0.2 and heel > ball:
        return [
            f"The {side} heel is loaded after the forefoot: "
            "a toe-first landing, or swapped heel and toe channels. Check the cables."
        ]
    return []
