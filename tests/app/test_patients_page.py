from datetime import date

from algorithms.roles import Side
from app.pages.patient_dialog import PatientDialog
from app.records.patients import Patient
from tests.driving import click, settle, visible, visible_text


def fill(dialog, **texts):
    for name, text in texts.items():
        dialog.form.texts[name].setText(text)


def test_a_patient_is_added_edited_found_and_archived(qtbot, open_window, clinic):
    window = open_window(clinic)
    page = window.show_page("patients")
    assert "The record is empty" in visible_text(page)

    click(qtbot, page, "New patient")
    dialog = visible(page, PatientDialog)
    fill(dialog, code="7", name="<b>Demo A</b>", birth_date="1950-02-01", weight_kg="61,5")
    dialog.form.side.setCurrentText("Left")
    click(qtbot, dialog, "Save")
    settle(qtbot, window)
    (saved,) = clinic.patients.search()
    assert (saved.birth_date, saved.weight_kg, saved.affected_side) == (date(1950, 2, 1), 61.5, Side.LEFT)
    assert "<b>Demo A</b>" in visible_text(window.banner)
    assert "Left side affected" in visible_text(window.banner)

    click(qtbot, page, "Edit")
    dialog = visible(page, PatientDialog)
    fill(dialog, diagnosis="Stroke")
    click(qtbot, dialog, "Save")
    for words, rows in (("crouch", 0), ("stro", 1)):
        settle(qtbot, window)
        page.search.setText(words)
        settle(qtbot, window)
        assert page.table.rowCount() == rows

    click(qtbot, page, "Archive")
    settle(qtbot, window)
    assert page.table.rowCount() == 0
    assert [each.diagnosis for each in clinic.patients.search(archived=True)] == ["Stroke"]


def test_a_refused_entry_keeps_what_was_typed(qtbot, open_window, clinic, patient):
    window = open_window(clinic)
    click(qtbot, window, "New patient")
    dialog = visible(window, PatientDialog)
    for texts, cause in (
        ({"code": patient.code, "name": "Demo B", "onset": "03/04/2020"}, "is not a date"),
        ({"onset": ""}, "belongs to another patient"),
    ):
        fill(dialog, **texts)
        click(qtbot, dialog, "Save")
        settle(qtbot, window)
        assert cause in dialog.problem.text()
    assert dialog.form.texts["name"].text() == "Demo B"


def test_a_guard_keeps_the_open_patient(qtbot, open_window, clinic, patient):
    clinic.patients.save(Patient("T-2", "Demo B"))
    window = open_window(clinic)
    table = window.show_page("patients").table
    table.selectRow(0)
    answers = [False]
    window.workspace.guard_leaving(lambda: answers.pop() if answers else True)
    table.selectRow(1)
    assert window.workspace.patient == patient
    assert [index.row() for index in table.selectionModel().selectedRows()] == [0]
