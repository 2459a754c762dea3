import json
from datetime import date

import pytest
from PySide6.QtWidgets import QDialog, QFileDialog, QTabWidget

from app.pages.exchange.panel import ExchangePanel
from app.pages.exchange.patient_export import PatientExportButton
from app.records.audit import Action
from app.records.clinic import Clinic
from app.records.measurements import Measurement
from tests.driving import click, settle, visible, visible_text


@pytest.fixture
def choose(monkeypatch):
    def answer(path):
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))
        return path

    return answer


@pytest.fixture
def press(qtbot):
    def press_in(window, text, within=None):
        click(qtbot, within or window, text)
        settle(qtbot, window)

    return press_in


@pytest.fixture
def open_panel(qtbot, open_window):
    def open_on(clinic):
        window = open_window(clinic)
        window.workspace.page_requested.emit("settings")
        panel = window.findChild(ExchangePanel)
        (tabs,) = (each for each in window.findChildren(QTabWidget) if each.isAncestorOf(panel))
        tabs.setCurrentWidget(panel)
        return window

    return open_on


def test_a_table_is_asked_about_corrected_previewed_and_imported(
    qtbot, clinic, patient, open_panel, press, choose, tmp_path
):
    visit = clinic.patients.visit_on(patient.id, date(2025, 3, 4))
    clinic.measurements.add([Measurement(visit.id, "berg", 30)])
    path, text = choose(tmp_path / "in.csv"), "patient,date,berg\nT-1,03/04/2025,41\n<b>N</b>,03/04/2025,{}\n"
    path.write_text(text.format(99))
    press(window := open_panel(clinic), "Import a table")
    dialog = visible(window, QDialog)

    def answer_month_first():
        assert "Which day is 03/04/2025?" in visible_text(dialog)
        dialog.answer.setCurrentIndex(1)
        dialog.answer.activated.emit(1)
        settle(qtbot, window)

    answer_month_first()
    assert (dialog.problems.item(0, 0).text(), dialog.import_button.isEnabled()) == ("3", False)
    path.write_text(text.format(20))
    press(window, "Read again", dialog)
    answer_month_first()
    assert "New patients, named by their codes: 1 (<b>N</b>)" in visible_text(dialog)
    assert dialog.rows.item(0, 5).text() == "Differs: the record has 30 points"
    assert not dialog.import_button.isEnabled()
    dialog.on_difference.setCurrentIndex(1)
    press(window, "Import", dialog)
    assert {(each.day, each.measurement.number) for each in clinic.measurements.of_clinic()} == {
        (visit.day, 41),
        (visit.day, 20),
    }
    choose(tmp_path / "out.csv")
    press(window, "Export all scores")
    assert "T-1,2025-03-04,berg,41" in (tmp_path / "out.csv").read_text()


def test_a_cohort_is_pooled_from_one_window_to_another(clinic, visit, open_panel, press, choose, tmp_path):
    clinic.measurements.add([Measurement(visit.id, "berg", 30)])
    choose(tmp_path / "pool.zip")
    press(window := open_panel(clinic), "Export de-identified")
    press(window, "Export", dialog := visible(window, QDialog))
    assert "not anonymous" in visible_text(dialog)
    assert "Patients: 1; scores: 1" in visible_text(dialog)
    press(window, "Close", dialog)
    with Clinic(tmp_path / "other") as other:
        press(window := open_panel(other), "Import a de-identified file")
        assert other.patients.everyone() == []
        press(window, "Import", visible(window, QDialog))
        assert [each.measurement.number for each in other.measurements.of_clinic()] == [30]
        window.close()


def test_the_open_patient_is_exported_and_audited(
    qtbot, clinic, patient, visit, open_window, choose, tmp_path
):
    clinic.measurements.add([Measurement(visit.id, "berg", 30)])
    window = open_window(clinic)
    window.workspace.open_patient(patient)
    window.workspace.page_requested.emit("progress")
    settle(qtbot, window)
    export = visible(window, PatientExportButton)
    for action, name in zip(export.menu().actions(), ("a.csv", "a.json"), strict=True):
        choose(tmp_path / name)
        action.trigger()
        settle(qtbot, window)
    assert "berg,30,points,no" in (tmp_path / "a.csv").read_text()
    assert (
        json.loads((tmp_path / "a.json").read_text())["entry"][1]["resource"]["valueQuantity"]["value"] == 30
    )
    assert [entry.action for entry in clinic.audit.entries(patient.id)].count(Action.EXPORTED) == 2
