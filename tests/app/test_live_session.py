from dataclasses import replace

import numpy as np
import pytest

from algorithms.errors import BadInput, UnusableSignal
from algorithms.recording import Channel, Recording
from algorithms.roles import Side
from algorithms.signals.quality import Quality
from app.services.live import LiveSession
from app.services.live_signals import LiveSignals
from app.services.setups import SavedSetups
from devices.live.device import DeviceState
from devices.setup import Assignment, Setup
from devices.simulators.emitter import Faults
from devices.simulators.gaits import healthy
from devices.simulators.heart import SimulatedHeart
from devices.simulators.patient import STAND, Activity, SimulatedPatient
from devices.simulators.rig import worn_device
from tests.devices.virtual import Triangle, VirtualClock, VirtualDevice, wait_for


@pytest.fixture
def session(clinic):
    with LiveSession(clinic) as opened:
        yield opened


def await_streaming(session):
    wait_for(lambda: all(status.state is DeviceState.STREAMING for status in session.statuses()))


def newest(session, role):
    channel = session.signals.latest(role, 0.2)
    return channel.samples[-1] if channel and len(channel.samples) else np.nan


class Ones:
    def sample(self, roles, times_s):
        return np.ones((len(times_s), len(roles)))


def test_the_simulated_patient_is_zeroed_cued_and_recorded(session, clinic, visit):
    session.simulate(healthy(), activity=STAND, emg_source=Ones())
    await_streaming(session)
    session.zero()
    assert np.nanmean(session.signals.latest("left_knee", 2).samples) == pytest.approx(0, abs=0.2)
    assert session.steady_reading("Left leg", "Heel") == pytest.approx(700, rel=0.05)

    recorder = session.start_recording(visit.id)
    for change in (session.zero, lambda: session.disconnect_device("Trunk")):
        with pytest.raises(BadInput, match="during a recording"):
            change()
    session.cue(Activity("move_joint", Side.LEFT, "knee"))
    wait_for(lambda: newest(session, "left_knee") > 60)
    recording = clinic.recordings.load(recorder.stop())

    assert recording.simulated
    assert sorted(channel.role for channel in recording.channels) == sorted(session.setup.roles)
    assert np.nanmin(recording.channel("left_shank").samples) < -55
    assert np.nanmedian(recording.channel("right_emg_ta").samples) == pytest.approx(1)
    assert recording.channel("left_heel").unit == "N"
    wait_for(lambda: np.nanstd(session.signals.latest("left_shank", 1).samples) > 20)
    with pytest.raises(UnusableSignal, match="left shank is moving"):
        session.zero()


def test_a_new_role_applies_without_reconnecting_and_a_fault_can_be_injected(session):
    session.simulate(healthy())
    left = session.setup.devices[0]
    session.connect(Setup((left,)))
    await_streaming(session)
    before = session.signals.latest("left_thigh", 60)

    session.connect_device(left.assigning("Thigh", Assignment("right_thigh", flipped=True)))

    assert session.signals.latest("left_thigh", 60) is None
    assert session.signals.latest("right_hip", 60).samples[0] == -before.samples[0]
    session.inject(left.name, Faults(unplugged=True))
    wait_for(lambda: session.statuses()[0].problem)


def test_a_recording_replays_round_and_round_and_counts_as_simulated(session):
    ramp = np.arange(30.0)
    channels = (Channel("a", "left_knee", "deg", 100, ramp), Channel("b", "ecg", "µV", 1000, np.ones(300)))
    session.replay(Recording((*channels, Channel("c", None, "", 100, ramp))))
    await_streaming(session)
    wait_for(lambda: len(session.signals.latest("left_knee", 60).samples) > 60)
    assert set(np.diff(session.signals.latest("left_knee", 60).samples)) == {1, -29}
    assert (session.signals.latest("ecg", 60).unit, session.is_simulated) == ("µV", True)


def test_with_no_devices_everything_says_so(session, visit):
    signals = session.signals
    assert (signals.latest("ecg", 1), signals.is_stale("ecg"), signals.heart_rate().bpm) == (None, True, None)
    with pytest.raises(UnusableSignal, match="No signal is arriving"):
        session.start_recording(visit.id)
    with pytest.raises(BadInput, match="no such sensor"):
        session.zero()
    with pytest.raises(BadInput, match="no channel with a role"):
        session.replay(Recording(()))


def watching(devices):
    clock = VirtualClock()

    def run_until(end_s, only=devices):
        while clock.time_s < end_s:
            clock.time_s += 0.05
            for device in only:
                device.advance(clock.time_s)

    return LiveSignals(lambda: [device.feed for device in devices], clock), run_until


def test_a_cursor_gives_each_sample_once_through_many_laps_of_the_buffer():
    thigh = VirtualDevice(worn_device("Thigh", "jy61", "Left thigh"), Triangle(), 5)
    shank = VirtualDevice(worn_device("Shank", "jy61", "Left shank"), Ones(), 5)
    signals, run_until = watching([thigh, shank])
    pieces, cursor = [], None
    for end_s in range(2, 130):
        run_until(end_s)
        run_until(end_s + 0.1, only=[thigh])
        piece, cursor = signals.since("left_knee", cursor)
        pieces.append(piece.samples)
    knee = np.concatenate(pieces)
    assert len(knee) == pytest.approx(12_900, abs=10)
    assert knee == pytest.approx(
        Triangle().sample(["left_knee"], 0.05 + np.arange(len(knee)) / 100)[:, 0] - 1, abs=0.02
    )


def test_a_signal_is_stale_within_a_second_and_then_gives_no_numbers():
    heart = VirtualDevice(worn_device("Heart", "bitalino"), SimulatedHeart())
    signals, run_until = watching([heart])
    run_until(6.5)
    assert (signals.is_stale("ecg"), signals.verdict("ecg").quality) == (False, Quality.GOOD)
    assert signals.heart_rate().bpm == pytest.approx(72, abs=1)
    run_until(7.4, only=[])
    assert (signals.is_stale("ecg"), signals.verdict("ecg").quality) == (True, Quality.NO_SIGNAL)
    assert signals.heart_rate().bpm is None


def test_a_walking_patients_signals_are_all_good():
    patient = SimulatedPatient(healthy())
    setups = [worn_device("Leg", "leg-unit"), worn_device("Muscles", "trigno")]
    signals, run_until = watching([VirtualDevice(setup, patient, 1) for setup in setups])
    run_until(5)
    assert {signals.verdict(role).quality for role in signals.roles()} == {Quality.GOOD}


def test_setups_are_saved_by_name_and_the_last_is_remembered(clinic):
    saved, gym = SavedSetups(clinic), Setup((replace(worn_device("Leg", "leg-unit"), address="COM4"),))
    saved.save("Gym", gym)
    saved.save("bedside", Setup((worn_device("Heart", "bitalino"),)))
    assert (saved.names(), saved.last_used()) == (["bedside", "Gym"], "bedside")
    assert (saved.load("Gym"), saved.last_used()) == (gym, "Gym")
    saved.delete("Gym")
    assert saved.last_used() is None
    with pytest.raises(BadInput, match="Choose from bedside"):
        saved.load("Gym")
