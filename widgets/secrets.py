"""Fields for passwords and for the recovery key."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from algorithms.errors import BadInput
from widgets.charts.words import tr
from widgets.controls import Card, label


def password_field(hint: str = "") -> QLineEdit:
    return QLineEdit(echoMode=QLineEdit.EchoMode.Password, placeholderText=hint)


class NewPassword:
    """A password typed twice."""

    def __init__(self, shortest: int) -> None:
        self.first = password_field(tr("{n} characters or more").format(n=shortest))
        self.again = password_field()

    def rows(self, caption: str) -> tuple[tuple[str, QWidget], ...]:
        return (caption, self.first), (tr("The same again"), self.again)

    def text(self) -> str:
        if self.first.text() != self.again.text():
            raise BadInput(tr("The two passwords differ. Type them again."))
        return self.first.text()


class RecoveryKeyCard(Card):
    def __init__(self, recovery_key: str) -> None:
        self.key = label(recovery_key)
        family = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
        self.key.setStyleSheet(f"font: 600 19px '{family}';")
        self.key.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.is_kept = QCheckBox(tr("I have written the key down"))
        advice = tr(
            "If every password is forgotten, only this key opens the record and its backups. "
            "It is not shown again. Keep it away from this computer."
        )
        super().__init__(
            label(tr("Recovery key"), "heading"), self.key, label(advice, wrap=True), self.is_kept
        )

    def require_kept(self) -> None:
        if not self.is_kept.isChecked():
            raise BadInput(tr("Write the recovery key down, then tick the box."))
