"""Putting muscles on the connected devices' inputs, and on a simulated user."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from algorithms.errors import BadInput
from algorithms.roles import is_emg
from app.services.live import LiveSession
from devices.drivers.driver import EMG_ROLES
from devices.setup import Assignment, Setup
from devices.simulators.emitter import Faults
from devices.simulators.gaits import healthy
from devices.simulators.patient import STAND
from devices.simulators.pointing_user import SimulatedUser


@dataclass(frozen=True)
class EmgSensor:
    device: str
    input: str
    address: str
    role: str | None

    @property
    def identity(self) -> str:
        return f"{self.address} {self.input}"


def emg_sensors(session: LiveSession) -> list[EmgSensor]:
    """Every connected input that can carry EMG, and is not in use for something else."""
    sensors = []
    for device in session.setup.devices:
        for source in session.driver_of(device.name).inputs:
            given = device.assignments.get(source.name)
            if source.takes(EMG_ROLES[0]) and (given is None or is_emg(given.role)):
                sensors.append(
                    EmgSensor(device.name, source.name, device.address, given.role if given else None)
                )
    return sensors


def assign_sensors(session: LiveSession, wanted: dict[str, EmgSensor]) -> None:
    """By role. Each muscle leaves the input that it had."""
    devices = []
    for device in session.setup.devices:
        kept = {name: given for name, given in device.assignments.items() if given.role not in wanted}
        new = {
            sensor.input: Assignment(role) for role, sensor in wanted.items() if sensor.device == device.name
        }
        devices.append(replace(device, assignments=kept | new))
    session.connect(Setup(tuple(devices)))


def assign_in_order(session: LiveSession, roles: Sequence[str]) -> None:
    sensors = emg_sensors(session)
    if len(sensors) < len(roles):
        raise BadInput(
            f"{len(roles)} muscles need as many EMG inputs, and {len(sensors)} are connected. "
            "Add a device, or use fewer muscles."
        )
    assign_sensors(session, dict(zip(roles, sensors, strict=False)))


def connect_simulated_user(session: LiveSession, user: SimulatedUser, roles: Sequence[str]) -> None:
    """Replaces all devices with a simulated Trigno on this user."""
    session.simulate(healthy(), activity=STAND, emg_source=user)
    (trigno,) = (device for device in session.setup.devices if device.driver == "trigno")
    for device in session.setup.without_device(trigno.name).devices:
        session.inject(device.name, Faults(unplugged=True))  # Left running, they would only cost time.
    session.connect(Setup((replace(trigno, assignments={}),)))
    user.worn = tuple(roles)
    assign_in_order(session, roles)
