from dataclasses import replace

import numpy as np
import pytest

from algorithms.errors import BadInput
from algorithms.gait.contacts import footfalls_from_load
from algorithms.gait.feedback import Attempt, Goal, Measure, Tally, judge
from algorithms.gait.live import HISTORY_S, StrideTracker, foot_load
from algorithms.gait.phases import HEALTHY_PERCENT, Phase
from algorithms.gait.posture import SITE_PLACES, PostureReader, centre_of_pressure, with_derived_channels
from algorithms.recording import Channel, Recording
from algorithms.roles import INSOLE_SITES, Side
from devices.files.importing import read_recording
from devices.simulators.gaits import GAITS
from devices.simulators.patient import STAND, SimulatedPatient
from devices.simulators.recordings import SENSOR_ROLES, simulate_walk
from tests.shared_data import DATA, needs_data

RIGHT = Side.RIGHT


def walk(name="healthy", duration_s=16, **options):
    return simulate_walk(GAITS[name](RIGHT), duration_s, **options)


def follow(recording, step_s=0.5):
    """Each stride, with the window in which it was reported."""
    tracker = StrideTracker(since_s=0.0)
    for now_s in np.arange(0, recording.end_s + step_s, step_s):
        recent = recording.between(now_s - HISTORY_S, now_s)
        yield from ((stride, recent) for stride in tracker.update(recent))


def attempts(recording, measure, target, side=RIGHT):
    goal = Goal(measure, side, target)
    return [judge(goal, stride, recent) for stride, recent in follow(recording) if stride.side is side]


def changed(recording, role, change):
    channels = [
        each.with_samples(change(each.samples, each.times_s())) if each.role == role else each
        for each in recording.channels
    ]
    return replace(recording, channels=tuple(channels))


def lost(start_s, end_s):
    return lambda samples, times_s: np.where((times_s > start_s) & (times_s < end_s), np.nan, samples)


def square_steps(stance_s):
    times_s = np.arange(1200) / 100
    loads = {
        side: 600.0 * ((times_s + delay_s) % 1.2 < stance_s[side])
        for side, delay_s in ((Side.LEFT, 0), (RIGHT, 0.6))
    }
    return Recording(tuple(Channel("", side.role("force"), "N", 100, load) for side, load in loads.items()))


def standing():
    columns = SimulatedPatient(GAITS["healthy"](RIGHT), activity=STAND).sample(
        SENSOR_ROLES, np.arange(800) / 100
    )
    return Recording(
        tuple(Channel(role, role, "N", 100, each) for role, each in zip(SENSOR_ROLES, columns.T, strict=True))
    )


def gaitpdb(name):
    table = np.loadtxt(DATA / "insole/gaitpdb" / name, max_rows=3000)
    return Recording(
        tuple(
            Channel(site, side.role(site), "N", 100, table[:, first + sensor])
            for side, first in ((Side.LEFT, 0), (RIGHT, 8))
            for site, sensor in zip(INSOLE_SITES, (1, 6, 7, 8), strict=True)
        )
    )


@pytest.mark.parametrize("name", ["healthy", "hemiparetic-severe", "foot-drop"])
def test_each_stride_of_the_whole_walk_is_reported_once(name):
    recording = walk(name)
    contacts_s = footfalls_from_load(foot_load(recording, RIGHT)).contacts_s
    ends_s = [stride.end_s for stride, _ in follow(recording) if stride.side is RIGHT]
    assert ends_s == pytest.approx(contacts_s[1:][contacts_s[1:] < 15.77], abs=0.02)


def test_strides_are_counted_from_shanks_alone_but_get_no_stance_time():
    strides = [stride for stride, _ in follow(walk(roles=["right_shank"]))]
    assert len(strides) == pytest.approx(16 / 1.08 - 1, abs=1)
    assert {stride.stance_s for stride in strides} == {None}


def test_standing_and_silence_give_no_strides():
    silent = changed(square_steps(dict.fromkeys(Side, 0.7)), "left_force", lost(-1, 99))
    assert not list(follow(standing()))
    assert not list(follow(Recording(())))
    assert {stride.side for stride, _ in follow(silent)} == {RIGHT}


def test_stance_symmetry_is_the_shorter_stance_over_the_longer():
    judged = attempts(square_steps({Side.LEFT: 0.9, RIGHT: 0.72}), Measure.STANCE_SYMMETRY, 90)[1:]
    assert [each.value for each in judged] == pytest.approx([80] * 8, abs=1.5)
    assert Tally.of(judged) == Tally(met=0, judged=8, unjudged=0)


def test_peak_knee_flexion_tells_a_stiff_knee_from_the_sound_one():
    recording = walk("stiff-knee")
    sound, stiff = (attempts(recording, Measure.KNEE_FLEXION, 45, side) for side in Side)
    assert np.mean([each.value for each in sound]) == pytest.approx(62, abs=3)
    assert (Tally.of(sound).met_percent, Tally.of(stiff).met_percent) == (100, 0)


@pytest.mark.parametrize(("name", "percent"), [("healthy", 100), ("foot-drop", 0), ("flat-foot", 0)])
def test_only_a_heel_strike_is_heel_first(name, percent):
    assert Tally.of(attempts(walk(name), Measure.HEEL_FIRST, 75)).met_percent == percent


