"""The fields of a patient's details."""

from datetime import date
from typing import Any

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from algorithms.errors import BadInput
from algorithms.roles import Side
from widgets.controls import column, form


class PatientForm(QWidget):
    """Values go in and come out under the record's field names; what is left blank is None."""

    def __init__(self) -> None:
        super().__init__()
        self.texts = {
            name: QLineEdit(placeholderText=hint)
            for name, hint in (
                ("code", self.tr("Required")),
                ("name", self.tr("Required")),
                ("birth_date", self.tr("YYYY-MM-DD")),
                ("height_cm", ""),
                ("weight_kg", ""),
                ("diagnosis", ""),
                ("onset", self.tr("YYYY-MM-DD")),
                ("group", self.tr("A study arm or programme, for the Cohort page")),
            )
        }
        self.sex = self._choice(
            {"female": self.tr("Female"), "male": self.tr("Male"), "other": self.tr("Other")}
        )
        self.side = self._choice({"left": self.tr("Left"), "right": self.tr("Right")})
        fields = form(
            (self.tr("Code"), self.texts["code"]),
            (self.tr("Name"), self.texts["name"]),
            (self.tr("Affected side"), self.side),
            (self.tr("Birth date"), self.texts["birth_date"]),
            (self.tr("Sex"), self.sex),
            (self.tr("Height (cm)"), self.texts["height_cm"]),
            (self.tr("Weight (kg)"), self.texts["weight_kg"]),
            (self.tr("Diagnosis"), self.texts["diagnosis"]),
            (self.tr("Onset"), self.texts["onset"]),
            (self.tr("Group"), self.texts["group"]),
        )
        self.setLayout(column(fields))

    def show_values(self, values: dict[str, Any]) -> None:
        for name, field in self.texts.items():
            value = values.get(name)
            field.setText(f"{value:g}" if isinstance(value, float) else str(value or ""))
        self.sex.setCurrentIndex(self.sex.findData(values["sex"] or ""))
        self.side.setCurrentIndex(self.side.findData(str(values["affected_side"] or "")))

    def values(self) -> dict[str, Any]:
        typed = {name: field.text().strip() for name, field in self.texts.items()}
        side = self.side.currentData()
        return {
            **typed,
            "birth_date": self._date(typed["birth_date"]),
            "onset": self._date(typed["onset"]),
            "height_cm": self._number(typed["height_cm"]),
            "weight_kg": self._number(typed["weight_kg"]),
            "sex": self.sex.currentData() or None,
            "affected_side": Side(side) if side else None,
        }

    def _choice(self, options: dict[str, str]) -> QComboBox:
        box = QComboBox()
        for value, text in {"": self.tr("Not set"), **options}.items():
            box.addItem(text, value)
        return box

    def _date(self, text: str) -> date | None:
        try:
            return date.fromisoformat(text) if text else None
        except ValueError:
            message = self.tr("{text} is not a date. Write the year, month and day, as in 1958-03-27.")
            raise BadInput(message.format(text=text)) from None

    def _number(self, text: str) -> float | None:
        try:
            return float(text.replace(",", ".")) if text else None
        except ValueError:
            message = self.tr("{text} is not a number. Enter digits alone, with no unit.")
            raise BadInput(message.format(text=text)) from None
