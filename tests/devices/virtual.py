"""Simulated devices joined to their decoders and feeds with no port or thread, on a clock that tests move."""

import time

import numpy as np

from devices.drivers.registry import driver_for
from devices.live.feed import Feed
from devices.protocols import bitalino, witmotion
from devices.protocols.leg_unit import LegUnitDecoder
from devices.protocols.text_lines import TextDecoder
from devices.protocols.trigno import TrignoDecoder
from devices.simulators.emitter import Emitter
from devices.simulators.firmware import FIRMWARE

_AT_100_HZ = witmotion.UNLOCK + witmotion.command(witmotion.RATE_REGISTER, witmotion.RATE_CODES[100])
_STARTS = {
    "leg-unit": (b"", LegUnitDecoder),
    "jy61": (b"", witmotion.FrameDecoder),
    "wt901": (_AT_100_HZ, witmotion.FrameDecoder),
    "wt901-ble": (_AT_100_HZ, witmotion.PacketDecoder),
    "text": (b"", TextDecoder),
    "bitalino": (bitalino.start_command([1, 2]), lambda: bitalino.BitalinoDecoder([1, 2])),
    "trigno": (b"START\r\n\r\n", TrignoDecoder),
}


class VirtualClock:
    time_s = 0.0

    def __call__(self):
        return self.time_s


class VirtualDevice:
    def __init__(self, setup, source, lookahead_s=0.0):
        driver = driver_for(setup.driver)
        assigned = (setup.assignments.get(known.name) for known in driver.inputs)
        firmware = FIRMWARE[setup.driver]([given and given.role for given in assigned])
        self.emitter = Emitter(firmware, source, lookahead_s)
        self.feed = Feed(driver, setup)
        self.plug_in()

    def plug_in(self):
        command, self.new_decoder = _STARTS[self.feed.setup.driver]
        self.emitter.firmware.power_on()
        self.emitter.firmware.receive(command)
        self.decoder = self.new_decoder()

    def advance(self, now_s, latency_s=0.0):
        self.deliver(self.emitter.bytes_until(now_s), now_s + latency_s)

    def deliver(self, data, arrival_s):
        if len(block := self.decoder.feed(data)):
            self.feed.accept(block, arrival_s)


def wait_for(condition, timeout_s=30.0):
    """For tests on real threads. The time allowed is far beyond what an idle computer needs."""
    deadline_s = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "timed out"
        time.sleep(0.01)
    return result


class Triangle:
    """Rises and falls at a known slope, so that an error in value shows an error in time."""

    def slope(self, role):
        return 1.0 if role == "ecg" or "_emg_" in role else 50.0

    def sample(self, roles, times_s):
        return np.abs(times_s % 2 - 1)[:, np.newaxis] * [self.slope(role) for role in roles]

    def errors_s(self, channel, origin_s=0.0):
        expected = self.sample([channel.role], channel.times_s() + origin_s)[:, 0]
        return np.abs(channel.samples - expected) / self.slope(channel.role)
