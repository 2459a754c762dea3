from dataclasses import replace
from datetime import date, timedelta

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QSize
from PySide6.QtWidgets import QFileDialog

from algorithms.emg.measures import Measure
from algorithms.errors import BadInput
from algorithms.gait.strides import in_use
from algorithms.roles import Side
from app.pages.evaluation.guided import GuidedDialog
from app.pages.importing import ImportDialog
from app.pages.muscles.dialogs import PlacementDialog, ReferenceDialog, WalkDialog
from app.records.patients import Patient
from app.services.gait import GaitService, Inputs, Part
from app.services.muscles import MUSCLE_RESULT, MuscleService
from tests.algorithms.emg.planted import STRIDE_S, Leg, planted_walk
from tests.driving import click, settle, visible, visible_text
from tests.walks import changed, keeping, write_csv

MERGED = Leg(centres=(0.25, 0.25, 0.75, 0.75))


@pytest.fixture
def add_walk(clinic):
    def add(patient, recording, days_ago=0):
        visit = clinic.patients.visit_on(patient.id, date.today() - timedelta(days=days_ago))
        return clinic.recordings.add(visit.id, recording)

    return add


@pytest.fixture
def open_page(qtbot, open_window, clinic):
    def open_for(patient):
        window = open_window(clinic)
        window.workspace.open_patient(patient)
        page = window.show_page("muscles")
        settle(qtbot, window)
        return window, page

    return open_for


def test_from_one_click_to_the_trend_and_the_report(
    qtbot, clinic, patient, add_walk, open_page, tmp_path, monkeypatch
):
    add_walk(patient, replace(planted_walk(right=MERGED, strides=5), simulated=True), days_ago=7)
    walk_id = add_walk(patient, replace(planted_walk(strides=5), simulated=True))
    add_walk(patient, keeping(planted_walk(strides=5), "emg"))
    window, page = open_page(patient)
    assert "No muscle analysis yet" in visible_text(page)

    click(qtbot, page, "Analyse latest walk")
    settle(qtbot, window)
    (stored,) = MuscleService(clinic).history(patient.id)
    assert (stored.inputs.walk.recording_id, stored.analysis) == (walk_id, page.view.analysis)
    assert "walks with 4 synergies" in visible_text(page)
    assert "Simulated" in visible_text(page)

    page.view.tabs.setCurrentIndex(4)
    click(qtbot, page, "Analyse the other visits")
    settle(qtbot, window)
    assert [count for _, count in page.view.trends.charts[2].trends[0].values] == [2, 4]
    for index in range(page.view.tabs.count()):
        page.view.tabs.setCurrentIndex(index)
        page.grab()
    assert page.view.cards[Measure.WEIGHTS].accessibleName().startswith("Weight symmetry. 1.00")
    assert window.minimumSizeHint().boundedTo(QSize(1280, 690)) == window.minimumSizeHint()

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "muscles.pdf"), ""))
    monkeypatch.setattr("app.pages.saving.QDesktopServices.openUrl", lambda _: True)
    click(qtbot, page, "Report")
    settle(qtbot, window)
    printed = " ".join(
        " ".join(each.extract_text() for each in PdfReader(tmp_path / "muscles.pdf").pages).split()
    )
    assert all(words in printed for words in ("Demo A", "SIMULATED DATA", "last visit 2", "Synergy 4"))


def test_emg_is_imported_with_its_file_of_events(qtbot, clinic, patient, open_page, tmp_path, monkeypatch):
    emg = write_csv(tmp_path / "emg.csv", keeping(planted_walk(left=None, strides=5), "emg"))
    events = tmp_path / "steps.yaml"
    events.write_text(f"touchdown: {[STRIDE_S * (0.25 + step) for step in range(6)]}")
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(events), str(emg)], ""))
    window, page = open_page(patient)
    for words, kind in (("Choose or import", None), ("Import files", WalkDialog)):
        click(qtbot, visible(page, kind) if kind else page, words)
        settle(qtbot, window)
    preview = visible(page, ImportDialog)
    assert "6 foot contacts from steps.yaml" in preview.verdict.text()
    for words, kind in (("Import", ImportDialog), ("Analyse", WalkDialog)):
        click(qtbot, visible(page, kind), words)
        settle(qtbot, window)
    (stored,) = MuscleService(clinic).history(patient.id)
    leg = stored.analysis.legs[Side.RIGHT]
    assert (leg.strides, leg.synergies.count) == (5, 4)


def test_a_visit_scored_by_an_older_method_is_scored_again(clinic, patient, add_walk, monkeypatch):
    service, walk_id = MuscleService(clinic), add_walk(patient, planted_walk(left=None, strides=3))
    with monkeypatch.context() as older:
        older.setattr("algorithms.emg.analysis.METHOD_VERSION", "0")
        service.analyse(patient.id, walk_id, Side.RIGHT)
    assert [service.analyse_other_visits(patient.id, Side.RIGHT) for _ in range(2)] == [1, 0]


