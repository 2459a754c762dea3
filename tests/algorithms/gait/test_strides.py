from dataclasses import replace

import numpy as np
import pytest

from algorithms.gait import timing
from algorithms.gait.contacts import ContactSource, Footfalls, footfalls_from_load, footfalls_from_shank
from algorithms.gait.strides import LeftOut, Trial, cut_strides, without_standing, without_turns
from algorithms.recording import Channel, Event, EventKind
from algorithms.roles import Side
from tests.walks import evaluated, walk

TIMES_S = np.arange(3000) / 100


def channel(samples):
    return Channel("signal", None, "", 100, np.asarray(samples, dtype=float))


def steps(stride_s, stance):
    """Load that starts at 0.5 s in each stride."""
    progress = (TIMES_S - 0.5) % stride_s / (stance * stride_s)
    return 700 * np.clip(30 * np.minimum(progress, 1 - progress), 0, 1)


def strides_of(durations_s, side=Side.LEFT, first_s=0.0, stance=0.6):
    contacts_s = first_s + np.concatenate(([0], np.cumsum(durations_s)))
    toe_offs_s = contacts_s[:-1] + stance * np.array(durations_s)
    return cut_strides(Footfalls(contacts_s, toe_offs_s, ContactSource.LOAD), side, Trial.WALK)


def reasons(strides):
    return {index: stride.left_out for index, stride in enumerate(strides) if stride.left_out}


@pytest.mark.parametrize(
    ("stride_s", "stance", "extra"),
    [
        (1.0, 0.6, 0),
        (4.0, 0.85, 0),
        (1.0, 0.6, 100 + 2 * TIMES_S),
        (1.0, 0.6, 60 * np.exp(-(((TIMES_S % 1 - 0.25) / 0.03) ** 2))),
        (1.0, 0.6, np.random.default_rng(0).normal(0, 6, len(TIMES_S))),
    ],
    ids=["ordinary", "slow", "drifting", "dragging", "noisy"],
)
def test_load_gives_each_contact(stride_s, stance, extra):
    footfalls = footfalls_from_load(channel(steps(stride_s, stance) + extra))
    assert footfalls.contacts_s == pytest.approx(np.arange(0.5, 30, stride_s), abs=0.015)


@pytest.mark.parametrize(
    "samples",
    [
        np.zeros(3000),
        np.full(3000, np.nan),
        [],
        np.random.default_rng(0).normal(size=3000),
        350 + 2 * np.sin(TIMES_S),
    ],
    ids=["flat", "lost", "empty", "noise", "swaying"],
)
@pytest.mark.parametrize("find", [footfalls_from_load, footfalls_from_shank])
def test_no_steps_give_no_contacts(find, samples):
    assert not find(channel(samples)).contacts_s.size


def test_a_foot_switch_is_timed_to_the_sample():
    footfalls = footfalls_from_load(channel(1000 * ((np.arange(3000) - 50) % 100 < 60)))
    assert footfalls.contacts_s == pytest.approx(np.arange(0.5, 30))
    assert footfalls.toe_offs_s == pytest.approx(np.arange(0.1, 30))


def test_contact_follows_the_shanks_reach():
    footfalls = footfalls_from_shank(channel(30 * np.cos(2 * np.pi * (TIMES_S - 0.3)) - 10))
    assert footfalls.contacts_s == pytest.approx(np.arange(0.325, 30), abs=0.006)


def test_stored_events_come_before_load():
    events = tuple(Event(time_s, EventKind.CONTACT, Side.RIGHT) for time_s in (3.0, 1.0, 2.0))
    legs = evaluated(replace(walk(), events=events)).legs
    assert (legs[Side.RIGHT].contacts_s, legs[Side.RIGHT].contact_source) == ((1, 2, 3), ContactSource.EVENTS)
    assert legs[Side.LEFT].contact_source is ContactSource.LOAD


def test_a_pause_takes_its_stop_and_start_with_it():
    strides = without_standing(strides_of([1] * 6 + [5] + [1] * 6), (-0.5, 17.5))
    assert reasons(strides) == {5: LeftOut.STOP, 6: LeftOut.STANDING, 7: LeftOut.START}


def test_a_walk_from_rest_to_rest_loses_its_first_and_last_stride():
    assert reasons(without_standing(strides_of([1] * 6), (-3, 9))) == {0: LeftOut.START, 5: LeftOut.STOP}


def test_a_turn_needs_both_legs_off_their_rhythm():
    even, broken = [1.0] * 15, [1.0] * 7 + [1.3] + [1.0] * 7

    def turns(left, right):
        legs = without_turns({Side.LEFT: strides_of(left), Side.RIGHT: strides_of(right, Side.RIGHT, 0.5)})
        return reasons(legs[Side.LEFT])

    assert turns(broken, broken) == {7: LeftOut.TURN}
    assert turns(broken, even) == {}
    slowing = [1.0] * 8 + [1.5] * 7
    assert turns(slowing, slowing) == {}


def test_timing_of_a_known_walk():
    left, right = strides_of([1.2] * 10, stance=0.6), strides_of([1.2] * 10, Side.RIGHT, 0.6, stance=0.7)
    assert timing.cadence_steps_per_min(left + right) == pytest.approx(100)
    assert timing.stance_percent(right) == pytest.approx(70)
    assert timing.double_support_percent(left, right) == pytest.approx(30)
    assert timing.stance_ratio(left, right) == pytest.approx(6 / 7)
    assert timing.stride_time_cv_percent(strides_of([0.9, 1.1, 0.9, 1.1, 1.0])) == pytest.approx(10)


def test_timing_without_strides_is_missing():
    left = strides_of([1.0] * 3)
    assert timing.stride_time_cv_percent(left) is None
    assert timing.cadence_steps_per_min([]) is None
    assert (timing.double_support_percent(left, []), timing.stance_ratio(left, [])) == (None, None)
