import errno
import os
import socket
import threading
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import bleak
import pytest
import serial
from bleak.exc import BleakBluetoothNotAvailableError, BleakBluetoothNotAvailableReason
from serial.tools.list_ports_common import ListPortInfo

from devices.drivers.registry import driver_for
from devices.links.link import DeviceError, LinkKind, Port
from devices.links.ports import list_ports, open_link
from devices.simulators.sockets import HAS_TERMINALS, Terminal
from tests.devices.test_protocols import BLE_PACKET

needs_terminal = pytest.mark.skipif(not HAS_TERMINALS, reason="there are no pseudo-terminals here")


def test_ports_are_listed_without_being_opened(monkeypatch):
    ports = [ListPortInfo(name, True) for name in ("COM7", "COM4", "/dev/cu.Bluetooth-Incoming-Port")]
    ports[0].hwid = r"BTHENUM\{00001101}_LOCALMFG&0000\7&2A&0&000000000000_00000001"
    ports[1].description = "USB Serial"
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
    monkeypatch.delattr(serial, "Serial")
    assert list_ports(LinkKind.SERIAL) == [Port("COM4", "USB Serial")]


@needs_terminal
def test_a_port_that_is_open_elsewhere_is_called_busy():
    with (
        closing(Terminal()) as terminal,
        closing(open_link(LinkKind.SERIAL, terminal.address, 9600)),
        pytest.raises(DeviceError, match="Close the other program"),
    ):
        open_link(LinkKind.SERIAL, terminal.address, 9600)


def test_a_missing_port_says_to_plug_it_in(tmp_path):
    with pytest.raises(DeviceError, match="Plug the device in"):
        open_link(LinkKind.SERIAL, str(tmp_path / "port"), 9600)


@pytest.mark.parametrize(
    ("cause", "remedy"),
    [
        ((errno.EACCES, os.strerror(errno.EACCES)), "dialout group"),
        ((errno.EHOSTDOWN, "Host is down"), "check that it is paired"),
        ((errno.EHOSTUNREACH, "No route to host"), "Bluetooth on"),
        (("could not open port 'COM4': OSError(22, 'The semaphore timeout', None, 121)",), "it is paired"),
        (("could not open port 'COM4': PermissionError(13, 'Access is denied.', None, 5)",), "is in use"),
    ],
)
def test_a_refusal_says_what_to_try(monkeypatch, cause, remedy):
    def refuse(*_, **__):
        raise serial.SerialException(*cause)

    monkeypatch.setattr(serial, "Serial", refuse)
    with pytest.raises(DeviceError, match=remedy):
        open_link(LinkKind.SERIAL, "COM4", 9600)


def test_a_server_that_is_not_listening_says_to_start_it():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(DeviceError, match="Start the device's server"):
            open_link(LinkKind.TCP, f"127.0.0.1:{reserved.getsockname()[1]}", 0)


@pytest.mark.parametrize("address", ["", "bench", "bench:", "bench:port", "bench:70000", ":5"])
def test_a_malformed_network_address_is_refused(address):
    with pytest.raises(DeviceError, match="HOST:PORT"):
        open_link(LinkKind.TCP, address, 0)


def test_a_rate_that_the_baud_rate_cannot_carry_is_refused(tmp_path):
    driver = driver_for("wt901")
    with pytest.raises(DeviceError, match="9600 baud cannot carry 100 Hz"):
        driver.connect(replace(driver.setup("Thigh", str(tmp_path / "port")), options={"rate_hz": "100"}))


@pytest.fixture
def radio(monkeypatch):
    """Stands in for bleak's scanner and client, with one sensor in sight."""
    sensor = SimpleNamespace(address="AA:01", name="WT901BLE68", written=[], fault=None, is_connected=False)

    async def discover(timeout):
        if sensor.fault:
            raise sensor.fault
        sensor.thread = threading.current_thread()
        return [sensor, SimpleNamespace(address="AA:02", name=None)]

    async def find_device_by_address(address, timeout):
        return sensor if address == (await discover(timeout))[0].address else None

    async def connect():
        sensor.is_connected = True

    async def disconnect():
        sensor.is_connected = False

    async def start_notify(uuid, callback):
        sensor.notifying, sensor.notify = uuid, lambda data: callback(None, bytearray(data))

    async def write_gatt_char(uuid, data):
        sensor.written.append((uuid[:8], data.hex(" ")))

    vars(sensor).update(
        {method.__name__: method for method in (connect, disconnect, start_notify, write_gatt_char)}
    )
    scanner = SimpleNamespace(discover=discover, find_device_by_address=find_device_by_address)
    monkeypatch.setattr(bleak, "BleakScanner", scanner)
    monkeypatch.setattr(bleak, "BleakClient", lambda device, timeout: device)
    return sensor


def test_a_ble_sensor_is_found_started_read_and_missed(radio):
    assert list_ports(LinkKind.BLE) == [Port("AA:01", "WT901BLE68")]
    driver = driver_for("wt901-ble")
    with closing(driver.connect(driver.setup("Thigh", "AA:01"))) as connection:
        radio.notify(BLE_PACKET * 3 + BLE_PACKET[:7])
        radio.notify(BLE_PACKET[7:] + BLE_PACKET)
        assert connection.read().values[:, 0] == pytest.approx([-178.83] * 5, abs=0.001)
        radio.is_connected = False
        with pytest.raises(DeviceError, match="broke"):
            connection.read()
    assert radio.thread is not threading.current_thread()
    assert radio.notifying == "0000ffe4-0000-1000-8000-00805f9a34fb"
    commands = ["ff aa 69 88 b5", "ff aa 03 08 00", "ff aa 27 64 00"]
    assert radio.written == [("0000ffe9", command) for command in commands]


@pytest.mark.parametrize(
    ("reason", "remedy"),
    [
        (None, "not in sight"),
        ("POWERED_OFF", "Turn it on"),
        ("DENIED_BY_USER", "Allow it"),
        ("NO_BLUETOOTH", "adapter"),
    ],
)
def test_a_ble_failure_says_what_to_try(radio, reason, remedy):
    radio.fault = reason and BleakBluetoothNotAvailableError("No", BleakBluetoothNotAvailableReason[reason])
    driver = driver_for("wt901-ble")
    with pytest.raises(DeviceError, match=remedy):
        driver.connect(driver.setup("Thigh", "AA:09"))
