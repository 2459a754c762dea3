"""Finding addresses, and opening whichever link a set-up names."""

from devices.links.ble import BleLink, Characteristics, ble_devices
from devices.links.link import DeviceError, Link, LinkKind, Port
from devices.links.serial_port import SerialLink, serial_ports
from devices.links.tcp import TcpLink, split_address


def list_ports(kind: LinkKind) -> list[Port]:
    """Addresses to choose from, found without opening any. Blocks for up to several seconds."""
    if kind is LinkKind.BLE:
        return ble_devices()
    return serial_ports() if kind is LinkKind.SERIAL else []


def open_link(kind: LinkKind, address: str, baud: int, ble: Characteristics | None = None) -> Link:
    if kind is LinkKind.SERIAL:
        return SerialLink(address, baud)
    if kind is LinkKind.TCP:
        return TcpLink(*split_address(address))
    if ble is None:
        raise DeviceError("This device has no Bluetooth Low Energy. Choose a serial port.")
    return BleLink(address, ble)
