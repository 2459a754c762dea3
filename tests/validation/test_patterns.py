from dataclasses import replace

import numpy as np
import pytest

from algorithms.cohort.patterns.cycles import cut_cycles
from algorithms.cohort.patterns.items import Item
from algorithms.cohort.patterns.placing import NO_CLUSTER, place_cycles
from algorithms.gait.options import Options, Trials
from algorithms.roles import Side
from tests.shared_data import needs_data
from tests.validation.pattern_figures import cluster_loads, gaitpdb_visits, percent_like_none
from tests.validation.recordings import gaitpdb

pytestmark = needs_data


def test_real_heel_and_toe_loads_cluster_and_new_people_mostly_fit():
    visits = gaitpdb_visits(every=3)
    found = cluster_loads(visits).patterns.items[Item.LOAD]
    assert (found.patients, found.cycles) == (len(visits), 30 * len(visits))
    assert 5 <= found.count <= 10
    heel, toe, other_heel, _ = np.split(np.array(found.mean), 4)
    assert heel.argmax() < 15
    assert toe.argmax() == pytest.approx(55, abs=8)
    assert other_heel.argmax() - heel.argmax() == pytest.approx(50, abs=4)
    assert percent_like_none(visits, folds=3) < 25


def test_a_steady_load_with_no_steps_resembles_no_real_cluster():
    model = cluster_loads(gaitpdb_visits(every=3)).patterns.items[Item.LOAD]
    standing = np.random.default_rng(0).normal(25, 1, (30, 404))
    assert (place_cycles(standing, model) == NO_CLUSTER).all()


def test_heel_and_toe_alone_time_the_strides_as_four_sites_do():
    walk = gaitpdb("GaCo01_01.txt")
    bare = replace(walk, channels=tuple(each for each in walk.channels if "meta" not in (each.role or "")))
    means = [
        cut_cycles(Trials(each), Options(Side.LEFT), per_leg=None).items[Item.LOAD].curves.mean(axis=0)
        for each in (walk, bare)
    ]
    assert np.corrcoef(means)[0, 1] > 0.95
