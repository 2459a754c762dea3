"""Samples keep their true times through every fault. The clock is virtual, so nothing here waits."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from app.services.recorder import Recorder
from devices.drivers.driver import Input
from devices.drivers.registry import driver_for
from devices.live.feed import Feed
from devices.protocols.decoder import Block
from devices.setup import Assignment
from devices.simulators.emitter import Faults
from devices.simulators.firmware import FIRMWARE
from devices.simulators.rig import worn_device
from tests.devices.virtual import Triangle, VirtualClock, VirtualDevice

HOUR_S = 3600


def play(key, duration_s, faults_at, latency_s=lambda _now_s: 0.001):
    """Gives the device's first channel as the window would see it at the end, and its feed."""
    setup = worn_device(key, key)
    device, random, now_s = VirtualDevice(setup, Triangle(), 1.0), np.random.default_rng(0), 0.0
    arrival_s = 0.0
    while (now_s := now_s + random.uniform(0.005, 0.03)) < duration_s:
        faults, was = faults_at(now_s), device.emitter.faults
        device.emitter.faults = faults
        if faults.unplugged and not was.unplugged:
            device.feed.disconnect()
        if was.unplugged and not faults.unplugged:
            device.plug_in()
        if not faults.unplugged:
            arrival_s = max(now_s + latency_s(now_s), arrival_s + 1e-5)
            device.advance(now_s, arrival_s - now_s)
    return device.feed.read(next(iter(setup.assignments.values())).role, 0.0)[0], device.feed


@pytest.mark.parametrize("key", FIRMWARE)
@pytest.mark.parametrize(
    ("fault", "lasts_s"), [({"silent": True}, 0.16), ({"silent": True}, 1.2), ({"unplugged": True}, 2.5)]
)
def test_a_gap_stays_a_gap(key, fault, lasts_s):
    usual = Faults(clock_error=0.02, first_count=65_000)
    channel, feed = play(
        key, 16, lambda now_s: replace(usual, **fault) if 0 < now_s - 11 < lasts_s else usual
    )
    missing_s = channel.times_s()[np.isnan(channel.samples)]
    assert (missing_s.min(), missing_s.max()) == pytest.approx((11, 11 + lasts_s), abs=0.07)
    assert np.nanmax(Triangle().errors_s(channel)) < 0.01
    assert feed.loss_percent == pytest.approx(100 * lasts_s / 16, abs=0.5)
    assert feed.rate_hz == pytest.approx(1.02 * FIRMWARE[key].rate_hz * (10 if "901" in key else 1), rel=2e-3)


@pytest.mark.parametrize("key", FIRMWARE)
def test_bursts_and_a_stalled_link_lose_nothing(key):
    def faults_at(now_s):
        return Faults(clock_error=-0.02, burst_s=1.3 if 8 < now_s < 10 else 0.5)

    channel, feed = play(key, 20, faults_at)
    assert feed.loss_percent == 0
    assert Triangle().errors_s(channel).max() < 0.01


@pytest.mark.parametrize("key", ["jy61", "bitalino", "trigno"])
def test_a_busy_computer_is_not_mistaken_for_loss(key):
    random = np.random.default_rng(1)
    channel, feed = play(
        key, 20, lambda _: Faults(), lambda t: random.uniform(0.02, 0.2) if 6 < t < 14 else 0.001
    )
    assert feed.loss_percent == 0
    assert Triangle().errors_s(channel).max() < 0.01


@pytest.mark.parametrize("key", ["jy61", "bitalino"])
def test_a_backlog_that_drains_slowly_is_not_mistaken_for_loss(key):
    channel, feed = play(key, 14, lambda _: Faults(), lambda t: max(0.001, (9 - t) / 3) if t > 6 else 0.001)
    assert feed.loss_percent == 0
    assert Triangle().errors_s(channel).max() < 0.01


@pytest.mark.parametrize("key", ["leg-unit", "jy61", "bitalino"])
def test_damaged_bytes_cost_samples_but_not_time(key):
    channel, feed = play(key, 15, lambda now_s: Faults(noise=0.002 if now_s > 2 else 0))
    assert 0.3 < feed.loss_percent < 10
    assert np.nanpercentile(Triangle().errors_s(channel), 99.5) < 0.01


