"""Reading a file that may leave something open: the question is put, and the file is read again."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QWidget
from shiboken6 import isValid

from app.workspace import Workspace
from devices.files.questions import NO_ANSWERS, Ambiguous, Answers
from widgets.controls import STRETCH, button, column, holding, label, row, scrolling

T = TypeVar("T")
_MOST_UNSCROLLED_CHOICES = 6


def read_asking(
    workspace: Workspace,
    parent: QWidget,
    read: Callable[[Answers], T],
    on_done: Callable[[T], object],
    *,
    description: str,
    on_failure: Callable[[str], object] | None = None,
) -> None:
    """`read` runs in the background, again after each answer. Nothing follows once the patient changes."""
    patient_id = workspace.patient and workspace.patient.id

    def attempt(answers: Answers) -> None:
        def work() -> T | Ambiguous:
            try:
                return read(answers)
            except Ambiguous as question:
                if question.topic in answers or not question.choices:
                    raise
                return question

        def finish(outcome: T | Ambiguous) -> None:
            if not isValid(parent) or patient_id != (workspace.patient and workspace.patient.id):
                return
            if isinstance(outcome, Ambiguous):
                dialog = QuestionDialog(outcome, parent)
                dialog.answered.connect(lambda key: attempt({**answers, outcome.topic: key}))
                dialog.open()
            else:
                on_done(outcome)

        def fail(reason: str) -> None:
            (on_failure if on_failure and isValid(parent) else workspace.warn)(reason)

        workspace.tasks.run(work, finish, on_failure=fail, description=description, key=(read_asking, parent))

    attempt(NO_ANSWERS)


def outcome_or_question(read: Callable[[], T]) -> Callable[[], T | Ambiguous]:
    """For a dialog that puts the question itself: as a task's failure, only its message would arrive."""

    def work() -> T | Ambiguous:
        try:
            return read()
        except Ambiguous as question:
            return question

    return work


class QuestionDialog(QDialog):
    answered = Signal(str)

    def __init__(self, question: Ambiguous, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(self.tr("The file can be read in more than one way"))
        buttons = [
            button(words.replace("&", "&&"), partial(self._answer, key))
            for key, words in question.choices.items()
        ]
        choices = holding(column(*buttons))
        self.setLayout(
            column(
                label(question.question, "heading", wrap=True),
                scrolling(choices) if len(buttons) > _MOST_UNSCROLLED_CHOICES else choices,
                row(STRETCH, button(self.tr("Cancel"), self.reject)),
                spacing=14,
                margin=16,
            )
        )
        self.setMinimumWidth(480)

    def _answer(self, key: str) -> None:
        self.accept()
        self.answered.emit(key)
