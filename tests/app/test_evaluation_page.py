"""The therapist's path, from a new patient to a printed report and back after a restart."""

from dataclasses import replace
from datetime import date, timedelta

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog

from algorithms.gait.options import Reference
from algorithms.gait.outcome import Grade
from algorithms.recording import EventKind
from algorithms.roles import Side
from app.pages.devices.connect import ConnectPrompt
from app.pages.evaluation.guided import GuidedDialog
from app.pages.evaluation.parts import PartsDialog
from app.pages.importing import ImportDialog
from app.pages.patient_dialog import PatientDialog
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.services.gait import GaitService, Inputs, Part
from devices.simulators.emitter import Faults
from devices.simulators.gaits import GAITS
from devices.simulators.recordings import simulate_guided_evaluation
from tests.app.live_driving import wait
from tests.driving import click, settle, visible, visible_text
from tests.walks import keeping, walk, write_csv

NOTE = "Walked with a <b>cane</b> & no help."


@pytest.fixture
def report_path(monkeypatch, tmp_path):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "report.pdf"), ""))
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda _: True)
    return tmp_path / "report.pdf"


def open_evaluation(qtbot, window):
    window.show_page("patients").table.selectRow(0)
    click(qtbot, window, "Evaluate gait")
    settle(qtbot, window)
    return window.show_page("evaluation")


def add_evaluation(clinic, patient, recording, days_ago=0):
    visit = clinic.patients.visit_on(patient.id, date.today() - timedelta(days=days_ago))
    return GaitService(clinic).evaluate(Inputs(Part(clinic.recordings.add(visit.id, recording))), Side.RIGHT)


def record_guided(qtbot, window, page):
    click(qtbot, page, "Guided evaluation")
    dialog, live = visible(page, GuidedDialog), window.workspace.live
    visible(dialog, ConnectPrompt).gaits.setCurrentText("Stiff knee")
    click(qtbot, dialog, "Start simulated sensors")
    wait(qtbot, lambda: live.is_streaming and dialog.next_button.isEnabled())
    click(qtbot, dialog, "Start")
    for title, wait_ms in (
        ("Neutral", 1600),
        ("Left hip", 2400),
        ("Left knee", 2400),
        ("Right hip", 2400),
        ("Right knee", 2400),
    ):
        wait(qtbot, lambda title=title: title in dialog.card.title.text())
        qtbot.wait(wait_ms)
        click(qtbot, dialog, "Next")
    before = live.strides[Side.RIGHT]
    qtbot.waitUntil(lambda: live.strides[Side.RIGHT] - before >= 9, timeout=40_000)
    click(qtbot, dialog, "Finish and score")
    wait(qtbot, lambda: page.panel.stored is not None)
    settle(qtbot, window)