@pytest.mark.parametrize(
    ("measure", "role", "change", "reason"),
    [
        (Measure.KNEE_FLEXION, "right_knee", lost(5, 7), "was lost"),
        (Measure.KNEE_FLEXION, "right_knee", lambda angle, time_s: angle - 90 * (time_s > 6), "jumped"),
        (Measure.KNEE_FLEXION, "right_knee", lambda angle, _: -angle, "direction"),
        (Measure.KNEE_FLEXION, "right_knee", lambda angle, _: 0 * angle, "does not change"),
        (Measure.HEEL_FIRST, "right_heel", lambda load, _: 0 * load, "gives nothing"),
        (Measure.HEEL_FIRST, "right_toe", lost(5, 7), "was lost"),
        (Measure.STANCE_SYMMETRY, "left_heel", lost(5, 7), "not seen whole"),
    ],
)
def test_a_stride_that_cannot_be_judged_is_not_a_miss(measure, role, change, reason):
    judged = attempts(changed(walk(duration_s=10), role, change), measure, 50)
    assert any(reason in each.reason for each in judged)
    assert not any(each.met is False for each in judged)


def test_a_goal_without_its_sensors_or_out_of_range_says_so():
    assert (
        "thigh and shank"
        in attempts(square_steps(dict.fromkeys(Side, 0.7)), Measure.KNEE_FLEXION, 40)[0].reason
    )
    assert Tally.of([Attempt(None, None, "lost")]).met_percent is None
    with pytest.raises(BadInput, match="from 10 to 90"):
        Goal(Measure.KNEE_FLEXION, RIGHT, 200)


def test_joints_follow_from_segments_across_the_half_turn():
    segments = [
        Channel(role, role, "deg", 100, np.full(5, angle_deg))
        for role, angle_deg in (("left_thigh", 20.0), ("left_shank", 330.0))
    ]
    recording = with_derived_channels(Recording(tuple(segments)))
    reader = PostureReader(recording)
    assert reader.read(recording, 0.04, within_s=0.5).angles_deg == {"left_hip": 20, "left_knee": 50}
    assert reader.read(recording, 0.7, within_s=0.5).angles_deg == {}


def test_the_centre_of_pressure_needs_every_site_and_some_load():
    loads = dict.fromkeys(INSOLE_SITES, 0.0)
    halfway = np.mean([SITE_PLACES["heel"], SITE_PLACES["toe"]], axis=0)
    assert centre_of_pressure(loads | {"heel": 5, "toe": 5}) == pytest.approx(halfway)
    assert centre_of_pressure(loads) is None
    assert centre_of_pressure({"heel": 5}) is None


def phase_percent(recording):
    recording = with_derived_channels(recording)
    reader = PostureReader(recording)
    contacts_s = footfalls_from_load(foot_load(recording, RIGHT)).contacts_s
    times_s = np.linspace(contacts_s[1], contacts_s[-1], 200)
    feet = [reader.read(recording, time_s, within_s=0).feet[RIGHT] for time_s in times_s]
    assert all(foot.centre is None for foot in feet if foot.phase is Phase.SWING)
    return [sum(foot.phase is phase for foot in feet) / 2 for phase in Phase]


def test_a_healthy_walk_passes_through_the_phases_and_standing_has_none():
    assert phase_percent(walk(duration_s=10)) == pytest.approx(HEALTHY_PERCENT, abs=6)
    still = with_derived_channels(standing())
    foot = PostureReader(still).read(still, 4.0, within_s=0).feet[RIGHT]
    assert (foot.phase, foot.centre is None) == (None, False)


@needs_data
@pytest.mark.parametrize("name", ["GaCo01_01.txt", "JuCo03_01.txt", "SiCo07_01.txt"])
def test_real_healthy_walkers_land_on_the_heel_and_stand_evenly(name):
    recording = gaitpdb(name)
    contacts_s = footfalls_from_load(foot_load(recording, RIGHT)).contacts_s
    heel, symmetry = (
        attempts(recording, Measure.HEEL_FIRST, 75),
        attempts(recording, Measure.STANCE_SYMMETRY, 85),
    )
    assert len(heel) == pytest.approx(len(contacts_s) - 1, abs=1)
    assert Tally.of(heel).met_percent > 85
    assert Tally.of(symmetry).met_percent > 85
    assert phase_percent(recording.between(10, 20))[Phase.SWING] == pytest.approx(40, abs=7)


@needs_data
def test_a_real_stroke_walk_gives_every_stride_and_the_knee_s_own_peaks():
    recording = read_recording(
        sorted((DATA / "walking/stroke").glob("*.mot")),
        choices=["ground_force_1_vy=left_force", "ground_force_2_vy=right_force"],
    )
    for side in Side:
        peaks_deg = [each.value for each in attempts(recording, Measure.KNEE_FLEXION, 45, side)]
        knee_deg = recording.channel(side.role("knee")).samples
        assert len(peaks_deg) in (50, 51, 52)
        assert np.median([peak for peak in peaks_deg if peak]) == pytest.approx(
            np.nanpercentile(knee_deg, 98), abs=3
        )
