"""The affected leg's range of motion over the sound leg's (Huo, Guo, Guo and Fu, III.B).

Departures: equation 8 divides by four twice, and we divide once, as the paper's own result does. A sound
knee extends to about 0°, where a ratio is undefined, so by default each item is `1 - deficit / max(sound,
floor)`, which above the floor is the paper's ratio.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from algorithms.errors import UnusableSignal

RangeDeg = tuple[float, float]
"""Least and greatest flexion."""

_FLOORS_DEG = {"hip extension": 10.0, "knee extension": 30.0}
_INDISTINGUISHABLE_DEG = 1.0


@dataclass(frozen=True)
class RomItem:
    name: str
    affected_deg: float
    sound_deg: float
    """Positive in the named direction: a knee that stops 10° short of straight has -10° of extension."""
    score: float


def rom_items(
    affected: Mapping[str, RangeDeg], sound: Mapping[str, RangeDeg], *, published: bool = False
) -> tuple[RomItem, ...]:
    """The four items, from each leg's `hip` and `knee` range."""
    rule = _published_item if published else _default_item
    items = []
    for joint in ("hip", "knee"):
        for direction, end, sign in (("flexion", 1, 1), ("extension", 0, -1)):
            name = f"{joint} {direction}"
            affected_deg, sound_deg = sign * affected[joint][end], sign * sound[joint][end]
            fraction = min(max(rule(name, affected_deg, sound_deg), 0.0), 1.0)
            items.append(RomItem(name, affected_deg, sound_deg, 100 * fraction))
    return tuple(items)


def rom_score(items: tuple[RomItem, ...]) -> float:
    return sum(item.score for item in items) / len(items)


def _default_item(name: str, affected_deg: float, sound_deg: float) -> float:
    scale_deg = max(sound_deg, _FLOORS_DEG.get(name, 0.0))
    if scale_deg < _INDISTINGUISHABLE_DEG:
        raise UnusableSignal(
            f"The sound leg's {name} is {sound_deg:.0f}°, so there is nothing to compare with. "
            "Check the sensor's direction and record a neutral stance."
        )
    return 1 - (sound_deg - affected_deg) / scale_deg


def _published_item(name: str, affected_deg: float, sound_deg: float) -> float:
    if abs(sound_deg) >= _INDISTINGUISHABLE_DEG:
        return affected_deg / sound_deg
    if abs(affected_deg - sound_deg) < _INDISTINGUISHABLE_DEG:
        return 1.0
    raise UnusableSignal(
        f"The sound leg's {name} is 0°, so the published ratio is undefined. Use the default profile."
    )
