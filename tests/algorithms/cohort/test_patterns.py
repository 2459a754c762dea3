from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import fcluster, linkage

from algorithms.cohort.patterns.analysis import find_patterns, with_stability
from algorithms.cohort.patterns.components import principal_components
from algorithms.cohort.patterns.cycles import cut_cycles
from algorithms.cohort.patterns.descriptions import describe_clusters
from algorithms.cohort.patterns.items import RECORDED_ITEMS, Item, LoadScale, VisitCycles
from algorithms.cohort.patterns.outcome import PatternOptions, Patterns
from algorithms.cohort.patterns.placing import place_visit
from algorithms.cohort.patterns.ward import ward
from algorithms.errors import BadInput
from algorithms.gait.norm import healthy_band
from algorithms.gait.options import Options, Profile, Trials
from algorithms.plain_data import from_plain, to_plain
from algorithms.roles import Side
from devices.simulators import gaits
from devices.simulators.robot import simulate_robot_walk
from tests.algorithms.cohort.planted_patterns import (
    knee_visit,
    overlapping_visits,
    planted_visits,
    same_partition,
)


def knees(visits, **options):
    return find_patterns(visits, PatternOptions(**{"resamples": 0} | options), items=[Item.KNEE])


def robot_walk(strides=20):
    return simulate_robot_walk(gaits.healthy(), strides, weight_n=700, assist=1, seed=0)


def cut(walk, profile=Profile.DEFAULT, **keywords):
    return cut_cycles(Trials(walk), Options(Side.LEFT, profile), **keywords)


@pytest.mark.parametrize("shape", [(2, 1), (65, 3), (300, 1), (1500, 14)])
def test_ward_gives_scipys_heights_and_partitions(shape):
    points = np.random.default_rng(0).normal(size=shape) / np.arange(1, shape[1] + 1)
    tree, links = ward(points), linkage(points, "ward")
    assert tree.heights == pytest.approx(links[:, 2])
    for count in range(1, min(len(points), 13)):
        assert same_partition(tree.cut(count), fcluster(links, count, "maxclust"))


def test_a_weight_counts_as_repeated_points():
    random = np.random.default_rng(1)
    points, weights = random.normal(size=(200, 4)), random.integers(1, 4, 200)
    repeated = linkage(np.repeat(points, weights, axis=0), "ward")[-199:, 2]
    assert ward(points, weights).heights == pytest.approx(repeated)


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=2, max_size=150))
def test_ties_still_give_one_tree_that_accounts_for_all_variance(rows):
    points = 0.1 * np.array(rows)
    tree = ward(points)
    assert not tree.cut(1).any()
    assert (tree.heights**2).sum() / 2 == pytest.approx(((points - points.mean(axis=0)) ** 2).sum(), abs=1e-9)


def test_ward_refuses_gaps_and_stops_when_told():
    def stop(share):
        if share > 0:
            raise TimeoutError(share)

    with pytest.raises(BadInput, match="finite"):
        ward(np.array([[0.0], [np.nan]]))
    with pytest.raises(TimeoutError) as stopped:
        ward(np.random.default_rng(0).normal(size=(5000, 3)), progress=stop)
    assert stopped.value.args[0] < 0.2


def test_components_are_the_fewest_that_reach_99_percent():
    curves = np.vstack([each.items[Item.KNEE].curves for each in overlapping_visits(20, 20)])
    found, singular = principal_components(curves), np.linalg.svd(curves - curves.mean(axis=0))[1]
    percents = 100 * singular**2 / (singular**2).sum()
    assert found.variance_percents == pytest.approx(percents[: len(found.axes)])
    assert found.variance_percents[:-1].sum() < 99 <= found.variance_percents.sum()
    assert found.scores.var(axis=0, ddof=1) == pytest.approx(found.variances)


@pytest.mark.parametrize("count", [2, 3, 5, 7, 10])
def test_planted_clusters_and_their_count_are_recovered(count):
    kinds = list(range(count)) * 4
    clustering = knees(planted_visits(kinds))
    found, labels = clustering.patterns.items[Item.KNEE], clustering.labels[Item.KNEE]
    assert found.count == count
    assert same_partition(np.concatenate(list(labels.values())), np.repeat(kinds, 30))
    assert {(each.cycles, each.patients) for each in found.clusters} == {(120, 4)}
    leaves = found.dendrogram.leaf_clusters
    assert list(leaves) == sorted(leaves)
    assert sum(height > found.dendrogram.cut for _, _, height in found.dendrogram.links) == count - 1


def test_the_count_stays_in_the_papers_range_unless_fewer_are_plain_or_asked_for():
    assert knees(overlapping_visits(40, 20)).patterns.items[Item.KNEE].count in range(5, 11)
    three = planted_visits([0, 1, 2] * 4)
    assert knees(three, profile=Profile.PUBLISHED).patterns.items[Item.KNEE].count in range(5, 11)
    assert knees(three, count=4).patterns.items[Item.KNEE].count == 4


