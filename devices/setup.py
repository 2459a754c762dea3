"""Set-ups: which devices to connect, where they are, and what each input measures."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from math import isfinite
from typing import Any

from algorithms.errors import BadInput
from algorithms.roles import describe_role, require_role
from devices.links.link import SIMULATOR_MARK, LinkKind
from devices.protocols.film import FilmCalibration


@dataclass(frozen=True)
class Assignment:
    """What one input measures. Its values are calibrated, then zeroed, then flipped."""

    role: str
    flipped: bool = False
    zero: float = 0.0
    film: FilmCalibration | None = None
    scale: float | None = None
    """For an input with no unit of its own: how much of the role's usual unit one step is."""

    def __post_init__(self) -> None:
        require_role(self.role)
        if not isfinite(self.zero) or not (self.scale is None or 0 < self.scale < float("inf")):
            raise BadInput(f"The {describe_role(self.role)} needs a finite zero and a scale above 0.")


@dataclass(frozen=True)
class DeviceSetup:
    name: str
    """The user's name for this device, unique within a set-up."""
    driver: str
    link: LinkKind
    address: str
    baud: int = 115_200
    options: Mapping[str, str] = field(default_factory=dict)
    assignments: Mapping[str, Assignment] = field(default_factory=dict)
    """By input name. An input that is not here is neither shown nor recorded."""

    @property
    def simulated(self) -> bool:
        return SIMULATOR_MARK in self.address

    def assigning(self, input_name: str, assignment: Assignment | None) -> "DeviceSetup":
        merged = {**self.assignments, input_name: assignment}
        return replace(self, assignments={name: given for name, given in merged.items() if given})


@dataclass(frozen=True)
class Setup:
    devices: tuple[DeviceSetup, ...] = ()

    def __post_init__(self) -> None:
        if name := _repeated([device.name for device in self.devices]):
            raise BadInput(f"Two devices are called {name!r}. Give each a name of its own.")
        if role := _repeated(self.roles):
            raise BadInput(f"Two inputs measure the {describe_role(role)}. Give one of them another role.")

    @property
    def roles(self) -> list[str]:
        return [assignment.role for device in self.devices for assignment in device.assignments.values()]

    def with_device(self, device: DeviceSetup) -> "Setup":
        """Adds the device, or replaces the one of that name."""
        return Setup(tuple(({old.name: old for old in self.devices} | {device.name: device}).values()))

    def without_device(self, name: str) -> "Setup":
        return Setup(tuple(device for device in self.devices if device.name != name))

    def to_json(self) -> dict[str, Any]:
        return {"devices": [asdict(device) for device in self.devices]}

    @staticmethod
    def from_json(document: Mapping[str, Any]) -> "Setup":
        try:
            return Setup(tuple(_device(**device) for device in document["devices"]))
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise BadInput(f"The saved set-up cannot be read ({error}). Make it again.") from error


def _device(link: str, assignments: dict[str, dict[str, Any]], **rest: Any) -> DeviceSetup:
    restored = {name: _assignment(**assignment) for name, assignment in assignments.items()}
    return DeviceSetup(link=LinkKind(link), assignments=restored, **rest)


def _assignment(film: dict[str, float] | None = None, **rest: Any) -> Assignment:
    return Assignment(film=FilmCalibration(**film) if film else None, **rest)


def _repeated(names: list[str]) -> str | None:
    return next((name for name, count in Counter(names).items() if count > 1), None)
