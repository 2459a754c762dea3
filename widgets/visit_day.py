"""Choosing the day of a visit."""

from datetime import date
from typing import cast

from PySide6.QtCore import QDate
from PySide6.QtWidgets import QDateEdit


class VisitDay(QDateEdit):
    """Today at first, and never later."""

    def __init__(self) -> None:
        super().__init__(QDate.currentDate())
        self.setCalendarPopup(True)
        self.setDisplayFormat("yyyy-MM-dd")
        self.setMaximumDate(QDate.currentDate())

    def value(self) -> date:
        return cast(date, self.date().toPython())

    def pass_midnight(self) -> None:
        """A field that was left on today stays on today."""
        was_today = self.date() == self.maximumDate()
        self.setMaximumDate(QDate.currentDate())
        if was_today:
            self.setDate(QDate.currentDate())