def test_a_cluster_of_one_patient_is_named_and_is_not_stable():
    found = knees(planted_visits([0, 1, 2, 3] * 6 + [4]), resamples=20).patterns.items[Item.KNEE]
    (alone,) = [each for each in found.clusters if each.patients == 1]
    assert found.warnings[0].startswith("Made of one patient")
    assert alone.name in found.warnings[0]
    assert alone.stability < 0.75 < min(each.stability for each in found.clusters if each is not alone)


def test_clusters_cut_from_a_continuum_are_unstable():
    found = knees(overlapping_visits(30, 30), resamples=10).patterns.items[Item.KNEE]
    assert any(warning.startswith("Unstable") for warning in found.warnings)


def test_stability_can_follow_the_clusters_and_changes_nothing_else():
    visits = overlapping_visits(12, 12)
    early = knees(visits)
    assert "Stability is missing" in early.patterns.items[Item.KNEE].warnings[-1]
    late = with_stability(early, 4).patterns
    assert late == knees(visits, resamples=4).patterns
    assert not any("missing" in each for each in late.items[Item.KNEE].warnings)
    assert [replace(each, stability=None) for each in late.items[Item.KNEE].clusters] == list(
        early.patterns.items[Item.KNEE].clusters
    )


def test_thinned_resamples_give_the_same_stability(monkeypatch):
    def stability():
        found = knees(planted_visits([0, 1, 2, 3] * 6 + [4]), resamples=20).patterns.items[Item.KNEE]
        return [each.stability for each in found.clusters]

    whole, sizes = stability(), []
    monkeypatch.setattr("algorithms.cohort.patterns.stability.MOST_RESAMPLED_CYCLES", 60)
    monkeypatch.setattr(
        "algorithms.cohort.patterns.stability.ward",
        lambda points, *others: sizes.append(len(points)) or ward(points, *others),
    )
    assert stability() == pytest.approx(whole, abs=0.05)
    assert set(sizes) == {60}


def test_a_leg_that_bears_the_same_peak_for_less_time_is_described_as_spared():
    long, short = (np.tile(40.0 * (np.arange(100) < points), 2) for points in (60, 40))
    curves = np.array([[*short, *long], [*long, *short]])
    spared, _ = describe_clusters(Item.LOAD, "% body weight", curves, np.arange(2))
    assert spared == "Load is shifted to the other leg (this leg less the other -16 %, cohort 0 %)."


def test_clusters_with_one_peak_at_two_times_are_told_apart():
    curves = np.array([60.0 * (np.arange(101) == 30), 60.0 * (np.arange(101) == 70), np.zeros(101)])
    early, late, _ = describe_clusters(Item.KNEE, "°", curves, np.arange(3))
    assert "at 30 % of the cycle" in early
    assert "at 70 % of the cycle" in late


def test_a_description_never_contradicts_the_mean_curves():
    """Tall peaks at scattered times make the lower mean curve."""
    points = np.arange(101)
    scattered = np.array([80 * np.exp(-(((points - at) / 3) ** 2)) for at in range(10, 90, 8)])
    steady = np.tile(50 * np.exp(-(((points - 70) / 8) ** 2)), (10, 1))
    first, _ = describe_clusters(Item.KNEE, "°", np.vstack([scattered, steady]), np.repeat([0, 1], 10))
    assert "bends further" not in first


def test_a_wide_cluster_does_not_take_in_a_flat_line():
    knee = healthy_band("knee").mean_deg
    offsets = np.random.default_rng(0).normal(0, 25, (4, 30, 1))
    visits = [knee_visit(knee + each + 200 * (n % 2), str(n)) for n, each in enumerate(offsets)]
    model = knees(visits, count=2).patterns
    usual, flat = (
        place_visit(knee_visit(np.tile(curve, (30, 1)), "new"), model).mixes[Item.KNEE].unlike
        for curve in (knee, np.full(101, knee.mean()))
    )
    assert (usual, flat) == (0, 30)


def test_visits_in_radians_among_degrees_are_warned_of_first():
    visits = planted_visits([0, 1] * 3)
    assert not any("units" in each for each in knees(visits).patterns.items[Item.KNEE].warnings)
    visits.append(knee_visit(np.radians(visits[0].items[Item.KNEE].curves), "radians"))
    assert "show units and not gait" in knees(visits, resamples=2).patterns.items[Item.KNEE].warnings[0]


def test_loads_that_cannot_be_newtons_are_not_divided_by_body_weight():
    visit = cut(robot_walk(), weight_kg=70)
    loads = visit.items[Item.LOAD]
    in_volts = replace(visit, items={Item.LOAD: replace(loads, curves=loads.curves / 400)})
    visits = [replace(each, patient=str(n)) for n, each in enumerate((visit, visit, in_volts))]
    patterns = find_patterns(visits, PatternOptions(resamples=0), items=[Item.LOAD]).patterns
    assert patterns.load_scale is LoadScale.MEAN_LOAD


