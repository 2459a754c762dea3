"""How a table is laid out, and whatever its file leaves open."""

from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from algorithms.errors import GaitsideError
from app.services.treatment.dataset import Dataset
from app.services.treatment.from_table import dataset_of_table, guess_patient_and_visit, stacked
from devices.files.cells import read_cells
from devices.files.questions import Ambiguous
from widgets.cohort.choice_box import ChoiceBox
from widgets.controls import form, label

_NO_COLUMN, _STACKED = -1, -2


@dataclass(frozen=True)
class Layout:
    patient: int | None = None
    """The column, `_NO_COLUMN` or `_STACKED`. None until it has been guessed."""
    visit: int = _NO_COLUMN
    answers: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Reading:
    layout: Layout
    names: tuple[str, ...]
    result: Dataset | GaitsideError
    """An error still lets the user change the layout, or answer what was asked."""


def read_table(path: Path, layout: Layout) -> Reading:
    names: tuple[str, ...] = ()
    try:
        cells = read_cells(path, answers=dict(layout.answers))
        names = cells.names
        if layout.patient is None:
            patient, visit = (_NO_COLUMN if at is None else at for at in guess_patient_and_visit(cells))
            layout = replace(layout, patient=patient, visit=visit)
        if layout.patient == _STACKED:
            return Reading(layout, names, stacked(cells))
        who, when = (at if at in range(len(names)) else None for at in (layout.patient, layout.visit))
        dataset = dataset_of_table(cells, who, None if who is None else when)
        tested = {
            key: each
            for key, each in dataset.columns.items()
            if key not in [names[at] for at in (who, when) if at is not None]
        }
        return Reading(layout, names, replace(dataset, columns=tested))
    except GaitsideError as error:
        return Reading(layout, names, error)


class LayoutForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.chosen = Layout()
        self.patient, self.visit, self.reply = (
            ChoiceBox[int](),
            ChoiceBox[int](),
            ChoiceBox[tuple[str, str] | None](),
        )
        self._asked = label(kind="warning", wrap=True)
        self._form = form((self.tr("Patient"), self.patient), (self.tr("Visit"), self.visit))
        self._form.addRow(self._asked)
        self._form.addRow(self.reply)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(4)
        self.setLayout(self._form)
        for box in (self.patient, self.visit, self.reply):
            box.currentIndexChanged.connect(self._take_choice)

    def show_reading(self, reading: Reading) -> None:
        self.chosen = layout = reading.layout
        columns = [(name, at) for at, name in enumerate(reading.names)]
        layouts = [
            (self.tr("One in each row"), _NO_COLUMN),
            (self.tr("Columns are groups, or counts"), _STACKED),
        ]
        doubt = reading.result if isinstance(reading.result, Ambiguous) else None
        for box in (self.patient, self.visit, self.reply):
            box.offer([])
        self.patient.offer([*layouts, *columns] if columns else [], layout.patient)
        self.visit.offer([(self.tr("No column of visits"), _NO_COLUMN), *columns], layout.visit)
        if doubt:
            replies = [(text, (doubt.topic.value, key)) for key, text in doubt.choices.items()]
            self.reply.offer([(self.tr("Choose"), None), *replies])
            self._asked.setText(doubt.question)
            self.reply.setAccessibleName(doubt.question)
        self._form.setRowVisible(self.patient, bool(columns))
        self._form.setRowVisible(self.visit, layout.patient in range(len(columns)))
        for field in (self._asked, self.reply):
            self._form.setRowVisible(field, doubt is not None)

    def _take_choice(self) -> None:
        answers = (*self.chosen.answers, *filter(None, [self.reply.value]))
        self.chosen = Layout(
            self.patient.value, _NO_COLUMN if self.visit.value is None else self.visit.value, answers
        )
        self.changed.emit()
