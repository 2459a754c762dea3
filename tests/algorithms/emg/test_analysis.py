import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from algorithms.emg.activity import activity, cocontraction_percent
from algorithms.emg.findings import findings
from algorithms.emg.measures import Measure, comparable_value
from algorithms.emg.outcome import ChannelState, MuscleAnalysis
from algorithms.emg.reference_building import build_reference, healthy_cycles
from algorithms.emg.symmetry import match
from algorithms.emg.synergies import choose_rank, commonest_strides
from algorithms.emg.walk import read_walk
from algorithms.errors import BadInput, UnusableSignal
from algorithms.gait.evaluation import evaluate
from algorithms.gait.options import Options, Profile, Trials
from algorithms.gait.outcome import Grade
from algorithms.plain_data import from_plain, to_plain
from algorithms.roles import Side
from devices.simulators.gaits import hemiparetic
from devices.simulators.recordings import simulate_guided_evaluation
from tests.algorithms.emg.planted import (
    MUSCLES,
    PLAIN,
    STRIDE_S,
    WEIGHTS,
    Leg,
    activation,
    analysed,
    planted_walk,
)
from tests.walks import changed, keeping

LEFT, RIGHT = Side


@cache
def alike():
    return analysed(planted_walk())


def read(recording):
    return read_walk(Trials(recording), Options(RIGHT))


def noise(channel):
    return np.random.default_rng(5).normal(0, 0.01, len(channel.samples))


def test_planted_synergies_are_recovered():
    found = alike().legs[RIGHT].synergies
    at_unit_variance = WEIGHTS / activation(PLAIN, np.arange(100) / 100).std(axis=1)
    matched = match(at_unit_variance, np.array([each.weights for each in found.synergies]))
    assert (found.muscles, found.count) == (MUSCLES, 4)
    for planted, recovered, cosine in matched:
        assert cosine > 0.98
        assert np.argmax(found.synergies[recovered].timing) == pytest.approx(
            100 * PLAIN.centres[planted], abs=3
        )


def test_identical_legs_have_a_symmetry_of_one():
    symmetry = alike().symmetry
    assert [symmetry.weights, symmetry.timing, symmetry.stance_timing, alike().stance_ratio] == pytest.approx(
        [1] * 4
    )
    assert alike().grade is Grade.USABLE


def test_merged_synergies_lower_the_count_and_walk_dmc():
    analysis = analysed(planted_walk(right=Leg(centres=(0.25, 0.25, 0.75, 0.75), stance=0.5, seed=1)))
    assert [leg.synergies.count for leg in analysis.legs.values()] == [4, 2]
    assert analysis.legs[RIGHT].walk_dmc < analysis.legs[LEFT].walk_dmc - 5
    assert analysis.symmetry.weights < 0.95
    assert analysis.stance_ratio == pytest.approx(0.5 / 0.6, abs=0.01)
    assert "more of its muscles fire together" in findings(analysis)[0]


def test_a_shifted_burst_lowers_timing_symmetry_and_leaves_the_weights():
    analysis = analysed(planted_walk(right=Leg(centres=(0.1, 0.27, 0.66, 0.88), seed=1)))
    assert analysis.symmetry.weights > 0.98
    assert analysis.symmetry.timing < 0.85
    assert analysis.symmetry.stance_timing < 0.85


def test_the_result_does_not_depend_on_threads_or_on_the_order_of_channels(monkeypatch):
    recording, expected = planted_walk(), alike()
    for threads in (1, 3):
        monkeypatch.setattr("algorithms.emg.kernels.runtime.thread_count", lambda threads=threads: threads)
        recording = replace(recording, channels=recording.channels[::-1])
        assert analysed(recording) == expected


def test_a_result_survives_json():
    assert from_plain(MuscleAnalysis, json.loads(json.dumps(to_plain(alike()), allow_nan=False))) == alike()


def test_one_leg_gives_what_can_be_given():
    analysis = analysed(planted_walk(left=None, strides=5), profile=Profile.PUBLISHED)
    assert analysis.legs[RIGHT].synergies.count == 4
    assert analysis.legs[RIGHT].combined.score > 0
    assert (analysis.symmetry.weights, analysis.stance_ratio, analysis.legs[LEFT].walk_dmc) == (None,) * 3
    assert "No left muscle" in analysis.missing["weights"]