def test_an_analysis_stays_with_its_patient(qtbot, clinic, patient, add_walk, open_page):
    add_walk(patient, planted_walk(strides=5))
    other = clinic.patients.save(Patient("T-2", "Demo B", affected_side=Side.LEFT))
    window, page = open_page(patient)
    click(qtbot, page, "Analyse latest walk")
    window.workspace.open_patient(other)
    settle(qtbot, window)
    assert "No muscle analysis yet" in visible_text(page)
    assert [len(MuscleService(clinic).history(each.id)) for each in (patient, other)] == [1, 0]

    click(qtbot, page, "Analyse latest walk")
    settle(qtbot, window)
    assert "None of this patient's recordings holds EMG" in visible_text(window)
    click(qtbot, page, "Electrode placement")
    dialog = visible(page, PlacementDialog)
    assert "greater trochanter" in visible_text(dialog)
    dialog.accept()


def test_the_side_is_asked_for_and_dead_channels_are_named(qtbot, clinic, add_walk, open_page):
    patient = clinic.patients.save(Patient("T-2", "Demo B"))
    dead = changed(
        keeping(planted_walk(strides=5), "contact", "right_emg_ta"),
        right_emg_ta=lambda each: 0 * each.samples,
    )
    add_walk(patient, dead)
    window, page = open_page(patient)
    click(qtbot, page, "Analyse latest walk")
    settle(qtbot, window)
    dialog = visible(page, WalkDialog)
    click(qtbot, dialog, "Analyse")
    assert "Choose the affected side" in dialog.problem.text()
    dialog.affected.setCurrentIndex(1)
    click(qtbot, dialog, "Analyse")
    settle(qtbot, window)
    assert "Trial unusable" in visible_text(page)
    for index in range(page.view.tabs.count()):
        page.view.tabs.setCurrentIndex(index)
        page.grab()
    assert page.view.electrodes.table.item(0, 2).text() == "Left out: dead"


def test_a_clinic_builds_its_own_reference(qtbot, clinic, patient, add_walk, open_page):
    add_walk(patient, planted_walk(left=None, strides=5))
    service = MuscleService(clinic)
    before = service.analyse_latest(patient.id, Side.RIGHT)
    window, page = open_page(patient)
    click(qtbot, page, "Reference")
    settle(qtbot, window)
    dialog = visible(page, ReferenceDialog)
    dialog.name.setText("Our volunteers")
    click(qtbot, dialog, "Build and use")
    settle(qtbot, window)
    assert "Choose at least one recording" in dialog.problem.text()
    dialog.table.selectRow(0)
    click(qtbot, dialog, "Build and use")
    settle(qtbot, window)

    click(qtbot, page, "Analyse latest walk")
    settle(qtbot, window)
    (after,) = service.history(patient.id)
    assert after.analysis.reference_name == "Our volunteers"
    assert after.analysis.legs[Side.RIGHT].patterns["add"].mean_cycle_score == pytest.approx(0, abs=1e-6)
    kept = clinic.results.of_patient(patient.id, MUSCLE_RESULT, with_replaced=True)
    assert {entry.result.id for entry in kept} == {before.id, after.id}
    service.use_reference(before.analysis.reference_id)
    assert "Santuz" in service.reference().name


def test_a_stride_that_the_therapist_excluded_stays_out(clinic, patient, add_walk):
    walk_id, gait = add_walk(patient, planted_walk(left=None, strides=5)), GaitService(clinic)
    evaluated = gait.evaluate(Inputs(Part(walk_id)), Side.RIGHT)
    stride = in_use(evaluated.evaluation.legs[Side.RIGHT].stride_details)[2]
    gait.revise(evaluated, lambda options: options.toggling(stride))
    stored = MuscleService(clinic).analyse(patient.id, walk_id, Side.RIGHT)
    assert stored.analysis.legs[Side.RIGHT].left_out == {"excluded by the therapist": 1}
    assert MuscleService(clinic).analyse(patient.id, walk_id, Side.RIGHT).id == stored.id


def test_a_simulated_reference_never_scores_a_real_walk(clinic, patient, add_walk):
    service, walk = MuscleService(clinic), planted_walk(left=None, strides=3)
    simulated_id = add_walk(patient, replace(walk, simulated=True))
    service.build_reference("Practice", [(patient, clinic.recordings.entry(simulated_id))])
    with pytest.raises(BadInput, match="is simulated"):
        service.analyse(patient.id, add_walk(patient, walk), Side.RIGHT)


def test_a_walk_is_recorded_from_the_page_and_analysed(qtbot, clinic, patient, add_walk, open_page):
    window, page = open_page(patient)
    click(qtbot, page, "Record a walk")
    dialog = visible(page, GuidedDialog)
    assert not dialog.with_rom.isChecked()
    dialog.recorded.emit(Inputs(Part(add_walk(patient, planted_walk(left=None, strides=3)))), Side.RIGHT)
    dialog.reject()
    settle(qtbot, window)
    assert MuscleService(clinic).history(patient.id)[0].analysis == page.view.analysis
