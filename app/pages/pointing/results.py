"""The last step: the patient's blocks, on screen, as a report and as tables."""

from pathlib import Path

from PySide6.QtWidgets import QComboBox, QStackedWidget, QWidget

from algorithms.pointing.block import Block
from app.pages.pointing.state import PointingState
from app.pages.saving import save_as
from app.reports.pointing import write_pointing_report
from devices.files.pointing import write_paths, write_trials
from widgets.controls import PAGE_PX, STRETCH, EmptyState, button, column, holding, label, row
from widgets.pointing.results import BlockView
from widgets.pointing.words import input_name, task_name


class ResultsStep(QStackedWidget):
    def __init__(self, state: PointingState) -> None:
        super().__init__()
        self._state = state
        self.blocks: list[Block] = []
        self._view = BlockView()
        self.chooser = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chooser.setAccessibleName(self.tr("Block shown"))
        self._simulated = label(self.tr("Simulated"), "chip")
        self._simulated.setMaximumHeight(32)
        bar = row(
            *(self.chooser, self._simulated, STRETCH),
            button(self.tr("Trials as CSV"), lambda: self._export(paths=False), "export"),
            button(self.tr("Paths as CSV"), lambda: self._export(paths=True), "export"),
            button(self.tr("Report"), self._report, "file-pdf-box", primary=True),
        )
        self._loading = QWidget()
        self._empty = EmptyState(
            self.tr("No pointing test yet"), self.tr("Give the patient the screen in step 4.")
        )
        self._full = holding(column(bar, self._view, margin=PAGE_PX))
        for view in (self._loading, self._empty, self._full):
            self.addWidget(view)
        self.chooser.activated.connect(self._show)
        state.loaded.connect(self.reload)
        state.workspace.record_changed.connect(self._fill_if_empty)

    def reload(self) -> None:
        tasks, self.blocks = self._state.workspace.tasks, []
        self.setCurrentWidget(self._loading)
        tasks.cancel(self)
        if record := self._state.record:
            tasks.run(record.blocks, self._list, key=self, description=self.tr("Reading the trials…"))

    def _fill_if_empty(self) -> None:
        if self.currentWidget() is self._empty:
            self.reload()

    def _list(self, blocks: list[Block]) -> None:
        self.blocks = blocks
        self.chooser.clear()
        for number, block in zip(range(len(blocks), 0, -1), blocks, strict=True):
            self.chooser.addItem(
                f"{number} · {block.day} · {task_name(block.plan.task)} · {input_name(block.plan)}"
            )
        self.setCurrentWidget(self._full if blocks else self._empty)
        if blocks:
            self._show(0)

    def _show(self, index: int) -> None:
        self._simulated.setVisible(self.blocks[index].plan.simulated)
        self._view.show_block(self.blocks[index], self.blocks)

    def _export(self, *, paths: bool) -> None:
        workspace, block = self._state.workspace, self.blocks[self.chooser.currentIndex()]
        write, kind = (write_paths, "paths") if paths else (write_trials, "trials")
        if patient := workspace.patient:
            stem = f"pointing-{kind}-{patient.code}-{block.day}"
            save_as(workspace, self, stem, ".csv", lambda path: write(block, path))

    def _report(self) -> None:
        workspace, record, blocks = self._state.workspace, self._state.record, self.blocks
        patient, block = workspace.patient, blocks[self.chooser.currentIndex()]
        if patient is None or record is None:
            return

        def write(path: Path) -> None:
            write_pointing_report(workspace.clinic, patient, block, blocks, path)

        save_as(workspace, self, f"pointing-{patient.code}-{block.day}", ".pdf", write)
