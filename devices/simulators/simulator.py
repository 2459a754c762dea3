"""A simulated device on a real port, which a driver cannot tell from hardware."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from devices.drivers.registry import driver_for
from devices.links.link import LinkKind
from devices.setup import DeviceSetup
from devices.simulators.emitter import Emitter, Faults, SignalSource
from devices.simulators.firmware import FIRMWARE
from devices.simulators.sockets import HAS_TERMINALS, Server, Terminal, servers_at

_IDLE_S = 0.02


class Simulator:
    def __init__(
        self,
        setup: DeviceSetup,
        source: SignalSource,
        now_s: Callable[[], float],
        *,
        lookahead_s: float = 0.0,
        faults: Faults | None = None,
        loopback: bool = not HAS_TERMINALS,
    ) -> None:
        """Starts a device whose inputs carry the source's signals for the set-up's roles."""
        assigned = (setup.assignments.get(known.name) for known in driver_for(setup.driver).inputs)
        firmware = FIRMWARE[setup.driver](
            [assignment.role if assignment else None for assignment in assigned]
        )
        networked = loopback or bool(firmware.port_offsets)
        self._ports: Sequence[Terminal | Server] = (
            servers_at(firmware.port_offsets or (0,)) if networked else [Terminal()]
        )
        link = LinkKind.TCP if networked else LinkKind.SERIAL
        self.setup = replace(setup, link=link, address=self._ports[0].address)
        """Connects to this simulator."""
        self.faults = faults or Faults()
        """Takes effect at once."""
        self._emitter = Emitter(firmware, source, lookahead_s)
        self._now_s = now_s
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=f"Simulator {setup.name}", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()

    def close(self) -> None:
        """Stops, and waits until the ports are closed."""
        self.stop()
        self._thread.join()

    def _run(self) -> None:
        try:
            while not self._stopping.wait(self._pause_s()):
                if self.faults.unplugged:
                    self._stay_unplugged()
                else:
                    self._serve()
        finally:
            for port in self._ports:
                port.close()

    def _pause_s(self) -> float:
        if not self._emitter.firmware.streaming:
            return _IDLE_S
        return min(max(self._emitter.next_packet_s - self._now_s(), 0.0), _IDLE_S)

    def _stay_unplugged(self) -> None:
        while self.faults.unplugged and not self._stopping.is_set():
            for port in self._ports:
                port.unplug()
            self._stopping.wait(_IDLE_S)
        for port in self._ports:
            port.unplug()
            port.plug_in()
        self._emitter.firmware.power_on()

    def _serve(self) -> None:
        firmware, commands, data = self._emitter.firmware, self._ports[0], self._ports[-1]
        if commands.accept():
            firmware.power_on()
            commands.send(firmware.greeting)
        reply = firmware.receive(commands.receive())
        if reply and not self.faults.silent:
            commands.send(reply)
        if data is not commands:
            data.accept()
        self._emitter.faults = self.faults
        if samples := self._emitter.bytes_until(self._now_s()):
            data.send(samples)
