"""Telling a faulty insole from an abnormal foot."""

import numpy as np

from algorithms.errors import UnusableSignal
from algorithms.gait.insole import INSTANTS, Insole, above_baseline
from algorithms.gait.strides import Stride
from algorithms.recording import Floats
from algorithms.roles import INSOLE_SITES, Side, describe_role
from algorithms.signals.runs import runs

# Fractions of the strongest site's peak.
_SILENT = 0.01
_FAINT = 0.08
_CLEAR = 0.3

_BEARING_WEIGHT = 0.45
_LEAST_STRIDES_SILENT = 4
_SATURATED_PART_OF_STRIDE = 0.15


class DeadSensor(UnusableSignal):
    """Without one of its sites an insole sees only part of stance, so it cannot time contacts either."""


def check_insole(insole: Insole, strides: list[Stride], other_leg: list[Stride]) -> list[str]:
    """Raises if no phase can be believed, and otherwise returns doubts."""
    side, loads = insole.side, insole.over(strides)
    usual = above_baseline(loads.mean(axis=0))
    strength = usual.max(axis=0) / max(float(usual.max()), 1e-12)
    doubts = []
    for index, site in enumerate(INSOLE_SITES):
        name = describe_role(side.role(site))
        silent = slice(None) if strength[index] < _SILENT else _longest_silence(loads, index)
        if strides[silent] and not (
            site == "heel" and _forefoot_takes_the_weight(loads[silent], strides[silent], other_leg)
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
    """The strides in which a site that answers clearly elsewhere in the walk is perfectly flat."""
    swings = np.ptp(loads, axis=1)
    flat = swings[:, site] <= 1e-9 * swings.max()
    first, after = max(runs(flat).tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    is_clear = not flat.all() and np.median(swings[~flat, site]) > _CLEAR * np.median(swings.max(axis=1))
    return slice(first, after) if is_clear and after - first >= _LEAST_STRIDES_SILENT else slice(0, 0)


def _forefoot_takes_the_weight(loads: Floats, strides: list[Stride], other_leg: list[Stride]) -> bool:
    """This foot carries the body when the other lifts. If its forefoot does not, an unseen heel does."""
    lifts_s = np.array([stride.toe_off_s for stride in other_leg if stride.toe_off_s is not None] + [np.inf])
    starts_s, durations_s = np.array([(stride.start_s, stride.duration_s) for stride in strides]).T
    delays = (lifts_s[np.searchsorted(lifts_s, starts_s - 0.25 * durations_s)] - starts_s) / durations_s
    load = above_baseline(loads.mean(axis=0)).sum(axis=1)
    return bool(np.interp(np.median(delays), INSTANTS, load, left=0, right=0) > _BEARING_WEIGHT * load.max())


def _check_order(side: Side, usual: Floats) -> list[str]:
    in_stance = INSTANTS / INSTANTS[usual.sum(axis=1) > 0.1 * usual.sum(axis=1).max()][-1]
    heel, ball, toe = (
        float(np.average(in_stance, weights=load**2 + 1e-12))
        for load in (usual[:, 0], usual[:, 1] + usual[:, 2], usual[:, 3])
    )
    # Toe and ball load together in any real landing. A "toe" that peaks alone, long before, is a heel.
    if ball - toe > 0.2 and heel - toe > 0.25 and ball - toe > 0.5 * (heel - ball):
        raise UnusableSignal(
            f"The {side} heel and toe channels seem swapped: "
            "the toe is loaded first and the heel at push-off. "
            "Exchange their cables or roles."
        )
    if heel - max(ball, toe) > 0.1:
        return [
            f"The {side} heel is loaded after the forefoot: a toe-first landing, or swapped heel and toe."
        ]
    return []
