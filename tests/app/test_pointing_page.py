from dataclasses import replace
from datetime import date

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QFileDialog

from algorithms.errors import BadInput
from algorithms.pointing import cues, targets
from algorithms.pointing.settings import PUBLISHED_MUSCLES, Action, ControlSettings, Mode
from app.records.patients import Patient
from app.services.pointing import PointingRecord
from app.services.pointing_flow import Choice, Stage
from devices.files.pointing import read_pointing
from devices.simulators.emitter import Faults
from tests.app.live_driving import answer
from tests.driving import click, settle, visible_text
from tests.pointing import CALIBRATION, run_for, run_until, wear_simulated_user


@pytest.fixture
def window(open_window, clinic):
    window = open_window(clinic)
    yield window
    window.workspace.live.stop_recording()


@pytest.fixture
def calibrated(window, patient):
    page = wear_simulated_user(window, patient)
    page.state.set_ranges(CALIBRATION.muscles)
    return page


def test_settings_stay_with_their_patient(qtbot, window, clinic, patient):
    page = window.show_page("pointing")
    assert "No patient is open" in visible_text(page)
    window.workspace.open_patient(patient)
    settle(qtbot, window)
    muscle = page.muscles.muscles[Action.CLICK, 0]
    for typed, told in (("deltoid", "Begin with its side"), ("Right deltoid", "No EMG device")):
        muscle.setEditText(typed)
        qtbot.keyClick(muscle, Qt.Key.Key_Return)
        assert told in visible_text(page)
    page.muscles.speed.setValue(450)
    window.workspace.open_patient(clinic.patients.save(Patient("T-2", "Demo B")))
    settle(qtbot, window)
    assert (page.state.settings, muscle.currentText()) == (ControlSettings(), "left gastrocnemius")
    saved = PointingRecord(clinic, patient.id).preferences().control
    assert (saved.speed_px_s, saved.muscles[Action.CLICK]) == (450, ("right_emg_deltoid",))
    assert window.minimumSizeHint().width() <= 1280
    assert window.minimumSizeHint().height() <= 690


def test_calibration_takes_a_good_muscle_and_refuses_a_silent_one(
    qtbot, window, clinic, patient, monkeypatch
):
    for name, seconds in (("_REST_S", 1.3), ("MAXIMAL_S", 1.3), ("_RELAX_S", 0.0)):
        monkeypatch.setattr(cues, name, seconds)
    page = wear_simulated_user(window, patient)
    good, silent = PUBLISHED_MUSCLES[Action.UP]
    page.state.set_ranges(
        {role: each for role, each in CALIBRATION.muscles.items() if role not in (good, silent)}
    )
    page.state.user.worn = tuple("nothing" if role == silent else role for role in page.state.user.worn)
    click(qtbot, page, "Next: calibrate")
    click(qtbot, page, "Calibrate the remaining muscles")
    run_until(lambda: "refused" in visible_text(page))
    settle(qtbot, window)
    assert "Left upper trapezius: refused. The contraction is not clearly stronger" in visible_text(page)
    stored = PointingRecord(clinic, patient.id).calibration_on(date.today())
    assert stored.calibration.muscles[good].threshold == pytest.approx(0.065, rel=0.2)
    assert page.state.control_problem()


def test_a_muscle_moved_to_another_sensor_needs_calibrating_again(calibrated):
    assert not calibrated.state.control_problem()
    calibrated.muscles.sensors[Action.CLICK, 0].activated.emit(15)
    assert calibrated.state.session.setup.devices[0].assignments["Sensor 16"].role == "left_emg_gas"
    assert "Calibrate" in calibrated.state.control_problem()


def test_the_check_is_scored_and_stored(qtbot, window, clinic, patient, calibrated, monkeypatch):
    short = [
        cues.Cue(cues.Ask.CONTRACT, 1.0, PUBLISHED_MUSCLES[Action.LEFT], Action.LEFT),
        cues.Cue(cues.Ask.LIFT, 2.0),
    ]
    monkeypatch.setattr("app.pages.pointing.check.check_cues", lambda _: short)
    calibrated.tabs.setCurrentWidget(calibrated.check)
    click(qtbot, calibrated, "Start the check")
    run_until(lambda: calibrated.state.check)
    settle(qtbot, window)
    scores = PointingRecord(clinic, patient.id).check_on(date.today()).actions
    assert (scores[Action.LEFT].detected, scores[Action.UP].false_per_min) == (1, 30)
    assert "lock the cursor" in visible_text(calibrated)


@pytest.mark.parametrize(("mode", "dwell_s"), [(Mode.PUBLISHED, None), (Mode.PROPORTIONAL, 0.6)])
def test_the_simulated_user_hits_targets_until_the_signal_is_lost(
    qtbot, window, clinic, patient, calibrated, monkeypatch, mode, dwell_s
):
    monkeypatch.setattr("app.pages.pointing.sitting.randbelow", lambda _: 1)
    state = calibrated.state
    state.choose(replace(state.settings, mode=mode, speed_px_s=600, dwell_s=dwell_s), state.options)
    calibrated.tabs.setCurrentWidget(calibrated.handover)
    click(qtbot, calibrated, "Start with EMG")
    sitting = calibrated.handover.sitting
    flow = sitting.flow
    run_until(lambda: flow.block and flow.block[1].done >= 1 and flow.block[1].is_timing, 60)
    state.session.inject("Muscles", Faults(unplugged=True))
    run_until(lambda: sitting.screen.scene.title == "Signal lost")
    assert flow.stage is Stage.PAUSED
    qtbot.keyClick(sitting.screen, Qt.Key.Key_Escape)
    run_until(lambda: calibrated.results.blocks and not window.workspace.live.is_busy)
    (block,) = PointingRecord(clinic, patient.id).blocks()
    assert (block.trials[-1].void_reason, block.plan.settings.mode) == ("Signal lost", mode)
    assert len(next(trial for trial in block.trials if not trial.void_reason).path) > 5
    assert clinic.recordings.entry(block.plan.recording_id).simulated
    assert "figures of a simulation" in visible_text(calibrated)


