"""BITalino (r)evolution: ECG, PPG and EMG at 1 kHz on one clock."""

from contextlib import suppress

from algorithms.recording import Floats
from algorithms.roles import ARBITRARY_UNIT
from devices.drivers.dialogue import await_reply, closing_on_error, discard_for
from devices.drivers.driver import EMG_ROLES, WIRED_LINKS, Driver, Input, StreamConnection, Timing
from devices.links.link import DeviceError
from devices.links.ports import open_link
from devices.protocols import bitalino
from devices.setup import Assignment, DeviceSetup

_COMMAND_PAUSE_S = 0.1
_FIRST_WITH_STATE = (4, 2)
_NO_ANSWER = (
    "The BITalino does not answer. Switch it on, and check that it is paired and the port is its own."
)


class _Analog(Input):
    """A frame does not say which sensor is plugged in, so the role decides the gain."""

    def unit_for(self, assignment: Assignment) -> str:
        return ARBITRARY_UNIT if assignment.role == "ppg" else "mV"

    def _calibrate(self, raw: Floats, assignment: Assignment) -> Floats:
        if assignment.role == "ppg":
            return raw
        gain = bitalino.ECG_GAIN if assignment.role == "ecg" else bitalino.EMG_GAIN
        return (raw / bitalino.FULL_SCALE - 0.5) * bitalino.SUPPLY_MV / gain


class _Connection(StreamConnection):
    def close(self) -> None:
        with suppress(DeviceError):
            self._link.write(bitalino.STOP)
        super().close()


def _connect(setup: DeviceSetup) -> StreamConnection:
    enabled = sorted(map(BITALINO.column_of, setup.assignments)) or [0]
    decoder = bitalino.BitalinoDecoder(enabled)
    with closing_on_error(open_link(setup.link, setup.address, setup.baud)) as link:
        link.write(bitalino.STOP)  # While it streams, the other commands would switch its outputs.
        discard_for(link, _COMMAND_PAUSE_S)
        link.write(bitalino.VERSION)
        major, minor = map(int, await_reply(link, rb"BITalino\D*(\d+)\.(\d+).*\n", _NO_ANSWER).groups())
        if (major, minor) >= _FIRST_WITH_STATE:
            link.write(bitalino.STATE)
            state = await_reply(link, rb".{%d}" % bitalino.state_reply_bytes((major, minor)), _NO_ANSWER)
            decoder.battery_percent = bitalino.battery_percent(state.group())
        link.write(bitalino.SET_1000_HZ)
        discard_for(link, _COMMAND_PAUSE_S)
        link.write(bitalino.start_command(enabled))
    return _Connection(link, decoder)


BITALINO = Driver(
    key="bitalino",
    title="BITalino (r)evolution",
    advice="Pair it first, and choose its outgoing port. A fifth and sixth input in use have only 6 bits.",
    links=WIRED_LINKS,
    inputs=tuple(
        _Analog(f"A{index + 1}", ("ecg", "ppg", *EMG_ROLES), "mV") for index in range(bitalino.INPUTS)
    ),
    timing=Timing(bitalino.RATE_HZ, unseen_loss_s=0.04),
    connect=_connect,
    presets={"ECG and PPG": {"A2": "ecg", "A3": "ppg"}},
    sends_only_assigned=True,
)
