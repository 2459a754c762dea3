from datetime import date

from PySide6.QtCore import Qt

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


def add_patients(clinic, numbers):
    return [clinic.patients.save(Patient(f"N-{number:03}", f"Demo {number:03}")) for number in numbers]


def selected_code(table):
    (index,) = table.selectionModel().selectedRows()
    return index.data()


def test_the_list_reads_on_as_it_is_scrolled(qtbot, open_window, clinic):
    add_patients(clinic, range(70))
    window = open_window(clinic)
    page = window.show_page("patients")
    page.table.selectRow(2)
    bar = page.table.verticalScrollBar()
    for rows in (60, 70):
        assert "Scroll for more" in visible_text(page)
        bar.setValue(place := bar.maximum())
        settle(qtbot, window)
        assert (page.table.rowCount(), bar.value(), selected_code(page.table)) == (rows, place, "N-002")
    assert "Scroll for more" not in visible_text(page)


def test_patients_added_elsewhere_appear_and_the_open_one_stays_chosen(qtbot, open_window, clinic):
    (opened,) = add_patients(clinic, [5])
    window = open_window(clinic)
    table = window.show_page("patients").table
    table.selectRow(0)
    add_patients(clinic, [1])
    window.workspace.record_changed.emit()
    settle(qtbot, window)
    assert table.rowCount() == 2
    window.show_page("devices")
    add_patients(clinic, [2])
    window.show_page("patients")
    settle(qtbot, window)
    assert (table.rowCount(), selected_code(table), window.workspace.patient) == (3, "N-005", opened)


def test_enter_opens_the_first_match_and_then_the_evaluation(qtbot, open_window, clinic):
    _, wanted = add_patients(clinic, [1, 2])
    window = open_window(clinic)
    page = window.show_page("patients")
    qtbot.keyClicks(page.search, "002")
    qtbot.keyClick(page.search, Qt.Key.Key_Return)
    settle(qtbot, window)
    assert window.workspace.patient == wanted
    qtbot.keyClick(page.table, Qt.Key.Key_Return)
    settle(qtbot, window)
    assert "No evaluation yet" in visible_text(window)


def test_enter_on_cancel_does_not_save(qtbot, open_window, clinic):
    window = open_window(clinic)
    click(qtbot, window, "New patient")
    dialog = visible(window, PatientDialog)
    fill(dialog, code="7", name="Demo B")
    qtbot.keyClick(dialog.save_button.previousInFocusChain(), Qt.Key.Key_Return)
    assert not dialog.isVisible()
    settle(qtbot, window)
    assert clinic.patients.search() == []
