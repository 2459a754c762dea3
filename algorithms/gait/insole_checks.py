"""Telling a faulty insole from an abnormal foot."""

import numpy as np

from algorithms.errors import UnusableSignal
from algorithms.gait.insole import INSTANTS, above_baseline
from algorithms.gait.strides import Stride
from algorithms.recording import Floats
from algorithms.roles import INSOLE_SITES, Side, describe_role

_SILENT = 0.01
"""Of the strongest site's swing: below this a site does not follow the steps at all."""
_FAINT = 0.08
_BEARING_WEIGHT = 0.45
_MOST_STRIDES_SILENT = 0.2


def check_sites(side: Side, loads: Floats, strides: list[Stride], other_leg: list[Stride]) -> list[str]:
    """Raises if no phase can be believed, else returns doubts. Loads are by stride, instant and site."""
    usual = above_baseline(loads.mean(axis=0))
    strength = usual.max(axis=0) / max(float(usual.max()), 1e-12)
    flat = (np.ptp(loads, axis=1) <= 1e-9 * np.abs(loads).max()).mean(axis=0)
    doubts = []
    for site, site_strength, site_flat in zip(INSOLE_SITES, strength, flat, strict=True):
        name = describe_role(side.role(site))
        is_silent = site_strength < _SILENT or site_flat > 1 - _MOST_STRIDES_SILENT
        if is_silent and not (site == "heel" and _forefoot_takes_the_weight(usual, strides, other_leg)):
            raise UnusableSignal(
                f"The {name} sensor seems dead: it does not respond to the steps. Press on it to check, "
                "then record again."
            )
        if site_strength < _FAINT:
            doubts.append(
                f"The {name} bears almost no load. If the foot does press there, check that sensor."
            )
    if strength[0] >= _FAINT and strength[3] >= _FAINT:
        doubts += _check_order(side, usual)
    return doubts


def _forefoot_takes_the_weight(usual: Floats, strides: list[Stride], other_leg: list[Stride]) -> bool:
    """This foot carries the body when the other lifts. If its forefoot does not, an unseen heel does."""
    lifts_s = np.array([stride.toe_off_s for stride in other_leg if stride.toe_off_s is not None] + [np.inf])
    delays = [
        (lifts_s[np.searchsorted(lifts_s, stride.start_s - 0.25 * stride.duration_s)] - stride.start_s)
        / stride.duration_s
        for stride in strides
    ]
    load = usual.sum(axis=1)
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