def test_three_contractions_unlock_the_cursor_and_do_not_dwell_on_lock_again(qtbot, calibrated):
    state, now_s = calibrated.state, calibrated.state.session.now_s
    state.choose(replace(state.settings, dwell_s=0.5), state.options)
    calibrated.tabs.setCurrentWidget(calibrated.handover)
    click(qtbot, calibrated, "Start with EMG")
    sitting = calibrated.handover.sitting
    sitting._user = None  # It would choose from the menu.
    sitting.flow.move(sitting.screen.button_boxes()["lock"].center().toTuple())
    sitting.flow.click(Choice.LOCK)
    locked_at, brief = sitting.flow.cursor, cues.Cue(cues.Ask.CONTRACT, 0.3, PUBLISHED_MUSCLES[Action.RIGHT])
    for _ in range(10):
        if sitting.flow.stage is Stage.LOCKED:
            state.user.follow(brief, now_s(), state.settings)
            run_for(0.7)
    run_for(0.7)
    assert (sitting.flow.stage, sitting.flow.cursor) == (Stage.MENU, locked_at)
    sitting.end()


def test_a_mouse_baseline_reaches_the_report_and_the_table(qtbot, window, patient, tmp_path, monkeypatch):
    monkeypatch.setattr(targets, "_RING_TARGETS", 5)
    monkeypatch.setattr("app.pages.saving.QDesktopServices.openUrl", lambda _: True)
    window.workspace.open_patient(patient)
    page = window.show_page("pointing")
    settle(qtbot, window)
    page.tabs.setCurrentWidget(page.handover)
    click(qtbot, page, "Start with a mouse, as the baseline")
    sitting = page.handover.sitting
    screen = sitting.screen
    qtbot.mouseClick(screen, Qt.MouseButton.LeftButton, pos=screen.button_boxes()["ring"].center().toPoint())
    while target := screen.scene.target:
        qtbot.wait(2)
        qtbot.mouseClick(
            screen, Qt.MouseButton.LeftButton, pos=QPoint(*map(round, target.centre)) + QPoint(6, 0)
        )
    qtbot.mouseClick(
        screen, Qt.MouseButton.LeftButton, pos=screen.button_boxes()["finish"].center().toPoint()
    )
    assert (sitting.flow.stage, QApplication.activeModalWidget()) == (Stage.FINISHED, screen)
    qtbot.keyClick(screen, Qt.Key.Key_Escape)
    run_until(lambda: page.results.blocks)
    for text, name in (
        ("Report", "report.pdf"),
        ("Trials as CSV", "trials.csv"),
        ("Paths as CSV", "paths.csv"),
    ):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, name=name: (str(tmp_path / name), ""))
        click(qtbot, page, text)
        settle(qtbot, window)
    printed = " ".join(PdfReader(tmp_path / "report.pdf").pages[0].extract_text().split())
    assert f"{page.results.blocks[0].performance.throughput_bps:.2f} bit/s" in printed
    assert "Demo A" in printed
    assert len(read_pointing(tmp_path / "trials.csv").movements) == 20
    assert (tmp_path / "paths.csv").read_text().startswith("trial,time_s,x_px,y_px")


@pytest.mark.skipif("sys.platform != 'linux'", reason="elsewhere this would move the real pointer")
def test_the_page_says_why_wayland_forbids_the_real_pointer(qtbot, window, calibrated, monkeypatch):
    monkeypatch.setenv("XDG_SESSION_TYPE", "wayland")
    calibrated.tabs.setCurrentWidget(calibrated.handover)
    answer("Give control")
    click(qtbot, calibrated, "Control the real pointer")
    run_until(lambda: "Wayland does not let" in visible_text(window))
    assert QApplication.activeModalWidget() is None


def test_every_failed_save_pauses_the_test_and_leaving_tries_again(
    qtbot, window, clinic, patient, monkeypatch
):
    def refuse(_result):
        raise BadInput("The disk is full.")

    window.workspace.open_patient(patient)
    page = window.show_page("pointing")
    settle(qtbot, window)
    page.tabs.setCurrentWidget(page.handover)
    click(qtbot, page, "Start with a mouse, as the baseline")
    sitting = page.handover.sitting
    flow = sitting.flow
    with monkeypatch.context() as full:
        full.setattr(clinic.results, "add", refuse)
        flow.click(Choice.PRACTICE)
        run_until(lambda: flow.stage is Stage.PAUSED)
        flow.click(Choice.RESUME)
        for _ in range(2):
            qtbot.wait(2)
            sitting.screen.mouse_clicked.emit(*flow.block[1].target.centre)
        run_until(lambda: flow.stage is Stage.PAUSED)
        assert "cannot be saved" in sitting.screen.scene.advice
        flow.click(Choice.FINISH)
        settle(qtbot, window)
    sitting.end()
    run_until(lambda: page.results.blocks)
    assert page.results.blocks[0].performance.trials == 1
