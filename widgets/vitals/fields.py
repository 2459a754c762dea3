"""Small inputs that the bedside forms share."""

from collections.abc import Mapping
from typing import Generic, TypeVar

from PySide6.QtCore import QRegularExpression
from PySide6.QtGui import QRegularExpressionValidator
from PySide6.QtWidgets import QComboBox, QLineEdit

from algorithms.gait.options import Profile
from widgets.charts.words import tr

T = TypeVar("T")


class NumberField(QLineEdit):
    """Empty means not measured. Unlike a spin box, it never turns a slip into a plausible value."""

    def __init__(self, name: str, value: float | None = None, hint: str = "", width_px: int = 84) -> None:
        super().__init__(placeholderText=hint)
        self.setAccessibleName(name)
        self.setValidator(
            QRegularExpressionValidator(QRegularExpression(r"-?[0-9]{0,6}([.,][0-9]{0,2})?"), self)
        )
        self.setFixedWidth(width_px)
        self.set_value(value)

    def value(self) -> float | None:
        return float(self.text().replace(",", ".")) if self.text().strip("-.,") else None

    def set_value(self, value: float | None) -> None:
        self.setText("" if value is None else f"{round(value, 2):g}")


class Choice(QComboBox, Generic[T]):
    def __init__(self, name: str, options: Mapping[T, str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._values = list(options)
        self.addItems(list(options.values()))

    def value(self) -> T:
        return self._values[self.currentIndex()]

    def set_value(self, value: T) -> None:
        self.setCurrentIndex(self._values.index(value))


def profile_name(profile: Profile) -> str:
    return tr("Default method") if profile is Profile.DEFAULT else tr("Published method")


def profile_choice() -> Choice[Profile]:
    return Choice(tr("Method"), {profile: profile_name(profile) for profile in Profile})
