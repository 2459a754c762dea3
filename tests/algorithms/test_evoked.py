from dataclasses import replace

import numpy as np
import pytest

from algorithms.errors import BadInput, UnusableSignal
from algorithms.evoked.averaging import average_responses
from algorithms.evoked.markers import find_stimuli
from algorithms.evoked.paired_pulse import Marks, from_averages, inhibition
from algorithms.recording import Channel, Recording
from algorithms.roles import Side
from devices.simulators.evoked import simulated_eeg


@pytest.mark.parametrize("ratios", [(0.0, 0.3), (0.7, 1.3)])
def test_a_planted_ratio_is_recovered_despite_blinks(ratios):
    responses = average_responses(simulated_eeg(ratios, pairs=800)).values()
    assert [inhibition(each).ratio for each in responses] == pytest.approx(ratios, abs=0.05)
    assert all(15 < each.single.epochs_rejected < 60 for each in responses)


def test_noise_gives_no_ratio_even_where_the_user_puts_marks():
    for seed in range(5):
        for responses in average_responses(simulated_eeg(response=0, pairs=50, seed=seed)).values():
            for found in (inhibition(responses), inhibition(responses, (Marks(20, 25), Marks(50, 55)))):
                assert (found.ratio, "noise" in found.reason) == (None, True)
    noises = np.random.default_rng(0).normal(size=(100, 2, 440))
    assert {inhibition(from_averages(*pair, 2000, -20)).ratio for pair in noises} == {None}


def test_markers_may_be_coded_in_place_of_doubled():
    codes = np.zeros(2000)
    codes[[100, 500, 900]] = 1, 2, 1
    stimuli = find_stimuli(Recording((Channel("", "stimulus", "", 1000, codes),)))
    assert (stimuli.single_s.tolist(), stimuli.paired_s.tolist()) == ([0.1, 0.9], [0.5])


def test_bad_input_names_its_remedy():
    recording = simulated_eeg(pairs=40)
    with pytest.raises(UnusableSignal, match="Record for longer"):
        average_responses(recording.between(0, 5))
    with pytest.raises(BadInput, match="role stimulus"):
        average_responses(replace(recording, channels=recording.channels[1:]))
    with pytest.raises(BadInput, match="before its P25"):
        inhibition(average_responses(recording)[Side.LEFT], (Marks(25, 20), None))
    with pytest.raises(BadInput, match="must cover"):
        from_averages(np.zeros(400), None, 2000, 0)
