"""The Accounts tab: one's own password, and for an administrator everyone's."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from app.pages.access import lock
from app.pages.form_dialog import FormDialog
from app.records.accounts import SHORTEST_PASSWORD, Accounts
from app.records.keyring import Account, new_recovery_key
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.controls import PAGE_PX, STRETCH, Card, TextTable, button, column, confirm, form, label, row
from widgets.secrets import NewPassword, RecoveryKeyCard, password_field

_IDLE_MINUTES = (1, 2, 5, 10, 15, 30, 60)


class AccountsTab(QWidget):
    def __init__(self, workspace: Workspace, accounts: Accounts) -> None:
        super().__init__()
        self._workspace, self._accounts = workspace, accounts
        self._listed: tuple[Account, ...] = ()
        self._who = label(kind="heading", wrap=True)
        self._advice = label(self.tr("An administrator adds, disables and resets accounts."), "muted")
        self.table = TextTable(self.tr("Accounts"), [self.tr("User name"), self.tr("Role"), self.tr("State")])
        self.idle = QComboBox()
        for minutes in _IDLE_MINUTES:
            self.idle.addItem(self.tr("{n} min").format(n=minutes), minutes)
        self._reset = button(self.tr("Reset password"), self._open_reset, "lock-reset")
        self._disable = button(self.tr("Disable"), self._disable_chosen, "account-off")
        add = button(self.tr("Add account"), lambda: self._open(_AddDialog), "account-plus", primary=True)
        renew = button(self.tr("New recovery key"), lambda: self._open(_RenewDialog), "key")
        self._administration = Card(
            row(add, self._reset, self._disable, STRETCH, renew),
            self.table,
            row(form((self.tr("Lock the screen when idle for"), self.idle)), STRETCH),
            spacing=8,
        )
        own = row(
            self._who, button(self.tr("Change my password"), lambda: self._open(_PasswordDialog), "lock")
        )
        own.setStretchFactor(self._who, 1)
        layout = column(Card(own, self._advice), self._administration, STRETCH, margin=PAGE_PX)
        layout.setStretchFactor(self._administration, 100)
        self.setLayout(layout)
        self._administration.hide()
        self.table.itemSelectionChanged.connect(self._enable_actions)
        self.idle.activated.connect(self._save_idle)
        workspace.user_changed.connect(self._reload)
        self._reload()

    def _reload(self) -> None:
        accounts, settings = self._accounts, self._workspace.clinic.settings
        self._workspace.tasks.run(
            lambda: (accounts.current(), accounts.all(), settings.get(lock.SETTING)),
            lambda found: self._show(*found),
            key=self,
        )

    def _show(self, own: Account, accounts: tuple[Account, ...], locking: dict[str, int]) -> None:
        roles = {True: self.tr("Administrator"), False: self.tr("Therapist")}
        states = {True: self.tr("Active"), False: self.tr("Disabled")}
        self._who.setText(
            self.tr("Logged in as {name} ({role})").format(
                name=own.name, role=roles[own.administrator].lower()
            )
        )
        self._advice.setVisible(not own.administrator)
        self._administration.setVisible(own.administrator)
        self._listed = accounts
        self.table.show_rows(
            [(each.name, roles[each.administrator], states[each.enabled]) for each in accounts]
        )
        self.idle.setCurrentIndex(self.idle.findData(locking.get("idle_minutes", lock.DEFAULT_IDLE_MINUTES)))
        self._enable_actions()

    def _chosen(self) -> Account | None:
        rows = self.table.selectionModel().selectedRows()
        return self._listed[rows[0].row()] if rows else None

    def _enable_actions(self) -> None:
        chosen, own_name = self._chosen(), self._workspace.clinic.database.user
        self._reset.setEnabled(chosen is not None)
        self._disable.setEnabled(chosen is not None and chosen.enabled and chosen.name != own_name)

    def _open(self, build: Callable[[Workspace, QWidget], FormDialog]) -> None:
        dialog = build(self._workspace, self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(self._reload)
        dialog.accepted.connect(lambda: self._workspace.tell(self.tr("Saved.")))
        dialog.open()

    def _open_reset(self) -> None:
        if chosen := self._chosen():
            self._open(lambda workspace, parent: _ResetDialog(workspace, parent, chosen.name))

    def _disable_chosen(self) -> None:
        chosen = self._chosen()
        question = self.tr("{name} will not be able to log in until the password is reset.")
        if chosen and confirm(self, question.format(name=chosen.name), self.tr("Disable")):
            self._workspace.tasks.run(lambda: self._accounts.disable(chosen.name), lambda _: self._reload())

    def _save_idle(self) -> None:
        clinic, value = self._workspace.clinic, {"idle_minutes": self.idle.currentData()}

        def save() -> None:
            clinic.require_administrator()
            clinic.settings.put(lock.SETTING, value)

        self._workspace.tasks.run(save, lambda _: self._workspace.settings_changed.emit())


class _AccountDialog(FormDialog):
    def __init__(self, title: str, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(title, tr("Save"), workspace.tasks, parent)
        self.password = NewPassword(SHORTEST_PASSWORD)
        self._accounts = workspace.clinic.require_accounts()


class _AddDialog(_AccountDialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(tr("Add an account"), workspace, parent)
        self.name = QLineEdit()
        self.administrator = QCheckBox(self.tr("Administrator: manages accounts and may erase patients"))
        fields = form((self.tr("User name"), self.name), *self.password.rows(self.tr("Password")))
        self.arrange(fields, self.administrator)

    def work(self) -> Callable[[], None]:
        name, password, administrator = self.name.text(), self.password.text(), self.administrator.isChecked()
        return lambda: self._accounts.add(name, password, administrator=administrator)


class _ResetDialog(_AccountDialog):
    def __init__(self, workspace: Workspace, parent: QWidget, name: str) -> None:
        super().__init__(tr("Reset a password"), workspace, parent)
        self._name = name
        self.arrange(form((self.tr("User name"), label(name)), *self.password.rows(self.tr("New password"))))

    def work(self) -> Callable[[], None]:
        password = self.password.text()
        return lambda: self._accounts.reset(self._name, password)


class _PasswordDialog(_AccountDialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(tr("Change my password"), workspace, parent)
        self.present = password_field()
        self.arrange(
            form((self.tr("Present password"), self.present), *self.password.rows(self.tr("New password")))
        )

    def work(self) -> Callable[[], None]:
        present, new = self.present.text(), self.password.text()
        return lambda: self._accounts.change_password(present, new)


class _RenewDialog(FormDialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(tr("New recovery key"), tr("Use this key"), workspace.tasks, parent)
        self._accounts = workspace.clinic.require_accounts()
        self.recovery = RecoveryKeyCard(new_recovery_key())
        about = self.tr("The earlier key will open only the backups that were made before now.")
        self.arrange(label(about, wrap=True), self.recovery)

    def work(self) -> Callable[[], str]:
        self.recovery.require_kept()
        recovery_key = self.recovery.key.text()
        return lambda: self._accounts.renew_recovery_key(recovery_key)
