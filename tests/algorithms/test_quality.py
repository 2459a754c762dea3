import numpy as np
import pytest

from algorithms.recording import Channel
from algorithms.roles import unit_of
from algorithms.signals.quality import Quality, judge_signal
from devices.simulators.gaits import healthy
from devices.simulators.heart import HEART_ROLES, SimulatedHeart
from devices.simulators.patient import STAND, WALK, SimulatedPatient

FAULTS = {
    Quality.GOOD: lambda samples, _times_s: samples,
    Quality.NO_SIGNAL: lambda samples, times_s: np.where(times_s > 1, np.nan, samples),
    Quality.FLAT: lambda samples, _times_s: np.full_like(samples, 0.3),
    Quality.CLIPPED: lambda samples, _times_s: np.minimum(samples, np.percentile(samples, 97)),
    Quality.MAINS_HUM: lambda samples, times_s: (
        samples + 2 * samples.std() * np.sin(2 * np.pi * 50.2 * times_s)
    ),
    Quality.NOISY: lambda samples, _times_s: np.random.default_rng(0).normal(samples, 0.3 * np.ptp(samples)),
}
CASES = [
    *((role, quality) for role in ("ecg", "ppg", "left_emg_ta") for quality in Quality),
    *(("left_heel", quality) for quality in Quality if quality is not Quality.MAINS_HUM),
    *(("left_knee", quality) for quality in (Quality.GOOD, Quality.FLAT, Quality.NOISY)),
]


def simulated(role, activity=WALK):
    rate_hz = 100 if role.endswith(("heel", "knee")) else 1000
    source = SimulatedHeart() if role in HEART_ROLES else SimulatedPatient(healthy(), activity=activity)
    samples = source.sample([role], np.arange(4 * rate_hz) / rate_hz)[:, 0]
    return Channel(role, role, unit_of(role), rate_hz, samples)


@pytest.mark.parametrize(("role", "quality"), CASES)
def test_each_fault_is_named_with_a_remedy(role, quality):
    channel = simulated(role)
    verdict = judge_signal(channel.with_samples(FAULTS[quality](channel.samples, channel.times_s())))
    assert (verdict.quality, bool(verdict.advice)) == (quality, quality is not Quality.GOOD)


@pytest.mark.parametrize("role", ["left_knee", "left_heel", "left_emg_ta"])
def test_standing_still_is_no_fault(role):
    assert judge_signal(simulated(role, STAND)).quality is Quality.GOOD


def test_a_resting_muscle_on_a_coarse_converter_is_not_clipped():
    channel = simulated("left_emg_ta", STAND)
    assert judge_signal(channel.with_samples(np.round(channel.samples, 2))).quality is Quality.GOOD


def test_an_electrode_that_swings_from_rail_to_rail_is_clipped():
    channel = simulated("left_emg_ta")
    assert judge_signal(channel.with_samples(np.sign(channel.samples))).quality is Quality.CLIPPED
