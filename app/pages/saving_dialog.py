"""A dialog that stays open, and takes no input, while its content is saved in the background."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget
from shiboken6 import isValid

from app.workspace import Workspace

T = TypeVar("T")


class SavingDialog(QDialog):
    """Deleted once closed. Reads that have the dialog as their key are cancelled then."""

    def __init__(self, workspace: Workspace, title: str, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self.finished.connect(lambda: workspace.tasks.cancel(self))

    def reject(self) -> None:
        if self.isEnabled():  # A save cannot be called back.
            super().reject()

    def _wait_for(
        self,
        work: Callable[[], T],
        on_done: Callable[[T], object],
        on_failure: Callable[[str], object],
        description: str = "",
    ) -> None:
        def finish(outcome: T) -> None:
            if isValid(self):
                self.setEnabled(True)
                on_done(outcome)

        def fail(reason: str) -> None:
            if isValid(self):
                self.setEnabled(True)
                if focused and isValid(focused):
                    focused.setFocus()
                on_failure(reason)
            else:  # Its page closed it, as when the patient changes.
                self._workspace.warn(reason)

        focused = self.focusWidget()
        self.setEnabled(False)
        self._workspace.tasks.run(work, finish, on_failure=fail, description=description)
