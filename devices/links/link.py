"""What every link offers."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol

from algorithms.errors import GaitsideError

READ_TIMEOUT_S = 0.05
SIMULATOR_MARK = "gaitside-simulator"
"""Part of every simulator's address, so that its data is known as simulated whoever connects to it."""


class DeviceError(GaitsideError):
    """A device cannot be reached, or has stopped making sense."""


class LinkKind(StrEnum):
    SERIAL = "serial"
    """USB, or Bluetooth SPP, which the system presents as a serial port."""
    BLE = "ble"
    TCP = "tcp"


@dataclass(frozen=True)
class Port:
    address: str
    description: str


class Link(Protocol):
    def read(self) -> bytes:
        """Whatever has arrived, or nothing after `READ_TIMEOUT_S`. Raises `DeviceError` on a dead link."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None:
        """Never raises."""
