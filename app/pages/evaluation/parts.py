"""Choosing which stored recordings, or which seconds of them, make an evaluation."""

from uuid import UUID

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QDialog, QDoubleSpinBox, QGridLayout, QWidget

from algorithms.errors import BadInput
from app.pages.importing import import_files
from app.records.patients import Patient
from app.records.recordings import RecordingEntry
from app.services.gait import Inputs, Part
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.controls import STRETCH, button, column, label, row
from widgets.side_box import SideBox


class _PartRow:
    def __init__(self, title: str, when_none: str) -> None:
        self.title, self._when_none = title, when_none
        self._entries: list[RecordingEntry] = []
        self.recording = QComboBox(minimumContentsLength=34)
        self.recording.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.recording.setAccessibleName(title)
        self.start, self.end = (QDoubleSpinBox(decimals=1, maximum=1e5, suffix=" s") for _ in range(2))
        self.start.setSpecialValueText(tr("Start"))
        self.end.setSpecialValueText(tr("End"))
        self.start.setAccessibleName(tr("{part}: from").format(part=title))
        self.end.setAccessibleName(tr("{part}: to").format(part=title))
        self.recording.currentIndexChanged.connect(self._enable_span)

    def list_recordings(self, entries: list[RecordingEntry], chosen_id: UUID | None) -> None:
        chosen_id = chosen_id or (entry.id if (entry := self._entry()) else None)
        self._entries = entries
        self.recording.clear()
        self.recording.addItem(self._when_none)
        self.recording.addItems([f"{each.day} · {each.duration_s:.0f} s · {each.source}" for each in entries])
        self.recording.setCurrentIndex(
            next((index for index, each in enumerate(entries, 1) if each.id == chosen_id), 0)
        )

    def part(self) -> Part | None:
        if (entry := self._entry()) is None:
            return None
        if not self.start.value() and not self.end.value():
            return Part(entry.id)
        start_s, end_s = self.start.value(), self.end.value() or self.end.maximum()
        if end_s <= start_s:
            raise BadInput(tr("{part} ends before it starts. Correct the seconds.").format(part=self.title))
        return Part(entry.id, (start_s, end_s))

    def _entry(self) -> RecordingEntry | None:
        index = self.recording.currentIndex()
        return self._entries[index - 1] if index > 0 else None

    def _enable_span(self, index: int) -> None:
        self.start.setEnabled(index > 0)
        self.end.setEnabled(index > 0)


class PartsDialog(QDialog):
    chosen = Signal(Inputs, object)
    """The parts, and the affected side."""

    def __init__(self, workspace: Workspace, patient: Patient, walk_id: UUID | None, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace, self._patient = workspace, patient
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(self.tr("Evaluate from recordings"))
        as_marked = self.tr("None, or as marked in the walk's recording")
        self.neutral = _PartRow(self.tr("Neutral stance"), as_marked)
        self.rom = _PartRow(self.tr("Range of motion"), as_marked)
        self.walk = _PartRow(self.tr("Walk"), self.tr("Choose or import a recording"))
        self.pressure = _PartRow(self.tr("Insoles"), self.tr("Worn during the walk above"))
        self._rows = (self.neutral, self.rom, self.walk, self.pressure)
        self.affected = SideBox(patient.affected_side)
        self.problem = label(kind="bad", wrap=True)

        grid = QGridLayout()
        grid.setColumnStretch(1, 1)
        for position, title in enumerate((self.tr("Recording"), self.tr("From"), self.tr("To")), 1):
            grid.addWidget(label(title, "muted"), 0, position)
        for index, part_row in enumerate(self._rows, 1):
            cells = (
                label(part_row.title),
                part_row.recording,
                part_row.start,
                part_row.end,
                self._import_button(part_row),
            )
            for position, cell in enumerate(cells):
                grid.addWidget(cell, index, position)
        grid.addWidget(label(self.tr("Affected side")), len(self._rows) + 1, 0)
        grid.addWidget(self.affected, len(self._rows) + 1, 1)
        advice = self.tr(
            "Only the walk is required. The parts may be separate recordings, or different seconds of one. "
            "With no range-of-motion trial, the range used in walking is scored."
        )
        buttons = row(
            STRETCH,
            button(self.tr("Cancel"), self.reject),
            button(self.tr("Evaluate"), self._finish, primary=True, default=True),
        )
        self.setLayout(column(label(advice, "muted", wrap=True), grid, self.problem, buttons, margin=16))
        self.setMinimumWidth(900)
        self.finished.connect(lambda: workspace.tasks.cancel(self))
        self._list(self.walk, walk_id, or_newest=True)

    def _import_button(self, part_row: _PartRow) -> QWidget:
        def use(recording_id: UUID) -> None:
            self._list(part_row, recording_id)

        return button(self.tr("Import"), lambda: import_files(self._workspace, self, use))

    def _list(self, chosen_row: _PartRow, chosen_id: UUID | None, *, or_newest: bool = False) -> None:
        def show(entries: list[RecordingEntry]) -> None:
            wanted_id = chosen_id or (entries[0].id if or_newest and entries else None)
            for part_row in self._rows:
                part_row.list_recordings(entries, wanted_id if part_row is chosen_row else None)

        recordings = self._workspace.clinic.recordings
        self._workspace.tasks.run(lambda: recordings.of_patient(self._patient.id), show, key=self)

    def _finish(self) -> None:
        try:
            neutral, rom, walk, pressure = (part_row.part() for part_row in self._rows)
            if walk is None:
                raise BadInput(self.tr("There is no walk to evaluate. Choose or import one."))
            affected = self.affected.side()
        except BadInput as error:
            self.problem.setText(str(error))
            return
        self.accept()
        self.chosen.emit(Inputs(walk, neutral, rom, pressure), affected)
