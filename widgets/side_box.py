"""Choosing the affected side, which is never guessed."""

from PySide6.QtWidgets import QComboBox

from algorithms.errors import BadInput
from algorithms.roles import Side
from widgets.charts.words import side_name


class SideBox(QComboBox):
    def __init__(self, side: Side | None) -> None:
        super().__init__()
        self.setAccessibleName(self.tr("Affected side"))
        self.setPlaceholderText(self.tr("Choose the affected side"))
        self.addItems([side_name(each) for each in Side])
        self.setCurrentIndex(list(Side).index(side) if side else -1)

    def side(self) -> Side:
        if self.currentIndex() < 0:
            raise BadInput(self.tr("The scores are the affected leg's. Choose the affected side first."))
        return list(Side)[self.currentIndex()]
