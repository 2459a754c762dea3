"""What hides the window while it is locked. It names no patient, but shows a recording and an alarm."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from app.pages.access.dialogs import checking_words
from app.workspace import Workspace
from widgets.controls import STRETCH, Card, button, column, form, label, restyle, row
from widgets.secrets import password_field
from widgets.shell import AlertBar


class LockCover(QWidget):
    unlocked = Signal()

    def __init__(self, workspace: Workspace, alert: AlertBar, window: QWidget) -> None:
        super().__init__(window)
        self._workspace = workspace
        self.name, self.password = QLineEdit(), password_field()
        self.problem = label(kind="bad", wrap=True)
        self.problem.setMinimumHeight(44)
        self.unlock_button = button(self.tr("Unlock"), self._try, "lock-open", primary=True)
        self._recording = label(kind="alert")
        self._alert = AlertBar()
        card = Card(
            label(self.tr("Gaitside is locked"), "title"),
            label(self.tr("Any recording or patient's trial goes on. Any therapist can unlock."), wrap=True),
            self._recording,
            form((self.tr("User name"), self.name), (self.tr("Password"), self.password)),
            self.problem,
            row(STRETCH, self.unlock_button),
            spacing=12,
            margin=20,
        )
        card.setFixedWidth(520)
        self.setLayout(column(self._alert, STRETCH, row(STRETCH, card, STRETCH), STRETCH))
        self.setAutoFillBackground(True)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self._recording.hide()
        self.hide()
        self.name.returnPressed.connect(self.password.setFocus)
        self.password.returnPressed.connect(self.unlock_button.click)
        workspace.live_changed.connect(self._show_recording)
        alert.changed.connect(self._alert.show_alert)
        window.installEventFilter(self)

    def ask(self) -> None:
        self.name.setText(self._workspace.clinic.database.user)
        self.problem.clear()
        self.setGeometry(self.window().rect())
        self.show()
        self.raise_()
        self.password.setFocus()

    def keep_focus(self) -> None:
        if self.window().focusWidget() not in self._fields():
            self.password.setFocus()

    def focusNextPrevChild(self, forwards: bool) -> bool:
        fields = self._fields()
        focused = QApplication.focusWidget()
        position = fields.index(focused) if focused in fields else 0
        fields[(position + (1 if forwards else -1)) % len(fields)].setFocus(Qt.FocusReason.TabFocusReason)
        return True

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress):
            event.accept()  # The covered pages must not hear their shortcuts.
            return True
        return super().event(event)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            self.setGeometry(watched.rect())
        return False

    def _fields(self) -> list[QWidget]:
        return [each for each in (self.name, self.password, self.unlock_button) if each.isEnabled()]

    def _show_recording(self, status: str) -> None:
        self._recording.setText(f"● {status}")
        self._recording.setVisible(bool(status))

    def _try(self) -> None:
        clinic, name, password = self._workspace.clinic, self.name.text(), self.password.text()
        self.password.clear()
        self.password.setFocus()
        self._tell(checking_words(clinic.folder, name), is_checking=True)
        self._workspace.tasks.run(
            lambda: clinic.require_accounts().log_in(name, password), self._lift, on_failure=self._tell
        )

    def _tell(self, message: str, *, is_checking: bool = False) -> None:
        self.problem.setText(message)
        restyle(self.problem, kind="muted" if is_checking else "bad")
        self.unlock_button.setEnabled(not is_checking)

    def _lift(self, _nothing: None) -> None:
        self._tell("")
        self.hide()
        self.unlocked.emit()
