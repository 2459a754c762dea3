"""Inputs that the Progress forms share."""

from collections.abc import Sequence
from datetime import date

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QTableWidget

from algorithms.clinical.measures import Kind, Measure, Value
from algorithms.errors import BadInput
from widgets.charts.words import tr
from widgets.controls import restyle
from widgets.theme import theme
from widgets.vitals.fields import Choice


class ValueField(QComboBox):
    """Typed, or chosen where the measure has categories. It starts empty, so no value is saved unasked."""

    def ask_for(self, measure: Measure, value: Value | None = None, suggestions: Sequence[str] = ()) -> None:
        self.clear()
        self.setAccessibleName(tr(measure.title))
        self.setEditable(measure.kind is not Kind.CATEGORY)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.addItems(["", *measure.categories, *suggestions])
        if line := self.lineEdit():
            self.setCompleter(None)  # type: ignore[arg-type]  # It would change the case of what is typed.
            line.setPlaceholderText(measure.allowed if measure.kind is Kind.NUMBER else "")
        restyle(self, typed_only=self.count() == 1)
        self.set_value(value)

    def set_value(self, value: Value | None) -> None:
        self.setCurrentText(f"{value:.15g}" if isinstance(value, float) else value or "")

    def value(self) -> str | None:
        return self.currentText().strip() or None


def measure_choice(measures: Sequence[Measure], key: str | None = None) -> Choice[Measure]:
    choice = Choice(tr("Measure"), {measure: tr(measure.title) for measure in measures})
    choice.setCurrentIndex(next((index for index, each in enumerate(measures) if each.key == key), 0))
    choice.setMaxVisibleItems(20)
    choice.setSizeAdjustPolicy(choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return choice


def typed_day(text: str) -> date | None:
    try:
        return date.fromisoformat(text.strip()) if text.strip() else None
    except ValueError:
        raise BadInput(tr("{0} is not a date. Write it as YYYY-MM-DD.").format(text)) from None


def tint(table: QTableWidget, row: int, column: int, tone: str) -> None:
    if tone and (item := table.item(row, column)):
        item.setForeground(QColor(getattr(theme(), tone)))
