"""The connected devices, and the recording being made from them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from time import perf_counter
from typing import Self
from uuid import UUID

import numpy as np

from algorithms.errors import BadInput, UnusableSignal
from algorithms.recording import Floats, Recording
from algorithms.roles import DEGREES, describe_role, unit_of
from app.records.clinic import Clinic
from app.records.database import RecordError
from app.services.live_signals import LiveSignals
from app.services.recorder import Recorder
from devices.drivers.driver import Driver
from devices.drivers.registry import driver_for
from devices.drivers.replay import replay_devices
from devices.live.device import DeviceStatus, LiveDevice
from devices.live.feed import Feed
from devices.setup import DeviceSetup, Setup
from devices.simulators.emitter import Faults, SignalSource
from devices.simulators.gaits import Gait
from devices.simulators.patient import WALK, Activity, SimulatedPatient
from devices.simulators.rig import SimulatedRig
from devices.simulators.simulator import Simulator

_HOLD_S = 1.0
_STILL_DEG = 1.5
_STEADY_SHARE = 0.1


class LiveSession:
    """Driven from one thread, usually the GUI's. Only `close` waits on a port or the disk.

    Devices connect and reconnect in the background; poll `statuses`. The set-up cannot change during a
    recording, so that a channel means one thing from start to end.
    """

    def __init__(self, clinic: Clinic) -> None:
        self.signals = LiveSignals(self._feeds, self.now_s)
        self.recorder: Recorder | None = None
        """The recording being made, or the last one."""
        self._clinic = clinic
        self._began_s = perf_counter()
        self._devices: dict[str, LiveDevice] = {}
        self._rig: SimulatedRig | None = None
        self._stopped_devices: list[LiveDevice] = []
        self._stopped_simulators: list[Simulator] = []

    def now_s(self) -> float:
        """The live clock: monotonic seconds since the session was made."""
        return perf_counter() - self._began_s

    @property
    def setup(self) -> Setup:
        return Setup(tuple(feed.setup for feed in self._feeds()))

    @property
    def is_simulated(self) -> bool:
        """Whether any device is a simulator or a replay. A recording is then marked simulated."""
        return any(feed.setup.simulated for feed in self._feeds())

    @property
    def is_recording(self) -> bool:
        """Also while paused."""
        return self.recorder is not None and self.recorder.is_active

    def statuses(self) -> list[DeviceStatus]:
        return [device.status() for device in self._devices.values()]

    def driver_of(self, name: str) -> Driver:
        """Unlike the registry, this also knows a replay."""
        return self._feed(name).driver

    def connect(self, setup: Setup) -> None:
        """Makes these the connected devices. `Setup()` disconnects all.

        A device whose link and options are unchanged keeps streaming, with its new roles and calibration.
        """
        self._require_not_recording()
        current = {feed.setup.driver + feed.setup.name: feed.driver for feed in self._feeds()}
        self._connect(
            [(current.get(new.driver + new.name) or driver_for(new.driver), new) for new in setup.devices]
        )

    def connect_device(self, device: DeviceSetup) -> None:
        """Adds a device, or changes the one of that name."""
        self.connect(self.setup.with_device(device))

    def disconnect_device(self, name: str) -> None:
        self.connect(self.setup.without_device(name))

    def simulate(
        self, gait: Gait, *, activity: Activity = WALK, seed: int = 0, emg_source: SignalSource | None = None
    ) -> None:
        """Replaces all devices with simulated ones. `emg_source` is sampled on the live clock."""
        self.connect(Setup())
        self._rig = SimulatedRig(SimulatedPatient(gait, seed=seed, activity=activity), self.now_s, emg_source)
        self.connect(self._rig.setup)

    def cue(self, activity: Activity) -> None:
        """Asks the simulated patient, if there is one, to do this now."""
        if self._rig:
            self._rig.cue(activity)

    def inject(self, name: str, faults: Faults) -> None:
        """Gives a simulated device these faults, in place of any it had."""
        if self._rig is None or name not in self._rig.simulators:
            raise BadInput(f"{name!r} is not a simulated device. Start the simulation first.")
        self._rig.simulators[name].faults = faults

    def replay(self, recording: Recording) -> None:
        """Replaces all devices with a recording, played round and round."""
        devices = replay_devices(recording)
        self.connect(Setup())
        self._connect(devices)

    def zero(self, roles: Sequence[str] | None = None) -> None:
        """Takes the last second as 0 for these roles, or for every angle. Either all are zeroed or none."""
        setup = self.setup
        roles = [role for role in setup.roles if unit_of(role) == DEGREES] if roles is None else roles
        if not roles or not set(roles) <= set(setup.roles):
            raise BadInput("There is no such sensor to zero. Connect it and give its input a role.")
        for feed in self._feeds():
            device = feed.setup
            for name, given in device.assignments.items():
                if given.role in roles:
                    device = device.assigning(name, replace(given, zero=self._resting_level(feed, name)))
            setup = setup.with_device(device)
        self.connect(setup)

    def steady_reading(self, name: str, input_name: str) -> float:
        """An input's uncalibrated mean over the last second, such as a film's conductance for `fit_film`."""
        samples = self._last_second(self._feed(name), input_name)
        if samples.std() > _STEADY_SHARE * abs(samples.mean()):
            raise UnusableSignal(
                f"{input_name} of {name} is not steady. Let the load settle, then try again."
            )
        return float(samples.mean())

    def start_recording(self, visit_id: UUID) -> Recorder:
        """Records every input that has a role. A device that is away joins in when it is back."""
        if self.is_recording:
            raise BadInput("A recording is already being made. Stop it first.")
        feeds = [feed for feed in self._feeds() if feed.setup.assignments]
        if all(feed.is_stale(self.now_s()) for feed in feeds):
            raise UnusableSignal("No signal is arriving. Connect a device and give its inputs roles.")
        self.recorder = Recorder(self._clinic, visit_id, feeds, self.now_s)
        return self.recorder

    def close(self) -> None:
        """Saves any recording and closes every port. Blocks."""
        if self.recorder:
            with suppress(RecordError):  # The recorder has already reported it as its `problem`.
                self.recorder.stop()
        self.connect(Setup())
        while self._stopped_devices:
            self._stopped_devices.pop().join()
        while self._stopped_simulators:
            self._stopped_simulators.pop().close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def _feeds(self) -> list[Feed]:
        return [device.feed for device in self._devices.values()]

    def _feed(self, name: str) -> Feed:
        if name not in self._devices:
            raise BadInput(f"No device called {name!r} is connected. Connect it first.")
        return self._devices[name].feed

    def _require_not_recording(self) -> None:
        if self.is_recording:
            raise BadInput("Devices cannot be changed or zeroed during a recording. Stop it first.")

    def _connect(self, wanted: Sequence[tuple[Driver, DeviceSetup]]) -> None:
        for driver, setup in wanted:
            driver.validate(setup)
        wirings = {setup.name: _wiring(driver, setup) for driver, setup in wanted}
        kept = {}
        for name, device in self._devices.items():
            if wirings.get(name) == _wiring(device.feed.driver, device.feed.setup):
                kept[name] = device
            else:
                device.stop()
                self._stopped_devices.append(device)
        self._stopped_devices = [device for device in self._stopped_devices if not device.has_ended]
        for driver, setup in wanted:
            if setup.name in kept:
                kept[setup.name].feed.setup = setup
            else:
                holders = [old for old in self._stopped_devices if old.feed.setup.address == setup.address]
                kept[setup.name] = LiveDevice(driver, setup, self.now_s, after=holders)
        self._devices = {setup.name: kept[setup.name] for _, setup in wanted}
        self._retire_unused_rig()

    def _retire_unused_rig(self) -> None:
        addresses = {feed.setup.address for feed in self._feeds()}
        if self._rig and not any(device.address in addresses for device in self._rig.setup.devices):
            for simulator in self._rig.simulators.values():
                simulator.stop()
                self._stopped_simulators.append(simulator)
            self._rig = None

    def _last_second(self, feed: Feed, input_name: str) -> Floats:
        found = feed.raw(input_name, feed.end_s - _HOLD_S)
        if found and not feed.is_stale(self.now_s()):
            samples = found[0].samples[np.isfinite(found[0].samples)]
            if len(samples) >= _HOLD_S * found[0].rate_hz / 2:
                return samples
        raise UnusableSignal(
            f"{input_name} of {feed.setup.name} gives no signal yet. Wait, or check the device."
        )

    def _resting_level(self, feed: Feed, input_name: str) -> float:
        source, given = (
            feed.driver.inputs[feed.driver.column_of(input_name)],
            feed.setup.assignments[input_name],
        )
        values = source.convert(self._last_second(feed, input_name), replace(given, zero=0.0, flipped=False))
        if source.unit_for(given) == DEGREES:
            values = np.unwrap(values, period=360)
            if values.std() > _STILL_DEG:
                raise UnusableSignal(
                    f"The {describe_role(given.role)} is moving. Hold still, then zero again."
                )
        return float(values.mean())


def _wiring(driver: Driver, setup: DeviceSetup) -> object:
    """All that cannot change without connecting again."""
    return replace(setup, assignments={}), driver.sends_only_assigned and set(setup.assignments)
