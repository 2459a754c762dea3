from contextlib import suppress

import numpy as np
import pytest
from sqlalchemy import event

from algorithms.errors import BadInput
from algorithms.recording import Event, EventKind, Gap
from algorithms.roles import Side
from app.records.clinic import Clinic
from app.records.database import RecordError
from app.records.recordings import RecordingState
from app.services.recorder import Recorder, RecorderState
from app.services.recovery import check_record, recover_recordings
from devices.simulators.emitter import Faults
from devices.simulators.rig import worn_device
from tests.devices.full_load import LOOP_S, WARM_UP_S, record_full_load
from tests.devices.virtual import Triangle, VirtualClock, VirtualDevice


class Bench:
    """A leg unit and a BITalino that have been running for a while."""

    def __init__(self, clinic, visit):
        self.clock, self._clinic, self._visit = VirtualClock(), clinic, visit
        self.leg = VirtualDevice(worn_device("Leg", "leg-unit"), Triangle())
        self.heart = VirtualDevice(worn_device("Heart", "bitalino"), Triangle())
        self.leg.emitter.faults = Faults(clock_error=0.02)
        self.recorders = []
        self.run(3)

    def run(self, duration_s):
        for _ in range(round(duration_s / 0.01)):
            self.clock.time_s += 0.01
            for device in (self.leg, self.heart):
                device.advance(self.clock.time_s)

    def record(self):
        self.recorders.append(
            Recorder(self._clinic, self._visit.id, [self.leg.feed, self.heart.feed], self.clock)
        )
        return self.recorders[-1]


@pytest.fixture
def bench(clinic, visit):
    yield (bench := Bench(clinic, visit))
    for recorder in bench.recorders:
        with suppress(RecordError):
            recorder.stop()


def missing_span_s(channel):
    times_s = channel.times_s()[np.isnan(channel.samples)]
    return times_s.min(), times_s.max()


def test_a_recording_keeps_events_pauses_and_the_measured_rate(clinic, bench):
    recorder = bench.record()
    bench.run(1)
    span = Event(0.0, EventKind.RANGE_OF_MOTION, Side.LEFT, "knee", recorder.elapsed_s)
    recorder.add_event(span)
    recorder.pause("Resting")
    bench.run(2)
    assert recorder.state is RecorderState.PAUSED
    recorder.resume()
    marker = recorder.mark("Stumble")
    bench.run(1)

    recording = clinic.recordings.load(recorder.stop())

    assert recording.events == (span, marker)
    assert recording.gaps == (Gap(span.duration_s, marker.time_s, "Resting"),)
    assert (recording.start_s, recording.end_s) == pytest.approx((0, 4), abs=0.025)
    assert recording.channel("left_thigh").rate_hz == pytest.approx(102, abs=0.2)
    for channel in map(recording.channel, ("left_thigh", "ecg")):
        assert missing_span_s(channel) == pytest.approx((1, 3), abs=0.02)
        assert np.nanmax(Triangle().errors_s(channel, recorder.origin_s)) < 0.005
    with pytest.raises(BadInput, match="has ended"):
        recorder.mark()


def test_pausing_for_no_time_neither_loses_nor_repeats_a_sample(clinic, bench):
    recorder = bench.record()
    for _ in range(100):
        bench.run(0.01)
        recorder.pause()
        recorder.resume()
    thigh = clinic.recordings.load(recorder.stop()).channel("left_thigh")
    assert recorder.problem is None
    assert Triangle().errors_s(thigh, recorder.origin_s).max() < 0.005


def test_a_device_that_dies_leaves_a_gap_to_the_end(clinic, bench):
    recorder = bench.record()
    bench.run(1)
    bench.heart.emitter.faults = Faults(silent=True)
    bench.run(2)
    recording = clinic.recordings.load(recorder.stop())
    assert [gap.reason for gap in recording.gaps] == ["Heart sent nothing"]
    assert missing_span_s(recording.channel("ecg")) == pytest.approx((1, 3), abs=0.03)


def test_a_recording_that_is_being_written_is_not_recovered(clinic, patient, bench):
    recorder = bench.record()
    bench.run(1)
    recorder.flush()
    with Clinic(clinic.folder) as second_copy:
        assert recover_recordings(second_copy) == []
    recorder.stop()
    assert [entry.state for entry in clinic.recordings.of_patient(patient.id)] == [RecordingState.COMPLETE]
    assert not list(clinic.folder.glob("*.lock"))


def test_a_full_disk_stops_the_recording_and_leaves_it_readable(clinic, bench):
    @event.listens_for(clinic.database.engine, "connect")
    def leave_little_room(connection, _record):
        connection.execute("PRAGMA max_page_count = 60")  # SQLite then fails exactly as on a full disk.

    clinic.database.engine.dispose()
    recorder = bench.record()
    while recorder.is_active and recorder.elapsed_s < 60:
        bench.run(0.5)
        recorder.flush()

    assert recorder.state is RecorderState.FAILED
    assert "disk is full" in recorder.problem
    assert f"first {recorder.elapsed_s:.1f} s are saved" in recorder.problem
    check = check_record(clinic)
    assert (check.faults, check.recordings[0].state) == ([], RecordingState.CUT_SHORT)
    thigh = clinic.recordings.load(recorder.stop()).channel("left_thigh")
    assert thigh.end_s == pytest.approx(recorder.elapsed_s, abs=0.03)
    assert thigh.end_s > 2
    assert Triangle().errors_s(thigh, recorder.origin_s).max() < 0.005


def test_a_disk_that_stays_full_does_not_keep_the_record_shut(clinic, bench, monkeypatch):
    def refuse():
        raise RecordError("The disk is full.")

    recorder = bench.record()
    bench.run(1)
    recorder.flush()
    with monkeypatch.context() as patch:
        patch.setattr(clinic.database, "writing", refuse)
        recording_id = recorder.stop()
        assert [recovery.entry.id for recovery in recover_recordings(clinic)] == [recording_id]
        assert clinic.recordings.load(recording_id).duration_s == pytest.approx(1, abs=0.03)
    assert [recovery.entry.state for recovery in recover_recordings(clinic)] == [RecordingState.RECOVERED]


def test_forty_minutes_at_full_load_store_every_sample(clinic, visit):
    recording_id, devices = record_full_load(clinic, visit.id, 2400, step_s=10)
    recording = clinic.recordings.load(recording_id)
    clinic.close()
    clinic.database.path.unlink()  # Half a gigabyte, which pytest would keep for three runs.

    assert [gap.reason for gap in recording.gaps] == ["Paused"]
    assert (len(recording.channels), recording.notes) == (32, ())
    for device in devices:
        rate_hz = round(device.feed.rate_hz)
        for given in device.feed.setup.assignments.values():
            stored = recording.channel(given.role).samples
            assert len(stored) == 2400 * rate_hz
            # The signals repeat, so the live buffer's last lap tells what every lap must hold.
            lap = device.feed.read(given.role, WARM_UP_S + 2400 - LOOP_S + 0.00025)[0].samples[
                : LOOP_S * rate_hz
            ]
            assert np.abs(stored.reshape(-1, len(lap)) - lap).max() < 1e-3
