"""A form with Save and Cancel, which stays open until its content is in the record."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from algorithms.errors import GaitsideError
from app.workspace import Workspace
from widgets.controls import button, column, confirm, label, row


class SaveDialog(QDialog):
    def __init__(
        self,
        workspace: Workspace,
        parent: QWidget,
        title: str,
        content: QWidget,
        prepare: Callable[[], Callable[[], object]],
        has_entries: Callable[[], bool] = lambda: False,
    ) -> None:
        """`prepare` reads the form and returns the work that saves it. Either may refuse."""
        super().__init__(parent)
        self._workspace, self._prepare, self._has_entries = workspace, prepare, has_entries
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        content.setMinimumWidth(max(640, content.minimumSizeHint().width()))
        self._problem = label(kind="bad", wrap=True)
        save = button(self.tr("Save"), self._save, primary=True)
        buttons = row(self._problem, button(self.tr("Cancel"), self.reject), save)
        buttons.setStretchFactor(self._problem, 1)
        self.setLayout(column(content, buttons, margin=12))

    def reject(self) -> None:
        question = self.tr("Close without saving what was entered?")
        if self.isEnabled() and (not self._has_entries() or confirm(self, question, self.tr("Discard"))):
            super().reject()

    def _save(self) -> None:
        try:
            work = self._prepare()
        except GaitsideError as error:
            self._refuse(str(error))
            return
        self.setEnabled(False)
        self._workspace.tasks.run(work, self._finish, on_failure=self._refuse)

    def _finish(self, _saved: object) -> None:
        self.accept()
        self._workspace.record_changed.emit()

    def _refuse(self, problem: str) -> None:
        self.setEnabled(True)
        self._problem.setText(problem)
