from dataclasses import replace
from math import hypot, nan

import numpy as np
import pytest

from algorithms.errors import BadInput, UnusableSignal
from algorithms.pointing.calibration import Calibration, CalibrationOptions, Effort, calibrate_muscle
from algorithms.pointing.check import score_check
from algorithms.pointing.control import Controller, Intent, UnlockGesture
from algorithms.pointing.cues import Ask, check_cues
from algorithms.pointing.envelope import envelope
from algorithms.pointing.settings import (
    PUBLISHED_MUSCLES,
    Action,
    ControlSettings,
    Mode,
    muscle_name,
    muscle_role,
)
from devices.simulators.heart import SimulatedHeart
from tests.pointing import CALIBRATION, RANGE, emg

PUBLISHED, PROPORTIONAL = ControlSettings(), ControlSettings(mode=Mode.PROPORTIONAL)
ON = RANGE.threshold
TIMES_S = emg(1).times_s()
FAULTS = {
    "flat": np.full(len(TIMES_S), 0.3),
    "no signal": np.full(len(TIMES_S), nan),
    "clipped": emg(0.4).samples.clip(-0.2, 0.2),
    "mains hum": np.sin(2 * np.pi * 50 * TIMES_S) + emg(0.01).samples,
}


def levels(**by_action):
    wanted = {
        role: level for action, level in by_action.items() for role in PUBLISHED_MUSCLES[Action(action)]
    }
    return dict.fromkeys(PUBLISHED.roles, 0.0) | wanted


def clicks(settings, click_levels):
    controller = Controller(settings, CALIBRATION)
    return sum(
        controller.step(levels(click=level), at / 100).clicked for at, level in enumerate(click_levels)
    )


def test_the_level_of_a_sine_is_two_over_pi_whatever_its_offset():
    sine = emg(1).with_samples(5 + np.sin(2 * np.pi * 130 * TIMES_S))
    assert envelope(sine).samples == pytest.approx(2 / np.pi, rel=0.01)


def test_the_filter_takes_out_the_heartbeat_and_keeps_the_muscle():
    beating = emg(1).with_samples(emg(0.005).samples + SimulatedHeart().sample(["ecg"], TIMES_S)[:, 0])
    assert envelope(beating).samples.max() > 0.2
    assert envelope(beating, reject_heartbeat=True).samples.max() < 0.02
    assert envelope(emg(0.1), reject_heartbeat=True).samples.mean() == pytest.approx(0.1, rel=0.06)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_channel_is_refused_with_the_reason_and_has_no_level(fault):
    faulty = emg(1).with_samples(FAULTS[fault])
    for rest, contraction in ((faulty, emg(0.4)), (emg(0.005), faulty)):
        with pytest.raises(UnusableSignal, match=fault):
            calibrate_muscle(rest, [contraction], CalibrationOptions())
    assert np.isnan(envelope(faulty, reject_heartbeat=True, quiet=RANGE.release).samples).all()


@pytest.mark.parametrize("effort", Effort)
def test_a_contraction_no_stronger_than_rest_is_refused(effort):
    with pytest.raises(UnusableSignal, match="not clearly stronger than rest"):
        calibrate_muscle(emg(0.01), [emg(0.014, seed=1)], CalibrationOptions(effort))


def test_the_threshold_is_fifteen_percent_of_the_peak_unless_that_is_rest():
    options = CalibrationOptions(reject_heartbeat=False)
    strong, weak = (calibrate_muscle(emg(0.01), [emg(level)], options) for level in (0.4, 0.05))
    assert strong.threshold == pytest.approx(0.15 * envelope(emg(0.4)).samples.max())
    assert weak.threshold == pytest.approx(1.5 * weak.rest)
    assert list(Calibration(options, {"strong": strong, "weak": weak}).raised_percent) == ["weak"]


def test_automatic_calibration_puts_the_threshold_between_rest_and_comfort():
    options = CalibrationOptions(Effort.COMFORTABLE, reject_heartbeat=False)
    found = calibrate_muscle(emg(0.01), [emg(level) for level in (0.1, 0.11, 0.5)], options)
    assert found.threshold == pytest.approx(0.04, rel=0.05)


def test_the_published_rule_needs_both_muscles_and_keeps_one_speed():
    controller = Controller(PUBLISHED, CALIBRATION)
    assert controller.step(levels() | {"right_emg_biceps": 1.0}, 0) == Intent()
    assert controller.step(levels(right=ON), 1).velocity_px_s == (300, 0)
    assert controller.step(levels(up=5 * ON), 2).velocity_px_s == (0, -300)
    assert controller.step(levels(up=0.99 * ON), 3) == Intent()


def test_the_proportional_mode_has_hysteresis_graded_speed_and_diagonals():
    controller = Controller(PROPORTIONAL, CALIBRATION)
    speeds = [
        controller.step(levels(right=ON * share), 0).velocity_px_s[0] for share in (0.9, 1, 2, 9, 0.9, 0.5)
    ]
    assert speeds == pytest.approx([0, 30, 97.5, 300, 30, 0])
    x, y = controller.step(levels(left=1, down=1), 1).velocity_px_s
    assert (x, hypot(x, y)) == pytest.approx((-y, 300))


def test_one_wavering_contraction_is_one_click():
    wavering = [0] * 20 + [ON, 0.9 * ON, ON, 0.1 * ON] * 10
    assert clicks(PROPORTIONAL, wavering) == 1
    assert clicks(PROPORTIONAL, wavering * 2) == 2


