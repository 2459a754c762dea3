"""Entry limits for training (Ueba and others). They inform the therapist, who decides."""

from dataclasses import dataclass, field
from enum import StrEnum

from algorithms.errors import BadInput

METHOD_VERSION = "1"


@dataclass(frozen=True)
class Sign:
    name: str
    unit: str
    possible: tuple[float, float]
    """Beyond this, an entry is a slip of the finger."""
    decimals: int = 0

    def require(self, value: float) -> None:
        if not self.possible[0] <= value <= self.possible[1]:
            raise BadInput(
                f"{self.name} is {value:g} {self.unit}; enter a value from {self.possible[0]:g} "
                f"to {self.possible[1]:g}."
            )


SIGNS = {
    "systolic_mmhg": Sign("Systolic pressure", "mmHg", (40, 300)),
    "diastolic_mmhg": Sign("Diastolic pressure", "mmHg", (20, 200)),
    "pulse_bpm": Sign("Pulse", "/min", (15, 250)),
    "spo2_percent": Sign("SpO2 on room air", "%", (40, 100)),
    "temperature_c": Sign("Temperature", "°C", (28, 44), 1),
    "gcs": Sign("Glasgow Coma Scale", "points", (3, 15)),
    "height_cm": Sign("Height", "cm", (40, 250)),
    "weight_kg": Sign("Weight", "kg", (2, 400), 1),
}


@dataclass(frozen=True)
class Limit:
    least: float | None = None
    most: float | None = None
    inclusive: bool = True

    def admits(self, value: float) -> bool:
        if value in (self.least, self.most):
            return self.inclusive
        return (self.least is None or value > self.least) and (self.most is None or value < self.most)


@dataclass(frozen=True)
class Limits:
    by_sign: dict[str, Limit]
    low_brunnstrom: int = 3
    """This stage and those below it raise a caution. The paper gives no cut-off: those who had an episode
    averaged stage 2, and the others stage 4."""

    def __post_init__(self) -> None:
        for key, limit in self.by_sign.items():
            for bound in (limit.least, limit.most):
                if bound is not None:
                    SIGNS[key].require(bound)
            if limit.least is not None and limit.most is not None and limit.least >= limit.most:
                raise BadInput(f"{SIGNS[key].name}: the lower limit must be below the upper one.")

    def of(self, key: str) -> Limit:
        return self.by_sign.get(key, Limit())


UEBA_LIMITS = Limits(
    {
        "systolic_mmhg": Limit(100, 160),
        "pulse_bpm": Limit(40, 120),
        "spo2_percent": Limit(least=90, inclusive=False),
        "temperature_c": Limit(most=37.5, inclusive=False),
        "gcs": Limit(least=9, inclusive=False),
        "height_cm": Limit(least=120, inclusive=False),
        "weight_kg": Limit(most=100, inclusive=False),
    }
)
KUBOTA_LIMITS = Limits(UEBA_LIMITS.by_sign | {"height_cm": Limit(145, 180), "weight_kg": Limit(most=80)})
"""With the sizes that Kubota's robot took."""


class Status(StrEnum):
    MET = "met"
    NOT_MET = "not met"
    NOT_MEASURED = "not measured"


@dataclass(frozen=True)
class Risks:
    """What went with orthostatic hypotension in the paper, and a history of it."""

    haemorrhage: bool = False
    brunnstrom: int | None = None
    earlier_episode: bool = False


@dataclass(frozen=True)
class EntryCheck:
    values: dict[str, float]
    """By the keys of `SIGNS`. A sign that was not measured is absent."""
    limits: Limits = UEBA_LIMITS
    on_oxygen: bool = False
    risks: Risks = field(default_factory=Risks)
    override_reason: str = ""
    """Why the therapist trains although not every limit is met."""
    simulated: bool = False

    def __post_init__(self) -> None:
        for key, value in self.values.items():
            SIGNS[key].require(value)
        if self.values.get("diastolic_mmhg", 0) >= self.values.get("systolic_mmhg", float("inf")):
            raise BadInput("The diastolic pressure is not below the systolic. Check both.")

    @property
    def statuses(self) -> dict[str, Status]:
        """Of the signs that have a limit."""
        found = {key: status_of(key, self.values.get(key), self.limits, self.on_oxygen) for key in SIGNS}
        return {key: status for key, status in found.items() if status}

    @property
    def status(self) -> Status:
        """Met only if every limit was measured and met."""
        found = self.statuses.values()
        return next((each for each in (Status.NOT_MET, Status.NOT_MEASURED) if each in found), Status.MET)


def status_of(key: str, value: float | None, limits: Limits, on_oxygen: bool = False) -> Status | None:
    """None for a sign that has no limit."""
    limit = limits.of(key)
    if limit.least is None and limit.most is None:
        return None
    if value is None:
        return Status.NOT_MEASURED
    if not limit.admits(value):
        return Status.NOT_MET
    # A good reading on oxygen says nothing of room air.
    return Status.NOT_MEASURED if key == "spo2_percent" and on_oxygen else Status.MET
