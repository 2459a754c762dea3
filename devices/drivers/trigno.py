"""Delsys Trigno EMG, through the Trigno Control Utility's TCP server."""

from contextlib import suppress

from algorithms.roles import MUSCLES, Side
from devices.drivers.dialogue import await_reply, closing_on_error
from devices.drivers.driver import EMG_ROLES, Driver, Input, Option, StreamConnection, Timing
from devices.links.link import DeviceError, Link, LinkKind
from devices.links.tcp import TcpLink, split_address
from devices.protocols import trigno
from devices.setup import DeviceSetup

_SENSORS = Option("sensors", "Sensors", tuple(trigno.DATA_PORT_OFFSETS))
_NAMES = tuple(f"Sensor {slot}" for slot in range(1, trigno.SLOTS + 1))
_NO_ANSWER = "The Trigno Control Utility does not answer. Check the address, and restart the utility."
_BOTH_LEGS = [side.role(f"emg_{muscle}") for side in Side for muscle in MUSCLES]


class _Connection(StreamConnection):
    def __init__(self, commands: Link, data: Link) -> None:
        super().__init__(data, trigno.TrignoDecoder())
        self._commands = commands

    def close(self) -> None:
        with suppress(DeviceError):
            self._commands.write(b"STOP\r\nQUIT" + trigno.PACKET_END)
        self._commands.close()
        super().close()


def _connect(setup: DeviceSetup) -> StreamConnection:
    host, port = split_address(setup.address, trigno.COMMAND_PORT)
    with closing_on_error(TcpLink(host, port)) as commands:
        await_reply(commands, trigno.PACKET_END, _NO_ANSWER)
        _order(commands, "ENDIAN LITTLE")
        for wish in ("BACKWARDS COMPATIBILITY ON", "UPSAMPLE ON"):
            _ask(commands, wish)  # Not every version knows these, and the rate is measured in any case.
        with closing_on_error(TcpLink(host, port + trigno.DATA_PORT_OFFSETS[_SENSORS.chosen(setup)])) as data:
            _order(commands, "START")
    return _Connection(commands, data)


def _ask(link: Link, command: str) -> str:
    link.write(command.encode() + trigno.PACKET_END)
    reply = await_reply(link, rb"(OK|INVALID COMMAND|CANNOT COMPLETE)" + trigno.PACKET_END, _NO_ANSWER)
    return reply[1].decode()


def _order(link: Link, command: str) -> None:
    if (reply := _ask(link, command)) != "OK":
        raise DeviceError(
            f"The Trigno Control Utility answered {command} with {reply}. "
            "Close any other program that uses it, and check that the base station is on."
        )


TRIGNO = Driver(
    key="trigno",
    title="Delsys Trigno",
    advice="Start the Trigno Control Utility and pair the sensors there. Enter its computer's address.",
    links=(LinkKind.TCP,),
    inputs=tuple(Input(name, EMG_ROLES, "mV") for name in _NAMES),
    timing=Timing(rate_hz=None, unseen_loss_s=0.1),
    connect=_connect,
    default_address=f"localhost:{trigno.COMMAND_PORT}",
    options=(_SENSORS,),
    presets={"Both legs": dict(zip(_NAMES, _BOTH_LEGS, strict=True))},
)
