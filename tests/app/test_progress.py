from dataclasses import replace
from datetime import date, timedelta

import pytest
from pypdf import PdfReader
from PySide6.QtGui import QTextLayout
from PySide6.QtWidgets import QDialog, QFileDialog, QLineEdit

from algorithms.clinical.change import Meaning, Threshold, Verdict
from algorithms.clinical.entry_check import EntryCheck
from algorithms.clinical.measures import Kind, Measure
from algorithms.clinical.population import Case, Population
from algorithms.clinical.timed_tests import TimedTest, Timing, Trial
from algorithms.errors import BadInput
from algorithms.gait.options import Reference
from algorithms.roles import Side
from app.pages.progress.entry_dialogs import ScaleForm, TrainingForm
from app.pages.progress.fields import ValueField
from app.records.goals import Goals
from app.records.patients import Patient
from app.reports.document import Document, pdf_document
from app.reports.head import Head, patient_report
from app.reports.progress import print_visit, write_progress_report
from app.reports.progress_words import score_text, walking_text
from app.services.entries import enter, enter_timing, entries_of, withdraw
from app.services.gait import GaitService, Inputs, Part
from app.services.measures import add_own_measure, load_catalog, remove_own_measure
from app.services.progress import GoalState, load_progress, set_goal
from app.services.safety import SafetyService
from app.services.scores import scores_of_clinic, scores_of_patient
from app.services.thresholds import add_threshold, case_of, choose_case
from app.services.visit_curves import overlays
from devices.simulators import gaits
from devices.simulators.recordings import simulate_guided_evaluation
from tests.app.live_driving import wait
from tests.driving import click, settle, visible, visible_text
from tests.protection import PASSWORD
from widgets.fonts import missing_font_notice

TODAY = date.today()
EARLIER = TODAY - timedelta(30)


@pytest.fixture
def stroke(clinic):
    return clinic.patients.save(
        Patient("S-1", '<b>O\'Ж</b> "Ω" &amp;', diagnosis="Stroke", onset=TODAY - timedelta(400))
    )


@pytest.fixture
def page(qtbot, open_window, clinic, stroke):
    window = open_window(clinic)
    window.workspace.open_patient(stroke)
    shown = window.show_page("progress")
    settle(qtbot, window)
    return shown


def values(clinic, patient):
    return {score.key: score.value for score in scores_of_patient(clinic, patient.id)}


def save(qtbot, page):
    click(qtbot, visible(page, QDialog), "Save")
    settle(qtbot, page.window())


def pdf_text(path):
    return " ".join(" ".join(each.extract_text() for each in PdfReader(path).pages).split())


def test_a_timed_tests_measures_are_corrected_and_withdrawn_together(clinic, stroke):
    enter_timing(clinic, stroke, TODAY, Timing(TimedTest.WALK, (Trial(20, 30),)))
    enter_timing(clinic, stroke, TODAY, Timing(TimedTest.WALK, (Trial(10),)))
    assert values(clinic, stroke) == {"10mwt_speed": 1.0, "10mwt_time": 10}
    speed = next(each for each in entries_of(clinic, stroke.id) if each.current.measure == "10mwt_speed")
    assert [each.measurement.value for each in speed.earlier] == [0.5]
    withdraw(clinic, stroke, speed, "Wrong patient")
    assert values(clinic, stroke) == {}
    assert len(entries_of(clinic, stroke.id)) == 4


def test_a_refused_entry_leaves_nothing(clinic, stroke):
    for day, given in ((TODAY, {"berg": 40, "fac": 9}), (TODAY, {}), (TODAY + timedelta(1), {"berg": 40})):
        with pytest.raises(BadInput):
            enter(clinic, stroke, day, given)
    assert clinic.patients.visits(stroke.id) == []


