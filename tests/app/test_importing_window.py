import csv
import os
from datetime import date, datetime

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog

from algorithms.recording import Channel, Recording
from algorithms.roles import Side
from app.pages.asking import QuestionDialog
from app.pages.evaluation.parts import PartsDialog
from app.pages.exchange.table_dialog import TableDialog
from app.pages.import_folder import FolderDialog
from app.pages.importing import ImportDialog
from app.pages.live.review import Review
from app.records.audit import Action
from app.records.patients import Patient
from app.services.imports import ImportService
from devices.files.exporting import FORMATS
from devices.files.importing import read_recording
from tests.app.test_evaluation_page import add_evaluation, open_evaluation, walk
from tests.driving import click, settle, visible

TIMES_S = np.arange(200) / 100
KNEE_DEG = np.round(30 + 25 * np.sin(6 * TIMES_S), 2)


def write(path, header="time,left_knee", columns=(TIMES_S, KNEE_DEG)):
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path, np.column_stack(columns), "%.10g", ",", header=header, comments="")
    return path


@pytest.fixture
def window(qtbot, open_window, clinic, patient):
    window = open_window(clinic)
    window.workspace.open_patient(patient)
    settle(qtbot, window)
    return window


@pytest.fixture
def drop(qtbot, window):
    def drop_paths(*paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(path) for path in paths])
        held = (Qt.DropAction.CopyAction | Qt.DropAction.MoveAction, data, Qt.LeftButton, Qt.ShiftModifier)
        events = QDragEnterEvent(QPointF(500, 300), *held), QDropEvent(QPointF(500, 300), *held)
        for event in events:
            QApplication.sendEvent(window, event)
        settle(qtbot, window)
        return events[1]

    return drop_paths


@pytest.fixture
def press(qtbot, window):
    def press_button(kind, text):
        settle(qtbot, window)
        click(qtbot, visible(window, kind), text)
        settle(qtbot, window)

    return press_button


def stored(clinic, patient):
    return [clinic.recordings.load(entry.id) for entry in clinic.recordings.of_patient(patient.id)]


def dialogs(window):
    return [each for each in window.findChildren(QDialog) if each.isVisible()]


def test_a_dropped_file_is_plotted_before_it_is_saved(window, drop, press, clinic, patient, tmp_path):
    assert drop(write(tmp_path / "walk.dat")).dropAction() == Qt.DropAction.CopyAction
    (curve,) = visible(window, ImportDialog).preview.plots[0].plot.listDataItems()
    assert (curve.yData.tolist(), stored(clinic, patient)) == (KNEE_DEG.tolist(), [])
    press(ImportDialog, "Import")
    assert stored(clinic, patient)[0].channel("left_knee").samples.tolist() == KNEE_DEG.tolist()
    assert visible(window, Review)


def test_a_drop_needs_an_unlocked_window_and_a_patient(window, drop, tmp_path):
    path, told = write(tmp_path / "walk.csv"), []
    window.workspace.announced.connect(lambda message, _: told.append(message))
    window.workspace.locked = True
    drop(path)
    assert (dialogs(window), told) == ([], [])
    window.workspace.locked = False
    drop(path)
    window.workspace.open_patient(None)
    drop(path)
    assert not dialogs(window)
    assert "Open the patient" in told[0]


def test_a_dropped_table_of_scores_goes_to_its_own_preview(window, drop, tmp_path):
    (tmp_path / "scores").write_text("Patient;Date;Measure;Value\nP1;2026-03-04;berg;41\n")
    drop(tmp_path / "scores")
    assert visible(window, TableDialog)


def test_questions_are_asked_and_corrections_remembered(window, drop, press, clinic, patient, tmp_path):
    for name, last in (("first", "1,250"), ("second", "2,500")):
        (tmp_path / name).write_text(f"time;sensor 7\n0;1,125\n1;1,375\n2;{last}\n")
    drop(tmp_path / "first")
    press(QuestionDialog, "The comma: 1,5 is one and a half")
    dialog = visible(window, ImportDialog)
    assert "What does it count?" in dialog.verdict.text()
    assert not dialog.import_button.isEnabled()
    dialog.time_unit.setCurrentIndex(dialog.time_unit.findData("ms"))
    dialog.tables[0].role_boxes[1].setCurrentText("ECG")
    dialog.tables[0].flip_boxes[1].setChecked(True)
    press(ImportDialog, "Import")

    drop(tmp_path / "second")
    assert "as you corrected" in visible(window, ImportDialog).verdict.text()
    press(ImportDialog, "Import")
    ecg = stored(clinic, patient)[0].channel("ecg")
    assert (ecg.rate_hz, ecg.samples.tolist()) == (1000, [-1.125, -1.375, -2.5])

    drop(tmp_path / "second")
    press(ImportDialog, "Forget them")
    assert visible(window, QuestionDialog)


