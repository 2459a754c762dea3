"""Covers Gaitside while the patient has the desktop's pointer, so that it cannot reach any record."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QKeyEvent
from PySide6.QtWidgets import QDialog, QWidget

from app.pages.pointing.state import PointingState
from app.services.desktop_control import DesktopControl
from widgets.controls import FOR_PATIENT, EmptyState, column
from widgets.live.ticker import Ticker

_POLL_MS = 100


class DesktopCover(QDialog):
    """It has no button, and closes only once control has ended."""

    def __init__(self, state: PointingState, page: QWidget) -> None:
        super().__init__(page, Qt.WindowType.Dialog | Qt.WindowType.FramelessWindowHint)
        self._workspace = state.workspace
        self.control = DesktopControl(state.emg_input())
        self._notice = EmptyState(self.tr("The muscles control this computer's pointer"), "")
        self.setLayout(column(self._notice))
        self.setModal(True)
        self.setProperty(FOR_PATIENT, True)
        self.setGeometry(page.window().geometry())
        Ticker(self, _POLL_MS, self._watch)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.control.stop()

    def closeEvent(self, event: QCloseEvent) -> None:
        if event.spontaneous():
            event.ignore()
        else:
            self.control.stop()

    def _watch(self) -> None:
        lost = self.control.emg.lost
        advice = self.tr("Press Esc, in any program, to stop. Until then Gaitside is locked.")
        if lost:
            advice = (
                self.tr("Signal lost: {muscles}. The button is released.").format(muscles=", ".join(lost))
                + f" {advice}"
            )
        self._notice.advice.setText(advice)
        if not self.control.is_running:
            if self.control.problem:
                self._workspace.warn(self.control.problem)
            self.accept()
            self.deleteLater()
