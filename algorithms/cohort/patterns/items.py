"""The paper's seven items, and one visit's cycles of them."""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from algorithms.errors import UnusableSignal
from algorithms.recording import Floats
from algorithms.roles import Side

CYCLES_PER_LEG = 15
GRAVITY_M_PER_S2 = 9.81
LOAD_CURVES = ("heel", "toe", "other heel", "other toe")
"""In their order in a row of `Item.LOAD`: first the reference leg, whose contact starts the cycle."""
_BORNE_SHARES = (0.02, 2.5)
"""Of body weight, on heels and toes together. Beyond these, the load or the weight is in another unit."""


class Item(StrEnum):
    LOAD = "load"
    HIP = "hip"
    KNEE = "knee"
    TRUNK_PITCH = "trunk_pitch"
    TRUNK_ROLL = "trunk_roll"
    HIP_TORQUE = "hip_torque"
    KNEE_TORQUE = "knee_torque"
    OTHER = "other"
    """Any other curve, which only a table of cycles can hold."""

    @property
    def words(self) -> str:
        return {
            Item.LOAD: "heel and toe load",
            Item.HIP: "hip angle",
            Item.KNEE: "knee angle",
            Item.OTHER: "curve",
        }.get(self, self.replace("_", " "))


RECORDED_ITEMS: tuple[Item, ...] = tuple(item for item in Item if item is not Item.OTHER)


class LoadScale(StrEnum):
    BODY_WEIGHT = "body_weight"
    MEAN_LOAD = "mean_load"
    """The visit's mean load on both heels and toes together."""
    AS_GIVEN = "as_given"


def unit_of_item(item: Item, load_scale: LoadScale) -> str:
    if item is Item.LOAD:
        return {LoadScale.BODY_WEIGHT: "% body weight", LoadScale.MEAN_LOAD: "% mean load"}.get(
            load_scale, "a.u."
        )
    return {Item.HIP_TORQUE: "N·m", Item.KNEE_TORQUE: "N·m", Item.OTHER: "a.u."}.get(item, "°")


@dataclass(frozen=True, eq=False)
class Cycles:
    curves: Floats
    """A row for each cycle."""
    sides: tuple[Side | None, ...]
    """The reference leg of each."""


@dataclass(frozen=True, eq=False)
class VisitCycles:
    items: dict[Item, Cycles]
    missing: dict[Item, str] = field(default_factory=dict)
    """Why an item is not in `items`."""
    body_weight_n: float | None = None
    """None if it is unknown, or if the loads are not in newtons."""
    affected: Side | None = None
    simulated: bool = False
    patient: str = ""
    """Tells patients apart; empty if that is not known."""
    visit: str = ""

    @property
    def is_weighed(self) -> bool:
        """Whether its load can be divided by body weight."""
        least, most = _BORNE_SHARES
        return self.body_weight_n is not None and least < self._mean_load / self.body_weight_n < most

    @property
    def _mean_load(self) -> float:
        return len(LOAD_CURVES) * float(np.mean(self.items[Item.LOAD].curves))

    def curves(self, item: Item, load_scale: LoadScale) -> Floats:
        if item not in self.items:
            raise UnusableSignal(self.missing.get(item, f"No {item.words} was recorded."))
        curves = self.items[item].curves
        if item is not Item.LOAD or load_scale is LoadScale.AS_GIVEN:
            return curves
        if load_scale is LoadScale.MEAN_LOAD:
            if not self._mean_load > 0:
                raise UnusableSignal("The heels and toes bear no load. Check the insoles.")
            return 100 * curves / self._mean_load
        if self.body_weight_n is None or not self.is_weighed:
            raise UnusableSignal("Load over body weight needs the patient's weight, and insoles in newtons.")
        return 100 * curves / self.body_weight_n
