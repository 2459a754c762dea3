"""A full set of simulated devices, all watching one simulated patient on one clock."""

from collections.abc import Callable
from dataclasses import replace

from algorithms.roles import INSOLE_SITES, JOINTS, Side
from devices.drivers.registry import driver_for
from devices.setup import Assignment, DeviceSetup, Setup
from devices.simulators.emitter import SignalSource
from devices.simulators.firmware import FILM
from devices.simulators.heart import SimulatedHeart
from devices.simulators.patient import Activity, SimulatedPatient
from devices.simulators.simulator import Simulator

LOOKAHEAD_S = 0.15

DEMO_DEVICES = (
    ("Left leg", "leg-unit", "Left leg"),
    ("Right leg", "leg-unit", "Right leg"),
    ("Trunk", "jy61", "Trunk"),
    ("Heart", "bitalino", "ECG and PPG"),
    ("Muscles", "trigno", "Both legs"),
)
_TEXT_ROLES = tuple(side.role(part) for side in Side for part in (*JOINTS, *INSOLE_SITES))


def worn_device(name: str, key: str, preset: str | None = None) -> DeviceSetup:
    """A device as the simulated patient wears it, with its film sensors calibrated."""
    driver = driver_for(key)
    setup = driver.setup(name, preset=preset or next(iter(driver.presets), None))
    roles = {input_name: assignment.role for input_name, assignment in setup.assignments.items()}
    roles = roles or {column.name: role for column, role in zip(driver.inputs, _TEXT_ROLES, strict=False)}
    films = {source.name: FILM for source in driver.inputs if source.is_film}
    return replace(
        setup, assignments={name: Assignment(role, film=films.get(name)) for name, role in roles.items()}
    )


def source_for(setup: DeviceSetup, patient: SimulatedPatient) -> SignalSource:
    return SimulatedHeart() if setup.driver == "bitalino" else patient


class SimulatedRig:
    def __init__(
        self, patient: SimulatedPatient, now_s: Callable[[], float], emg_source: SignalSource | None = None
    ) -> None:
        self._patient = patient
        self._now_s = now_s
        self.simulators: dict[str, Simulator] = {}
        """By device name."""
        for name, key, preset in DEMO_DEVICES:
            setup = worn_device(name, key, preset)
            if emg_source and key == "trigno":
                simulator = Simulator(setup, emg_source, now_s)
            else:
                simulator = Simulator(setup, source_for(setup, patient), now_s, lookahead_s=LOOKAHEAD_S)
            self.simulators[name] = simulator

    @property
    def setup(self) -> Setup:
        return Setup(tuple(simulator.setup for simulator in self.simulators.values()))

    def cue(self, activity: Activity) -> None:
        # The simulators have already sampled the next moments, and must all see the same change.
        self._patient.perform(activity, self._now_s() + LOOKAHEAD_S)
