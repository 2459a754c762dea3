import subprocess
import sys

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QSlider, QWidget
from sqlalchemy import event, update

from algorithms.recording import Channel, EventKind, Recording
from algorithms.roles import Side
from app.live_control import LiveControl
from app.records.patients import Patient
from app.records.recordings import RecordingState
from app.records.tables import RecordingRow
from devices.simulators.emitter import Faults
from devices.simulators.gaits import healthy
from devices.simulators.recordings import simulate_walk
from tests.app.live_driving import answer, record, simulating, wait, wait_for_text
from tests.driving import click, settle, visible, visible_text
from widgets.live.ticker import Ticker


@pytest.fixture(autouse=True)
def no_question_after_a_failure(qtbot, qapp):
    """A test that fails while recording would otherwise wait for ever on the question asked at closing."""

    def end_recordings(_first_to_close):
        for window in qapp.topLevelWidgets():
            for live in window.findChildren(LiveControl):
                live.close()

    qtbot.addWidget(first_to_close := QWidget(), before_close_func=end_recordings)
    return first_to_close


def titles(plot):
    return [lane.title for lane in plot.lanes]


def open_recording(qtbot, window):
    page = window.show_page("live")
    page.tabs.setCurrentIndex(1)
    settle(qtbot, window)
    click(qtbot, page, "Open")
    settle(qtbot, window)
    return page.recordings.review


def test_a_walk_is_recorded_with_its_marker_and_pause_and_reopened(qtbot, open_window, clinic, patient):
    window = open_window(clinic)
    page, live = simulating(qtbot, window, patient), window.workspace.live
    assert "Simulated data" in visible_text(window.banner)
    record(qtbot, window, page, 0.3)
    assert "Recording 0:" in visible_text(window.banner)
    window.activateWindow()
    wait(qtbot, window.isActiveWindow)
    qtbot.keyClick(window, Qt.Key.Key_M)
    wait(qtbot, lambda: live.strides[Side.LEFT] and live.strides[Side.RIGHT])
    for text in (" stance", "bpm"):
        wait_for_text(qtbot, page, text)
    assert titles(page.monitor.plot)[:4] == ["Left hip", "Right hip", "Left knee", "Right knee"]
    click(qtbot, page, "Muscles")
    visible(page, QCheckBox).click()
    click(qtbot, page, "Pause")
    assert "Paused" in visible_text(window.banner)
    wait(qtbot, lambda: len(page.monitor.plot.lanes) == 16)
    click(qtbot, page, "Resume")
    with qtbot.waitSignal(window.workspace.record_changed, timeout=30_000):
        click(qtbot, page, "Stop")
    assert "Not recording" in visible_text(window.banner)

    (entry,) = clinic.recordings.of_patient(patient.id)
    stored = clinic.recordings.load(entry.id)
    assert (entry.state, stored.simulated, len(stored.channels)) == (RecordingState.COMPLETE, True, 32)
    assert [marker.label for marker in stored.events_of(EventKind.MARKER)] == ["Marker 1"]
    review = open_recording(qtbot, window)
    assert "Simulated data" in visible_text(review)
    assert "Markers: 1" in visible_text(review)
    click(qtbot, review, "Details")
    assert "Paused" in visible(review, QPlainTextEdit).toPlainText()
    window.show_page("devices")
    assert not [ticker for ticker in page.findChildren(Ticker) if ticker.isActive()]
    assert window.minimumSizeHint().width() <= 1280
    assert window.minimumSizeHint().height() <= 690


def test_an_unplugged_leg_shows_as_missing_and_comes_back(qtbot, open_window, clinic, patient):
    window = open_window(clinic)
    page, session = simulating(qtbot, window, patient), window.workspace.live.session
    plot = page.monitor.plot
    session.inject("Left leg", Faults(unplugged=True))
    for text in ("No signal from Left leg", "No load signal"):
        wait_for_text(qtbot, page, text)
    wait(
        qtbot,
        lambda: (
            {titles(plot)[lane] for lane in plot.stale_lanes} == {"Left hip", "Left knee", "Left foot load"}
        ),
    )
    session.inject("Left leg", Faults())
    wait(qtbot, lambda: not plot.stale_lanes and "signal" not in visible_text(page))