def test_weights_are_not_called_alike_when_each_muscle_is_its_own_synergy():
    analysis = analysed(keeping(planted_walk(strides=5), "contact", "_vm", "_ta", "_gas"))
    assert analysis.symmetry.weights is None
    assert "as many synergies as it has muscles" in analysis.missing["weights"]


def test_dead_and_noisy_channels_are_left_out_and_named():
    def hum(channel):
        return np.sin(2 * np.pi * 50 * channel.times_s()) + noise(channel)

    spoiled = changed(
        planted_walk(), right_emg_ta=noise, right_emg_vm=lambda each: 0 * each.samples, left_emg_add=hum
    )
    analysis = analysed(spoiled)
    right = analysis.legs[RIGHT]
    assert [right.channels[each].state for each in ("ta", "vm")] == [
        ChannelState.NOISE_ONLY,
        ChannelState.DEAD,
    ]
    assert "hum" in analysis.legs[LEFT].channels["add"].advice
    assert right.synergies.muscles == analysis.legs[LEFT].synergies.muscles == ("gmax", "ham", "gas")
    assert right.knee_extensor is None
    assert all(
        role in " ".join(analysis.warnings) for role in ("right_emg_ta", "right_emg_vm", "left_emg_add")
    )
    assert comparable_value(alike(), analysis, Measure.COMBINED, RIGHT) is None


@pytest.mark.parametrize(
    ("spoil", "state"),
    [
        (lambda each: np.round(30 * noise(each)), "dead"),
        (lambda each: np.sin(2 * np.pi * 50 * each.times_s()), "noise only"),
        (lambda each: noise(each) + np.exp(-(((each.times_s() % 0.83 - 0.4) / 0.008) ** 2)), "noise only"),
        (lambda each: noise(each) * (1 + 20 * np.sin(each.times_s() * 4.1) ** 8), "irregular"),
        (lambda each: np.where(each.times_s() < 7, each.samples, 0.4 * noise(each)), "intermittent"),
        (lambda each: np.clip(each.samples, -0.1, 0.1), "clipped"),
        (lambda each: np.where(each.times_s() < 2, each.samples, np.nan), "samples lost"),
    ],
    ids=["last bit", "hum", "heartbeat", "own rhythm", "falls off", "clipped", "link lost"],
)
def test_each_fault_gets_its_verdict(spoil, state):
    recording = changed(keeping(planted_walk(left=None), "contact", "_vm"), right_emg_vm=spoil)
    assert read(recording).legs[RIGHT].muscles["vm"].verdict.state == state


@pytest.mark.parametrize("rate_hz", [200, 500, 2000])
def test_noise_is_told_from_a_weak_muscle_at_any_rate(rate_hz):
    weak = changed(
        planted_walk(left=None, rate_hz=rate_hz, strides=30),
        right_emg_ta=noise,
        right_emg_gas=lambda each: 0.08 * each.samples + noise(each),
    )
    assert set(read(weak).legs[RIGHT].usable) == set(MUSCLES) - {"ta"}


def test_an_offset_and_a_drift_do_not_change_the_envelope():
    recording = planted_walk(left=None)
    drifting = changed(recording, right_emg_vm=lambda each: each.samples + 40 + 5 * np.sin(each.times_s()))
    expected, found = (read(each).legs[RIGHT].muscles["vm"].cycles for each in (recording, drifting))
    assert found == pytest.approx(expected, abs=1e-3 * expected.max())


@pytest.mark.parametrize("offset", [-0.1, 3.0])
def test_a_noisy_envelope_on_an_offset_is_still_an_envelope(offset):
    recording = planted_walk(left=None, raw=False, strides=5)
    lifted = changed(recording, right_emg_vm=lambda each: each.samples + offset + 0.1 * noise(each))
    expected, found = (read(each).legs[RIGHT].muscles["vm"].cycles for each in (recording, lifted))
    assert found - offset == pytest.approx(expected, abs=0.006)


def test_a_low_rate_narrows_the_band_and_a_lower_one_is_refused():
    assert "30–225 Hz was used" in " ".join(read(planted_walk(rate_hz=500)).warnings)
    analysis = analysed(planted_walk(rate_hz=100))
    assert analysis.grade is Grade.UNUSABLE
    assert "150 Hz or more, not 100 Hz" in analysis.warnings[0]


