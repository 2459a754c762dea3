"""Cutting a walk into the cycles that are clustered (Namikawa and others 2024, sections 2.2 and 2.3).

Departures: strides are the gait evaluation's, so that turns, starts, stops and glitches are left out. The
paper does not say which 15 it took; these are the middle ones. The default interpolates linearly, since a
spline rings below zero at a heel strike.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from algorithms.cohort.patterns.items import (
    CYCLES_PER_LEG,
    GRAVITY_M_PER_S2,
    RECORDED_ITEMS,
    Cycles,
    Item,
    VisitCycles,
)
from algorithms.errors import UnusableSignal
from algorithms.gait.angles import BRIDGED_GAP_S
from algorithms.gait.norm import CYCLE
from algorithms.gait.options import Options, Profile, Trials
from algorithms.gait.parts import separate_parts
from algorithms.gait.strides import Stride, Trial, in_use
from algorithms.gait.trajectory import cycles
from algorithms.gait.trial import LegTrial, segment
from algorithms.recording import Channel, Floats, Recording
from algorithms.roles import Side, describe_role
from algorithms.signals.smoothing import bridge_gaps

_LEAST_RATE_HZ = 15.0
_LEAST_BORNE = 0.05
"""Of the mean load. Noise alone then gives neither leg a share."""
_Legs = dict[Side, LegTrial]


def cut_cycles(
    trials: Trials, options: Options, *, weight_kg: float | None = None, per_leg: int | None = CYCLES_PER_LEG
) -> VisitCycles:
    """`per_leg` cycles of each item that has so many on both legs; with None, every steady cycle."""
    parts = separate_parts(trials)
    legs = _timed(parts.walk, Trial.WALK, parts.neutral, options)
    loaded = parts.pressure or parts.walk
    loaded_legs = _timed(loaded, Trial.PRESSURE, None, options) if parts.pressure else legs
    items, missing = {}, {}
    for item in RECORDED_ITEMS:
        walk, timed = (loaded, loaded_legs) if item is Item.LOAD else (parts.walk, legs)
        try:
            items[item] = _cut(item, walk, parts.neutral, timed, options.profile, per_leg)
        except UnusableSignal as error:
            missing[item] = str(error)
    sites = [loaded.channel(side.role(site)) for side in Side for site in ("heel", "toe")]
    in_newtons = all(site and site.unit == "N" for site in sites)
    return VisitCycles(
        items,
        missing,
        body_weight_n=weight_kg * GRAVITY_M_PER_S2 if weight_kg and in_newtons else None,
        affected=options.affected,
        simulated=parts.walk.simulated or loaded.simulated,
    )


def _timed(walk: Recording, trial: Trial, neutral: Recording | None, options: Options) -> _Legs:
    """With nothing but heels and toes, strides are timed as in the paper, by each leg's share of the load."""
    legs = segment(walk, trial, neutral, options)
    if all(leg.footfalls for leg in legs.values()):
        return legs
    try:
        sites = {side: [_measured(walk, side.role(site)) for site in ("heel", "toe")] for side in Side}
    except UnusableSignal:
        return legs
    clock, loads = sites[Side.LEFT][0], {}
    for side, (heel, toe) in sites.items():
        load = heel.at(clock.times_s()) + toe.at(clock.times_s())
        if not np.isfinite(load).any():
            return legs
        loads[side] = np.maximum(load - np.nanpercentile(load, 10), 0)
    both = loads[Side.LEFT] + loads[Side.RIGHT]
    if not np.nansum(both) > 0:
        return legs
    both += _LEAST_BORNE * np.nanmean(both)
    shares = (replace(clock, role=side.role("force"), samples=loads[side] / both) for side in Side)
    return segment(replace(walk, channels=(*shares, *walk.channels)), trial, neutral, options)


def _cut(
    item: Item, walk: Recording, neutral: Recording | None, legs: _Legs, profile: Profile, per_leg: int | None
) -> Cycles:
    by_side, refusals = {}, []
    for side in Side:
        try:
            channels = _channels(item, side, walk, neutral, legs)
            by_side[side] = _steady_cycles(item, channels, legs[side], profile, per_leg)
        except UnusableSignal as error:
            refusals.append(error)
    if refusals and (per_leg or not by_side):
        raise refusals[0]
    sides = tuple(side for side, curves in by_side.items() for _ in curves)
    return Cycles(np.vstack(list(by_side.values())), sides)


def _steady_cycles(
    item: Item, channels: list[Channel], leg: LegTrial, profile: Profile, per_leg: int | None
) -> Floats:
    if not (strides := in_use(leg.strides)):
        raise UnusableSignal(leg.no_strides_reason)
    curves = np.hstack([_resampled(channel, strides, profile) for channel in channels])
    curves = curves[np.isfinite(curves).all(axis=1)]
    if len(curves) < (per_leg or 1):
        raise UnusableSignal(
            f"A leg has fewer than {per_leg} steady strides with the {item.words}."
            if per_leg
            else f"No steady stride has the {item.words}."
        )
    first = (len(curves) - per_leg) // 2 if per_leg else 0
    return curves[first:][:per_leg]


def _resampled(channel: Channel, strides: list[Stride], profile: Profile) -> Floats:
    linear = cycles(channel, strides)
    if profile is Profile.DEFAULT:
        return linear
    from scipy.interpolate import CubicSpline

    known = np.isfinite(channel.samples)
    spline = CubicSpline(channel.times_s()[known], channel.samples[known])
    times_s = np.array([stride.start_s + stride.duration_s * CYCLE for stride in strides])
    return np.where(np.isfinite(linear), spline(times_s), np.nan)


def _channels(
    item: Item, side: Side, walk: Recording, neutral: Recording | None, legs: _Legs
) -> list[Channel]:
    if item is Item.LOAD:
        sites = [_measured(walk, leg.role(site)) for leg in (side, side.other) for site in ("heel", "toe")]
        if len(units := sorted({site.unit for site in sites})) > 1:
            raise UnusableSignal(
                f"Heels and toes were measured in {' and '.join(units)}. Calibrate all four sensors, or none."
            )
        return sites
    if item in (Item.HIP, Item.KNEE):
        if item not in legs[side].angles.joints:
            raise UnusableSignal(legs[side].angles.missing[item])
        return [legs[side].angles.joints[item]]
    if item in (Item.HIP_TORQUE, Item.KNEE_TORQUE):
        return [_measured(walk, side.role(item))]
    trunk = _measured(walk, item)
    upright_deg = 0.0
    with suppress(UnusableSignal):
        upright_deg = float(np.nanmedian(_measured(neutral, item).samples)) if neutral else 0.0
    # Roll is recorded positive to the right, and clustered positive towards the reference leg.
    sign = -1 if item is Item.TRUNK_ROLL and side is Side.LEFT else 1
    return [trunk.with_samples(sign * (trunk.samples - upright_deg))]


def _measured(recording: Recording, role: str) -> Channel:
    channel, name = recording.channel(role), describe_role(role)
    if channel is None:
        raise UnusableSignal(f"No {name} was recorded.")
    if channel.rate_hz < _LEAST_RATE_HZ:
        raise UnusableSignal(
            f"The {name} was sampled at {channel.rate_hz:.3g} Hz; gait needs {_LEAST_RATE_HZ:.0f} Hz or more."
        )
    known = channel.samples[np.isfinite(channel.samples)]
    if known.size < 2 or np.ptp(known) == 0:
        raise UnusableSignal(f"The {name} never changes: its sensor is dead or off.")
    return channel.with_samples(bridge_gaps(channel.samples, channel.rate_hz, BRIDGED_GAP_S))