def test_leaving_a_recording_asks_first_and_saves_it(qtbot, open_window, clinic, patient):
    other = clinic.patients.save(Patient("T-2", "Demo B", affected_side=Side.LEFT))
    window = open_window(clinic)
    page, workspace = simulating(qtbot, window, patient), window.workspace
    record(qtbot, window, page, 0.3)
    for leave in (window.close, lambda: workspace.open_patient(other)):
        answer("Cancel")
        assert not leave()
        assert (workspace.patient, workspace.live.recorder.is_active) == (patient, True)
    first_devices = workspace.live.session.setup

    answer("Stop and save")
    assert workspace.open_patient(other)
    wait(qtbot, lambda: workspace.live.session.setup != first_devices and workspace.live.is_streaming)
    record(qtbot, window, page, 0.3)
    answer("Stop and save")
    assert window.close()
    for each in (patient, other):
        (entry,) = clinic.recordings.of_patient(each.id)
        assert (entry.state, entry.duration_s > 0.3) == (RecordingState.COMPLETE, True)
    assert not workspace.live.is_connected
    assert not [timer for timer in workspace.live.findChildren(QTimer) if timer.isActive()]


def test_a_full_disk_stops_the_recording_with_a_message(qtbot, open_window, clinic, patient, visit):
    @event.listens_for(clinic.database.engine, "connect")
    def leave_little_room(connection, _record):
        connection.execute("PRAGMA max_page_count = 120")

    clinic.database.engine.dispose()
    window = open_window(clinic)
    page = simulating(qtbot, window, patient)
    click(qtbot, page, "Record")
    wait_for_text(qtbot, window.notice, "disk is full")
    assert "Recording stopped" in visible_text(window.notice)
    assert "Not recording" in visible_text(window.banner)
    assert window.workspace.live.recorder is None


def test_recording_needs_a_patient_and_a_signal(qtbot, open_window, clinic, patient):
    window = open_window(clinic)
    live = window.workspace.live
    live.start_recording()
    assert "Choose a patient" in visible_text(window.notice)
    window.workspace.open_patient(patient)
    with qtbot.waitSignal(live.recording_failed, timeout=30_000):
        live.start_recording()
    assert "No signal is arriving" in visible_text(window.notice)
    live.connect_saved()
    wait_for_text(qtbot, window.notice, "No set-up is saved")
    assert not live.is_busy


def test_an_interrupted_recording_is_announced_at_start(qtbot, open_window, clinic, patient, visit):
    clinic.recordings.add(visit.id, simulate_walk(healthy(), 3))
    with clinic.database.writing() as session:
        session.execute(update(RecordingRow).values(state=RecordingState.RECORDING))
    window = open_window(clinic)
    assert "3.0 s have been recovered" in visible_text(window.notice)
    window.workspace.open_patient(patient)
    assert "Recovered after an interruption" in visible_text(open_recording(qtbot, window))


def test_the_figure_follows_the_cursor_and_a_replay_ends_with_its_patient(
    qtbot, open_window, clinic, patient, visit
):
    ramp = np.arange(1000) / 10
    ramp[800:900] = np.nan
    unnamed = [Channel(f"Extra {number}", None, "V", 10, np.zeros(100)) for number in range(40)]
    clinic.recordings.add(visit.id, Recording((Channel("knee", "left_knee", "deg", 100, ramp), *unnamed)))
    window = open_window(clinic)
    window.workspace.open_patient(patient)
    review = open_recording(qtbot, window)
    visible(review, QSlider).setValue(420)
    assert "42°" in visible_text(review)
    click(qtbot, review, "Zoom in")
    assert review.plot.view_s == pytest.approx((2.1, 7.1))
    review.plot.move_cursor(8.5)
    assert "°" not in visible_text(review)
    click(qtbot, review, "All")
    click(qtbot, review, "1–36 of 41")
    assert len(review.plot.lanes) == 5
    click(qtbot, review, "Play")
    wait(qtbot, lambda: review.plot.cursor_s > 8.6)

    click(qtbot, review, "Replay as a device")
    page = window.show_page("live")
    wait(qtbot, lambda: "°" in visible_text(page.monitor))
    assert "Simulated data" in visible_text(window.banner)
    window.workspace.open_patient(clinic.patients.save(Patient("T-2", "Demo B")))
    assert not window.workspace.live.is_connected
    page.tabs.setCurrentIndex(1)
    settle(qtbot, window)
    assert "No recordings yet" in visible_text(page)


def test_the_window_starts_without_the_device_layer():
    program = "import sys, app.window, app.pages.patients; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert not {"devices", "pyqtgraph", "scipy"} & set(loaded.stdout.split())
