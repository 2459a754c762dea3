"""How a kind of device describes itself, so that nothing else needs to know it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Floats
from algorithms.roles import ARBITRARY_UNIT, COMMON_ROLES, DEGREES, describe_role, is_emg, unit_of
from devices.links.link import Link, LinkKind
from devices.protocols.decoder import Block, Decoder
from devices.setup import Assignment, DeviceSetup

ANGLE_ROLES = tuple(role for role in COMMON_ROLES if unit_of(role) == DEGREES)
EMG_ROLES = tuple(role for role in COMMON_ROLES if is_emg(role))
WIRED_LINKS = (LinkKind.SERIAL, LinkKind.TCP)
"""A serial device can also be reached through a network bridge."""


class Connection(Protocol):
    """An open device that is sending."""

    def read(self) -> Block:
        """Waits only briefly, and may give no samples. Raises `DeviceError` on a dead link."""

    def close(self) -> None: ...

    @property
    def skipped_bytes(self) -> int: ...

    @property
    def battery_percent(self) -> float | None: ...


class StreamConnection:
    """A link read through a decoder, which is all that most devices need."""

    def __init__(self, link: Link, decoder: Decoder) -> None:
        self._link = link
        self._decoder = decoder

    def read(self) -> Block:
        return self._decoder.feed(self._link.read())

    def close(self) -> None:
        self._link.close()

    @property
    def skipped_bytes(self) -> int:
        return self._decoder.skipped_bytes

    @property
    def battery_percent(self) -> float | None:
        return self._decoder.battery_percent


@dataclass(frozen=True)
class Input:
    """One of a device's channels."""

    name: str
    roles: tuple[str, ...]
    """The roles to offer for it. One that takes EMG also takes any other muscle's."""
    unit: str | None = None
    """None if only the user knows; the input then takes `Assignment.scale`."""
    is_film: bool = False
    """Whether it takes `Assignment.film`."""

    def takes(self, role: str) -> bool:
        return role in self.roles or (is_emg(role) and EMG_ROLES[0] in self.roles)

    def unit_for(self, assignment: Assignment) -> str:
        if assignment.film:
            return "N"
        usual = unit_of(assignment.role) or ARBITRARY_UNIT
        return self.unit or (usual if assignment.scale or usual == DEGREES else ARBITRARY_UNIT)

    def convert(self, raw: Floats, assignment: Assignment) -> Floats:
        values = self._calibrate(raw, assignment) - assignment.zero
        if self.unit_for(assignment) == DEGREES:
            values -= 360 * np.rint(values / 360)
        return -values if assignment.flipped else values

    def _calibrate(self, raw: Floats, assignment: Assignment) -> Floats:
        return assignment.film.force_n(raw) if assignment.film else raw * (assignment.scale or 1.0)


@dataclass(frozen=True)
class Option:
    key: str
    title: str
    choices: tuple[str, ...]
    """The first is the default."""

    def chosen(self, setup: DeviceSetup) -> str:
        return setup.options.get(self.key, self.choices[0])


@dataclass(frozen=True)
class Timing:
    rate_hz: float | None
    """None if it is not known until it has been measured."""
    unseen_loss_s: float
    """Samples that stay later than this, with no sign of loss in their counts, come after a gap."""


@dataclass(frozen=True)
class Driver:
    key: str
    title: str
    advice: str
    """How to wire and wear the device, in a sentence or two."""
    links: tuple[LinkKind, ...]
    """The first is the usual one."""
    inputs: tuple[Input, ...]
    timing: Timing
    connect: Callable[[DeviceSetup], Connection]
    """Opens the device and starts it. Blocks, and raises `DeviceError`."""
    default_baud: int = 115_200
    default_address: str = ""
    options: tuple[Option, ...] = ()
    presets: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Usual ways to wear it: a title, then a role by input name."""
    sends_only_assigned: bool = False
    """Whether assigning another input means starting the device again."""

    def setup(self, name: str, address: str = "", preset: str | None = None) -> DeviceSetup:
        """The defaults, with a preset's roles if one is named."""
        if preset is not None and preset not in self.presets:
            raise BadInput(f"{self.title} has no preset {preset!r}; choose from {', '.join(self.presets)}.")
        roles = self.presets[preset] if preset else {}
        assignments = {input_name: Assignment(role) for input_name, role in roles.items()}
        address = address or self.default_address
        return DeviceSetup(name, self.key, self.links[0], address, self.default_baud, {}, assignments)

    def column_of(self, input_name: str) -> int:
        names = [known.name for known in self.inputs]
        if input_name not in names:
            raise BadInput(f"{self.title} has no input {input_name!r}; choose from {', '.join(names)}.")
        return names.index(input_name)

    def validate(self, setup: DeviceSetup) -> None:
        if not setup.name.strip() or not setup.address.strip():
            raise BadInput(f"The {self.title} needs a name and an address. Choose its port.")
        if setup.link not in self.links:
            raise BadInput(f"{self.title} has no {setup.link} link; choose from {', '.join(self.links)}.")
        for option in self.options:
            if (chosen := option.chosen(setup)) not in option.choices:
                raise BadInput(f"{option.title} is {chosen!r}; choose from {', '.join(option.choices)}.")
        for name, assignment in setup.assignments.items():
            source = self.inputs[self.column_of(name)]
            if not source.takes(assignment.role):
                raise BadInput(f"{name} cannot measure the {describe_role(assignment.role)}. Use another.")
            if (assignment.film and not source.is_film) or (assignment.scale and source.unit):
                raise BadInput(f"{name} of {setup.name} takes no such calibration. Remove it.")
