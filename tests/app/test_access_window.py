from dataclasses import replace
from datetime import date
from time import time

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QMessageBox

from algorithms.roles import Side
from app.cli.main import main
from app.pages.access.dialogs import LogInDialog, RecoveryDialog, RestoreDialog, SetUpDialog
from app.pages.access.entry import enter
from app.pages.evaluation.guided import GuidedDialog
from app.pages.form_dialog import FormDialog
from app.records import vault
from app.records.audit import Action
from app.records.backup import open_backup
from app.records.clinic import Clinic, default_folder
from app.records.patients import Patient
from app.services.backups import Backups
from tests.app.live_driving import wait
from tests.driving import click, settle, visible, visible_text
from tests.protection import ADMINISTRATOR, PASSWORD, RECOVERY_KEY, add_marked_patient, codes


def enter_by(qtbot, folder, *steps):
    """Each step is the dialog that must be showing, and what the user does in it."""
    waiting, timer = list(steps), QTimer(interval=10)

    def act():
        dialog = QApplication.activeModalWidget()
        if dialog and dialog.action_button.isEnabled():
            kind, step = waiting.pop(0) if waiting else (FormDialog, QDialog.reject)
            try:
                assert isinstance(dialog, kind)
                step(dialog)
            except BaseException:
                waiting.clear()
                raise

    timer.timeout.connect(act)
    timer.start()
    clinic = enter(QApplication.instance(), folder)
    timer.stop()
    assert not waiting
    return clinic


def submit(dialog, *entries):
    for field, text in entries:
        field.setText(text)
    dialog.action_button.click()


def twice(password, text):
    return (password.first, text), (password.again, text)


def test_the_first_start_sets_up_the_clinic_in_one_dialog(qtbot, tmp_path, quick_passwords):
    shown = []

    def set_up(dialog):
        submit(
            dialog,
            (dialog.clinic_name, "Ward <b>4</b>"),
            (dialog.name, "admin"),
            *twice(dialog.password, PASSWORD),
        )
        assert "Write the recovery key down" in dialog.problem.text()
        shown.append(dialog.recovery.key.text())
        dialog.recovery.is_kept.click()
        submit(dialog)

    with enter_by(qtbot, tmp_path, (SetUpDialog, set_up)) as clinic:
        assert clinic.settings.get("general")["clinic_name"] == "Ward <b>4</b>"
    vault.recover(tmp_path, shown[0], "admin", "a new password").close()


def test_a_forgotten_password_is_replaced_by_the_recovery_key(qtbot, protected):
    def give_up(dialog):
        assert "password is wrong" in dialog.problem.text()
        click(qtbot, dialog, "Use the recovery key")

    with enter_by(
        qtbot,
        protected.folder,
        (
            LogInDialog,
            lambda dialog: submit(dialog, (dialog.name, ADMINISTRATOR), (dialog.password, "forgotten")),
        ),
        (LogInDialog, give_up),
        (
            RecoveryDialog,
            lambda dialog: submit(
                dialog, (dialog.key, RECOVERY_KEY), *twice(dialog.password, "a new password")
            ),
        ),
    ) as clinic:
        assert clinic.accounts.current().name == ADMINISTRATOR
    assert enter_by(qtbot, protected.folder, (LogInDialog, QDialog.reject)) is None


def test_a_new_machine_starts_from_a_backup(qtbot, protected, tmp_path):
    def restore(dialog):
        submit(
            dialog,
            (dialog.file, str(tmp_path / "backup")),
            (dialog.name, "admin"),
            (dialog.password, PASSWORD),
        )

    add_marked_patient(protected)
    Backups(protected).back_up(tmp_path / "backup")
    ask = (SetUpDialog, lambda dialog: click(qtbot, dialog, "Restore a backup"))
    with enter_by(qtbot, tmp_path / "new", ask, (RestoreDialog, restore)) as clinic:
        assert codes(clinic) == ["M-1"]


@pytest.fixture
def window(qtbot, open_window, protected):
    patient = protected.patients.save(Patient("T-1", "Demo A"))
    window = open_window(protected)
    window.workspace.open_patient(patient)
    settle(qtbot, window)
    return window


def unlock(qtbot, window, name=ADMINISTRATOR, password=PASSWORD):
    cover = window.screen_lock.cover
    cover.name.setText(name)
    qtbot.keyClicks(cover.password, password)
    qtbot.keyClick(cover.password, Qt.Key.Key_Return)
    wait(qtbot, cover.unlock_button.isEnabled)
    settle(qtbot, window)