def test_from_a_new_patient_to_the_report_and_back_after_a_restart(qtbot, open_window, clinic, report_path):
    earlier = simulate_guided_evaluation(GAITS["hemiparetic-severe"](Side.RIGHT))
    window = open_window(clinic)
    click(qtbot, window, "New patient")
    dialog = visible(window, PatientDialog)
    dialog.form.texts["code"].setText("A/1")
    dialog.form.texts["name"].setText("Demo <i>A</i>")
    dialog.form.side.setCurrentText("Right")
    click(qtbot, dialog, "Save")
    settle(qtbot, window)
    page = open_evaluation(qtbot, window)
    assert "No evaluation yet" in visible_text(page)
    add_evaluation(clinic, window.workspace.patient, earlier, days_ago=7)

    record_guided(qtbot, window, page)
    panel, first = page.panel, page.panel.stored.evaluation
    assert first.simulated
    assert [item.affected_deg for item in first.rom_items if item.name == "knee flexion"] == [
        pytest.approx(70, abs=2)
    ]
    assert "less in swing than the left" in visible_text(panel.summary)
    assert "The total rose from" in visible_text(panel.summary)

    panel.tabs.setCurrentWidget(panel.strides)
    table = panel.strides.table
    last_used = max(index for index, stride in enumerate(table.strides) if not stride.left_out)
    table.scrollToItem(table.item(last_used, 0))
    qtbot.mouseClick(
        table.viewport(),
        Qt.MouseButton.LeftButton,
        pos=table.visualItemRect(table.item(last_used, 0)).center(),
    )
    settle(qtbot, window)
    assert [
        len(each.plot.listDataItems())
        for each in (panel.strides.angles, panel.strides.loads, panel.strides.memberships)
    ] == [2, 4, 4]
    click(qtbot, panel, "Exclude this stride")
    settle(qtbot, window)
    assert panel.stored.evaluation.legs[Side.RIGHT].strides == first.legs[Side.RIGHT].strides - 1
    assert "excluded by the therapist" in panel.strides.verdict.text()

    panel.tabs.setCurrentWidget(panel.method)
    for box in panel.method.editor.judgements.values():
        box.setCurrentText("1")
    click(qtbot, panel, "Score again")
    settle(qtbot, window)
    scores = panel.stored.evaluation.scores
    assert scores.total == pytest.approx((scores.rom + scores.trajectory + scores.phase) / 3)

    panel.tabs.setCurrentIndex(3)
    qtbot.keyClicks(panel.note, NOTE)
    click(qtbot, page, "Report")
    settle(qtbot, window)
    pages = PdfReader(report_path).pages
    text = " ".join(" ".join(each.extract_text() for each in pages).split())
    assert len(pages) <= 2
    for words in (NOTE, "Demo <i>A</i>", "SIMULATED DATA", "excluded by the therapist 1"):
        assert words in text

    window.close()
    clinic.close()
    with Clinic(clinic.folder) as reopened:
        window = open_window(reopened)
        panel = open_evaluation(qtbot, window).panel
        assert panel.scores.views["total"].chart.score == scores.total
        assert panel.note.toPlainText() == NOTE
        window.close()


def test_files_are_previewed_given_roles_and_evaluated(
    qtbot, open_window, clinic, patient, monkeypatch, tmp_path
):
    path = write_csv(tmp_path / "walk.csv", keeping(walk("stiff-knee"), "hip", "knee"))
    path.write_text(path.read_text().replace("right_knee", "R bend").replace("time", "frame"))
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
    window = open_window(clinic)
    page = open_evaluation(qtbot, window)
    click(qtbot, page, "Import files")
    settle(qtbot, window)
    dialog = visible(page, ImportDialog)
    assert "no time column" in dialog.verdict.text()
    assert not dialog.import_button.isEnabled()

    dialog.rate.setValue(100)
    dialog.tables[0].role_boxes[4].setCurrentText("right knee")
    settle(qtbot, window)
    click(qtbot, dialog, "Import")
    settle(qtbot, window)
    parts = visible(page, PartsDialog)
    parts.walk.start.setValue(10)
    click(qtbot, parts, "Evaluate")
    settle(qtbot, window)

    evaluation = page.panel.stored.evaluation
    assert evaluation.grade is Grade.PARTLY_USABLE
    assert min(evaluation.legs[Side.RIGHT].contacts_s) > 10
    assert evaluation.legs[Side.RIGHT].knee_range_deg[1] == pytest.approx(25, abs=2)
    assert page.panel.scores.views["total"].chart.title == "Partial total"
    assert "No right insole" in page.panel.scores.views["phase"].chart.caption


def test_the_walk_is_trimmed_and_contradictory_weights_are_refused(qtbot, open_window, clinic, patient):
    add_evaluation(clinic, patient, walk())
    window = open_window(clinic)
    panel = open_evaluation(qtbot, window).panel
    panel.tabs.setCurrentWidget(panel.strides)
    for row, action in ((5, "Start walk here"), (14, "End walk here")):
        panel.strides.table.selectRow(row)
        click(qtbot, panel, action)
        settle(qtbot, window)
    assert panel.stored.evaluation.legs[Side.RIGHT].strides == 10
    click(qtbot, panel, "Undo trim")
    settle(qtbot, window)
    assert panel.stored.evaluation.legs[Side.RIGHT].strides > 20

    panel.tabs.setCurrentWidget(panel.method)
    panel.method.editor.judgements[0, 2].setCurrentText("9")
    assert "Revisit" in panel.method.editor.verdict.text()
    assert not panel.method.apply_button.isEnabled()
    click(qtbot, panel, "Paper's weights")
    panel.method.reference.setCurrentText("The healthy norm")
    click(qtbot, panel, "Score again")
    settle(qtbot, window)
    assert panel.stored.evaluation.reference is Reference.NORM
    assert len(clinic.results.of_patient(patient.id, "gait", with_replaced=True)) == 5