def test_one_calibrated_insole_beside_a_raw_one_gives_no_load():
    walk = robot_walk()
    channels = (replace(each, unit="a.u.") if each.role == "left_heel" else each for each in walk.channels)
    assert "in N and a.u." in cut(replace(walk, channels=tuple(channels))).missing[Item.LOAD]


def test_the_simulated_trunk_sways_towards_the_leg_that_stands():
    roll = cut(robot_walk()).items[Item.TRUNK_ROLL].curves
    assert (roll[:, 15:35].mean(axis=1) > roll[:, 65:85].mean(axis=1)).all()


def test_a_stiff_and_a_crouched_knee_are_described_as_such():
    knee, random = healthy_band("knee").mean_deg, np.random.default_rng(0)
    shapes = [knee, knee, 0.5 * knee, 30 + 0.6 * knee] * 2
    visits = [knee_visit(each + random.normal(0, 1, (30, 1)), str(n)) for n, each in enumerate(shapes)]
    clustering = knees(visits, count=3)
    clusters, labels = clustering.patterns.items[Item.KNEE].clusters, clustering.labels[Item.KNEE]
    assert f"bends less (peak {0.5 * knee.max():.0f}°" in clusters[labels[2][0]].description
    assert "stays more bent" in clusters[labels[3][0]].description


@pytest.mark.parametrize(
    ("visits", "reason"),
    [
        ([], "No visit has"),
        (planted_visits([0, 1]), "Too few patients"),
        ([knee_visit(np.ones((30, 101)), name) for name in "abc"], "Every cycle is the same"),
        ([knee_visit(np.eye(101)[:2], name) for name in "abc"], "Too few cycles"),
        ([VisitCycles({}, {Item.KNEE: "It stood still."}, patient="a")], "It stood still."),
    ],
)
def test_what_cannot_be_clustered_gets_a_reason(visits, reason):
    patterns = knees(visits).patterns
    assert not patterns.items
    assert reason in patterns.missing[Item.KNEE]


def test_a_stored_model_places_new_cycles_or_says_that_they_resemble_none():
    clustering = knees(planted_visits([0, 1, 2, 3, 4] * 4))
    model = from_plain(Patterns, to_plain(clustering.patterns))
    like_third, strange = (
        place_visit(each, model).mixes[Item.KNEE] for each in planted_visits([2, 9], seed=5)
    )
    assert model == clustering.patterns
    assert like_third.counts[clustering.labels[Item.KNEE][2][0]] >= 28
    assert (strange.unlike, sum(strange.counts)) == (30, 0)
    assert "No knee angle" in place_visit(VisitCycles({}), model).missing[Item.KNEE]


@pytest.mark.parametrize("profile", Profile)
def test_a_walk_gives_15_cycles_a_leg_of_all_seven_items(profile):
    visit = cut(robot_walk(), profile, weight_kg=700 / 9.81)
    shapes = {item: each.curves.shape for item, each in visit.items.items()}
    assert shapes == dict.fromkeys(RECORDED_ITEMS, (30, 101)) | {Item.LOAD: (30, 404)}
    assert visit.items[Item.KNEE].curves.mean(axis=0) == pytest.approx(healthy_band("knee").mean_deg, abs=5)
    heel, toe, other_heel, _ = np.split(visit.curves(Item.LOAD, LoadScale.BODY_WEIGHT).mean(axis=0), 4)
    assert heel.argmax() < 20 < toe.argmax() < other_heel.argmax()
    assert heel.max() == pytest.approx(50, abs=8)


def test_a_lean_to_the_right_is_towards_the_right_leg_and_away_from_the_left():
    walk = robot_walk()
    channels = (each.with_samples(each.samples + 8 * (each.role == "trunk_roll")) for each in walk.channels)
    roll = cut(replace(walk, channels=tuple(channels))).items[Item.TRUNK_ROLL]
    towards = [8 if side is Side.RIGHT else -8 for side in roll.sides]
    assert roll.curves.mean(axis=1) == pytest.approx(towards, abs=1.5)


def test_a_short_walk_is_left_out_of_a_cohort_but_can_be_placed():
    walk = robot_walk(strides=9)
    assert "fewer than 15" in cut(walk).missing[Item.HIP]
    assert 10 < len(cut(walk, per_leg=None).items[Item.HIP].curves) < 18


def test_one_missing_weight_rescales_every_load_or_when_published_leaves_its_visit_out():
    visit = cut(robot_walk(), weight_kg=70)
    visits = [replace(visit, patient=name) for name in "abc"] + [
        replace(visit, patient="d", body_weight_n=None)
    ]
    usual, published = (
        find_patterns(visits, PatternOptions(profile, resamples=0), items=[Item.LOAD]).patterns.items[
            Item.LOAD
        ]
        for profile in Profile
    )
    assert (usual.patients, usual.unit) == (4, "% mean load")
    assert (published.patients, published.unit, list(published.left_out.values())) == (
        3,
        "% body weight",
        [1],
    )
