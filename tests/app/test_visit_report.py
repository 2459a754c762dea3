"""The report of a whole visit, the list that leads to it, and the demo's full visit."""

import json
import re
from datetime import date, timedelta

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog

from algorithms.clinical.entry_check import EntryCheck
from algorithms.errors import UnusableSignal
from algorithms.gait.feedback import Attempt, Goal, Measure
from algorithms.roles import Side
from app.cli.main import main
from app.records.patients import Patient
from app.records.results import Result
from app.reports.visit import write_visit_report
from app.services.biofeedback import store_session
from app.services.demo_folder import open_demo
from app.services.demo_visit import complete_demo_visits
from app.services.entries import enter
from app.services.gait import GaitService, Inputs, Part
from app.services.safety import AdverseEvent, Incident, SafetyService
from app.services.scores import scores_of_patient
from app.services.visits import Topic, visit_summaries
from devices.simulators import gaits
from devices.simulators.recordings import simulate_guided_evaluation, simulate_walk
from tests.driving import settle

TODAY = date.today()
EARLIER = TODAY - timedelta(days=9)
ATTEMPTS = [Attempt(50, True), Attempt(40, False)]


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def evaluate(clinic, patient, day, recording):
    visit = clinic.patients.visit_on(patient.id, day)
    return GaitService(clinic).evaluate(Inputs(Part(clinic.recordings.add(visit.id, recording))), Side.RIGHT)


@pytest.fixture
def measured(qapp, clinic, patient):
    """Typed values at two visits, and today a simulated walk and an adverse event."""
    for day, berg, systolic in ((EARLIER, 31, 141), (TODAY, 44, 172)):
        enter(clinic, patient, day, {"berg": berg})
        SafetyService(clinic).save_check(patient, EntryCheck({"systolic_mmhg": systolic}), day)
    SafetyService(clinic).log(patient, AdverseEvent(Incident.FALL, "<b>slipped</b>"))
    evaluate(clinic, patient, TODAY, simulate_walk(gaits.hemiparetic(Side.RIGHT, 0.5), 20))
    return patient


def test_the_first_page_answers_and_only_what_was_measured_follows(clinic, measured, tmp_path):
    store_session(clinic, measured.id, Goal(Measure.KNEE_FLEXION, Side.RIGHT, 45), ATTEMPTS, simulated=False)
    printed = write_visit_report(clinic, measured, None, tmp_path / "visit.pdf")
    first, *rest = pages_of(tmp_path / "visit.pdf")

    assert printed.topics == (Topic.SAFETY, Topic.GAIT, Topic.BIOFEEDBACK, Topic.MEASURES)
    assert (printed.day, printed.warnings) == (TODAY, ())
    assert f"44 points 31 points {EARLIER} +13 points" in first
    assert "Not met: Systolic pressure" in first
    assert "Fall · <b>slipped</b>" in first
    assert "1 of 2 strides" in first
    assert "Three-part evaluation" in " ".join(rest)
    assert "Muscle analysis" not in " ".join([first, *rest])


def test_a_simulated_part_is_marked_on_its_own_pages_only(clinic, measured, tmp_path):
    write_visit_report(clinic, measured, TODAY, tmp_path / "visit.pdf")
    first, *rest = pages_of(tmp_path / "visit.pdf")

    assert "Gait evaluation (simulated)" in first
    assert re.search(r"Range of motion score \d+ points – SIMULATED", first)
    assert "SIMULATED DATA" not in first
    assert any("Gait evaluation" in page for page in rest)
    assert all(("SIMULATED DATA" in page) == ("Gait evaluation" in page) for page in rest)


def test_an_earlier_visit_knows_nothing_of_later_ones(clinic, measured, tmp_path):
    write_visit_report(clinic, measured, EARLIER, tmp_path / "visit.pdf")
    text = " ".join(pages_of(tmp_path / "visit.pdf"))

    assert "141 mmHg" in text
    for later in (str(TODAY), "172", "44 points", "slipped", "not today"):
        assert later not in text


