"""TCP connections, to a maker's server or a serial-to-network bridge."""

import socket

from devices.links.link import READ_TIMEOUT_S, SIMULATOR_MARK, DeviceError

_CONNECT_TIMEOUT_S = 3.0
_READ_BYTES = 2**20


def split_address(address: str, default_port: int | None = None) -> tuple[str, int]:
    host, colon, port = address.strip().partition(":")
    if host and not colon and default_port:
        return host, default_port
    if not (host and port.isdecimal() and 0 < int(port) < 2**16):
        raise DeviceError(f"{address!r} is not a network address. Write it as HOST:PORT.")
    return host, int(port)


class TcpLink:
    def __init__(self, host: str, port: int) -> None:
        self._address = f"{host}:{port}"
        try:
            self._socket = socket.create_connection(
                ("127.0.0.1" if host == SIMULATOR_MARK else host, port), _CONNECT_TIMEOUT_S
            )
        except (OSError, UnicodeError) as error:
            raise DeviceError(
                f"Nothing answers at {self._address}. Start the device's server program, "
                "and check the address and the firewall."
            ) from error
        self._socket.settimeout(READ_TIMEOUT_S)

    def read(self) -> bytes:
        try:
            data = self._socket.recv(_READ_BYTES)
        except TimeoutError:
            return b""
        except OSError as error:
            raise self._lost() from error
        if not data:
            raise self._lost()
        return data

    def write(self, data: bytes) -> None:
        try:
            self._socket.sendall(data)
        except OSError as error:
            raise self._lost() from error

    def close(self) -> None:
        self._socket.close()

    def _lost(self) -> DeviceError:
        return DeviceError(f"The link to {self._address} broke. Check that its server program still runs.")
