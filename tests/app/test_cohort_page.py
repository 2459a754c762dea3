from dataclasses import replace
from datetime import date

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices, QImage
from PySide6.QtWidgets import QFileDialog
from sqlalchemy import select

from algorithms.errors import BadInput
from app.pages.cohort.treatment import TreatmentTab
from app.records.erasing import erase_rows
from app.records.patients import Patient
from app.records.tables import SettingRow
from app.services.cohort import Criteria, choose_cohort
from app.services.measures import measurement_of
from app.services.scores import scores_of_clinic
from app.services.treatment.answering import answer
from app.services.treatment.dataset import Column, Dataset, Row
from app.services.treatment.from_record import dataset_of_record
from app.services.treatment.gathering import gather
from app.services.treatment.kept import keep, kept_analyses, reopen
from app.services.treatment.question import Analysis, Moment, Question
from app.services.treatment.wording import findings
from tests.driving import click, settle, visible, visible_text
from tests.published_tables import tan_rows

FIRST, LAST = date(2026, 1, 5), date(2026, 1, 26)


def _score(clinic, patient, day, **scores):
    visit = clinic.patients.visit_on(patient.id, day)
    clinic.measurements.add([measurement_of(visit.id, key, value) for key, value in scores.items()])


@pytest.fixture
def trial(clinic):
    """Tan and others' FIM scores, with made-up details, a drop-out and a simulated patient."""
    patients = {}
    for index, (code, group, before, after) in enumerate(tan_rows()):
        patient = Patient(
            code, f"Demo {code}", diagnosis="Stroke", sex=("female", "male")[index % 2], group=group
        )
        patients[code] = clinic.patients.save(patient)
        _score(clinic, patient, FIRST, fim_motor=float(before), berg=float(index), ashworth="2")
        _score(
            clinic,
            patient,
            LAST,
            fim_motor=float(after),
            berg=2.0 * index,
            ashworth="1+",
            programme="completed",
        )
    left = patients["X1"] = clinic.patients.save(
        Patient("X1", "Demo X1", diagnosis="Myopathy", group="robot")
    )
    _score(
        clinic,
        left,
        FIRST,
        fim_motor=77.0,
        programme="dropped out",
        dropout_reason="Moved",
        adverse_event="=Rash",
    )
    _score(clinic, clinic.patients.save(Patient("S1", "Demo S1", simulated=True)), FIRST, fim_motor=20.0)
    return patients


def _ask(clinic, question):
    cohort = choose_cohort(clinic, Criteria())
    answered = answer(gather(dataset_of_record(clinic, cohort), question))
    keep(clinic, cohort, answered)
    return answered


def test_who_is_left_out_and_why(clinic, trial):
    def reasons(**criteria):
        return {
            each.patient.code: each.reason for each in choose_cohort(clinic, Criteria(**criteria)).left_out
        }

    clinic.patients.save(replace(trial["R1"], archived=True))
    assert reasons() == {"S1": "Simulated patient"}
    assert set(reasons(simulated=True)) == set(trial)
    assert reasons(diagnoses=("STROKE",))["X1"] == "Another diagnosis"
    assert reasons(groups=("robot",))["C1"] == "Another group"
    assert reasons(least_visits=2)["X1"] == "Fewer than 2 visits"
    assert reasons(first_day=LAST)["X1"] == "No visit within the dates"
    assert reasons(with_archived=False)["R1"] == "Archived"
    with pytest.raises(BadInput, match="comes after"):
        reasons(first_day=LAST, last_day=FIRST)


def test_questions_put_to_the_record(clinic, trial):
    among = (("patient.completion", "completed"),)
    baseline = _ask(
        clinic, Question(Analysis.GROUPS, ("fim_motor",), ("patient.group",), Moment.FIRST, among=among)
    )
    assert round(baseline.outcome.mann_whitney.p, 4) == 0.8944
    tone = _ask(clinic, Question(Analysis.PAIRED, ("ashworth",)))
    assert findings(tone)[0].startswith("Modified Ashworth fell, for the better: typical change -1 grades")
    course = _ask(clinic, Question(Analysis.COMPLETION, factors=("patient.group",))).outcome
    assert (course.everyone.completed, course.everyone.dropped_out, course.everyone.with_adverse_event) == (
        18,
        1,
        1,
    )
    assert [reopen(clinic, each).outcome for each in kept_analyses(clinic)] == [
        course,
        tone.outcome,
        baseline.outcome,
    ]


def test_visits_analysed_in_different_ways_are_not_compared():
    rows = [
        Row(who, {"score": value}, visit, {"score": basis})
        for who, bases in (("A", "xyy"), ("B", "xxy"))
        for visit, value, basis in zip("123", (1.0, 5.0, 6.0), bases, strict=True)
    ]
    dataset = Dataset("", {"score": Column("score", "Score", numeric=True)}, tuple(rows), tuple("123"))
    comparable, other = gather(dataset, Question(Analysis.PAIRED, ("score",))).entries
    assert comparable.numbers == (5, 6)
    assert "cannot be compared" in other.missing


def test_nothing_of_an_erased_patient_stays_in_a_kept_analysis(clinic, trial):
    def stored():
        with clinic.database.reading() as session:
            return str([(row.key, row.value) for row in session.scalars(select(SettingRow))])

    _ask(clinic, Question(Analysis.COMPLETION, factors=("patient.diagnosis",)))
    traces = ("'X1'", "Myopathy", "Moved", "Rash", str(trial["X1"].id))
    assert all(trace in stored() for trace in traces)
    erase_rows(clinic.database, trial["X1"].id)
    assert not any(trace in stored() for trace in traces)
    reopened = reopen(clinic, kept_analyses(clinic)[0])
    assert reopened.n == 18
    assert "erased since this was run: 1" in reopened.sample.notes[0]


