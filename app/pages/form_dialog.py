"""A dialog whose one action runs in the background, and which stays open to say why it failed."""

from collections.abc import Callable
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from algorithms.errors import BadInput
from app.tasks import Tasks
from widgets.controls import STRETCH, Part, button, column, label, restyle, row


class FormDialog(QDialog):
    """A subclass calls `arrange`, and gives `work`."""

    def __init__(self, title: str, action: str, tasks: Tasks, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.outcome: Any = None
        """What the work returned, once the dialog is accepted."""
        self._tasks = tasks
        self._is_working = False
        self.setWindowTitle(title)
        self.setMinimumWidth(560)
        self.problem = label(kind="bad", wrap=True)
        self.action_button = button(action, self._start, primary=True)
        self.action_button.setDefault(True)
        self._buttons = [button(self.tr("Cancel"), self.reject), self.action_button]

    def arrange(self, *parts: Part, others: tuple[QPushButton, ...] = ()) -> None:
        """`others` are further ways out, set apart on the left."""
        buttons = row(*others, STRETCH, *self._buttons)
        self._buttons += others
        self.problem.setMinimumHeight(2 * self.problem.fontMetrics().lineSpacing() + 4)
        self.setLayout(column(label(self.windowTitle(), "title"), *parts, self.problem, buttons, margin=16))

    def work(self) -> Callable[[], object]:
        """Reads the fields, raising `BadInput` for what is amiss, and returns the work to do."""
        raise NotImplementedError

    def waiting_words(self) -> str:
        return self.tr("One moment…")

    def reject(self) -> None:
        if not self._is_working:
            super().reject()

    def showEvent(self, event: QShowEvent) -> None:
        self._fit()  # Qt gives a new window two thirds of the screen at most.
        super().showEvent(event)

    def _fit(self) -> None:
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def _start(self) -> None:
        try:
            work = self.work()
        except BadInput as error:
            self._show(str(error))
            return
        self._show(self.waiting_words(), is_working=True)
        self._tasks.run(work, self._finish, on_failure=self._show)

    def _show(self, message: str, *, is_working: bool = False) -> None:
        self._is_working = is_working
        self.problem.setText(message)
        restyle(self.problem, kind="muted" if is_working else "bad")
        for each in self._buttons:
            each.setEnabled(not is_working)
        self._fit()

    def _finish(self, outcome: object) -> None:
        self.outcome, self._is_working = outcome, False
        self.accept()
