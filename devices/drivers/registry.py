"""Every kind of device that can be connected."""

from algorithms.errors import BadInput
from devices.drivers.bitalino import BITALINO
from devices.drivers.driver import Driver
from devices.drivers.leg_unit import LEG_UNIT
from devices.drivers.text_lines import TEXT_LINES
from devices.drivers.trigno import TRIGNO
from devices.drivers.witmotion import JY61, WT901, WT901_BLE

DRIVERS = {driver.key: driver for driver in (LEG_UNIT, JY61, WT901, WT901_BLE, BITALINO, TRIGNO, TEXT_LINES)}


def driver_for(key: str) -> Driver:
    if key not in DRIVERS:
        raise BadInput(f"There is no device {key!r}; choose from {', '.join(DRIVERS)}.")
    return DRIVERS[key]
