"""The device's end of a link: a pseudo-terminal, or a socket that only this computer can reach."""

import os
import socket
import sys
from contextlib import suppress
from pathlib import Path
from select import select
from tempfile import TemporaryDirectory

from devices.links.link import SIMULATOR_MARK, DeviceError

HAS_TERMINALS = sys.platform != "win32"

_READ_BYTES = 4096
_MOST_UNSENT_BYTES = 2**22
_BIND_ATTEMPTS = 20


class Terminal:
    """Reached through a link of fixed name, because each plugging-in makes a new terminal."""

    def __init__(self) -> None:
        self._folder = TemporaryDirectory(prefix=f"{SIMULATOR_MARK}-")
        self._path = Path(self._folder.name) / "port"
        self.address = str(self._path)
        self._ends: tuple[int, ...] = ()
        self.plug_in()

    def plug_in(self) -> None:
        if sys.platform != "win32":
            import tty

            self._ends = ours, theirs = os.openpty()
            tty.setraw(theirs)
            os.set_blocking(ours, False)
            self._path.symlink_to(os.ttyname(theirs))

    def unplug(self) -> None:
        self._path.unlink(missing_ok=True)
        for end in self._ends:
            os.close(end)
        self._ends = ()

    def accept(self) -> bool:
        """A serial device cannot tell when its port is opened."""
        return False

    def receive(self) -> bytes:
        try:
            return os.read(self._ends[0], _READ_BYTES)
        except BlockingIOError:
            return b""

    def send(self, data: bytes) -> None:
        with suppress(BlockingIOError):  # As on a wire, what nobody reads is lost.
            os.write(self._ends[0], data)

    def close(self) -> None:
        self.unplug()
        self._folder.cleanup()


class Server:
    """Serves the newest client."""

    def __init__(self, port: int = 0) -> None:
        self._listener = socket.create_server(("127.0.0.1", port))
        self.port: int = self._listener.getsockname()[1]
        self.address = f"{SIMULATOR_MARK}:{self.port}"
        self._client: socket.socket | None = None
        self._unsent = b""

    def plug_in(self) -> None:
        """The port was kept, so that no other program could take it meanwhile."""

    def unplug(self) -> None:
        self.accept()
        self._hang_up()

    def accept(self) -> bool:
        """Whether a new client has come."""
        if not select([self._listener], [], [], 0)[0]:
            return False
        self._hang_up()
        with suppress(ConnectionError):
            self._client, _ = self._listener.accept()
            self._client.setblocking(False)
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        return True

    def receive(self) -> bytes:
        try:
            return self._client.recv(_READ_BYTES) if self._client else b""
        except OSError:
            return b""

    def send(self, data: bytes) -> None:
        if self._client is None:
            return
        self._unsent += data
        try:
            self._unsent = self._unsent[self._client.send(self._unsent) :]
        except BlockingIOError:
            if len(self._unsent) > _MOST_UNSENT_BYTES:
                self._hang_up()
        except OSError:
            self._hang_up()

    def close(self) -> None:
        self._hang_up()
        self._listener.close()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client, self._unsent = None, b""


def servers_at(offsets: tuple[int, ...]) -> list[Server]:
    """On free ports that lie these distances from the first."""
    for _ in range(_BIND_ATTEMPTS):
        servers: list[Server] = []
        try:
            for offset in offsets:
                servers.append(Server(servers[0].port + offset if servers else 0))
        except (OSError, OverflowError):
            for server in servers:
                server.close()
        else:
            return servers
    raise DeviceError("The simulator found no free local port. Check the firewall's rules for this computer.")
