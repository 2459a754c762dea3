"""A list to choose from, each entry standing for a value."""

from collections.abc import Sequence
from typing import Generic, TypeVar

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox

T = TypeVar("T")


class ChoiceBox(QComboBox, Generic[T]):
    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(12)
        self._values: list[T] = []

    @property
    def value(self) -> T | None:
        return self._values[self.currentIndex()] if self._values else None

    def offer(self, entries: Sequence[tuple[str, T]], *preferred: T | None) -> None:
        """Keeps the present choice if it is still offered, or else takes the first preferred one that is."""
        wanted = [*([self.value] if self._values else []), *preferred]
        with QSignalBlocker(self):
            self._values = [value for _, value in entries]
            self.clear()
            self.addItems([text for text, _ in entries])
            self.setCurrentIndex(
                next((self._values.index(each) for each in wanted if each in self._values), 0)
            )
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 480))

    def choose(self, value: T) -> None:
        self.setCurrentIndex(self._values.index(value))
