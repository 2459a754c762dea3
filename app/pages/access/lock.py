"""Locking the window when it is left alone. Pages are covered, not closed, so what they are doing goes on."""

from time import monotonic, time

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QInputDialog, QMessageBox, QWidget
from shiboken6 import isValid

from app.pages.access.cover import LockCover
from app.workspace import Workspace
from widgets.controls import FOR_PATIENT
from widgets.live.ticker import Ticker
from widgets.shell import AlertBar

SETTING = "lock"
DEFAULT_IDLE_MINUTES = 10

_LOOK_MS = 200
_INPUT = {
    QEvent.Type.KeyPress,
    QEvent.Type.MouseButtonPress,
    QEvent.Type.MouseMove,
    QEvent.Type.TouchBegin,
    QEvent.Type.Wheel,
}


class ScreenLock(QObject):
    """What a patient does on a screen of their own neither keeps the window open nor is interrupted."""

    def __init__(self, window: QWidget, workspace: Workspace, alert: AlertBar) -> None:
        super().__init__(window)
        self.idle_s = 60.0 * DEFAULT_IDLE_MINUTES
        self.cover = LockCover(workspace, alert, window)
        self._window, self._workspace = window, workspace
        self._touch()
        self._put_away: list[QDialog] = []
        self._titles: dict[QDialog, str] = {}
        self._focused: QWidget | None = None
        timer = QTimer(self, interval=_LOOK_MS)
        timer.timeout.connect(self._look)
        timer.start()
        self.cover.unlocked.connect(self._unlock)
        workspace.lock_requested.connect(self.lock)
        workspace.settings_changed.connect(self._read_setting)
        self._read_setting()

    def lock(self) -> None:
        if not self._workspace.locked:
            self._workspace.locked, self._focused = True, self._window.focusWidget()
            self._put_dialogs_away()
            self.cover.ask()

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() in _INPUT and not self._is_idle():  # The touch that wakes a computer is too late.
            self._touch()
        return False

    def _touch(self) -> None:
        self._touched_s = monotonic(), time()

    def _is_idle(self) -> bool:
        """The steady clock stands still while the computer sleeps, and the other can be set back."""
        steady_s, wall_s = self._touched_s
        return max(monotonic() - steady_s, time() - wall_s) > self.idle_s

    def _read_setting(self) -> None:
        def apply(stored: dict[str, int]) -> None:
            self.idle_s = 60.0 * stored.get("idle_minutes", DEFAULT_IDLE_MINUTES)

        self._workspace.tasks.run(lambda: self._workspace.clinic.settings.get(SETTING), apply, key=self)

    def _look(self) -> None:
        if self._workspace.locked:
            self._put_dialogs_away()
            self.cover.keep_focus()
        elif self._is_idle():
            self.lock()
        else:
            # A filter on the whole application would slow every event of the live plots.
            for window in (self._window, *self._dialogs()):
                if handle := window.windowHandle():
                    handle.installEventFilter(self)

    def _dialogs(self) -> list[QDialog]:
        shown = (each for each in QApplication.topLevelWidgets() if each.isVisible())
        return [each for each in shown if isinstance(each, QDialog) and not each.property(FOR_PATIENT)]

    def _put_dialogs_away(self) -> None:
        """A question is taken as declined; a form keeps what was typed."""
        if popup := QApplication.activePopupWidget():
            popup.close()
        for dialog in self._dialogs():
            if self._leads_recording(dialog):
                self._titles.setdefault(dialog, dialog.windowTitle())
                dialog.setWindowTitle("Gaitside")  # Its own names the patient.
            elif isinstance(dialog, QMessageBox) and self._leads_recording(dialog.parentWidget()):
                continue  # It asks whether to stop, which is the way to the password field.
            elif isinstance(dialog, QMessageBox | QFileDialog | QInputDialog):
                dialog.reject()
            else:
                self._put_away.append(dialog)
                dialog.finished.connect(self._forget_finished, Qt.ConnectionType.UniqueConnection)
                dialog.hide()

    def _leads_recording(self, dialog: QWidget | None) -> bool:
        """As a guided evaluation does. Hidden, it would give no more cues, and its step would run on."""
        own = Qt.FindChildOption.FindDirectChildrenOnly
        is_ticking = isinstance(dialog, QDialog) and bool(dialog.findChildren(Ticker, options=own))
        return is_ticking and self._workspace.live.is_busy

    def _forget_finished(self) -> None:
        self._put_away = [each for each in self._put_away if each is not self.sender()]

    def _unlock(self) -> None:
        self._workspace.locked = False
        self._touch()
        for dialog in filter(isValid, self._titles):
            dialog.setWindowTitle(self._titles[dialog])
        self._titles.clear()
        for dialog in sorted(filter(isValid, self._put_away), key=_depth):
            dialog.show()
        self._put_away.clear()
        if self._focused and isValid(self._focused):
            self._focused.setFocus(Qt.FocusReason.OtherFocusReason)
        self._workspace.user_changed.emit()


def _depth(widget: QWidget) -> int:
    parent = widget.parentWidget()
    return 1 + _depth(parent) if parent else 0