def test_a_clinic_adds_its_own_measure_and_threshold(clinic, stroke):
    added = add_own_measure(clinic, Measure("", "Step test", "steps", least=0, most=40))
    assert load_catalog(clinic).find("STEP TEST") == added
    for refused in (
        Measure("", "BBS"),
        Measure("", " "),
        Measure("", "X", least=2, most=1),
        Measure("", "X", kind=Kind.CATEGORY),
    ):
        with pytest.raises(BadInput):
            add_own_measure(clinic, refused)
    enter(clinic, stroke, EARLIER, {added.key: 5, "berg": 40})
    enter(clinic, stroke, TODAY, {added.key: 9, "berg": 46})
    with pytest.raises(BadInput, match="stays"):
        remove_own_measure(clinic, added.key)
    add_threshold(clinic, Threshold("berg", Meaning.DETECTABLE, 7, "Our raters"))
    add_threshold(clinic, Threshold(added.key, Meaning.IMPORTANT, 3, "Team", diagnosis_holds="palsy"))
    progress = load_progress(clinic, stroke)
    assert [progress.since_first(each).verdict for each in progress.charted] == [
        Verdict.WITHIN_ERROR,
        Verdict.UNJUDGED,
    ]


def test_a_chosen_population_lapses_with_the_diagnosis(clinic, stroke):
    choose_case(clinic, stroke, Case())
    assert case_of(clinic, stroke) == (Case(), True)
    assert case_of(clinic, replace(stroke, diagnosis="SCI")) == (Case(Population.SPINAL_CORD_INJURY), False)


def test_goals_follow_each_measures_direction_and_are_audited(clinic, stroke):
    enter(clinic, stroke, TODAY, {"tug": 12, "ashworth": "1+", "berg": 40})
    for key, target in (("tug", 10), ("tug", 15), ("ashworth", "1"), ("berg", 40), ("fac", 4)):
        set_goal(clinic, stroke, key, target, None, "")
    progress = load_progress(clinic, stroke)
    assert {
        key for key, each in progress.series.items() if progress.goal_state(each) is GoalState.REACHED
    } == {"tug", "berg"}
    assert {"target": (10, 15)} in [entry.changes for entry in clinic.audit.entries(stroke.id)]


def test_sensor_scores_join_the_time_line_and_compare_only_like_with_like(qapp, clinic, stroke, tmp_path):
    service, stored = GaitService(clinic), []
    for day, severity in ((EARLIER, 0.8), (TODAY, 0.3)):
        recording = simulate_guided_evaluation(gaits.hemiparetic(Side.LEFT, severity), 20, seed=1)
        recording_id = clinic.recordings.add(clinic.patients.visit_on(stroke.id, day).id, recording)
        stored.append(service.evaluate(Inputs(Part(recording_id)), Side.LEFT))
    latest = service.revise(stored[1], lambda options: replace(options, reference=Reference.NORM)).evaluation
    SafetyService(clinic).save_check(stroke, EntryCheck({"pulse_bpm": 70}))
    set_goal(clinic, stroke, "gait_rom", 1, None, "")
    progress = load_progress(clinic, stroke)
    assert (progress.latest("gait_total").value, progress.latest("pulse_bpm").value) == (
        latest.scores.total,
        70,
    )
    assert progress.since_first(progress.series["gait_total"]) is None
    assert (
        progress.since_first(progress.series["gait_rom"]).amount
        == latest.scores.rom - stored[0].evaluation.scores.rom
    )
    assert progress.goal_state(progress.series["gait_rom"]) is GoalState.OPEN, "the walk was simulated"
    assert scores_of_clinic(clinic) == scores_of_patient(clinic, stroke.id)
    knee = next(
        each
        for each in overlays(clinic, progress, (EARLIER, TODAY))
        if (each.part, each.side) == ("knee", Side.LEFT)
    )
    assert [curve.day for curve in knee.curves] == [EARLIER, TODAY]
    assert knee.curves[1].values == latest.legs[Side.LEFT].curves["knee"].mean_deg
    write_progress_report(clinic, stroke, tmp_path / "two.pdf", days=(EARLIER, TODAY))
    assert all(
        each in pdf_text(tmp_path / "two.pdf")
        for each in ("Measured differently", "(simulated)", "Left knee flexion")
    )


