"""Clusters in plain words: what sets each one apart from the cohort as a whole, not from healthy walking."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from algorithms.cohort.patterns.items import LOAD_CURVES, Item
from algorithms.cohort.patterns.ward import Indices
from algorithms.recording import Floats

_NOTABLE_SDS = 0.5
_NOTABLE_SHARE = 0.05
"""Of the span of the curves. A feature that hardly varies would otherwise be named for a trifle."""
_MOST_FEATURES = 2


class _Feature(NamedTuple):
    name: str
    of: Callable[[Floats], Floats]
    """Gives a value for each cycle."""
    above: str
    below: str


def _mean(curves: Floats) -> Floats:
    return np.asarray(curves.mean(axis=1))


def _most(curves: Floats) -> Floats:
    return np.asarray(curves.max(axis=1))


def _least(curves: Floats) -> Floats:
    return np.asarray(curves.min(axis=1))


def _range(curves: Floats) -> Floats:
    return _most(curves) - _least(curves)


def _peak_load(site: str) -> Callable[[Floats], Floats]:
    return lambda curves: _most(np.split(curves, len(LOAD_CURVES), axis=1)[LOAD_CURVES.index(site)])


def _load_over_other_leg(curves: Floats) -> Floats:
    own, other = np.split(curves, 2, axis=1)
    return 2 * (_mean(own) - _mean(other))


_TORQUE = (
    _Feature("peak", _most, "stronger flexion torque", "weaker flexion torque"),
    _Feature("lowest", _least, "weaker extension torque", "stronger extension torque"),
)
_FEATURES = {
    Item.LOAD: (
        *(
            _Feature("peak", _peak_load(site), f"more load on the {site}", f"less load on the {site}")
            for site in LOAD_CURVES
        ),
        _Feature(
            "this leg less the other",
            _load_over_other_leg,
            "load is shifted to this leg",
            "load is shifted to the other leg",
        ),
    ),
    Item.HIP: (
        _Feature("peak", _most, "more hip flexion", "less hip flexion"),
        _Feature("least flexion", _least, "the hip extends less", "the hip extends further"),
        _Feature("range", _range, "a wider swing", "a narrower swing"),
    ),
    Item.KNEE: (
        _Feature("peak", _most, "the knee bends further", "the knee bends less"),
        _Feature("least flexion", _least, "the knee stays more bent", "the knee straightens further"),
        _Feature("range", _range, "more movement", "a stiffer knee"),
    ),
    Item.TRUNK_PITCH: (
        _Feature("mean", _mean, "the trunk is further forward", "the trunk is further back"),
        _Feature("range", _range, "more rocking", "less rocking"),
    ),
    Item.TRUNK_ROLL: (
        _Feature("mean", _mean, "leans more towards this leg", "leans more towards the other leg"),
        _Feature("range", _range, "more sway", "less sway"),
    ),
    Item.HIP_TORQUE: _TORQUE,
    Item.KNEE_TORQUE: _TORQUE,
    Item.OTHER: (
        _Feature("mean", _mean, "higher", "lower"),
        _Feature("range", _range, "a wider range", "a narrower range"),
    ),
}


def describe_clusters(item: Item, unit: str, curves: Floats, labels: Indices) -> list[str]:
    values = np.array([feature.of(curves) for feature in _FEATURES[item]])
    usual, spread = values.mean(axis=1), values.std(axis=1)
    notable = np.maximum(
        _NOTABLE_SDS * spread, _NOTABLE_SHARE * (np.median(_range(curves)) or np.ptp(curves))
    )
    overall = curves.mean(axis=0)
    texts, departures = [], []
    for label in range(labels.max() + 1):
        own, mean = values[:, labels == label].mean(axis=1), curves[labels == label].mean(axis=0)
        drawn = np.array([np.diff(feature.of(np.array([overall, mean])))[0] for feature in _FEATURES[item]])
        # Peaks that fall at different times flatten a mean curve. Words must not contradict the picture.
        apart = np.where(drawn * (own - usual) > 0, (own - usual) / notable, 0)
        clauses = [
            _clause(_FEATURES[item][index], own[index], usual[index], unit)
            for index in np.argsort(-np.abs(apart))[:_MOST_FEATURES]
            if abs(apart[index]) >= 1
        ]
        departures.append(_departure(item, unit, mean, overall))
        texts.append("; ".join(clauses) or f"no peak or range stands out; {departures[-1]}")
    distinct = (
        f"{text}; {departure}" if texts.count(text) > 1 else text
        for text, departure in zip(texts, departures, strict=True)
    )
    return [f"{text[0].upper()}{text[1:]}." for text in distinct]


def _clause(feature: _Feature, own: float, usual: float, unit: str) -> str:
    words = feature.above if own > usual else feature.below
    return f"{words} ({feature.name} {_figure(own, unit)}, cohort {_figure(usual, unit)})"


def _departure(item: Item, unit: str, own: Floats, usual: Floats) -> str:
    """Curves of the usual size can still differ in their timing."""
    point = int(np.abs(own - usual).argmax())
    points = len(own) // len(LOAD_CURVES) if item is Item.LOAD else len(own)
    site = f"on the {LOAD_CURVES[point // points]} " if item is Item.LOAD else ""
    return (
        f"differs most {site}at "
        f"{100 * (point % points) / (points - 1):.0f} % "
        f"of the cycle ({_figure(own[point], unit)}, cohort {_figure(usual[point], unit)})"
    )


def _figure(value: float, unit: str) -> str:
    if unit == "a.u.":
        return f"{value:.3g} {unit}"
    number = f"{round(value, 0 if abs(value) >= 10 else 1) + 0:g}"
    return f"{number}°" if unit == "°" else f"{number} {unit.split()[0]}"
