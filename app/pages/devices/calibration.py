"""Calibrating one input: a film sensor against known loads, or a bare number against its unit."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from algorithms.errors import BadInput, GaitsideError
from algorithms.roles import describe_role, unit_of
from devices.protocols.film import fit_film
from devices.setup import Assignment
from widgets.controls import STRETCH, Part, TextTable, button, column, label, row

_NEWTONS_A_KG = 9.81


class _Calibration(QDialog):
    calibrated = Signal(Assignment)

    def __init__(self, assignment: Assignment, parent: QWidget) -> None:
        super().__init__(parent)
        self._assignment = assignment
        self.setWindowTitle(self.tr("Calibrate the {what}").format(what=describe_role(assignment.role)))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(540)
        self.number = QLineEdit()
        self._problem = label(kind="bad", wrap=True)

    def _lay_out(self, advice: str, *parts: Part) -> None:
        apply = button(
            self.tr("Apply"), lambda: self._attempt(self._apply), "check", primary=True, default=True
        )
        actions = row(STRETCH, button(self.tr("Cancel"), self.reject), apply)
        self.setLayout(column(label(advice, wrap=True), *parts, self._problem, actions, margin=16))

    def _calibrated(self) -> Assignment:
        raise NotImplementedError

    def _apply(self) -> None:
        calibrated = self._calibrated()
        # A zero taken in the old unit means nothing in a new one.
        self.calibrated.emit(calibrated if calibrated == self._assignment else replace(calibrated, zero=0.0))
        self.accept()

    def _attempt(self, action: Callable[[], object]) -> None:
        self._problem.clear()
        try:
            action()
        except GaitsideError as error:
            self._problem.setText(str(error))

    def _entered(self) -> float:
        try:
            number = float(self.number.text().replace(",", "."))
        except ValueError:
            number = 0.0
        if not 0 < number < float("inf"):
            raise BadInput(
                self.tr("“{text}” will not do. Enter a number above 0.").format(text=self.number.text())
            )
        return number


class FilmDialog(_Calibration):
    def __init__(
        self, assignment: Assignment, read_microsiemens: Callable[[], float], parent: QWidget
    ) -> None:
        super().__init__(assignment, parent)
        self._read_microsiemens = read_microsiemens
        self._readings: list[tuple[float, float]] = []
        self._table = TextTable(self.tr("Readings"), [self.tr("Load"), self.tr("Conductance")])
        self.number.setAccessibleName(self.tr("Weight on the sensor, in kilograms"))
        take = button(self.tr("Take reading"), lambda: self._attempt(self._take_reading), "scale")
        self._lay_out(
            self.tr(
                "Rest a known weight on the sensor, enter it and take a reading. Do so with three or more "
                "weights, the heaviest at least twice the lightest. "
                "A weight entered again replaces its reading."
            ),
            row(label(self.tr("Weight")), self.number, label("kg"), take),
            self._table,
        )

    def _take_reading(self) -> None:
        readings = dict(self._readings) | {self._entered() * _NEWTONS_A_KG: self._read_microsiemens()}
        self._readings = sorted(readings.items())
        self._table.show_rows(
            [(f"{load_n:.1f} N", f"{reading:.1f} µS") for load_n, reading in self._readings]
        )
        self.number.clear()

    def _calibrated(self) -> Assignment:
        film = fit_film([reading for _, reading in self._readings], [load_n for load_n, _ in self._readings])
        return replace(self._assignment, film=film)


class ScaleDialog(_Calibration):
    def __init__(self, assignment: Assignment, parent: QWidget) -> None:
        super().__init__(assignment, parent)
        self.number.setText(f"{assignment.scale or 1:g}")
        self.number.setAccessibleName(self.tr("Size of one step"))
        self._lay_out(
            self.tr("The device sends bare numbers. Say how much a change of 1 in them stands for."),
            row(label(self.tr("One step is")), self.number, label(unit_of(assignment.role) or "")),
        )

    def _calibrated(self) -> Assignment:
        return replace(self._assignment, scale=self._entered())
