"""The evaluation on other people's real recordings."""

import re

import numpy as np
import pytest

from algorithms.gait.norm import healthy_phase_scores
from algorithms.gait.options import Profile
from algorithms.gait.phases import Phase
from algorithms.gait.strides import LeftOut, in_use
from algorithms.roles import Side
from devices.files.importing import read_recording
from tests.shared_data import DATA, needs_data
from tests.validation import figures, recordings
from tests.walks import changed, evaluated

pytestmark = needs_data


def test_healthy_phases_lie_within_4_points_of_the_textbook():
    assert figures.healthy_phase_percent() == pytest.approx((10, 20, 30, 40), abs=4)


@pytest.mark.parametrize("feet", [[0], [1], [0, 1]], ids=["left", "right", "both"])
def test_the_phase_score_tells_healthy_walkers_from_patients(feet):
    healthy, patients = (figures.phase_scores(group)[:, feet].mean(axis=1) for group in ("Co", "Pt"))
    assert np.median(healthy) >= 50
    assert figures.area_under_roc(healthy, patients) >= 0.78


def test_the_shipped_centiles_are_this_methods():
    assert np.percentile(figures.phase_scores("Co"), [25, 50, 75]) == pytest.approx(
        healthy_phase_scores(), abs=0.51
    )


def test_turns_are_left_out_and_most_strides_are_not():
    strides = [stride for legs in figures.gaitpdb_legs("Co") for leg in legs for stride in leg.stride_details]
    assert 0.01 < np.mean([stride.left_out is LeftOut.TURN for stride in strides]) < 0.1
    assert len(in_use(strides)) > 0.88 * len(strides)


def test_the_published_rules_score_a_healthy_walker_0():
    assert evaluated(recordings.gaitpdb("GaCo01_01.txt"), profile=Profile.PUBLISHED).scores.phase == 0


@pytest.mark.parametrize(
    "name", ["GaCo01_01.txt", "JuCo03_01.txt", "SiCo11_01.txt", "GaPt07_01.txt", "JuPt05_01.txt"]
)
def test_faults_planted_in_real_insoles_are_named(name):
    real = recordings.gaitpdb(name).between(0, 40)
    heel, toe = (real.channel(role).samples for role in ("right_heel", "right_toe"))
    assert (
        "swapped"
        in evaluated(changed(real, right_heel=lambda _: toe, right_toe=lambda _: heel)).missing["phase"]
    )
    assert "dead" in evaluated(changed(real, right_heel=lambda _: 0 * heel)).missing["phase"]


@pytest.mark.parametrize("read", [recordings.moticon, recordings.mobilised])
def test_other_insoles_show_four_ordered_phases(read):
    for leg in evaluated(read()).legs.values():
        strides = [stride.phases for stride in in_use(leg.stride_details)]
        assert leg.phase_score is not None
        assert min(leg.phase_percent) > 3
        assert (
            np.mean(
                [
                    [phase for phase, percent in each.sequence if percent > 2] == list(Phase)
                    for each in strides
                ]
            )
            >= 0.8
        )


def test_contacts_from_load_lie_within_30_ms_of_moticons():
    errors_ms = figures.moticon_errors_ms()
    assert len(errors_ms) == 14
    assert np.abs(errors_ms).max() <= 30


@pytest.mark.parametrize("columns", [figures.SEGMENTS, figures.JOINTS], ids=["segments", "joints"])
def test_contacts_from_angles_lie_within_60_ms_of_the_flags(columns):
    contacts_ms, stance_points = figures.nonan_errors(columns)
    assert np.mean(np.abs(contacts_ms) <= 60) >= 0.95
    assert np.abs(stance_points).max() < 4


@pytest.mark.parametrize("with_forces", [True, False])
def test_the_stroke_walks_jump_and_glitches_are_named_and_not_averaged_in(with_forces):
    paths, choices = (
        (recordings.STROKE, recordings.STROKE_FORCES) if with_forces else (recordings.STROKE[:1], [])
    )
    evaluation = evaluated(read_recording(paths, choices=choices))
    said = " ".join(evaluation.warnings)
    assert said.count("hip jumps by 180° at 43.0 s") == 2
    named_s = np.array(re.findall(r"(\d+\.\d) s", said), dtype=float)
    assert all(np.abs(named_s - glitch_s).min() < 0.5 for glitch_s in (1, 7, 20.5, 34.5))
    for leg in evaluation.legs.values():
        assert not any(
            each.start_s < time_s < each.end_s
            for each in in_use(leg.stride_details)
            for time_s in (7, 20.6, 34.4, 43)
        )
        assert leg.strides >= 38
        assert max(leg.curves["hip"].sd_deg) < 4
        assert len(leg.contacts_s) in (52, 53) or not with_forces
    assert evaluation.scores.trajectory == pytest.approx(99.4, abs=0.4)


@pytest.mark.parametrize(
    ("name", "knee_deg"), [("normal", (2, 58)), ("crouch1", (58, 69)), ("subject01_walk1_ik", (-1, 69))]
)
def test_one_opensim_cycle_is_evaluated_and_labelled(name, knee_deg):
    evaluation = evaluated(read_recording([DATA / f"walking/opensim/{name}.mot"]))
    assert evaluation.legs[Side.RIGHT].knee_range_deg == pytest.approx(knee_deg, abs=3)
    assert evaluation.scores.trajectory > 95
    assert "flexion is negative" in " ".join(evaluation.warnings)
    assert "The right curves and ranges rest on a single stride." in evaluation.warnings
