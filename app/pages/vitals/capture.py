"""Recording for a task: connecting if need be, a live sheet with progress, then the stored recording."""

from collections.abc import Callable
from dataclasses import dataclass
from uuid import UUID

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QStackedWidget, QWidget

from algorithms.errors import GaitsideError
from app.services.recorder import Recorder
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.controls import PAGE_PX, EmptyState, button, column, confirm, holding, label, row
from widgets.live.lanes import clock_text
from widgets.live.ticker import Ticker
from widgets.vitals.sheet import Sheet, SheetView

_POLL_MS = 100
_REDRAW_MS = 150


@dataclass(frozen=True)
class Plan:
    needs: str
    """Which sensors to connect."""
    is_ready: Callable[[], bool]
    """Whether they are sending. Raises if they never will do."""
    simulate: Callable[[], object]
    live_sheet: Callable[[], Sheet]
    on_stored: Callable[[UUID], object]
    seconds: float | None = None
    """None to record until the user finishes."""


def may_simulate(workspace: Workspace, parent: QWidget) -> bool:
    live, question = workspace.live, tr("The simulator takes the place of the connected sensors. Go on?")
    return not live.is_connected or live.session.is_simulated or confirm(parent, question, tr("Simulate"))


class Capture(QStackedWidget):
    active_changed = Signal(int)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._plan: Plan | None = None
        self._recorder: Recorder | None = None
        self._patient_id: UUID | None = None
        self._is_starting = False
        self._waiting = EmptyState(
            self.tr("Waiting for the sensors"),
            "",
            button(self.tr("Connect the saved set-up"), lambda: workspace.live.connect_saved(), primary=True),
            button(self.tr("Set up devices"), self._set_up),
            button(self.tr("Use simulated sensors"), self._simulate),
            button(self.tr("Cancel"), self._cancel),
        )
        self.view, self._clock = SheetView(), label(kind="number")
        self._progress = QProgressBar(textVisible=False)
        self._progress.setAccessibleName(self.tr("Progress of the measurement"))
        self._finish = button(self.tr("Finish"), self._store, "stop", primary=True)
        bar = row(self._clock, self._progress, button(self.tr("Cancel"), self._cancel), self._finish)
        bar.insertStretch(2, 0)
        bar.setStretchFactor(self._progress, 1)
        self.addWidget(self._waiting)
        self.addWidget(holding(column(bar, self.view, margin=PAGE_PX)))
        Ticker(self.view, _REDRAW_MS, self._redraw)
        # Runs while hidden too: a timed recording must end whichever page is open.
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        workspace.patient_changed.connect(self._follow_patient)

    def begin(self, plan: Plan) -> None:
        if self._workspace.live.is_busy or (patient := self._workspace.patient) is None:
            self._workspace.warn(self.tr("A recording is already being made. Stop it first."))
            return
        self._plan, self._patient_id, self._recorder, self._is_starting = plan, patient.id, None, False
        self._waiting.advice.setText(plan.needs)
        self._progress.setVisible(plan.seconds is not None)
        self._finish.setVisible(plan.seconds is None)
        self.view.show_sheet(Sheet(""))
        self.setCurrentIndex(0)
        self.active_changed.emit(1)
        self._timer.start()
        self._poll()

    def _poll(self) -> None:
        plan, live = self._plan, self._workspace.live
        if plan is None:
            return
        if self._recorder and live.recorder is self._recorder:
            self._count(self._recorder.elapsed_s, plan.seconds)
        elif self._recorder or (self._is_starting and not live.is_busy):
            self._end()  # It failed, or was stopped elsewhere; what there is of it is in the record.
        elif not self._is_starting and self.isVisible():
            self._start_if_ready(plan)

    def _start_if_ready(self, plan: Plan) -> None:
        try:
            if plan.is_ready():
                self._is_starting = True
                self._workspace.live.start_recording(self._started)
        except GaitsideError as refusal:
            self._waiting.advice.setText(str(refusal))

    def _started(self) -> None:
        self._recorder = self._workspace.live.recorder
        if self._plan is None:
            self._workspace.live.stop_recording()
        self.setCurrentIndex(1)

    def _count(self, elapsed_s: float, seconds: float | None) -> None:
        self._clock.setText(clock_text(elapsed_s if seconds is None else seconds - elapsed_s + 0.99))
        if seconds is not None:
            self._progress.setValue(round(100 * min(elapsed_s / seconds, 1)))
            if elapsed_s >= seconds + 0.5:  # The last samples are still on their way.
                self._store()

    def _redraw(self) -> None:
        if self._plan and self._recorder:
            try:
                self.view.show_sheet(self._plan.live_sheet())
            except GaitsideError as problem:
                self.view.show_sheet(Sheet(str(problem), "warning"))

    def _store(self) -> None:
        if self._plan:
            self._workspace.live.stop_recording(self._plan.on_stored)
        self._end()

    def _cancel(self) -> None:
        if self._recorder:
            self._workspace.live.stop_recording()
        self._end()

    def _end(self) -> None:
        self._plan = self._recorder = None
        self._timer.stop()
        self.active_changed.emit(0)

    def _set_up(self) -> None:
        self._end()
        self._workspace.page_requested.emit("devices")

    def _simulate(self) -> None:
        if (plan := self._plan) and may_simulate(self._workspace, self):
            plan.simulate()

    def _follow_patient(self) -> None:
        patient = self._workspace.patient
        if patient is None or patient.id != self._patient_id:
            self._end()
