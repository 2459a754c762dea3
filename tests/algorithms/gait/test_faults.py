"""A fault in the signals is put right and named, or costs the score and gives the reason."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.gait.findings import findings
from algorithms.gait.options import Trials
from algorithms.gait.outcome import Grade
from algorithms.gait.strides import LeftOut
from algorithms.plain_data import to_plain
from algorithms.roles import INSOLE_SITES, JOINTS, Side
from devices.simulators.gaits import Gait, stiff_knee
from devices.simulators.patient import STAND, SimulatedPatient
from devices.simulators.recordings import SENSOR_ROLES, simulate_walk
from tests.walks import changed, evaluated, keeping, walk

ANGLES = [side.role(joint) for side in Side for joint in JOINTS]


def negated(channel):
    return -channel.samples


def noise(channel, sd):
    return np.random.default_rng(1).normal(0, sd, len(channel.samples))


def adding(start_s, end_s, value):
    return lambda channel: (
        channel.samples + np.where((channel.times_s() >= start_s) & (channel.times_s() < end_s), value, 0)
    )


def said(evaluation):
    return " ".join(evaluation.warnings)


def scores(evaluation):
    return evaluation.scores.rom, evaluation.scores.trajectory, evaluation.scores.phase


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"left_knee": negated, "right_knee": negated}, "right knee's flexion is negative"),
        (dict.fromkeys(ANGLES, lambda channel: np.radians(channel.samples)), "radians"),
        ({"right_hip": lambda channel: channel.samples % 360}, ""),
    ],
    ids=["negative knee", "radians", "wrapped"],
)
@pytest.mark.parametrize("gait", ["healthy", "hemiparetic-severe", "crouch"])
def test_another_convention_is_named_and_scores_the_same(gait, changes, words):
    evaluation = evaluated(changed(walk(gait), **changes))
    assert scores(evaluation) == pytest.approx(scores(evaluated(walk(gait))))
    assert words in said(evaluation)


def test_a_slow_range_of_motion_trial_takes_the_walks_radians():
    def in_radians(recording):
        return changed(recording, **dict.fromkeys(ANGLES, lambda channel: np.radians(channel.samples)))

    slow = simulate_walk(replace(stiff_knee(Side.RIGHT), stride_s=12), 25)
    assert evaluated(Trials(in_radians(walk()), rom=in_radians(slow))).scores.rom == pytest.approx(
        evaluated(Trials(walk(), rom=slow)).scores.rom
    )


def test_sensors_strapped_on_backwards_are_named():
    segments = simulate_walk(Gait(), 20, roles=SENSOR_ROLES)
    evaluation = evaluated(changed(segments, right_thigh=negated, right_shank=negated))
    assert scores(evaluation) == pytest.approx(scores(evaluated(segments)))
    assert "right knee's flexion is negative" in said(evaluation)
    assert "which no knee can" in evaluated(changed(segments, right_shank=negated)).missing["trajectory"]


@pytest.mark.parametrize("parts", [("hip", "knee"), ("_",)], ids=["angles alone", "with loads"])
def test_a_hip_that_swings_backwards_gets_no_score(parts):
    evaluation = evaluated(keeping(changed(walk(), right_hip=negated), *parts))
    assert (evaluation.scores.rom, evaluation.scores.trajectory) == (None, None)
    assert "flexion" in evaluation.missing["trajectory"]


def test_loads_on_the_wrong_feet_are_noticed():
    loads = {side.role(site): walk().channel(side.other.role(site)) for side in Side for site in INSOLE_SITES}
    crossed = dict.fromkeys(loads, lambda channel: loads[channel.role].samples)
    assert "left and right are not swapped" in evaluated(changed(walk(), **crossed)).missing["phase"]


@pytest.mark.parametrize("gait", ["healthy", "hemiparetic-moderate"])
def test_swapped_heel_and_toe_are_named(gait):
    heel, toe = (walk(gait).channel(role).samples for role in ("right_heel", "right_toe"))
    evaluation = evaluated(changed(walk(gait), right_heel=lambda _: toe, right_toe=lambda _: heel))
    assert evaluation.scores.phase is None
    assert "heel and toe channels seem swapped" in evaluation.missing["phase"]


@pytest.mark.parametrize("site", INSOLE_SITES)
@pytest.mark.parametrize(
    "dead",
    [
        lambda each: 0 * each.samples,
        lambda each: 0 * each.samples + 1023,
        lambda each: np.nan * each.samples,
        lambda each: noise(each, 1.5),
    ],
    ids=["zero", "stuck", "lost", "noise"],
)
def test_a_dead_load_sensor_gives_a_reason(site, dead):
    evaluation = evaluated(changed(walk(), **{f"right_{site}": dead}))
    assert (evaluation.scores.phase, evaluation.scores.total) == (None, None)
    assert "dead" in evaluation.missing["phase"]
    assert evaluation.scores.trajectory > 99
    assert evaluation.legs[Side.LEFT].phase_score is not None


def test_a_sensor_that_dies_in_mid_walk_gives_a_reason():
    evaluation = evaluated(
        changed(walk(), right_heel=lambda each: np.where(each.times_s() > 15, 0, each.samples))
    )
    assert "right heel sensor" in evaluation.missing["phase"]


@pytest.mark.parametrize(("gait", "factor"), [("healthy", 0.03), ("toe-walking", 0)])
def test_a_heel_that_bears_no_weight_is_abnormal_and_not_scaled_up(gait, factor):
    evaluation = evaluated(changed(walk(gait), right_heel=lambda each: factor * each.samples))
    assert evaluation.scores.phase == 0
    assert "The right heel takes no load in most strides." in findings(evaluation)


@pytest.mark.parametrize(
    "dead",
    [lambda each: 0 * each.samples + 7, lambda each: noise(each, 0.3), lambda each: np.radians(each.samples)],
)
def test_a_dead_angle_sensor_gives_a_reason(dead):
    evaluation = evaluated(changed(walk(), right_knee=dead))
    assert scores(evaluation)[:2] == (None, None)
    assert "dead" in evaluation.missing["trajectory"]
    assert evaluation.scores.phase is not None


def test_standing_still_gives_a_reason():
    patient = SimulatedPatient(Gait(), activity=STAND)
    still = {
        each.role: lambda each: patient.sample([each.role], each.times_s())[:, 0] for each in walk().channels
    }
    evaluation = evaluated(changed(walk(), **still))
    assert (scores(evaluation), evaluation.grade) == ((None, None, None), Grade.UNUSABLE)
    assert "stood still" in evaluation.grade_reason
    assert "radians" not in said(evaluation)


def test_two_strides_give_labelled_curves_but_no_phase_score():
    evaluation = evaluated(walk().between(0.8, 3.5))
    assert evaluation.scores.trajectory > 99
    assert "Too few right strides" in evaluation.missing["phase"]
    assert "rest on two strides" in said(evaluation)


def test_a_missing_leg_gives_a_reason():
    assert (
        evaluated(keeping(walk(), "left")).missing["phase"] == "The right leg is missing from the recording."
    )
    evaluation = evaluated(keeping(walk(), "right"))
    assert scores(evaluation)[:2] == (None, None)
    assert evaluation.missing["trajectory"] == "The left leg is missing from the recording."


@pytest.mark.parametrize(
    ("fault", "words", "reason"),
    [
        (adding(12, 99, 180), "jumps by 180° at 12.0 s", LeftOut.GLITCH),
        (adding(0, 12, -180), "jumps by 180° at 12.0 s", LeftOut.GLITCH),
        (adding(22, 99, 45), "and stays there", LeftOut.GLITCH),
        (adding(12, 12.03, 60), "glitch at 12.0 s", LeftOut.GLITCH),
        (adding(12, 13.5, np.nan), "Gaps", LeftOut.GAP),
    ],
    ids=["half turn", "half turn at first", "slipped", "spike", "gap"],
)
def test_an_artifact_is_named_and_kept_out_of_the_curves(fault, words, reason):
    evaluation = evaluated(changed(walk(), right_hip=fault))
    leg = evaluation.legs[Side.RIGHT]
    assert words in said(evaluation)
    assert {stride.left_out for stride in leg.stride_details} == {None, reason}
    assert leg.hip_range_deg == pytest.approx(evaluated(walk()).legs[Side.RIGHT].hip_range_deg, abs=0.5)


def test_an_odd_but_smooth_stride_is_kept():
    def high_step(channel):
        return channel.samples + 20 * np.exp(-(((channel.times_s() - 12.5) / 0.2) ** 2))

    leg = evaluated(changed(walk(), right_knee=high_step)).legs[Side.RIGHT]
    assert leg.strides == len(leg.stride_details)


@given(
    st.floats(0, 7),
    st.floats(0.01, 8),
    st.dictionaries(
        st.sampled_from([each.role for each in walk().channels]),
        st.tuples(st.floats(0, 8), st.floats(0, 8), st.sampled_from([np.nan, 180, -90, 1e6])),
    ),
)
def test_no_damage_crashes_the_evaluation_or_leaves_a_score_unexplained(start_s, duration_s, faults):
    damaged = changed(
        walk().between(start_s, start_s + duration_s),
        **{role: adding(*fault) for role, fault in faults.items()},
    )
    evaluation = evaluated(damaged)
    json.dumps(to_plain(evaluation), allow_nan=False)
    findings(evaluation)
    for part in ("rom", "trajectory", "phase", "total"):
        score = getattr(evaluation.scores, part)
        assert evaluation.missing[part] if score is None else 0 <= score <= 100 + 1e-9


@pytest.mark.parametrize("role", ["right_shank", "right_thigh", "left_shank"])
def test_a_dead_segment_sensor_that_gives_noise_gives_no_knee(role):
    segments = simulate_walk(Gait(), 20, roles=SENSOR_ROLES)
    evaluation = evaluated(changed(segments, **{role: lambda each: noise(each, 0.2)}))
    assert scores(evaluation)[:2] == (None, None)
    assert f"{role.replace('_', ' ')} moves only" in evaluation.missing["trajectory"]
    assert "knee" not in evaluation.legs[Side(role.partition("_")[0])].curves


@pytest.mark.parametrize("from_s", [10, 20])
def test_a_knee_sensor_that_freezes_is_named_and_not_averaged_in(from_s):
    evaluation = evaluated(
        changed(walk(), right_knee=lambda each: np.where(each.times_s() > from_s, 5, each.samples))
    )
    assert "right knee sensor is dead from" in said(evaluation)
    assert evaluation.legs[Side.RIGHT].knee_range_deg[1] == pytest.approx(62, abs=2)
    assert evaluation.grade is Grade.PARTLY_USABLE


def test_a_heel_that_turns_to_noise_gives_a_reason():
    dying = changed(
        walk(), right_heel=lambda each: np.where(each.times_s() > 15, noise(each, 2), each.samples)
    )
    assert "right heel sensor seems dead from" in evaluated(dying).missing["phase"]


def test_a_stiff_knee_keeps_its_sign_unless_it_is_truly_negative():
    stiff = walk("stiff-knee")
    hyperextending = evaluated(changed(stiff, right_knee=adding(0, 99, -19)))
    assert hyperextending.legs[Side.RIGHT].knee_range_deg == pytest.approx((-19, 6), abs=2)
    assert "negative" not in said(hyperextending)
    severe = walk("hemiparetic-severe")
    assert scores(evaluated(changed(severe, right_knee=negated))) == pytest.approx(scores(evaluated(severe)))


def test_negative_load_is_named_and_scores_the_same():
    evaluation = evaluated(changed(walk(), **{f"right_{site}": negated for site in INSOLE_SITES}))
    assert scores(evaluation) == pytest.approx(scores(evaluated(walk())))
    assert "right load is negative" in said(evaluation)


def test_a_dragging_toe_is_not_a_dead_sensor():
    knee = walk().channel("right_knee").samples
    evaluation = evaluated(changed(walk(), right_toe=lambda each: each.samples + 0.8 * np.maximum(knee, 0)))
    assert evaluation.scores.phase is not None


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"right_knee": adding(2, 9, np.nan)}, "lost or spoiled"),
        ({"right_knee": lambda each: noise(each, 0.2)}, "dead or loose"),
        ({"right_hip": lambda each: -2 * each.samples}, "not believable"),
    ],
)
def test_a_faulty_range_of_motion_trial_gives_a_reason(fault, words):
    assert words in evaluated(Trials(walk(), rom=changed(walk(), **fault))).missing["rom"]


def test_less_range_on_command_than_in_walking_is_doubted():
    evaluation = evaluated(Trials(walk(), rom=walk("stiff-knee")))
    assert evaluation.grade is Grade.PARTLY_USABLE
    assert "Check the sensor, and that the movement was complete" in evaluation.grade_reason


def test_timing_that_no_walk_has_is_doubted():
    twice_as_fast = replace(walk(), channels=tuple(replace(each, rate_hz=200) for each in walk().channels))
    assert "Check the sample rate" in evaluated(twice_as_fast).grade_reason
    left = {each.role.replace("left", "right"): each.samples for each in keeping(walk(), "left").channels}
    copied = evaluated(changed(walk(), **dict.fromkeys(left, lambda each: left[each.role])))
    assert "Both feet land together" in copied.grade_reason
    assert findings(copied) == []
