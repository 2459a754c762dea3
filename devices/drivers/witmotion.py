"""WitMotion angle sensors. Nothing is saved to a sensor, and zeroing is done in software."""

from time import perf_counter

from algorithms.roles import DEGREES, SEGMENTS, Side
from devices.drivers.dialogue import closing_on_error, discard_for
from devices.drivers.driver import ANGLE_ROLES, WIRED_LINKS, Driver, Input, Option, StreamConnection, Timing
from devices.links.ble import Characteristics
from devices.links.link import DeviceError, Link, LinkKind
from devices.links.ports import open_link
from devices.protocols import witmotion
from devices.protocols.decoder import Block
from devices.setup import DeviceSetup

# The maker's UUIDs end in 9a34fb, where the standard's end in 9b34fb.
_BLE = Characteristics("0000ffe4-0000-1000-8000-00805f9a34fb", "0000ffe9-0000-1000-8000-00805f9a34fb")
_COMMAND_PAUSE_S = 0.1
_BATTERY_POLL_S = 30.0
_BITS_A_SAMPLE = 4 * witmotion.FRAME_BYTES * 10
_AS_SET = "As set"

_ROLL, _PITCH = "Roll (X)", "Pitch (Y)"
_INPUTS = (Input(_ROLL, ANGLE_ROLES, DEGREES), Input(_PITCH, ANGLE_ROLES, DEGREES))
_PRESETS = {
    **{f"{side.title()} {part}": {_ROLL: side.role(part)} for side in Side for part in SEGMENTS},
    "Trunk": {_ROLL: "trunk_pitch", _PITCH: "trunk_roll"},
}
_ADVICE = "Strap it with its X axis across the body: roll covers a full turn, but pitch folds back at 90°."
_TIMING = Timing(rate_hz=None, unseen_loss_s=0.025)
_SERIAL_RATE = Option("rate_hz", "Rate (Hz)", (_AS_SET, *map(str, witmotion.RATE_CODES)))
_BLE_RATE = Option("rate_hz", "Rate (Hz)", ("50", "100", "20", _AS_SET))


class _PacketConnection(StreamConnection):
    _next_poll_s = 0.0

    def read(self) -> Block:
        if perf_counter() >= self._next_poll_s:
            self._next_poll_s = perf_counter() + _BATTERY_POLL_S
            self._link.write(witmotion.command(witmotion.READ_REGISTER, witmotion.BATTERY_REGISTER))
        return super().read()


def _connect_jy61(setup: DeviceSetup) -> StreamConnection:
    return StreamConnection(open_link(setup.link, setup.address, setup.baud), witmotion.FrameDecoder())


def _connect_wt901(setup: DeviceSetup) -> StreamConnection:
    rate = _SERIAL_RATE.chosen(setup)
    if rate != _AS_SET and setup.link is LinkKind.SERIAL and int(rate) * _BITS_A_SAMPLE > setup.baud:
        raise DeviceError(
            f"{setup.baud} baud cannot carry {rate} Hz. Choose a lower rate, "
            "or raise the sensor's baud rate with the maker's software."
        )
    return StreamConnection(_open_at(rate, setup), witmotion.FrameDecoder())


def _connect_ble(setup: DeviceSetup) -> StreamConnection:
    return _PacketConnection(_open_at(_BLE_RATE.chosen(setup), setup), witmotion.PacketDecoder())


def _open_at(rate: str, setup: DeviceSetup) -> Link:
    with closing_on_error(open_link(setup.link, setup.address, setup.baud, _BLE)) as link:
        if rate != _AS_SET:
            set_rate = witmotion.command(witmotion.RATE_REGISTER, witmotion.RATE_CODES[int(rate)])
            for command in (witmotion.UNLOCK, set_rate):
                link.write(command)
                discard_for(link, _COMMAND_PAUSE_S)
    return link


JY61 = Driver(
    key="jy61",
    title="WitMotion JY61 / WT61",
    advice=_ADVICE,
    links=WIRED_LINKS,
    inputs=_INPUTS,
    timing=_TIMING,
    connect=_connect_jy61,
    presets=_PRESETS,
)
WT901 = Driver(
    key="wt901",
    title="WitMotion WT901 / JY901",
    advice=f"{_ADVICE} The Bluetooth models use 115200 baud.",
    links=WIRED_LINKS,
    inputs=_INPUTS,
    timing=_TIMING,
    connect=_connect_wt901,
    default_baud=9600,
    options=(_SERIAL_RATE,),
    presets=_PRESETS,
)
WT901_BLE = Driver(
    key="wt901-ble",
    title="WitMotion WT901BLE / WT9011DCL",
    advice=_ADVICE,
    links=(LinkKind.BLE, *WIRED_LINKS),
    inputs=_INPUTS,
    timing=_TIMING,
    connect=_connect_ble,
    options=(_BLE_RATE,),
    presets=_PRESETS,
)