@pytest.mark.parametrize("settings", [PUBLISHED, PROPORTIONAL])
def test_nothing_moves_or_clicks_while_a_level_is_missing_or_as_it_returns(settings):
    assert Controller(settings, CALIBRATION).step(levels(right=1, up=nan), 0) == Intent()
    assert clicks(settings, [0] * 20 + [nan] + [1] * 30) == 0


def test_dwelling_clicks_once_after_each_movement():
    controller = Controller(replace(PUBLISHED, dwell_s=1.0), CALIBRATION)
    clicked = [at for at in range(80) if controller.step(levels(right=ON * (at == 30)), at / 10).clicked]
    assert clicked == [40]


def test_a_pair_wins_over_one_of_its_muscles_used_alone():
    settings = ControlSettings(PUBLISHED_MUSCLES | {Action.CLICK: ("right_emg_biceps",)})
    assert Controller(settings, CALIBRATION).step(levels(right=1), 0).actions == {Action.RIGHT}


@pytest.mark.parametrize(("others", "unlocks"), [(set(), True), ({Action.UP}, False)])
def test_three_short_contractions_unlock_but_not_while_lifting(others, unlocks):
    gesture = UnlockGesture(PUBLISHED)
    steps = ([{Action.CLICK, *others}] * 4 + [set()] * 4) * 3
    assert any(gesture.step(frozenset(on), at / 10) for at, on in enumerate(steps)) is unlocks


def test_the_check_counts_detections_delay_holds_and_false_triggers():
    cues, start_s = check_cues(PUBLISHED), 0.0
    times_s = np.arange(0, sum(cue.duration_s for cue in cues), 0.01)
    on = {action: np.zeros(len(times_s), bool) for action in Action}
    for cue in cues:
        action = Action.UP if cue.ask is Ask.LIFT else cue.action
        if action in (Action.RIGHT, Action.UP) and cue.ask is not Ask.RELAX:
            on[action] |= (times_s >= start_s + 0.3) & (times_s < start_s + cue.duration_s)
        start_s += cue.duration_s
    scores = score_check(cues, times_s, on)
    right, left = scores[Action.RIGHT], scores[Action.LEFT]
    assert (right.asked, right.detected, right.hold_percent, right.false_per_min) == (5, 5, 100, 0)
    assert right.delay_ms == pytest.approx(300, abs=11)
    assert (left.detected, left.delay_ms, scores[Action.UP].false_per_min) == (0, None, 1)
    with pytest.raises(UnusableSignal, match="ended before"):
        score_check(cues, times_s[:100], on)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"muscles": PUBLISHED_MUSCLES | {Action.UP: ()}}, "needs one muscle"),
        ({"muscles": PUBLISHED_MUSCLES | {Action.UP: ("left_emg_gas",)}}, "same muscles"),
        ({"speed_px_s": nan}, "speed"),
        ({"dwell_s": 0}, "dwell"),
    ],
)
def test_settings_that_cannot_work_are_refused(change, reason):
    with pytest.raises(BadInput, match=reason):
        ControlSettings(**change)


def test_muscles_are_named_in_words():
    assert [muscle_role(muscle_name(role)) for role in PUBLISHED.roles] == list(PUBLISHED.roles)
    with pytest.raises(BadInput, match="side"):
        muscle_role("deltoid")


@pytest.mark.parametrize("mode", Mode)
def test_a_pair_whose_muscles_start_and_stop_apart_does_not_click(mode):
    settings = ControlSettings(PUBLISHED_MUSCLES | {Action.CLICK: ("right_emg_biceps",)}, mode)
    rest, alone, pair = levels(), levels() | {"right_emg_biceps": 1.0}, levels(right=1)

    def count(steps):
        controller = Controller(settings, CALIBRATION)
        return sum(controller.step(each, at / 100).clicked for at, each in enumerate(steps))

    assert count([rest] * 30 + [alone] * 8 + [pair] * 50 + [alone] * 40 + [rest] * 30) == 0
    assert count(([rest] * 30 + [alone] * 40) * 2) == 2


def test_one_wavering_contraction_does_not_unlock():
    gesture = UnlockGesture(PUBLISHED)
    steps = ([{Action.CLICK}] * 30 + [set()] * 3) * 8
    assert not any(gesture.step(frozenset(on), at / 100) for at, on in enumerate(steps))


@pytest.mark.parametrize("reject_heartbeat", [False, True])
@pytest.mark.parametrize("rail", [-11.0, 11.0])
def test_a_jump_to_the_rail_and_back_is_never_a_contraction(rail, reject_heartbeat):
    rest = emg(0.005)
    railed = rest.with_samples(np.where((TIMES_S > 0.503) & (TIMES_S < 1.2), rail, rest.samples))
    found = envelope(railed, reject_heartbeat=reject_heartbeat, quiet=RANGE.release).samples
    assert np.isnan(found).any()
    assert np.nanmax(found) < ON


def test_the_check_sees_crosstalk_and_an_action_that_never_lets_go():
    cues = check_cues(PUBLISHED)
    ends_s = np.cumsum([cue.duration_s for cue in cues])
    times_s = np.arange(0, ends_s[-1], 0.01)
    # It outlasts each contraction a little, as a real one does.
    cued = [cues[at] for at in np.searchsorted(ends_s, times_s - 0.2)]
    right = np.array([cue.action is Action.RIGHT and cue.ask is not Ask.RELAX for cue in cued])
    scores = score_check(cues, times_s, {Action.RIGHT: right, Action.UP: right, Action.DOWN: times_s >= 0})
    assert [each.crosstalk_percent for each in scores.values()] == [0, 25, 100]
    assert scores[Action.DOWN].false_per_min == 1
