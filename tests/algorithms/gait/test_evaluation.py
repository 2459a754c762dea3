"""The whole evaluation on simulated patients, whose truth is known."""

import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from algorithms.errors import BadInput
from algorithms.gait.findings import changes, findings
from algorithms.gait.options import Options, Profile, Reference, Trials
from algorithms.gait.outcome import Evaluation, Grade
from algorithms.gait.strides import LeftOut, Trial, in_use
from algorithms.plain_data import from_plain, to_plain
from algorithms.recording import EventKind
from algorithms.roles import Side
from devices.simulators.gaits import GAITS, Gait, LegGait, hemiparetic
from devices.simulators.recordings import simulate_guided_evaluation, simulate_walk
from tests.walks import evaluated, keeping, walk

SEVERITIES = ("healthy", "hemiparetic-mild", "hemiparetic-moderate", "hemiparetic-severe")


def guided(gait, seed=0):
    return simulate_guided_evaluation(GAITS[gait](Side.RIGHT), 60, seed=seed)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_severity_ranks_right_in_each_part_and_the_total(seed):
    scores = [evaluated(guided(gait, seed)).scores for gait in SEVERITIES]
    for part in ("rom", "trajectory", "phase", "total"):
        assert all(getattr(better, part) > getattr(worse, part) for better, worse in pairwise(scores)), part


@pytest.mark.parametrize("gait", ["toe-walking", "foot-drop", "flat-foot", "crouch"])
def test_toe_first_and_flat_landings_score_under_20(gait):
    assert evaluated(walk(gait)).scores.phase < 20


def test_a_healthy_walk_is_usable_and_unremarkable():
    evaluation = evaluated(guided("healthy"))
    assert evaluation.scores.total > 90
    assert evaluation.legs[Side.RIGHT].phase_percent == pytest.approx((10, 20, 30, 40), abs=2)
    assert evaluation.cadence_steps_per_min == pytest.approx(120 / 1.08, abs=1)
    assert (evaluation.grade, evaluation.warnings, evaluation.simulated) == (Grade.USABLE, (), True)
    assert findings(evaluation) == ["Nothing stands out in what was measured."]


def test_the_neutral_stance_takes_out_skewed_sensors_and_ranges_are_the_true_ones():
    truth = GAITS["hemiparetic-moderate"](Side.RIGHT).right
    evaluation = evaluated(guided("hemiparetic-moderate"))
    (least_hip, most_hip), (least_knee, most_knee) = truth.hip_range_deg, truth.knee_range_deg
    assert [item.affected_deg for item in evaluation.rom_items] == pytest.approx(
        [most_hip, -least_hip, most_knee, -least_knee], abs=0.5
    )
    assert not evaluation.rom_from_walk
    left_out = [stride.left_out for stride in evaluation.legs[Side.RIGHT].stride_details]
    assert (left_out[0], left_out[-1], set(left_out[1:-1])) == (LeftOut.START, LeftOut.STOP, {None})


def test_separate_recordings_score_as_one_does():
    whole = guided("hemiparetic-mild")

    def part(kind):
        events = whole.events_of(kind)
        return replace(whole.between(events[0].time_s, events[-1].span_s[1]), events=())

    walked = part(EventKind.WALK)
    apart = evaluated(
        Trials(
            keeping(walked, "thigh", "shank"),
            part(EventKind.NEUTRAL),
            part(EventKind.RANGE_OF_MOTION),
            keeping(walked, "heel", "meta", "toe"),
        )
    )
    together = evaluated(whole)
    assert apart.scores.phase == together.scores.phase
    assert apart.legs[Side.RIGHT].stance_percent == together.legs[Side.RIGHT].stance_percent
    assert apart.scores.total == pytest.approx(together.scores.total, abs=1.5)


def test_strides_of_four_seconds_with_85_percent_stance_are_kept():
    leg = LegGait(stance=0.85, heel_off_at=0.5)
    evaluation = evaluated(simulate_walk(Gait(leg, leg, stride_s=4.0), 60))
    right = evaluation.legs[Side.RIGHT]
    assert (right.strides, right.stride_time_s, right.stance_percent) == (
        len(right.stride_details),
        pytest.approx(4, abs=0.1),
        pytest.approx(84, abs=3),
    )
    assert evaluation.scores.phase == 0