@pytest.fixture
def cohort_page(qtbot, open_window, clinic, tmp_path, monkeypatch):
    def suggested(_parent, _title, name, _kinds):
        return str(tmp_path / f"saved.{name.rpartition('.')[2]}"), ""

    monkeypatch.setattr(QFileDialog, "getSaveFileName", suggested)
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda _url: True)
    window = open_window(clinic)
    page = window.show_page("cohort")
    settle(qtbot, window)
    return window, page


def _open_treatment(qtbot, window, page):
    page.tabs.setCurrentWidget(page.findChild(TreatmentTab))
    settle(qtbot, window)
    return visible(page, TreatmentTab)


def _run(qtbot, window):
    click(qtbot, window, "Run the analysis")
    settle(qtbot, window)
    qtbot.wait(1)
    return visible_text(window).replace("\u00a0", " ")


def test_from_choosing_a_cohort_to_its_report(qtbot, trial, cohort_page, clinic, tmp_path):
    window, page = cohort_page
    assert "Included: 19" in visible_text(page)
    groups = page.choosing.groups
    qtbot.mouseClick(
        groups.viewport(), Qt.MouseButton.LeftButton, pos=groups.visualItemRect(groups.item(1)).center()
    )
    settle(qtbot, window)
    assert "Left out: 10" in visible_text(page)

    tab = _open_treatment(qtbot, window, page)
    tab.form.measure.choose("fim_motor")
    shown = _run(qtbot, window)
    assert "FIM motor rose, for the better: mean change +20.3 points" in shown
    assert "n = 9 patients. Left out: Measured at only one visit (1)." in shown
    assert round(reopen(clinic, kept_analyses(clinic)[0]).outcome.signed_rank.p, 4) == 0.0091

    tab.export.menu().aboutToShow.emit()
    for action in tab.export.menu().actions():
        action.trigger()
        settle(qtbot, window)
    assert "FIM motor (points)" in (tmp_path / "saved.svg").read_text()
    assert QImage(str(tmp_path / "saved.png")).width() > 2000
    assert "R1,2026-01-05 to 2026-01-26,46" in (tmp_path / "saved.csv").read_text()

    tab.form.analysis.choose(Analysis.GROUPS)
    assert "FIM motor rose" not in visible_text(page)
    assert "only one group (robot)" in _run(qtbot, window)
    click(qtbot, page, "Report")
    settle(qtbot, window)
    printed = " ".join(
        " ".join(each.extract_text() for each in PdfReader(tmp_path / "saved.pdf").pages).split()
    )
    assert all(words in printed for words in ("group robot", "paired t test", "not tested", "Another group"))
    assert not any(words in printed for words in ("Mann-Whitney", "Demo R1", "SIMULATED"))

    page.choosing.least_visits.setValue(2)
    settle(qtbot, window)
    assert not tab.sections()
    page.tabs.setCurrentWidget(page.kept)
    settle(qtbot, window)
    assert "mean change +20.3 points" in page.kept.view.section.findings[0]
    assert window.minimumSizeHint().width() <= 1280
    assert window.minimumSizeHint().height() <= 690


def test_every_question_is_answered_and_drawn(qtbot, trial, cohort_page):
    window, page = cohort_page
    tab = _open_treatment(qtbot, window, page)
    for analysis in Analysis:
        tab.form.analysis.choose(analysis)
        if analysis is Analysis.ANOVA:
            tab.form.second_factor.choose("patient.sex")
        assert "No result" not in _run(qtbot, window)
        assert tab.view.section.figures
        assert not tab.grab().isNull()
    assert len(tab.sections()) == len(Analysis)


def test_an_empty_record_and_then_a_table(qtbot, cohort_page, clinic, tmp_path):
    window, page = cohort_page
    tab = _open_treatment(qtbot, window, page)
    assert "Choose a cohort, or open a table" in visible_text(page)
    rows = [
        f"{who},03/04/2026,{before}\n{who},04/03/2026,{after}" for who, _, before, after in tan_rows()[:9]
    ]
    (table := tmp_path / "trial.csv").write_text("\n".join(["patient,date,fim", *rows]))
    page.choosing.use_table(table)
    settle(qtbot, window)
    assert "Which day is 03/04/2026?" in visible_text(page)
    tab.table_layout.reply.choose(("date_order", "month_first"))
    settle(qtbot, window)
    assert "fim rose: mean change +20.3" in _run(qtbot, window)
    reopened = reopen(clinic, kept_analyses(clinic)[0])
    assert (reopened.outcome.signed_rank.interval, reopened.sample.entries) == ((13, 28.5), ())


def test_a_table_of_counts_is_not_taken_for_patients(qtbot, cohort_page, tmp_path):
    window, page = cohort_page
    (table := tmp_path / "counts.csv").write_text("stroke,no,yes\nA,9,0\nB,3,4\nC,6,0\n")
    page.choosing.use_table(table)
    click(qtbot, page, "Analyse this table")
    settle(qtbot, window)
    tab = visible(page, TreatmentTab)
    tab.form.analysis.choose(Analysis.FISHER)
    tab.table_layout.patient.setCurrentText("Columns are groups, or counts")
    settle(qtbot, window)
    assert "p = 0.007" in _run(qtbot, window)


def test_a_real_patients_simulated_scores_are_not_used(clinic, trial, monkeypatch):
    scores = [replace(each, simulated=each.patient_id == trial["R1"].id) for each in scores_of_clinic(clinic)]
    monkeypatch.setattr("app.services.treatment.from_record.scores_of_clinic", lambda _clinic: scores)
    answered = _ask(clinic, Question(Analysis.PAIRED, ("fim_motor",)))
    assert (answered.n, answered.missing["Measured on simulated data only"]) == (17, 1)
