"""Each driver against its simulator, over a real port and on real threads."""

import json
from contextlib import ExitStack, closing
from dataclasses import replace
from time import perf_counter

import numpy as np
import pytest

from algorithms.errors import BadInput
from devices.drivers.registry import DRIVERS, driver_for
from devices.links.link import LinkKind
from devices.live.device import DeviceState, LiveDevice
from devices.protocols.film import FilmCalibration
from devices.setup import Assignment, Setup
from devices.simulators.emitter import Faults
from devices.simulators.rig import DEMO_DEVICES, worn_device
from devices.simulators.simulator import Simulator
from tests.devices.virtual import wait_for


class Steady:
    """A different constant on each input."""

    def level(self, role, position):
        return (1 + position) * (0.05 if role in ("ecg", "ppg") or "_emg_" in role else 5.0)

    def sample(self, roles, times_s):
        return np.tile([self.level(role, position) for position, role in enumerate(roles)], (len(times_s), 1))


@pytest.fixture
def plug_in():
    with ExitStack() as stack:

        def start(key, **options):
            simulator = Simulator(worn_device(key, key), Steady(), perf_counter, **options)
            stack.enter_context(closing(simulator))
            device = LiveDevice(driver_for(key), simulator.setup, perf_counter)
            stack.callback(device.join)
            devices.append(device)
            return simulator, device

        devices = []
        yield start
        for device in devices:
            device.stop()


def await_state(devices, state):
    for device in devices:
        wait_for(lambda device=device: device.status().state is state)


def test_every_driver_reads_its_simulator_and_comes_back_after_unplugging(plug_in):
    pairs = [plug_in(key) for key in DRIVERS] + [plug_in("bitalino", loopback=True)]
    simulators, devices = zip(*pairs, strict=True)
    await_state(devices, DeviceState.STREAMING)
    batteries = {status.name: status.battery_percent for status in map(LiveDevice.status, devices)}
    assert {name for name, percent in batteries.items() if percent} == {"leg-unit", "wt901-ble", "bitalino"}

    for simulator in simulators:
        simulator.faults = Faults(unplugged=True)
    await_state(devices, DeviceState.RECONNECTING)
    for simulator in simulators:
        simulator.faults = Faults()
    await_state(devices, DeviceState.STREAMING)

    for device in devices:
        for position, given in enumerate(device.feed.setup.assignments.values()):
            channel, _ = device.feed.read(given.role, 0.0)
            expected = Steady().level(given.role, position) if given.role != "ppg" else 543
            assert channel.samples[[0, -1]] == pytest.approx([expected] * 2, abs=0.006), given.role
            assert np.isnan(channel.samples).sum() >= 0.3 * channel.rate_hz


def test_silence_and_gibberish_are_told_apart_and_both_end(plug_in):
    (quiet, silent), (noisy, garbled) = plug_in("leg-unit"), plug_in("leg-unit")
    await_state([silent, garbled], DeviceState.STREAMING)
    quiet.faults, noisy.faults = Faults(silent=True), Faults(noise=1.0)
    await_state([silent, garbled], DeviceState.RECONNECTING)
    assert "sends nothing" in silent.status().problem
    remedy = "baud rate (now 115200)" if noisy.setup.link is LinkKind.SERIAL else "right model"
    assert remedy in garbled.status().problem

    quiet.faults = noisy.faults = Faults()
    await_state([silent, garbled], DeviceState.STREAMING)
    assert silent.status().problem is None
    assert silent.status().loss_percent > 10


def test_a_sensor_that_delivers_less_than_was_asked_says_so(plug_in):
    _, device = plug_in("wt901-ble", faults=Faults(clock_error=-0.4))
    assert "of 50 samples a second" in wait_for(lambda: device.status().problem)


def test_a_fault_in_a_driver_is_reported_and_retried():
    attempts = []

    def connect(setup):
        attempts.append(setup)
        raise KeyError("oops")

    driver = replace(driver_for("text"), connect=connect)
    device = LiveDevice(driver, driver.setup("Board", "nowhere"), perf_counter)
    wait_for(lambda: len(attempts) > 1)
    device.stop()
    device.join()
    assert "The driver failed" in device.status().problem


def test_a_setup_survives_json():
    devices = [worn_device(*device) for device in DEMO_DEVICES]
    devices[0] = devices[0].assigning("Thigh", Assignment("left_thigh", flipped=True, zero=-3.5))
    setup = Setup((*devices[:-1], replace(devices[-1], options={"sensors": "Legacy"})))
    assert Setup.from_json(json.loads(json.dumps(setup.to_json()))) == setup


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"address": " "}, "needs a name and an address"),
        ({"link": LinkKind.BLE}, "no ble link"),
        ({"options": {"rate_hz": "7"}}, "choose from"),
        ({"assignments": {"Yaw": Assignment("left_thigh")}}, "no input 'Yaw'"),
        ({"assignments": {"Roll (X)": Assignment("ecg")}}, "cannot measure the ECG"),
        ({"assignments": {"Roll (X)": Assignment("left_hip", film=FilmCalibration(1, 1))}}, "no such calib"),
    ],
)
def test_an_impossible_device_is_refused(change, cause):
    driver = driver_for("wt901")
    with pytest.raises(BadInput, match=cause):
        driver.validate(replace(driver.setup("Thigh", "COM4"), **change))


def test_two_inputs_cannot_share_a_role():
    with pytest.raises(BadInput, match="Two inputs measure the left thigh"):
        Setup((worn_device("A", "leg-unit"), worn_device("B", "jy61")))


@pytest.mark.parametrize(
    ("key", "assignment", "raw", "value", "unit"),
    [
        ("bitalino", Assignment("ecg"), 641, 0.3779, "mV"),
        ("bitalino", Assignment("left_emg_soleus"), 641, 0.4120, "mV"),
        ("bitalino", Assignment("ppg"), 641, 641, "a.u."),
        ("jy61", Assignment("left_thigh", flipped=True, zero=170), -170, -20, "deg"),
        ("text", Assignment("ecg"), 641, 641, "a.u."),
        ("text", Assignment("left_force", scale=0.5, zero=20), 640, 300, "N"),
    ],
)
def test_units_are_claimed_only_where_they_are_known(key, assignment, raw, value, unit):
    source = driver_for(key).inputs[0]
    assert source.takes(assignment.role)
    assert source.convert(np.array([raw], float), assignment) == pytest.approx([value], abs=1e-4)
    assert source.unit_for(assignment) == unit
