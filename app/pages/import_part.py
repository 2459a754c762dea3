"""One file in the import dialog: its columns and roles, and where it lies in time."""

from dataclasses import replace
from math import isnan

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QTabWidget, QWidget

from algorithms.recording import Channel, Recording
from app.services.imports import Candidate, Reading
from devices.files.columns import Assignment, Assignments
from devices.files.questions import Answers
from devices.files.source import Column
from widgets.column_roles import ColumnRoles
from widgets.controls import STRETCH, button, column, form, holding, label, row

_MANY_COLUMNS = 30
_FURTHEST_OFFSET_S = 1e6


class PartTab(QWidget):
    changed = Signal()

    def __init__(self, candidate: Candidate, tabs: QTabWidget) -> None:
        super().__init__()
        # Each move to another parent styles every box again, so the parts are made where they will stay.
        tabs.addTab(self, candidate.file.name.replace("&", "&&"))
        self._candidate = candidate
        columns = candidate.file.columns
        self.table = ColumnRoles(
            [(each.name, _first_values(each)) for each in columns],
            {},
            self,
            numbers=[each.number for each in columns],
        )
        self.table.show_roles(_plain(candidate.reading.assignments))
        self.offset = QDoubleSpinBox(decimals=3, singleStep=0.01, suffix=" s")
        self.offset.setKeyboardTracking(False)
        self.offset.setRange(-_FURTHEST_OFFSET_S, _FURTHEST_OFFSET_S)
        self.offset_field = holding(row(form((self.tr("Move later by"), self.offset))))
        self._only_roles = QCheckBox(self.tr("Only columns with a role"))
        self._only_roles.toggled.connect(self.table.show_only_roles)
        self._as_proposed = button(self.tr("Roles as proposed"), self._propose, "undo")
        bar = row(
            label(self.tr("Format: {name}").format(name=candidate.file.format), "muted"),
            self._only_roles,
            STRETCH,
            self._as_proposed,
            self.offset_field,
        )
        self.setLayout(column(self.table, bar, margin=4))
        self._only_roles.setVisible(len(columns) > _MANY_COLUMNS)
        self._only_roles.setChecked(len(columns) > _MANY_COLUMNS and len(self._assignments()) > 1)
        self._offer_proposal()

        self.table.changed.connect(self.changed)
        self.table.changed.connect(self._offer_proposal)
        self.offset.valueChanged.connect(self.changed)

    def candidate(self, rate_hz: float | None, answers: Answers) -> Candidate:
        """As it is on screen now."""
        reading = Reading(self._assignments(), rate_hz, {**self._candidate.reading.answers, **answers})
        return replace(self._candidate, reading=reading, offset_s=self.offset.value())

    def channels_in(self, recording: Recording) -> list[Channel]:
        roles = {each.role for each in self._assignments().values()}
        return [channel for channel in recording.channels if channel.role in roles]

    def selected_in(self, recording: Recording) -> Channel | None:
        if not self.table.selectedItems():
            return None
        index = self.table.currentRow()
        if assignment := self._assignments().get(index):
            return recording.channel(assignment.role)
        name = self._candidate.file.columns[index].name
        return next((each for each in recording.channels if each.name == name and not each.role), None)

    def _assignments(self) -> Assignments:
        return {index: Assignment(*choice) for index, choice in self.table.roles().items()}

    def _offer_proposal(self) -> None:
        self._as_proposed.setVisible(self._assignments() != self._candidate.proposed)

    def _propose(self) -> None:
        self.table.show_roles(_plain(self._candidate.proposed))


def _plain(assignments: Assignments) -> dict[int, tuple[str, bool]]:
    return {index: (each.role, each.flipped) for index, each in assignments.items()}


def _first_values(source: Column) -> str:
    def brief(value: float) -> str:
        return f"{value:.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"

    return "  ".join("–" if isnan(value) else brief(value) for value in source.samples[:3].tolist())
