"""Any microcontroller that prints a line of numbers for each sample."""

from algorithms.roles import COMMON_ROLES, is_role
from devices.drivers.driver import WIRED_LINKS, Driver, Input, StreamConnection, Timing
from devices.links.ports import open_link
from devices.protocols.text_lines import MOST_COLUMNS, TextDecoder
from devices.setup import DeviceSetup


class _Column(Input):
    def takes(self, role: str) -> bool:
        return is_role(role)


def _connect(setup: DeviceSetup) -> StreamConnection:
    return StreamConnection(open_link(setup.link, setup.address, setup.baud), TextDecoder())


TEXT_LINES = Driver(
    key="text",
    title="Microcontroller printing numbers",
    advice="Print a line a sample at a steady rate, with commas between numbers and angles in degrees.",
    links=WIRED_LINKS,
    inputs=tuple(_Column(f"Column {number}", COMMON_ROLES) for number in range(1, MOST_COLUMNS + 1)),
    timing=Timing(rate_hz=None, unseen_loss_s=0.025),
    connect=_connect,
)
