from dataclasses import replace

import numpy as np
import pytest

from algorithms.cardio.transit import transit_time
from algorithms.cardio.transit_outcome import Site, path_length_cm, summarise_repeats, velocity_m_per_s
from algorithms.errors import BadInput
from algorithms.gait.options import Profile
from algorithms.recording import Channel, Recording
from devices.simulators.heart import SimulatedHeart


def beating(rate_hz=250, seconds=30, ecg=None, ppg=None, ppg_speed=1.0, **heart):
    times_s, source = np.arange(seconds * rate_hz) / rate_hz, SimulatedHeart(**heart)
    signals = {
        "ecg": source.sample(["ecg"], times_s)[:, 0],
        "ppg": source.sample(["ppg"], ppg_speed * times_s)[:, 0],
    }
    changes = {"ecg": ecg or np.asarray, "ppg": ppg or np.asarray}
    return Recording(
        tuple(Channel(role, role, "", rate_hz, changes[role](signals[role])) for role in signals)
    )


def noise(samples):
    return np.random.default_rng(0).normal(size=len(samples))


@pytest.mark.parametrize("rate_hz", [1000, 250, 100])
@pytest.mark.parametrize(("transit_s", "rate_bpm"), [(0.1234, 45), (0.2171, 72), (0.3456, 80)])
def test_a_known_delay_is_recovered_within_a_millisecond(rate_hz, transit_s, rate_bpm):
    (window,) = transit_time(beating(rate_hz, transit_s=transit_s, rate_bpm=rate_bpm)).windows
    assert window.ptt_ms == pytest.approx(1000 * transit_s, abs=1)
    assert window.heart_rate_bpm == pytest.approx(rate_bpm, abs=0.5)


@pytest.mark.parametrize(
    "change",
    [
        {"ecg": np.negative},
        {"ppg": np.negative},
        {"ecg": lambda samples: samples.clip(max=0.5)},
        {"ppg": lambda samples: np.where(np.arange(len(samples)) % 2500 < 250, np.nan, samples)},
    ],
)
def test_inverted_clipped_and_broken_signals_give_the_same_time(change):
    assert transit_time(beating(**change)).windows[0].ptt_ms == pytest.approx(220, abs=1)


@pytest.mark.parametrize("profile", Profile)
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"ecg": noise}, "ECG electrodes"),
        ({"ecg": np.ones_like}, "ECG electrodes"),
        ({"ecg": lambda samples: samples * np.nan}, "ECG electrodes"),
        ({"ppg": noise}, "pulse clip"),
        ({"ppg": np.ones_like}, "pulse clip"),
        ({"rate_bpm": 35}, "outside 40 to 120"),
        ({"rate_bpm": 130}, "outside 40 to 120"),
        ({"rate_bpm": 190}, "outside 40 to 120"),
        ({"ppg_speed": 1.003}, "one device"),
        ({"ppg_speed": 1.1}, "one device"),
        ({"ppg_speed": 0.9995, "seconds": 150}, "one device"),
        ({"seconds": 5}, "too short"),
    ],
)
def test_a_signal_that_will_not_do_gives_its_remedy_and_no_number(change, words, profile):
    for window in transit_time(beating(**change), profile).windows:
        assert window.ptt_ms is None
        assert words in window.reason


def test_a_shift_is_recovered_when_pulses_overlap_at_a_fast_rate():
    early, late = (transit_time(beating(rate_bpm=115, transit_s=each)).times_ms[0] for each in (0.2, 0.3456))
    assert late - early == pytest.approx(145.6, abs=1)


def test_two_clocks_are_refused_however_well_they_seem_to_agree():
    ecg, ppg = beating().channels
    (window,) = transit_time(Recording((replace(ecg, clock=0), replace(ppg, clock=1)))).windows
    assert (window.ptt_ms, "not synchronised" in window.reason) == (None, True)
    with pytest.raises(BadInput, match="no PPG"):
        transit_time(Recording((ecg,)))


def test_the_published_method_times_the_lowest_point():
    def trough_at_300_ms(samples):
        times_s = np.arange(len(samples)) / 250 - 0.3
        breathing_s = 0.025 * np.sin(np.pi / 2 * times_s)  # As the simulated beats sway.
        return -np.cos(2 * np.pi * (times_s - breathing_s))

    (window,) = transit_time(beating(ppg=trough_at_300_ms, rate_bpm=60), Profile.PUBLISHED).windows
    assert window.ptt_ms == pytest.approx(300, abs=2)


def test_velocity_and_repeats():
    assert velocity_m_per_s(path_length_cm(Site.FINGER, None, 160), 200) == pytest.approx(4.0)
    assert velocity_m_per_s(path_length_cm(Site.TOE, None, None), 200) is None
    repeats = summarise_repeats([190, 200, 210])
    assert (repeats.mean_ms, repeats.sd_ms, repeats.cv_percent) == pytest.approx((200, 10, 5))
    with pytest.raises(BadInput, match="centimetres"):
        path_length_cm(Site.TOE, 1.3, None)