def test_a_note_stays_with_its_patient(qtbot, open_window, clinic, patient):
    other = clinic.patients.save(Patient("T-2", "Demo B"))
    add_evaluation(clinic, patient, walk())
    add_evaluation(clinic, other, walk("crouch"))
    window = open_window(clinic)
    panel = open_evaluation(qtbot, window).panel
    qtbot.keyClicks(panel.note, NOTE)
    window.workspace.open_patient(other)
    settle(qtbot, window)
    assert panel.note.toPlainText() == ""
    assert [GaitService(clinic).history(each.id)[0].note for each in (patient, other)] == [NOTE, ""]


def test_an_unusable_trial_shows_and_prints_its_reason(qtbot, open_window, clinic, patient, report_path):
    add_evaluation(clinic, patient, walk().between(0, 0.5))
    window = open_window(clinic)
    page = open_evaluation(qtbot, window)
    assert "Trial unusable" in visible_text(page)
    assert [view.chart.score for view in page.panel.scores.views.values()] == [None] * 4
    click(qtbot, page, "Report")
    settle(qtbot, window)
    assert "stood still" in " ".join(PdfReader(report_path).pages[0].extract_text().split())


def test_parts_are_cut_from_one_recording_by_their_seconds(clinic, patient, visit):

    whole = simulate_guided_evaluation(GAITS["hemiparetic-mild"](Side.RIGHT))
    unmarked_id = clinic.recordings.add(visit.id, replace(whole, events=()))
    neutral, walked = (
        Part(unmarked_id, whole.events_of(kind)[0].span_s) for kind in (EventKind.NEUTRAL, EventKind.WALK)
    )
    by_seconds = (
        GaitService(clinic)
        .evaluate(Inputs(walked, neutral, Part(unmarked_id, (3, 19))), Side.RIGHT)
        .evaluation
    )
    by_events = add_evaluation(clinic, patient, whole).evaluation
    assert (by_seconds.legs, by_seconds.rom_from_walk) == (by_events.legs, False)
    assert by_seconds.rom_items[0].score == pytest.approx(by_events.rom_items[0].score, abs=0.5)


def test_scores_of_the_other_leg_say_so_after_the_side_is_edited(qtbot, open_window, clinic, patient):
    add_evaluation(clinic, patient, walk())
    window = open_window(clinic)
    page = open_evaluation(qtbot, window)
    window.workspace.open_patient(replace(patient, affected_side=Side.LEFT))
    assert "Right leg scored, not the affected" in visible_text(page)


def test_a_guided_step_starts_again_while_a_leg_is_silent_and_a_stop_keeps_the_recording(
    qtbot, open_window, clinic, patient
):
    window = open_window(clinic)
    page, live = open_evaluation(qtbot, window), window.workspace.live
    live.simulate()
    wait(qtbot, lambda: live.is_streaming)
    click(qtbot, page, "Guided evaluation")
    dialog = visible(page, GuidedDialog)
    click(qtbot, dialog, "Start")
    live.session.inject("Right leg", Faults(silent=True))
    wait(qtbot, lambda: live.recorder is not None and live.recorder.elapsed_s > 4.5)
    assert "Neutral stance" in dialog.card.title.text()
    assert "No signal from Right leg" in visible_text(dialog)
    live.stop_recording()
    settle(qtbot, window)
    assert not [each for each in page.findChildren(GuidedDialog) if each.isVisible()]
    assert len(clinic.recordings.of_patient(patient.id)) == 1
