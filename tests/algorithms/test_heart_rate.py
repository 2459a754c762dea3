import csv

import numpy as np
import pytest

from algorithms.cardio.heart_rate import heart_rate
from algorithms.recording import Channel
from algorithms.signals.smoothing import smooth
from devices.simulators.heart import HEART_ROLES, SimulatedHeart
from tests.shared_data import DATA, needs_data


def simulated(role, rate_bpm=72, rate_hz=1000):
    samples = SimulatedHeart(rate_bpm).sample([role], np.arange(10 * rate_hz) / rate_hz)[:, 0]
    return Channel(role, role, "", rate_hz, samples)


@pytest.mark.parametrize("role", HEART_ROLES)
@pytest.mark.parametrize("rate_bpm", [35, 72, 120, 170])
@pytest.mark.parametrize(("sign", "rate_hz"), [(1, 1000), (-1, 100)])
def test_a_known_rate_is_found_either_way_up(role, rate_bpm, sign, rate_hz):
    channel = simulated(role, rate_bpm, rate_hz)
    assert heart_rate(channel.with_samples(sign * channel.samples)).bpm == pytest.approx(rate_bpm, rel=0.01)


@pytest.mark.parametrize("role", HEART_ROLES)
def test_what_is_not_a_heartbeat_gives_a_reason_and_no_number(role):
    channel, random = simulated(role), np.random.default_rng(0)
    times_s = channel.times_s()
    for samples in (
        np.zeros(10_000),
        np.full(10_000, 512.3),
        np.sin(2 * np.pi * 50 * times_s),
        channel.samples[:3000],
        np.where(np.abs(times_s - 7) < 0.5, np.nan, channel.samples),
        np.where(np.abs(times_s - 5) < 1, 0, channel.samples),
        np.where(times_s > 7, 0, channel.samples),
        *(smooth(random.normal(size=10_000), 1000, sigma_s) for sigma_s in [0, 0.01, 0.05, 0.15] * 10),
    ):
        rate = heart_rate(channel.with_samples(samples))
        assert (rate.bpm, bool(rate.reason)) == (None, True)


def test_the_simulated_pulse_arrives_after_its_transit_time():
    times_s = np.arange(-0.2, 0.6, 0.001)
    ecg, ppg = SimulatedHeart(60, transit_s=0.25).sample(HEART_ROLES, times_s).T
    slope = np.gradient(smooth(ppg, 1000, 0.005), times_s)
    steepest = slope.argmax()
    foot_s = times_s[steepest] - ppg[steepest] / slope[steepest]
    assert foot_s - times_s[ecg.argmax()] == pytest.approx(0.25, abs=0.005)


@needs_data
@pytest.mark.parametrize(("role", "column"), [("ecg", 2), ("ppg", 1)])
def test_on_capnobase_a_rate_is_right_or_withheld(role, column):
    errors_bpm, windows = [], 0
    for path in sorted((DATA / "pulse/capnobase").glob("*_signal.csv")):
        channel = Channel(role, role, "", 300, np.loadtxt(path, delimiter=",", skiprows=1, usecols=column))
        with path.with_name(path.name.replace("signal", "labels")).open() as labels:
            beats_s = (np.array(next(csv.DictReader(labels))["ecg_peak_x"].split(), float) - 1) / 300
        for start_s in range(0, 480, 10):
            windows += 1
            if (bpm := heart_rate(channel.between(start_s, start_s + 10)).bpm) is not None:
                within_s = beats_s[(beats_s >= start_s) & (beats_s < start_s + 10)]
                errors_bpm.append(abs(bpm - 60 / np.diff(within_s).mean()))
    print(f"{role}: {len(errors_bpm)} of {windows}, worst {max(errors_bpm):.2f} bpm")
    assert max(errors_bpm) < 3
    assert len(errors_bpm) > 0.8 * windows
