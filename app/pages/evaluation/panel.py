"""One stored evaluation on screen. Every edit is scored again and saved at once."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from algorithms.gait.options import Options, Trials
from algorithms.gait.stride_signals import StrideSignals, stride_signals
from algorithms.gait.strides import Stride
from app.services.gait import GaitService, Inputs, StoredEvaluation
from app.workspace import Workspace
from widgets.controls import column, holding
from widgets.evaluation.method import MethodPanel
from widgets.evaluation.note import NoteEdit
from widgets.evaluation.strides import StridesPanel
from widgets.evaluation.summary import ScoreCards, Summary


class EvaluationPanel(QWidget):
    revised = Signal(StoredEvaluation)

    def __init__(self, workspace: Workspace, service: GaitService) -> None:
        super().__init__()
        self._tasks = workspace.tasks
        self._service = service
        self._loaded: tuple[Inputs, Trials] | None = None
        self.stored: StoredEvaluation | None = None
        self.scores, self.summary = ScoreCards(), Summary()
        self.strides, self.method, self.note = StridesPanel(), MethodPanel(), NoteEdit()
        self.tabs = QTabWidget()
        self.tabs.addTab(self.summary, self.tr("Summary"))
        self.tabs.addTab(self.strides, self.tr("Strides"))
        self.tabs.addTab(self.method, self.tr("Weights and method"))
        self.tabs.addTab(holding(column(self.note, margin=8)), self.tr("Note"))
        self.setLayout(column(self.scores, self.tabs, spacing=0))

        self.strides.stride_selected.connect(self._load_signals)
        self.strides.revised.connect(self._revise)
        self.method.applied.connect(self._revise)
        self.note.left.connect(self.save_note)
        workspace.guard_leaving(self.save_note)

    def show_stored(self, stored: StoredEvaluation, previous: StoredEvaluation | None) -> None:
        shown = self.stored
        if shown is None or (shown.visit_id, shown.inputs) != (stored.visit_id, stored.inputs):
            self.save_note()
        self.stored = stored
        if not self.note.document().isModified() and self.note.toPlainText() != stored.note:
            self.note.setPlainText(stored.note)
        self.scores.show_evaluation(stored.evaluation, previous.evaluation if previous else None)
        self.summary.show_evaluation(
            stored.evaluation, (previous.day, previous.evaluation) if previous else None
        )
        self.strides.show_evaluation(stored.evaluation, stored.options)
        if shown is None or shown.options != stored.options:
            self.method.show_options(stored.options)

    def save_note(self) -> bool:
        """Always True: as a guard it only makes sure that the note is kept."""
        stored, note = self.stored, self.note.take_edit()
        if stored and note is not None:
            self._tasks.run(lambda: self._service.annotate(stored, note), self.revised.emit)
        return True

    def _revise(self, change: Callable[[Options], Options], keep_matrix: bool = False) -> None:
        if (stored := self.stored) is None:
            return

        def work() -> StoredEvaluation:
            revised = self._service.revise(stored, change)
            if keep_matrix:
                self._service.set_usual_matrix(revised.options.matrix)
            return revised

        self._tasks.run(work, self.revised.emit, description=self.tr("Scoring the walk again…"))

    def _load_signals(self, stride: Stride) -> None:
        if (stored := self.stored) is None:
            return

        def work() -> StrideSignals:
            loaded = self._loaded
            if loaded is None or loaded[0] != stored.inputs:
                self._loaded = loaded = (stored.inputs, self._service.trials(stored.inputs))
            return stride_signals(loaded[1], stored.evaluation, stride)

        self._tasks.run(work, self.strides.show_signals, key=self.strides)