def test_two_crouched_legs_match_each_other_but_not_the_norm():
    against_leg, against_norm = (evaluated(guided("crouch"), reference=reference) for reference in Reference)
    assert against_leg.scores.trajectory > 99 > 80 > against_norm.scores.trajectory
    assert "more bent in stance than a healthy one" in findings(against_leg)[0]
    assert "left leg is limited too (hip extension -6°, knee extension -24°)" in findings(against_leg)[-1]


def test_the_published_profile_scores_a_healthy_walker_0_and_warns():
    evaluation = evaluated(walk(), profile=Profile.PUBLISHED)
    assert (evaluation.profile, evaluation.scores.phase) == (Profile.PUBLISHED, 0)
    assert "healthy walkers also score 0" in findings(evaluation)[-1]


def test_a_partial_total_is_not_a_total():
    evaluation = evaluated(keeping(walk("stiff-knee"), "hip", "knee"))
    scores, weights = evaluation.scores, evaluation.weights
    assert (scores.phase, scores.total) == (None, None)
    assert scores.partial_total == pytest.approx(
        np.average([scores.rom, scores.trajectory], weights=[weights["rom"], weights["trajectory"]])
    )
    assert "no total without phase" in evaluation.missing["total"]


def test_the_therapist_excludes_a_stride_and_trims_the_walk():
    options = Options(Side.RIGHT)
    strides = evaluated(walk()).legs[Side.RIGHT].stride_details
    excluded = evaluated(walk(), stride_choices=options.toggling(strides[3]).stride_choices).legs[Side.RIGHT]
    assert (excluded.strides, excluded.stride_details[3].left_out) == (len(strides) - 1, LeftOut.THERAPIST)
    trimmed = evaluated(walk(), trims_s={Trial.WALK: (strides[2].start_s, strides[9].end_s)}).legs[Side.RIGHT]
    assert [stride.start_s for stride in in_use(trimmed.stride_details)] == [
        stride.start_s for stride in strides[2:10]
    ]
    with pytest.raises(BadInput, match="end must come later"):
        Options(Side.RIGHT, trims_s={Trial.WALK: (5, 2)})


def test_findings_name_the_joint_the_phase_and_the_size():
    assert (
        "The right knee bends 37° less in swing than the left" in findings(evaluated(walk("stiff-knee")))[0]
    )
    assert any(
        "On the right, early stance is short" in each
        for each in findings(evaluated(walk("hemiparetic-severe")))
    )


def test_changes_compare_like_with_like():
    before, now = evaluated(walk("hemiparetic-severe")), evaluated(walk("hemiparetic-mild"))
    assert (
        changes(now, before)[0] == f"The total rose from {before.scores.total:.0f} to {now.scores.total:.0f}."
    )
    assert changes(now, now) == ["Nothing that both visits measured has changed by much."]
    against_norm = evaluated(walk("hemiparetic-mild"), reference=Reference.NORM)
    assert "total was computed in another way" in changes(against_norm, before)[0]
    assert "not compared" in changes(now, replace(before, simulated=False))[0]
    partial = evaluated(keeping(walk("hemiparetic-mild"), "hip", "knee"))
    assert not any("total" in sentence for sentence in changes(partial, before))


def test_an_evaluation_survives_json():
    evaluation = evaluated(guided("foot-drop"))
    assert from_plain(Evaluation, json.loads(json.dumps(to_plain(evaluation), allow_nan=False))) == evaluation


def test_the_simulator_repeats_itself_for_a_seed_and_refuses_nonsense():
    first, again, other = (simulate_walk(Gait(), 3, seed=seed).channels[0].samples for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    with pytest.raises(BadInput, match="between 0 and 1"):
        hemiparetic(Side.LEFT, 2)
    with pytest.raises(BadInput, match="has no ecg"):
        simulate_walk(Gait(), 1, roles=["ecg"])
