"""A form with Save and Cancel, which stays open until its content is in the record."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from algorithms.errors import GaitsideError
from app.pages.saving_dialog import SavingDialog
from app.workspace import Workspace
from widgets.controls import button, column, confirm, label, row


class SaveDialog(SavingDialog):
    saved = Signal(object)
    """With what the work returned."""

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
        super().__init__(workspace, title, parent)
        self._prepare, self._has_entries = prepare, has_entries
        content.setMinimumWidth(max(640, content.minimumSizeHint().width()))
        self._problem = label(kind="bad", wrap=True)
        save = button(self.tr("Save"), self._save, primary=True)
        steps = [each for each in content.findChildren(QPushButton) if each.property("primary")]
        buttons = row(self._problem, button(self.tr("Cancel"), self.reject), save)
        buttons.setStretchFactor(self._problem, 1)
        self.setLayout(column(content, buttons, margin=16))
        (steps[0] if steps else save).setDefault(True)  # In a wizard, Enter takes the next step.

    def reject(self) -> None:
        question = self.tr("Close without saving what was entered?")
        if self.isEnabled() and (not self._has_entries() or confirm(self, question, self.tr("Discard"))):
            super().reject()

    def _save(self) -> None:
        try:
            work = self._prepare()
        except GaitsideError as error:
            self._problem.setText(str(error))
            return
        self._wait_for(work, self._finish, self._problem.setText)

    def _finish(self, outcome: object) -> None:
        self.accept()
        self.saved.emit(outcome)
        self._workspace.record_changed.emit()
