from math import dist, log2

import numpy as np
import pytest
from scipy.stats import linregress, t

from algorithms.errors import BadInput
from algorithms.pointing.fitts import measure_performance
from algorithms.pointing.movements import Movement, SerialAxis
from algorithms.pointing.targets import Step, Target, Task, plan_block
from algorithms.pointing.trials import BlockRun
from tests.pointing import FIELD_PX, lawful_block

HOME, AWAY = Target((0, 0), 40), Target((300, 0), 40)


def movement(bits, time_s):
    return Movement(None, 10 * (2**bits - 1), 10, time_s, 0, 100, False)


def test_times_that_obey_the_law_give_its_index_back():
    performance = lawful_block(Task.RANDOM, index_bps=1.87, void_at=5).performance
    assert (performance.trials, performance.throughput_bps) == (80, None)
    assert performance.index_of_performance_bps == pytest.approx(1.87, abs=0.001)
    assert performance.regression.intercept_s == pytest.approx(0.5, abs=0.001)


def test_the_interval_and_r_squared_agree_with_scipy():
    random = np.random.default_rng(0)
    bits = random.uniform(1, 5, 30)
    times_s = 1 + bits / 2 + random.normal(0, 0.3, 30)
    found, peer = measure_performance(list(map(movement, bits, times_s))), linregress(bits, times_s)
    margin = t.ppf(0.975, 28) * peer.stderr
    assert found.index_interval_bps == pytest.approx((1 / (peer.slope + margin), 1 / (peer.slope - margin)))
    assert found.regression.r_squared == pytest.approx(peer.rvalue**2)


@pytest.mark.parametrize(
    ("pairs", "reason"),
    [
        ([(1, 3), (2, 2), (3, 1)], "did not take longer"),
        ([(1, 0.1), (2.3, 0.1), (3, 0.1)], "did not take longer"),
        ([(2, 1), (2, 2), (2, 3)], "equally difficult"),
        ([], "at least 3"),
    ],
)
def test_there_is_no_index_without_a_rising_line(pairs, reason):
    found = measure_performance([movement(*pair) for pair in pairs])
    assert found.index_of_performance_bps is None
    assert reason in found.warnings[0]


def test_throughput_carries_each_overshoot_into_the_next_distance():
    axis = SerialAxis()
    trials = [((0, 0), (100, 0), (110, 7)), ((100, 0), (0, 0), (10, 0)), ((0, 0), (100, 0), (100, 0))]
    projected = [axis.project(*trial) for trial in trials]
    assert projected == [(10, 110), (-10, 100), (0, 90)]
    found = measure_performance([Movement(1, 100, 30, 0.5, *each, False) for each in projected])
    assert found.throughput_bps == pytest.approx(log2(1 + 100 / 41.33) / 0.5)


@pytest.mark.parametrize("field_px", [FIELD_PX, (640, 480)])
def test_targets_follow_their_seed_and_lie_on_the_screen(field_px):
    for task in Task:
        steps = plan_block(task, 7, field_px)
        assert steps == plan_block(task, 7, field_px) != plan_block(task, 8, field_px)
        for target in (step.target for step in steps):
            assert 30 <= target.width_px <= 300
            for at, side in zip(target.centre, field_px, strict=True):
                assert target.width_px / 2 <= at <= side - target.width_px / 2
    with pytest.raises(BadInput, match="larger screen"):
        plan_block(Task.RANDOM, 7, (300, 300))


def test_every_hop_of_a_ring_is_as_long_as_it_says():
    hops = {
        round(dist(step.origin.centre, step.target.centre), 1) for step in plan_block(Task.RING, 1, FIELD_PX)
    }
    assert hops == {250, 500}


def test_a_trial_counts_misses_and_reentries_but_not_a_bounce():
    run = BlockRun([Step(HOME, AWAY)])
    run.click(10.0, (0, 0))
    run.click(10.1, (0, 0))
    for time_s, x in ((10.5, 300), (11.0, 350)):
        run.move(time_s, (x, 0))
    assert run.click(11.1, (350, 0)) is None
    trial = run.click(12.0, (300, 0))
    assert (trial.time_s, trial.misses, trial.reentries, trial.path_efficiency_percent) == (2, 1, 1, 75)


def test_a_miss_ends_a_trial_on_the_ring_and_a_void_one_comes_again():
    run = BlockRun([Step(HOME, AWAY, sequence=1)])
    run.click(0, (0, 0))
    assert run.interrupt(1, (100, 0), "Signal lost").void_reason
    assert run.target == HOME
    run.click(5, (0, 0))
    assert run.click(6, (250, 0)).misses == 1
    assert run.is_finished


def test_a_stray_click_on_the_ring_makes_its_throughput_doubtful():
    def warnings(*overshoots_px):
        moves = [Movement(1, 500, 50, 2.0, each, 500 + each, False) for each in overshoots_px]
        return " ".join(measure_performance(moves).warnings)

    assert "Sequence 1 is doubtful" in warnings(5, -8, 3, -400, 9)
    assert "doubtful" not in warnings(5, -8, 3, -40, 9)