@dataclass
class TimeTeller:
    """A device whose every sample is the true time at which it was taken."""

    key: str
    role: str
    rate_hz: float
    counter_wrap: int
    """1 if it has no counter."""
    wander: float = 0.0
    """By how much its rate changes in the hour, as when a crystal warms."""

    def __post_init__(self):
        driver = replace(driver_for(self.key), inputs=(Input("time", (self.role,), "s"),))
        self.feed = Feed(
            driver, replace(driver.setup(self.role), assignments={"time": Assignment(self.role)})
        )
        self.next_s, self.count, self.unreported = 0.0, 0, 0

    def advance(self, now_s, latency_s, fault):
        period_s = 1 / (self.rate_hz * (1 + self.wander * now_s / HOUR_S))
        times_s = np.arange(self.next_s, now_s, period_s)
        self.next_s += len(times_s) * period_s
        if fault == "unplugged":
            self.feed.disconnect()
            self.next_s, self.count = now_s, 0
        elif fault == "silent":
            self.unreported += len(times_s)
        elif len(times_s):
            self.count += self.unreported % self.counter_wrap
            block = Block(self.count + np.arange(len(times_s)), times_s[:, np.newaxis])
            self.feed.accept(block, now_s + latency_s)
            self.count, self.unreported = self.count + len(times_s), 0


def test_devices_stay_within_10_ms_of_each_other_for_an_hour(clinic, visit):
    devices = [
        TimeTeller("leg-unit", "left_thigh", 102, 2**16),
        TimeTeller("jy61", "trunk_pitch", 98, 1, wander=1e-4),
        TimeTeller("bitalino", "ecg", 980, 16),
        TimeTeller("trigno", "left_emg_vl", 2040, 1, wander=-5e-5),
    ]
    clock, random, recorder = VirtualClock(), np.random.default_rng(0), None
    live_errors_s = []
    while clock.time_s < HOUR_S:
        clock.time_s += random.uniform(0.02, 0.2)
        for number, device in enumerate(devices):
            phase_s = (clock.time_s + 100 * number) % 600
            fault = "unplugged" if 450 < phase_s < 470 else "silent" if 550 < phase_s < 551 else None
            device.advance(clock.time_s, 0.001 + random.exponential(0.003), fault)
        if recorder is None and clock.time_s > 5:
            recorder = Recorder(clinic, visit.id, [device.feed for device in devices], clock)
        if recorder and random.random() < 0.02:
            recent = [device.feed.read(device.role, device.feed.end_s - 0.05)[0] for device in devices]
            live_errors_s.append([np.nanmean(channel.times_s() - channel.samples) for channel in recent])

    recording = clinic.recordings.load(recorder.stop())

    errors_s = [channel.times_s() + recorder.origin_s - channel.samples for channel in recording.channels]
    spread_s = max(map(np.nanmax, errors_s)) - min(map(np.nanmin, errors_s))
    live_spread_s = np.ptp(live_errors_s, axis=1).max()
    print(f"apart by {1000 * spread_s:.1f} ms recorded, {1000 * live_spread_s:.1f} ms live")
    assert spread_s < 0.010
    assert live_spread_s < 0.010
    assert len(recording.gaps) == 4 * 6 * 2
    for channel in recording.channels:
        assert np.isnan(channel.samples).sum() / channel.rate_hz == pytest.approx(6 * 21, abs=1.5)
        assert sum(gap.reason == f"{channel.role} was disconnected" for gap in recording.gaps) == 6


def test_a_backlog_at_connection_does_not_spoil_the_measured_rate():
    device = VirtualDevice(worn_device("text", "text"), Triangle())
    device.emitter.bytes_until(0.0)
    backlog = device.emitter.bytes_until(5.0)
    for first in range(0, len(backlog), 4096):
        device.deliver(backlog[first : first + 4096], 5.0 + first * 1e-8)
    for step in range(1, 120):
        device.advance(5.0 + step / 100, 0.001)
    assert device.feed.rate_hz == pytest.approx(100, rel=0.01)