def test_going_back_to_the_proposal_forgets_a_correction(window, drop, press, clinic, tmp_path):
    path = write(tmp_path / "walk.csv")
    drop(path)
    visible(window, ImportDialog).tables[0].role_boxes[1].setCurrentText("right knee")
    press(ImportDialog, "Import")
    assert ImportService(clinic).open(path).reading.assignments[1].role == "right_knee"
    drop(path)
    press(ImportDialog, "Roles as proposed")
    press(ImportDialog, "Import again")
    assert not ImportService(clinic).open(path).is_remembered


def test_files_are_joined_with_an_offset(window, drop, press, clinic, patient, tmp_path, monkeypatch):
    insole = write(tmp_path / "insole.csv", "time,left_heel")
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(insole)], ""))
    drop(write(tmp_path / "angles.csv"))
    press(ImportDialog, "Add files")
    visible(window, ImportDialog).parts[1].offset.setValue(0.25)
    press(ImportDialog, "Import")
    (recording,) = stored(clinic, patient)
    assert {each.role: each.start_s for each in recording.channels} == {"left_knee": 0, "left_heel": 0.25}
    assert "0.25 s" in " ".join(recording.notes)


def test_a_second_import_is_noticed_under_any_name(qtbot, window, drop, press, clinic, patient, tmp_path):
    path = write(tmp_path / "walk.csv")
    drop(path)
    press(ImportDialog, "Import")
    window.show_page("evaluation")
    drop(path := path.rename(tmp_path / "copy.txt"))
    assert "Already imported as walk.csv" in visible(window, ImportDialog).repeat.text()
    press(ImportDialog, "Use the earlier import")
    press(PartsDialog, "Cancel")
    assert len(stored(clinic, patient)) == 1

    window.workspace.open_patient(clinic.patients.save(Patient(code="B2", name="Demo B")))
    drop(path)
    assert f"another patient, {patient.code}" in visible(window, ImportDialog).repeat.text()


def test_a_folder_imports_what_it_can_and_lists_the_rest(window, drop, press, clinic, patient, tmp_path):
    folder = tmp_path / "exports"
    for name in ("a.csv", "b copy.csv", ".hidden.csv"):
        os.utime(write(folder / name), (datetime(2024, 5, 6, 12).timestamp(),) * 2)
    (folder / "c.csv").write_text("")
    for number in (1, 2):
        write(folder / "odd" / f"{number}.csv", "time,sensor 7", (TIMES_S, KNEE_DEG + number))
    drop(folder)
    dialog = visible(window, FolderDialog)
    dialog.own_days.setChecked(True)
    press(FolderDialog, "Import")
    results = [dialog.table.item(row, 1).text() for row in range(dialog.table.rowCount())]
    assert results == ["Imported", "Passed over", "Failed", "Failed", "Failed"]
    assert "is empty" in dialog.table.item(2, 2).text()
    assert [entry.day for entry in clinic.recordings.of_patient(patient.id)] == [date(2024, 5, 6)]

    dialog.table.selectRow(3)
    press(FolderDialog, "Open the file")
    visible(window, ImportDialog).tables[0].role_boxes[1].setCurrentText("right knee")
    press(ImportDialog, "Import")
    press(FolderDialog, "Try the failed files again")
    assert dialog.summary.text() == "Imported: 3 of 5. Imported before: 1. Failed: 1."
    assert sum(bool(each.channel("right_knee")) for each in stored(clinic, patient)) == 2


def test_a_batch_stops_and_goes_on(qtbot, window, drop, press, clinic, patient, tmp_path):
    for number in range(3):
        write(tmp_path / "exports" / f"{number}.csv", columns=(TIMES_S, KNEE_DEG + number))
    drop(tmp_path / "exports")
    dialog = visible(window, FolderDialog)
    window.workspace.record_changed.connect(lambda: click(qtbot, dialog, "Stop"), Qt.SingleShotConnection)
    press(FolderDialog, "Import")
    assert len(stored(clinic, patient)) == 1
    press(FolderDialog, "Import")
    assert len(stored(clinic, patient)) == 3


def test_a_stored_recording_is_exported_in_every_format(qtbot, window, clinic, visit, tmp_path, monkeypatch):
    clinic.recordings.add(visit.id, Recording((Channel("knee", "left_knee", "deg", 100, KNEE_DEG),)))
    recordings = window.show_page("live").recordings
    settle(qtbot, window)
    for action, kind in zip(recordings.export.menu().actions(), FORMATS, strict=True):
        path = tmp_path / f"walk{kind.suffix}"
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, path=path: (str(path), ""))
        action.trigger()
        settle(qtbot, window)
        assert read_recording([path]).channel("left_knee").samples == pytest.approx(KNEE_DEG, abs=0.01)
    assert sum(entry.action is Action.EXPORTED for entry in clinic.audit.entries()) == len(FORMATS)


def test_strides_and_scores_are_exported(qtbot, open_window, clinic, patient, tmp_path, monkeypatch):
    add_evaluation(clinic, patient, walk())
    window, path = open_window(clinic), tmp_path / "strides.csv"
    page = open_evaluation(qtbot, window)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    click(qtbot, page, "Export strides and scores")
    settle(qtbot, window)
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert (
        sum(row["side"] == "right" for row in rows) >= page.panel.stored.evaluation.legs[Side.RIGHT].strides
    )
