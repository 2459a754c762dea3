"""The dialogs that come before the window. Each one's outcome is the open clinic."""

from collections.abc import Callable
from math import ceil
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QFileDialog, QLineEdit, QPushButton

from algorithms.errors import BadInput
from app.pages.form_dialog import FormDialog
from app.records import vault
from app.records.accounts import SHORTEST_PASSWORD, check_password, checked_name
from app.records.attempts import wait_s
from app.records.backup import SUFFIX, open_backup, restore
from app.records.clinic import Clinic
from app.records.folder import BACKUPS, holds_record
from app.records.keyring import new_recovery_key
from app.tasks import Tasks
from widgets.charts.words import tr
from widgets.controls import button, form, holding, label, row
from widgets.secrets import NewPassword, RecoveryKeyCard, password_field


class EntryDialog(FormDialog):
    def __init__(self, title: str, action: str, folder: Path, tasks: Tasks) -> None:
        super().__init__(title, action, tasks)
        self.instead: type[RecoveryDialog | RestoreDialog] | None = None
        """The dialog that the user asked for in place of this one."""
        self.name = QLineEdit()
        self._folder = folder

    def _way_to(self, text: str, other: "type[RecoveryDialog | RestoreDialog]") -> QPushButton:
        def leave() -> None:
            self.instead = other
            self.reject()

        return button(text, leave)


class SetUpDialog(EntryDialog):
    def __init__(self, folder: Path, tasks: Tasks) -> None:
        super().__init__(tr("Set up the clinic"), tr("Set up"), folder, tasks)
        self.clinic_name = QLineEdit(placeholderText=self.tr("Printed at the top of reports"))
        self.password = NewPassword(SHORTEST_PASSWORD)
        self.recovery = RecoveryKeyCard(new_recovery_key())
        about = (
            self.tr(
                "This computer's record will be encrypted, with everything in it. You are its administrator."
            )
            if holds_record(folder)
            else self.tr("The record is encrypted. You are its administrator, and can add therapists later.")
        )
        fields = form(
            (self.tr("Clinic name"), self.clinic_name),
            (self.tr("Your user name"), self.name),
            *self.password.rows(self.tr("Password")),
        )
        restore_button = self._way_to(self.tr("Restore a backup"), RestoreDialog)
        self.arrange(label(about, wrap=True), fields, self.recovery, others=(restore_button,))

    def work(self) -> Callable[[], Clinic]:
        name, password = checked_name(self.name.text()), check_password(self.password.text())
        self.recovery.require_kept()
        recovery_key, clinic_name = self.recovery.key.text(), self.clinic_name.text().strip()
        return lambda: vault.set_up(self._folder, name, password, recovery_key, clinic_name)


class LogInDialog(EntryDialog):
    def __init__(self, folder: Path, tasks: Tasks) -> None:
        super().__init__(tr("Log in to Gaitside"), tr("Log in"), folder, tasks)
        self.password = password_field()
        others = (
            self._way_to(self.tr("Use the recovery key"), RecoveryDialog),
            self._way_to(self.tr("Restore a backup"), RestoreDialog),
        )
        self.arrange(
            form((self.tr("User name"), self.name), (self.tr("Password"), self.password)), others=others
        )

    def work(self) -> Callable[[], Clinic]:
        name, password = checked_name(self.name.text()), self.password.text()
        self.password.clear()
        self.password.setFocus()
        return lambda: vault.log_in(self._folder, name, password)

    def waiting_words(self) -> str:
        return checking_words(self._folder, self.name.text())


class RecoveryDialog(EntryDialog):
    def __init__(self, folder: Path, tasks: Tasks) -> None:
        super().__init__(tr("Use the recovery key"), tr("Set the password"), folder, tasks)
        self.key = QLineEdit(placeholderText=self.tr("Eight groups of four characters"))
        self.password = NewPassword(SHORTEST_PASSWORD)
        about = self.tr(
            "An administrator can reset a therapist's password. If no administrator can log in, the recovery "
            "key makes this user one."
        )
        fields = form(
            (self.tr("Recovery key"), self.key),
            (self.tr("User name"), self.name),
            *self.password.rows(self.tr("New password")),
        )
        self.arrange(label(about, wrap=True), fields)

    def work(self) -> Callable[[], Clinic]:
        key, name, password = self.key.text(), checked_name(self.name.text()), self.password.text()
        return lambda: vault.recover(self._folder, key, name, password)


class RestoreDialog(EntryDialog):
    def __init__(self, folder: Path, tasks: Tasks) -> None:
        super().__init__(tr("Restore a backup"), tr("Restore"), folder, tasks)
        self.file = QLineEdit()
        self.file.setAccessibleName(self.tr("Backup file"))
        self.password = password_field(self.tr("As it was when the backup was made"))
        self.by_key = QCheckBox(self.tr("No password is known: use the recovery key"))
        self.key = QLineEdit(placeholderText=self.tr("Eight groups of four characters"))
        self.new_password = NewPassword(SHORTEST_PASSWORD)
        self._fields = form(
            (self.tr("Backup file"), holding(row(self.file, button(self.tr("Choose"), self._choose)))),
            ("", self.by_key),
            (self.tr("User name"), self.name),
            (self.tr("Password"), self.password),
            (self.tr("Recovery key"), self.key),
            *self.new_password.rows(self.tr("New password")),
        )
        about = self.tr(
            "The record and its accounts go back to how they were in the backup. A record that is on this "
            "computer now is set aside, not deleted."
        )
        self.arrange(label(about, wrap=True), self._fields)
        self.by_key.toggled.connect(self._show_fields)
        self._show_fields()

    def work(self) -> Callable[[], Clinic]:
        if not self.file.text().strip():
            raise BadInput(self.tr("Choose the backup file."))
        path, name = Path(self.file.text().strip()), self.name.text()
        key = self.key.text() if self.by_key.isChecked() else None
        password = self.password.text() if key is None else check_password(self.new_password.text())

        def restore_and_open() -> Clinic:
            backup = open_backup(path)
            if backup.keyring is None:
                restore(backup, self._folder)
                return Clinic(self._folder)
            checked_name(name)
            if key is None:
                restore(backup, self._folder, name, password)
                return vault.log_in(self._folder, name, password)
            restore(backup, self._folder, None, key)
            return vault.recover(self._folder, key, name, password)

        return restore_and_open

    def _show_fields(self) -> None:
        for field in (self.password, self.key, self.new_password.first, self.new_password.again):
            self._fields.setRowVisible(field, self.by_key.isChecked() != (field is self.password))

    def _choose(self) -> None:
        kinds = self.tr("Gaitside backups (*{suffix});;All files (*)").format(suffix=SUFFIX)
        chosen, _ = QFileDialog.getOpenFileName(self, self.windowTitle(), str(self._folder / BACKUPS), kinds)
        if chosen:
            self.file.setText(chosen)


def checking_words(folder: Path, name: str) -> str:
    if left_s := wait_s(folder, name):
        return tr("There were several wrong tries, so this one takes {n} s…").format(n=ceil(left_s))
    return tr("Checking…")
