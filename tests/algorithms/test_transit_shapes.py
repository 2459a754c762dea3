"""Transit time on hearts unlike the simulator's, built from bell curves."""

import numpy as np
import pytest

from algorithms.cardio.transit import transit_time
from algorithms.gait.options import Profile
from algorithms.recording import Channel, Recording

RATE_HZ = 200
USUAL = ((1, 0, 0.012), (0.3, 0.24, 0.045))
PEAKED_T = ((1, 0, 0.014), (1.2, 0.24, 0.025))
ECTOPIC = ((-1.5, 0, 0.03), (0.6, 0.22, 0.06))
DICROTIC = ((1, 0.1, 0.05), (0.5, 0.24, 0.08))
SYMMETRIC = ((1, 0.18, 0.09),)


def heart(bpm, delay_s=0.25, sway=0.03, ecg=USUAL, ppg=DICROTIC, ectopic_every=0, ppg_sign=1):
    """Waves are height, time and SD. A bell's tangent foot is two SDs early, so each foot is at the delay."""
    times_s, beats_s = np.arange(30 * RATE_HZ) / RATE_HZ, [-1.8]
    while beats_s[-1] < 31:
        beats_s.append(beats_s[-1] + 60 / bpm * (1 + sway * np.sin(1.5 * beats_s[-1])))

    def bells(waves, at_s):
        return sum(height * np.exp(-(((times_s - at_s - lag) / sd) ** 2) / 2) for height, lag, sd in waves)

    lead, pulse = np.random.default_rng(0).normal(0, 0.005, (2, len(times_s)))
    for number, beat_s in enumerate(beats_s):
        if ectopic_every and number % ectopic_every == 0:
            lead += bells(ECTOPIC, beat_s - 0.35 * 60 / bpm)
        else:
            lead += bells(ecg, beat_s)
            pulse += bells(ppg, beat_s + delay_s)
    signals = {"ecg": lead, "ppg": ppg_sign * pulse}
    return Recording(tuple(Channel(role, role, "", RATE_HZ, each) for role, each in signals.items()))


@pytest.mark.parametrize("profile", Profile)
def test_a_delay_longer_than_a_beat_is_timed_from_its_own_r_wave(profile):
    near, far = (transit_time(heart(105, delay_s), profile).times_ms[0] for delay_s in (0.2, 0.75))
    assert far - near == pytest.approx(550, abs=1 if profile is Profile.DEFAULT else 15)


def test_a_pulse_ahead_of_its_r_wave_is_refused():
    (window,) = transit_time(heart(80, -0.05)).windows
    assert (window.ptt_ms, "too early" in window.reason) == (None, True)


def test_a_rhythm_too_steady_to_pair_the_beats_is_named():
    assert "one beat longer" in transit_time(heart(105, 0.75, sway=0)).warnings[0]
    assert not transit_time(heart(105)).warnings


@pytest.mark.parametrize("change", [{"ecg": PEAKED_T}, {"ectopic_every": 2}])
def test_peaked_t_waves_and_bigeminy_keep_the_true_rate(change):
    (window,) = transit_time(heart(60, **change)).windows
    assert (window.heart_rate_bpm, window.ptt_ms) == pytest.approx((60, 250), abs=3)


def test_an_early_ectopic_beat_is_not_taken_for_a_t_wave():
    assert len(transit_time(heart(100, ectopic_every=5)).r_peaks_s) == pytest.approx(50, abs=1)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_symmetric_pulse_is_timed_either_way_up(sign):
    assert transit_time(heart(70, ppg=SYMMETRIC, ppg_sign=sign)).times_ms == pytest.approx([250], abs=3)