def test_a_visit_is_entered_corrected_and_printed(qtbot, page, clinic, stroke, tmp_path, monkeypatch):
    assert "No scores yet" in visible_text(page)
    enter(clinic, stroke, EARLIER, {"berg": 30, "robot": "HAL"})
    click(qtbot, page, "Enter scale")
    for field in visible(page, ScaleForm).items[:13]:
        qtbot.keyClicks(field, "3")
    save(qtbot, page)
    assert "Item 14" in visible_text(page)
    qtbot.keyClicks(visible(page, ScaleForm).items[13], "3")
    save(qtbot, page)
    assert page.time_line.table.item(0, 3).text() == "+12 points\nBetter: beyond error"
    assert "Hiengkaew 2012" in visible_text(page)

    click(qtbot, page, "Set goal")
    visible(page, ValueField).set_value(45.0)
    save(qtbot, page)
    assert Goals(clinic.database).of_patient(stroke.id)["berg"].target == 45

    page.tabs.setCurrentWidget(page.entries)
    page.entries.table.selectRow(0)
    click(qtbot, page, "Correct")
    visible(page, ScaleForm).items[0].setText("4")
    save(qtbot, page)
    assert "was 42 points" in page.entries.table.item(0, 3).text()

    click(qtbot, page, "Log training")
    click(qtbot, page, "Set-up as last time")
    for key, value in (("programme", "dropped out"), ("dropout_reason", "Moved <away>")):
        visible(page, TrainingForm).fields[key].set_value(value)
    save(qtbot, page)
    assert load_progress(clinic, stroke).standing(TODAY)["robot"].current.value == "HAL"

    path = tmp_path / "discharge.pdf"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    monkeypatch.setattr("app.pages.saving.QDesktopServices.openUrl", lambda _: True)
    click(qtbot, page, "Report")
    visible(page, QDialog).note.setPlainText("Goes home")
    click(qtbot, page, "Save PDF")
    settle(qtbot, page.window())
    assert load_progress(clinic, stroke).summary == "Goes home"
    for expected in ("Discharge report", stroke.name, "43 points", "Hiengkaew 2012", "Moved <away>"):
        assert expected in pdf_text(path)
    assert stroke.name in visible_text(page.window())
    with pdf_document(path, "Visit", "") as document:
        print_visit(document, load_progress(clinic, stroke), TODAY)
    assert all(each in pdf_text(path) for each in ("+13 points", "was 42 points", "Robot: HAL"))

    page.entries.table.selectRow(0)
    click(qtbot, page, "Withdraw")
    visible(visible(page, QDialog), QLineEdit).setText("Wrong day")
    save(qtbot, page)
    assert (page.entries.table.item(0, 2).text(), values(clinic, stroke)["berg"]) == ("withdrawn", 30)


def test_the_stopwatch_runs_on_while_hidden_and_guards_its_patient(
    qtbot, page, clinic, stroke, patient, monkeypatch
):
    now_s, workspace = [100.0], page.window().workspace
    monkeypatch.setattr("widgets.progress.stopwatch.monotonic", lambda: now_s[0])
    monkeypatch.setattr("app.pages.progress.timed_tab.confirm", lambda *_: False)
    page.tabs.setCurrentWidget(page.timed)
    click(qtbot, page, "Start")
    for _ in range(20):
        page.timed.watch.step_button.click()
    page.window().show_page("patients")
    assert not workspace.open_patient(patient)
    now_s[0] += 12.5
    page.window().show_page("progress")
    click(qtbot, page, "Stop")
    assert "0.80 m/s, 96 steps/min" in visible_text(page)
    click(qtbot, page, "Save test")
    settle(qtbot, page.window())
    assert values(clinic, stroke)["10mwt_cadence"] == 96
    assert workspace.open_patient(patient)
    settle(qtbot, page.window())
    assert page.entries.table.rowCount() == 0