@pytest.mark.parametrize("filling", [np.nan, 0.0], ids=["lost", "held"])
def test_a_gap_costs_its_strides_and_a_few_lost_samples_do_not(filling):
    def gaps(channel):
        samples = channel.samples.copy()
        samples[3700:5600], samples[9000:9004] = filling, np.nan
        return samples

    analysis = analysed(changed(planted_walk(left=None), right_emg_vm=gaps))
    assert {muscle: len(each.per_cycle) for muscle, each in analysis.legs[RIGHT].patterns.items()} == {
        "gmax": 14, "vm": 12, "ham": 14, "ta": 14, "gas": 14
    }  # fmt: skip
    assert "Gaps in the EMG cost 2 of 14 right strides: vastus medialis." in analysis.warnings


@pytest.mark.parametrize("raw", [True, False])
def test_a_sensor_frozen_through_one_burst_costs_that_stride(raw):
    def frozen(channel):
        return np.where(abs(channel.times_s() - 3.8) < 0.15, channel.samples[3650], channel.samples)

    walk = read(changed(planted_walk(left=None, strides=6, raw=raw), right_emg_vm=frozen))
    assert walk.legs[RIGHT].muscles["vm"].measured.tolist() == [True, True, True, False, True, True]


@pytest.mark.parametrize(
    "quieten",
    [lambda each: np.round(40 * each.samples), lambda each: each.samples * (abs(each.samples) > 0.03)],
    ids=["coarse converter", "noise gate"],
)
def test_a_muscle_that_rests_on_one_value_has_not_dropped_out(quieten):
    walk = read(changed(planted_walk(left=None, strides=6), right_emg_vm=quieten))
    assert len(walk.legs[RIGHT].muscles["vm"].complete) == 6


@pytest.mark.parametrize(
    ("raw", "spoil", "state"),
    [
        (True, lambda each: noise(each) + 9 * np.sin(2 * np.pi * each.times_s() / STRIDE_S), "noise only"),
        (True, lambda each: each.samples + 9 * np.exp(-each.times_s() / 2), "good"),
        (True, lambda each: each.samples + 2 * (each.times_s() > 4), "good"),
        (False, lambda each: abs(noise(each)), "noise only"),
    ],
    ids=["swinging lead", "settling amplifier", "step", "noise among envelopes"],
)
def test_a_doubtful_channel_is_read_like_its_neighbours(raw, spoil, state):
    recording = planted_walk(left=None, strides=8, raw=raw, rate_hz=1000 if raw else 100)
    walk = read_walk(Trials(changed(recording, right_emg_vm=spoil)), Options(RIGHT), roles=["right_emg_vm"])
    assert walk.legs[RIGHT].muscles["vm"].verdict.state == state
    assert any("envelopes" in warning for warning in walk.warnings) == (not raw and state == "good")


@pytest.mark.parametrize("baseline", [lambda s: 9 * np.exp(-s / 2), lambda s: 2.0 * (s > 4)])
def test_a_lone_raw_channel_on_a_moving_baseline_is_still_raw(baseline):
    alone = keeping(planted_walk(left=None, strides=8), "contact", "_vm")
    moving = changed(alone, right_emg_vm=lambda each: each.samples + baseline(each.times_s()))
    expected, found = (read(each).legs[RIGHT].muscles["vm"].cycles for each in (alone, moving))
    assert found.mean(axis=0) == pytest.approx(expected.mean(axis=0), abs=0.02 * expected.max())


def test_a_rough_envelope_is_named_as_the_cause_of_a_high_score():
    smooth = planted_walk(left=None, raw=False, rate_hz=100, strides=5)
    rough = changed(smooth, right_emg_vm=lambda each: each.samples + noise(each))
    assert ["Ripple" in " ".join(read(each).warnings) for each in (smooth, rough)] == [False, True]


def test_strides_lost_with_the_foot_switch_are_named():
    def lost(channel):
        return np.where(abs(channel.times_s() - 3.9) < 0.2, np.nan, channel.samples)

    walk = read(changed(planted_walk(left=None, strides=6), right_contact=lost))
    assert "The recording has gaps" in " ".join(walk.warnings)


def test_legs_scored_on_different_muscles_are_not_offered_for_comparison():
    recording = changed(planted_walk(strides=2), left_emg_ta=lambda each: 0 * each.samples)
    said = ["different muscles" in " ".join(each.warnings) for each in (alike(), analysed(recording))]
    assert said == [False, True]