def test_a_part_that_fails_says_why_and_the_rest_is_printed(clinic, measured, visit, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise UnusableSignal("The walk is unreadable.")

    monkeypatch.setattr("app.reports.visit_parts.print_gait", refuse)
    clinic.results.add(Result(visit.id, "pointing_check", "1", {}, {}, {"damaged": True}))
    printed = write_visit_report(clinic, measured, TODAY, tmp_path / "visit.pdf")
    text = " ".join(pages_of(tmp_path / "visit.pdf"))

    assert sorted(each.partition(":")[0] for each in printed.warnings) == ["Gait evaluation", "Pointing test"]
    assert "could not be printed. The walk is unreadable." in text
    assert f"Measures of {TODAY}" in text


def test_a_withdrawn_value_is_not_held(clinic, patient):
    enter(clinic, patient, TODAY, {"berg": 40})
    enter(clinic, patient, TODAY, {"berg": None}, "another patient's")
    assert visit_summaries(clinic, patient.id)[0].topics == ()


def test_one_click_or_enter_prints_a_listed_visit(
    qtbot, open_window, clinic, measured, tmp_path, monkeypatch
):
    path = tmp_path / "visit.pdf"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda _: True)
    window = open_window(clinic)
    window.workspace.open_patient(measured)
    settle(qtbot, window)
    visits = window.show_page("patients").visits
    assert visits.item(0, 1).text() == "Safety, gait, scales or training, 1 recording"

    at = visits.visualItemRect(visits.item(1, 3)).center()
    qtbot.mouseClick(visits.viewport(), Qt.MouseButton.LeftButton, pos=at)
    settle(qtbot, window)
    assert f"Visit report {EARLIER}" in pages_of(path)[0]

    for key in (Qt.Key.Key_Up, Qt.Key.Key_Return):
        qtbot.keyClick(visits, key)
    settle(qtbot, window)
    assert f"Visit report {TODAY}" in pages_of(path)[0]


def test_the_command_writes_the_report_or_names_what_is_wrong(clinic, measured, tmp_path, capsys):
    def report(*arguments):
        status = main(["report", str(tmp_path / "visit.pdf"), "--data-dir", str(clinic.folder), *arguments])
        return status, "".join(capsys.readouterr())

    clinic.patients.save(Patient("T-2", "Demo B"))
    for arguments, cause in (
        (["--patient", "T-9"], "No patient has the code"),
        (["--patient", "T-2"], "Nothing has been measured"),
        (["--patient", "T-1", "--date", "2001-01-01"], f"nearest visit is {EARLIER}"),
        (["--patient", "T-1", "--date", "Monday"], "not a day"),
    ):
        status, said = report(*arguments)
        assert (status, cause in said) == (2, True)
    assert not (tmp_path / "visit.pdf").exists()

    status, said = report("--patient", "t-1", "--date", str(EARLIER), "--json")
    assert (status, json.loads(said)["parts"]) == (0, ["safety", "measures"])
    assert "31 points" in pages_of(tmp_path / "visit.pdf")[0]


def test_the_demo_visit_is_completed_once_and_prints_whole(qapp, clinic, tmp_path):
    lookalike = Patient("DEMO-A", "Demo A", height_cm=163, weight_kg=68, simulated=True)
    walk = simulate_guided_evaluation(gaits.hemiparetic(Side.RIGHT, 0.4), 15)
    evaluate(clinic, clinic.patients.save(lookalike), EARLIER, walk)
    assert not complete_demo_visits(clinic, lookalike), "a clinic's own record is left alone"

    with open_demo(tmp_path / "demo") as demo:
        patient = demo.patients.save(lookalike)
        evaluate(demo, patient, EARLIER, walk)
        stops = iter((False, True))
        complete_demo_visits(demo, patient, lambda: next(stops))
        assert visit_summaries(demo, patient.id)[0].topics == (Topic.SAFETY, Topic.GAIT)
        assert complete_demo_visits(demo, patient)
        assert not complete_demo_visits(demo, patient)
        scores = {score.key: score.value for score in scores_of_patient(demo, patient.id)}
        printed = write_visit_report(demo, patient, None, tmp_path / "visit.pdf")

    assert scores["transit_finger"] == pytest.approx(220, abs=3)
    assert scores["paired_pulse_right"] == pytest.approx(0.6, abs=0.1)
    assert 0.5 < scores["pointing_throughput"] < 3
    assert set(Topic) - set(printed.topics) == {Topic.BIOFEEDBACK, Topic.MEASURES}
    assert (printed.day, printed.warnings) == (EARLIER, ())
    assert all("SIMULATED DATA" in page for page in pages_of(tmp_path / "visit.pdf"))


@pytest.mark.parametrize(("noted", "is_told"), [("Skin redness", True), ("None", False)])
def test_an_event_in_the_training_log_is_told_first(qapp, clinic, patient, tmp_path, noted, is_told):
    enter(clinic, patient, TODAY, {"adverse_event": noted})
    write_visit_report(clinic, patient, TODAY, tmp_path / "visit.pdf")
    assert (f"logged. Adverse event: {noted}" in pages_of(tmp_path / "visit.pdf")[0]) is is_told