def test_a_timed_walk_ends_on_time_under_the_lock_screen(qtbot, open_window, protected, monkeypatch):
    monkeypatch.setattr(TimedTest, "duration_s", 0.2)
    window, patient = open_window(protected), protected.patients.save(Patient("T-1", "Demo A"))
    window.workspace.open_patient(patient)
    page, cover = window.show_page("progress"), window.screen_lock.cover
    settle(qtbot, window)
    page.tabs.setCurrentWidget(page.timed)
    click(qtbot, page, "Start")
    window.screen_lock.lock()
    wait(qtbot, lambda: not page.timed.watch.is_running)
    assert window.focusWidget() is cover.password
    cover.password.setText(PASSWORD)
    cover.unlock_button.click()
    wait(qtbot, cover.isHidden)
    assert page.timed.times[0].value() == 0.2
    page.timed.clear()


def test_choosing_another_scale_asks_before_dropping_what_was_typed(qtbot, page, clinic, stroke, monkeypatch):
    monkeypatch.setattr("app.pages.progress.entry_dialogs.confirm", lambda *_: False)
    click(qtbot, page, "Enter scale")
    visible(page, ScaleForm).total.set_value(30.0)
    visible(page, ScaleForm).measure.setCurrentIndex(2)
    save(qtbot, page)
    assert values(clinic, stroke) == {"berg": 30}


def test_rounding_never_seems_to_reach_a_goal_or_a_class_of_walking(clinic, stroke):
    enter(clinic, stroke, TODAY, {"10mwt_speed": 0.3968, "tug": 12.04})
    set_goal(clinic, stroke, "tug", 12, None, "")
    progress = load_progress(clinic, stroke)
    assert walking_text(progress).startswith("0.3968 m/s goes with household")
    assert score_text(progress, progress.latest("tug")).startswith("12.04")


def test_a_measure_and_its_threshold_are_added_in_the_window(qtbot, page, clinic):
    page.tabs.setCurrentWidget(page.measures)
    for action, typed in (("Add measure", {0: "Reach", 1: "cm"}), ("Add threshold", {0: "4", -1: "Team"})):
        click(qtbot, page, action)
        qtbot.wait(1)
        dialog = visible(page, QDialog)
        fields = sorted(
            dialog.findChildren(QLineEdit), key=lambda each: each.mapTo(dialog, each.rect().topLeft()).y()
        )
        for index, text in typed.items():
            fields[index].setText(text)
        save(qtbot, page)
    assert load_catalog(clinic).find("reach").unit == "cm"
    assert page.measures.thresholds.item(0, 0).text() == "MDC 4 cm"


def test_letters_that_no_font_has_are_named(qapp):
    assert missing_font_notice("Zoë Жук") == ""
    assert "U+10FFF0" in missing_font_notice("Demo \U0010fff0")


def test_the_banner_says_when_a_name_cannot_be_drawn(open_window, clinic):
    window = open_window(clinic)
    window.workspace.open_patient(clinic.patients.save(Patient("T-2", "Demo \U0010fff0")))
    assert "No font" in window.banner.details.text()
    assert "U+10FFF0" in window.banner.name.toolTip()


def test_a_right_to_left_name_leaves_the_code_after_it(qapp, tmp_path, monkeypatch):
    name, printed = "אב Demo דג", []
    monkeypatch.setattr(Document, "paragraph", lambda _, text, **__: printed.append(text))
    with patient_report(tmp_path / "head.pdf", Head("Report", TODAY, Patient("12-34", name))):
        layout = QTextLayout(printed[0])
    layout.beginLayout()
    line = layout.createLine()
    layout.endLayout()
    *letters, first, second = (
        line.cursorToX(printed[0].index(each))[0] for each in ("ד", "e", "ג", "12", "34")
    )
    assert max(letters) < first < second
