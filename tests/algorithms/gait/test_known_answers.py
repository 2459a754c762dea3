"""The worked figures of Huo, Guo, Guo and Fu, and what each method refuses."""

import numpy as np
import pytest

from algorithms.errors import BadInput, UnusableSignal
from algorithms.gait.ahp import PUBLISHED_MATRIX, InconsistentJudgements, matrix_from, weigh
from algorithms.gait.norm import healthy_band
from algorithms.gait.phases import Phase, judge_stride, memberships, phase_score, published_memberships
from algorithms.gait.range_of_motion import rom_items, rom_score
from algorithms.gait.trajectory import similarity

SOUND = {"hip": (-20, 100), "knee": (0, 120)}


def stride_of(*spells):
    """From (phase, percent) in the order that they come."""
    phases, percents = zip(*spells, strict=True)
    return judge_stride(np.eye(4)[np.repeat(phases, [round(2 * percent) for percent in percents])])


def test_the_papers_matrix_gives_the_papers_weights():
    weighting = weigh(PUBLISHED_MATRIX)
    assert weighting.weights == pytest.approx((0.123, 0.320, 0.557), abs=5e-4)
    assert (weighting.eigenvalue, weighting.consistency_index, weighting.consistency_ratio) == pytest.approx(
        (3.018, 0.009, 0.016), abs=5e-4
    )
    assert weighting.total([100, 85, 95]) == pytest.approx(92.41, abs=0.005)


def test_contradictory_judgements_are_refused_with_the_one_to_revisit():
    with pytest.raises(
        InconsistentJudgements, match=r"Revisit range of motion against phase: it is 9.*imply 1\."
    ) as refusal:
        weigh(matrix_from([1 / 2, 9, 2]))
    assert refusal.value.revisit == (0, 2)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[1, 2], [0.5, 1]], "three rows"),
        (np.full((3, 3), 2.0), "reciprocal"),
        (np.zeros((3, 3)), "between"),
        (np.full((3, 3), np.nan), "between"),
    ],
)
def test_a_malformed_matrix_is_refused(matrix, cause):
    with pytest.raises(BadInput, match=cause):
        weigh(matrix)


@pytest.mark.parametrize("published", [False, True])
def test_equal_legs_score_100_and_a_better_leg_no_more(published):
    assert rom_score(rom_items(SOUND, SOUND, published=published)) == 100
    assert rom_score(rom_items({"hip": (-30, 120), "knee": (0, 140)}, SOUND, published=published)) == 100


def test_above_the_floors_an_item_is_the_papers_ratio():
    items = rom_items({"hip": (-10, 75), "knee": (15, 60)}, SOUND)
    assert [item.score for item in items] == pytest.approx([75, 50, 50, 50])
    assert rom_score(items) == pytest.approx(56.25)


def test_a_small_sound_value_is_floored():
    items = rom_items({"hip": (1, 100), "knee": (45, 120)}, {"hip": (-4, 100), "knee": (0, 120)})
    assert [item.score for item in items] == pytest.approx([100, 50, 100, 0])


def test_an_undefined_ratio_is_no_score():
    with pytest.raises(UnusableSignal, match="undefined"):
        rom_items({"hip": (-20, 100), "knee": (15, 120)}, SOUND, published=True)
    with pytest.raises(UnusableSignal, match="nothing to compare with"):
        rom_items(SOUND, {"hip": (-40, -5), "knee": (0, 120)})


def test_the_cosine_is_blind_to_size_and_says_so():
    knee = healthy_band("knee").mean_deg
    half = similarity(knee / 2, knee)
    assert (half.score, half.amplitude_ratio, half.flatters) == (pytest.approx(100), pytest.approx(0.5), True)
    assert half.rms_difference_deg == pytest.approx(np.sqrt(np.mean(knee**2)) / 2)
    assert not similarity(knee, knee).flatters
    assert similarity([1, 0], [1, 1.0001]).score == pytest.approx(70.71, abs=0.01)
    assert similarity(-knee, knee).score == 0


@pytest.mark.parametrize("curve", [np.zeros(101), np.full(101, np.nan)])
def test_a_flat_curve_has_no_cosine(curve):
    with pytest.raises(UnusableSignal, match="flat"):
        similarity(curve, healthy_band("knee").mean_deg)


def test_the_norm_peaks_where_its_source_does():
    assert healthy_band("knee").mean_deg.max() == pytest.approx(62.2, abs=0.5)


def test_the_papers_abnormal_stride_in_twenty_scores_95():
    normal, abnormal = (
        stride_of(*zip(Phase, percent, strict=True)) for percent in ((10, 20, 30, 40), (17.5, 10, 22.5, 50))
    )
    assert abnormal.percent == (17.5, 10, 22.5, 50)
    assert [fault.partition(":")[0] for fault in abnormal.faults] == [
        "early stance long",
        "middle stance short",
        "late stance short",
        "swing long",
    ]
    assert phase_score([normal] * 19 + [abnormal]) == pytest.approx(95)


@pytest.mark.parametrize(("percent", "faults"), [((16, 14, 30, 40), 0), ((16.5, 14, 29.5, 40), 1)])
def test_the_tolerance_is_six_points(percent, faults):
    assert len(stride_of(*zip(Phase, percent, strict=True)).faults) == faults


def test_phases_of_the_right_length_in_the_wrong_order_are_abnormal():
    assert stride_of((2, 30), (1, 20), (0, 10), (3, 40)).faults == (
        "out of order: late stance, middle stance, early stance, swing",
    )


def test_each_default_rule_wins_on_its_own_foot():
    sites = np.array(
        [[1, 0, 0, 0], [1, 0.5, 0.5, 0], [0, 0.5, 1, 1], [0.01, 0, 0, 0], [0, 0, 0, 0]], dtype=float
    )
    assert memberships(sites, sites.sum(axis=1) / 2.5).argmax(axis=1).tolist() == [0, 1, 2, 3, 3]


def test_the_published_rules_call_a_flat_foot_swing():
    sites = np.array([[1, 0, 0, 0], [0, 0, 0.1, 1], [1, 1, 1, 0.2]], dtype=float)
    assert published_memberships(sites).argmax(axis=1).tolist() == [
        Phase.EARLY_STANCE,
        Phase.LATE_STANCE,
        Phase.SWING,
    ]
