"""What holds for the window as a whole."""

import json
import os
import subprocess
import sys
import threading

import pytest
from PySide6.QtCore import QTimer

from app.faults import LOG_NAME, FaultWatch
from app.records.clinic import Clinic
from app.records.recordings import RecordingState
from tests.app.live_driving import wait


def start_recording(qtbot, window):
    live = window.workspace.live
    live.simulate()
    wait(qtbot, lambda: live.is_streaming)
    live.start_recording()
    wait(qtbot, lambda: live.recorder is not None and live.recorder.recording_id is not None)
    return live


def stop_recording(qtbot, live):
    live.stop_recording()
    wait(qtbot, lambda: not live.is_busy)


@pytest.mark.qt_no_exception_capture
def test_an_error_on_any_thread_is_shown_and_logged_and_stops_no_recording(
    qtbot, open_window, clinic, patient
):
    def failing(kind):
        def fail():
            raise kind(patient.name)

        return fail

    window = open_window(clinic)
    window.workspace.open_patient(patient)
    live = start_recording(qtbot, window)
    watch = FaultWatch(clinic.folder, window)
    watch.occurred.connect(window.workspace.warn)
    watch.start()
    try:
        for kind, run in (
            (KeyError, lambda fail: QTimer.singleShot(0, fail)),
            (IndexError, window.workspace.tasks.run),
            (TypeError, lambda fail: threading.Thread(target=fail).start()),
        ):
            run(failing(kind))
            wait(qtbot, lambda name=kind.__name__: f"({name}(" in window.notice.text.text())
    finally:
        watch.stop()
    stop_recording(qtbot, live)
    log = (clinic.folder / LOG_NAME).read_text()
    assert (log.count("<locals>.fail\n"), log.count("Error\n")) == (3, 3)
    assert patient.name not in log
    assert clinic.recordings.entries()[0].state is RecordingState.COMPLETE


def test_a_recording_outwaits_a_long_import(qtbot, open_window, clinic, patient, monkeypatch):
    monkeypatch.setattr("app.records.database._PATIENCE_S", 0.2)
    with Clinic(clinic.folder) as impatient:
        window = open_window(impatient)
        window.workspace.open_patient(patient)
        live = start_recording(qtbot, window)
        with clinic.database.writing() as session:
            session.connection()
            qtbot.wait(1500)
        stop_recording(qtbot, live)
        window.close()
    (entry,) = clinic.recordings.entries()
    assert entry.state is RecordingState.COMPLETE
    assert clinic.recordings.load(entry.id).channel("left_heel").end_s > 1


STARTING_TWICE = """
import sys
from pathlib import Path
from PySide6.QtWidgets import QApplication, QWidget
from app.records.clinic import Clinic
from app.start import open_window

application = QApplication([])
for start in range(2):
    with Clinic(Path(sys.argv[1])) as clinic:
        window, view = open_window(application, clinic), QWidget()
        window.workspace.screens.put_before_patient(view, window)
        print(window.screen().name(), window.width(), view.screen().name())
        window.setGeometry(2000, 50, 1300, 700)
        choice = window.show_page("settings").patient_screen
        choice.setCurrentIndex(choice.findData("desk"))
        choice.activated.emit(0)
        application.processEvents()
        window.close()
"""


def test_the_windows_place_and_the_patients_screen_are_remembered(tmp_path):
    screens = [
        {"name": name, "x": 1920 * place, "y": 0, "width": 1920, "height": 1080}
        for place, name in enumerate(("desk", "wall", "bedside"))
    ]
    (tmp_path / "screens.json").write_text(json.dumps({"screens": screens}))
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen:configfile=screens.json"}
    command = [sys.executable, "-c", STARTING_TWICE, "clinic"]
    printed = subprocess.check_output(command, env=environment, cwd=tmp_path, text=True)
    first, second = (line.split() for line in printed.splitlines())
    assert first[0] != first[2]
    assert second == ["wall", "1300", "desk"]
