"""Serial ports, by USB or Bluetooth SPP."""

import errno
import sys
from contextlib import suppress

import serial
from serial.tools import list_ports

from devices.links.link import READ_TIMEOUT_S, DeviceError, Port

if sys.platform == "win32":
    _PORT_ERRORS = (OSError,)
else:
    import termios

    _PORT_ERRORS = (OSError, termios.error)

_BUSY = "is in use. Close the other program that has it open, such as the maker's software."
_ABSENT = "is not there. Plug the device in, or pair it, and choose its port again."
_NOT_PAIRED = "does not answer. Switch the device on, bring it closer and check that it is paired."
_REMEDIES = {
    errno.EBUSY: _BUSY,
    errno.EAGAIN: _BUSY,
    errno.EACCES: "may not be opened by you. Join the dialout group (uucp on Arch), then log in again.",
    errno.ENOENT: _ABSENT,
    errno.ENODEV: _ABSENT,
    errno.EHOSTDOWN: _NOT_PAIRED,
    errno.ECONNREFUSED: _NOT_PAIRED,
    errno.EHOSTUNREACH: "cannot be reached. Turn this computer's Bluetooth on.",
}
# On Windows pyserial keeps only the text of the cause, and a busy port is reported as access denied.
_WINDOWS_REMEDIES = {"PermissionError": _BUSY, "FileNotFoundError": _ABSENT, ", 121)": _NOT_PAIRED}
_INCOMING_BLUETOOTH = ("Bluetooth-Incoming-Port", "&000000000000_")


def serial_ports() -> list[Port]:
    """Opens none of them. Blocks, for seconds where there are Bluetooth ports."""
    return [
        Port(port.device, "" if port.description == "n/a" else port.description)
        for port in sorted(list_ports.comports())
        if not any(mark in port.device + port.hwid for mark in _INCOMING_BLUETOOTH)
    ]


class SerialLink:
    def __init__(self, address: str, baud: int) -> None:
        self._address = address
        try:
            self._port = serial.Serial(address, baud, timeout=READ_TIMEOUT_S, write_timeout=1, exclusive=True)
        except (*_PORT_ERRORS, ValueError) as error:
            raise DeviceError(f"The port {address} {_remedy(error)}") from error
        if sys.platform == "win32":
            self._port.set_buffer_size(rx_size=2**16)  # The default holds half a second of a BITalino.
        elif sys.platform == "linux":
            with suppress(ValueError):  # FTDI adapters otherwise hold bytes back for 16 ms.
                self._port.set_low_latency_mode(True)

    def read(self) -> bytes:
        try:
            return self._port.read(1) + self._port.read(self._port.in_waiting)
        except _PORT_ERRORS as error:
            raise self._lost() from error

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except _PORT_ERRORS as error:
            raise self._lost() from error

    def close(self) -> None:
        with suppress(*_PORT_ERRORS):
            self._port.close()

    def _lost(self) -> DeviceError:
        return DeviceError(f"The link to {self._address} broke. Check the cable, the battery and the range.")


def _remedy(error: Exception) -> str:
    by_text = (remedy for text, remedy in _WINDOWS_REMEDIES.items() if text in str(error))
    unknown = f"cannot be opened ({error}). Check the port's name and the baud rate."
    return _REMEDIES.get(getattr(error, "errno", None) or 0) or next(by_text, unknown)