def test_a_loose_electrode_stays_out_of_a_reference():
    def falls_off(channel):
        return np.where(channel.times_s() < 7, channel.samples, 0.4 * noise(channel))

    walk = read(changed(planted_walk(left=None), right_emg_vm=falls_off))
    assert set(healthy_cycles(walk).muscles) == set(MUSCLES) - {"vm"}


def test_two_strides_give_patterns_but_no_synergies():
    leg = analysed(planted_walk(strides=2)).legs[RIGHT]
    assert len(leg.patterns["vm"].per_cycle) == 2
    assert leg.synergies is None
    assert "Too few right strides for synergies: 2" in leg.missing["synergies"]


def test_no_emg_or_no_strides_is_refused():
    with pytest.raises(BadInput, match="holds no EMG"):
        analysed(keeping(planted_walk(), "contact"))
    with pytest.raises(UnusableSignal, match="No left stride"):
        analysed(keeping(planted_walk(), "emg"))


@pytest.mark.parametrize("rate_hz", [50, 100, 1000])
def test_envelopes_are_used_as_they_are(rate_hz):
    recording = planted_walk(left=None, raw=False, rate_hz=rate_hz, strides=5)
    leg = analysed(recording, build_reference("own", [healthy_cycles(read(recording))])).legs[RIGHT]
    assert leg.combined.score == pytest.approx(0, abs=1e-3)
    assert leg.combined.healthy is None
    assert leg.synergies.count == 4
    assert leg.activity["gas"].on_percent[0] == pytest.approx((31, 51), abs=1.5)


def test_a_clinics_reference_places_its_own_kind_inside_and_another_outside():
    def person(seed):
        centres = np.array(PLAIN.centres) + np.random.default_rng(seed).normal(0, 0.02, 4)
        return planted_walk(None, Leg(tuple(centres), seed=seed))

    reference = build_reference("Clinic", [healthy_cycles(read(person(seed))) for seed in range(1, 9)])
    usual, merged = (
        analysed(planted_walk(None, leg), reference).legs[RIGHT] for leg in (PLAIN, Leg((0.9, 0.9, 0.4, 0.4)))
    )
    assert not usual.combined.is_unlike_healthy
    assert 80 < usual.walk_dmc < 120
    assert merged.combined.is_unlike_healthy
    assert merged.walk_dmc < 80


def test_the_strides_are_those_of_the_gait_evaluation():
    recording = simulate_guided_evaluation(hemiparetic(RIGHT, 0.5), 20)
    gait = evaluate(Trials(recording), Options(RIGHT))
    for side, leg in read(recording).legs.items():
        assert [(each.start_s, each.left_out) for each in leg.strides] == [
            (each.start_s, each.left_out) for each in gait.legs[side].stride_details
        ]
        assert any(each.left_out for each in leg.strides)


def test_the_fullest_bin_of_stride_times_is_kept_and_widened_to_three():
    kept, widened = commonest_strides(np.array([1.0, 1.25, 1.25, 1.3, 1.35, 1.45, 1.45, 2.4]))
    assert (kept.tolist(), widened) == ([1, 2, 3, 4], False)  # The bins are 0.2 s wide.
    kept, widened = commonest_strides(np.array([1.0, 1.2, 1.5]))
    assert (kept.tolist(), widened) == ([0, 1, 2], True)


@pytest.mark.parametrize(
    ("by_muscle", "rank"),
    [
        ([[91, 91], [95, 95], [100, 100]], 1),
        ([[91, 91], [97, 97], [100, 100]], 2),
        ([[99, 70], [100, 74], [100, 100]], 3),
    ],
)
def test_the_rank_needs_all_three_rules(by_muscle, rank):
    assert choose_rank(np.array([91, 96, 100]), np.array(by_muscle, dtype=float)) == rank


def test_a_burst_across_contact_is_one_burst_and_overlap_is_cocontraction():
    percent = np.arange(101)
    early, late = 100.0 * ((percent < 20) | (percent >= 90)), 100.0 * ((percent >= 10) & (percent < 41))
    assert activity(early[None]).on_percent == ((90, 20),)
    assert cocontraction_percent(early, late) == pytest.approx(100 * 10 / 31)