def test_the_screen_locks_when_idle_and_the_recording_goes_on(qtbot, window, protected):
    protected.accounts.add("therapist", PASSWORD)
    live, cover = window.workspace.live, window.screen_lock.cover
    live.simulate()
    wait(qtbot, lambda: live.is_streaming)
    live.start_recording()
    wait(qtbot, lambda: live.recorder is not None)
    click(qtbot, window, "Edit")
    editing = visible(window, QDialog)
    editing.form.texts["diagnosis"].setText("Half typed")

    window.screen_lock.idle_s = 0
    wait(qtbot, cover.isVisible)
    window.screen_lock.idle_s = 600
    assert (cover.geometry(), editing.isVisible()) == (window.rect(), False)
    assert "Demo A" not in visible_text(cover)
    locked_at_s = live.recorder.elapsed_s
    wait(qtbot, lambda: live.recorder.elapsed_s > locked_at_s + 0.3 and "●" in visible_text(cover))
    unlock(qtbot, window, password="wrong password")
    assert window.workspace.locked

    unlock(qtbot, window, "therapist")
    assert (cover.isVisible(), editing.isVisible()) == (False, True)
    assert editing.form.texts["diagnosis"].text() == "Half typed"
    latest = protected.audit.entries(window.workspace.patient.id)[0]
    assert (latest.user, latest.action) == ("therapist", Action.VIEWED)
    live.stop_recording()
    wait(qtbot, lambda: not live.is_busy)
    assert protected.recordings.entries()[0].duration_s > locked_at_s


def test_no_key_reaches_the_pages_while_locked(qtbot, window):
    with qtbot.waitActive(window):
        window.activateWindow()
    window.banner.lock.click()
    cover = window.screen_lock.cover
    for _ in range(4):
        qtbot.keyClick(window.windowHandle(), Qt.Key.Key_Tab)
        assert cover.isAncestorOf(window.focusWidget())
        qtbot.keyClick(window.windowHandle(), Qt.Key.Key_2, Qt.KeyboardModifier.ControlModifier)
    qtbot.wait(200)
    assert window.rail.buttons.checkedId() == 0


def test_an_administrator_looks_after_the_record_in_the_window(
    qtbot, window, protected, tmp_path, monkeypatch
):
    def show_tab(title):
        page.tabs.setCurrentIndex(
            [page.tabs.tabText(index) for index in range(page.tabs.count())].index(title)
        )
        settle(qtbot, window)
        return page.tabs.currentWidget()

    page = window.show_page("settings")
    click(qtbot, show_tab("Accounts"), "Add account")
    dialog = visible(window, FormDialog)
    submit(dialog, (dialog.name, "therapist"), *twice(dialog.password, PASSWORD))
    settle(qtbot, window)
    assert show_tab("Accounts").table.item(1, 0).text() == "therapist"

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "backup"), ""))
    click(qtbot, show_tab("Backup"), "Back up now")
    settle(qtbot, window)
    assert open_backup(tmp_path / "backup").keyring
    assert f"Last backup by hand: {date.today()}" in visible_text(page)

    click(qtbot, window.show_page("patients"), "Erase")
    settle(qtbot, window)
    dialog = visible(window, FormDialog)
    submit(dialog, (dialog.code, "T-2"))
    assert codes(protected) == ["T-1"]
    submit(dialog, (dialog.code, "T-1"))
    settle(qtbot, window)
    assert (codes(protected), window.workspace.patient) == ([], None)

    window.show_page("settings")
    table = show_tab("Audit trail").table
    assert [table.item(0, column).text() for column in (1, 2, 3)] == [ADMINISTRATOR, "Erased", "(erased)"]


def test_time_asleep_counts_as_idle(qtbot, window, monkeypatch):
    monkeypatch.setattr("app.pages.access.lock.time", lambda: time() + 3600)
    qtbot.keyClick(window.windowHandle(), Qt.Key.Key_Shift)
    wait(qtbot, window.screen_lock.cover.isVisible)


def test_a_guided_evaluation_goes_on_in_sight_while_locked_and_names_no_one(qtbot, window):
    live = window.workspace.live
    live.simulate()
    dialog = GuidedDialog(
        window.workspace, replace(window.workspace.patient, affected_side=Side.RIGHT), window
    )
    dialog.open()
    wait(qtbot, lambda: live.is_streaming and dialog.next_button.isEnabled())
    click(qtbot, dialog, "Start")
    wait(qtbot, lambda: "Neutral" in dialog.card.title.text())
    window.screen_lock.lock()
    wait(qtbot, lambda: "Left hip" in dialog.card.title.text())
    assert dialog.isVisible()
    assert "Demo A" not in dialog.windowTitle() + visible_text(dialog)
    live.stop_recording()
    wait(qtbot, lambda: not live.is_busy)
    unlock(qtbot, window)
    assert not [each for each in window.findChildren(QDialog) if each.isVisible()]


def test_the_set_up_dialog_is_not_squeezed_on_a_small_screen(qtbot, window, tmp_path):
    dialog = SetUpDialog(tmp_path, window.workspace.tasks)
    qtbot.addWidget(dialog)
    dialog.show()
    assert dialog.heightForWidth(dialog.width()) <= dialog.height() <= 690


def test_started_from_a_menu_a_record_that_cannot_be_opened_is_explained_on_screen(qapp, monkeypatch):
    with Clinic(default_folder(demo=False)) as clinic, clinic.database.maintaining() as connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    shown = []
    monkeypatch.setattr("app.cli.clinic.has_display", lambda: True)
    monkeypatch.setattr("app.cli.clinic._hold_garbage_collection", lambda: None)
    monkeypatch.setattr(QMessageBox, "exec", lambda box: shown.append(box.text()))
    assert main([]) == 2
    assert "written by a newer Gaitside" in shown[0]
