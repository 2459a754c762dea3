"""The therapist's note."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QPlainTextEdit


class NoteEdit(QPlainTextEdit):
    left = Signal()
    """The moment to save: the focus went elsewhere."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(self.tr("Therapist's note"))
        self.setPlaceholderText(
            self.tr(
                "What you saw, the aid used, the plan. It is saved as you leave, and printed in the report."
            )
        )
        self.setTabChangesFocus(True)

    def take_edit(self) -> str | None:
        """The text, if it was edited since it was shown or last taken."""
        if not self.document().isModified():
            return None
        self.document().setModified(False)
        return self.toPlainText()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.left.emit()
