"""The guided evaluation: neutral stance, each joint's range, then the walk, in one recording."""

from collections import Counter
from uuid import UUID

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QStackedWidget, QWidget

from algorithms.errors import BadInput
from algorithms.recording import EventKind
from algorithms.roles import Side
from app.pages.devices.connect import ConnectPrompt
from app.pages.evaluation.gait_monitor import GaitMonitor
from app.records.patients import Patient
from app.services.gait import Inputs, Part
from app.services.guide import ENOUGH_STRIDES, Step, guided_steps
from app.services.setups import SavedSetups
from app.workspace import Workspace
from devices.live.device import DeviceState
from devices.simulators.patient import STAND
from widgets.controls import STRETCH, button, column, confirm, holding, label, row
from widgets.evaluation.step_card import StepCard
from widgets.live.ticker import Ticker
from widgets.side_box import SideBox

_TICK_MS = 100
_ANGLE_ROLES = [side.role(joint) for side in Side for joint in ("hip", "knee")]


class GuidedDialog(QDialog):
    recorded = Signal(Inputs, object)
    """The parts, and the affected side."""

    def __init__(self, workspace: Workspace, patient: Patient, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace, self._live = workspace, workspace.live
        self._steps: list[Step] = []
        self._is_recording = self._is_asking = False
        self._index = 0
        self._step_start_s = 0.0
        self._strides_before: Counter[Side] = Counter()
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(self.tr("Guided evaluation of {name}").format(name=patient.name))
        self._build(patient)
        self._live.devices_changed.connect(self._refresh)
        self._live.recording_changed.connect(self._close_if_stopped)
        self._live.recording_failed.connect(self._fail)
        workspace.announced.connect(self._repeat_warning)
        Ticker(self, _TICK_MS, self._tick)
        if not self._live.is_connected:
            workspace.tasks.run(SavedSetups(workspace.clinic).last_used, self._connect_last_used, key=self)

    def _build(self, patient: Patient) -> None:
        self.card = StepCard()
        self.affected = SideBox(patient.affected_side)
        self.with_rom = QCheckBox(self.tr("Include range of motion"))
        self.automatic = QCheckBox(self.tr("Move on by itself"))
        self.with_rom.setChecked(True)
        self.automatic.setChecked(True)
        self.problem = label(kind="bad", wrap=True)
        self._simulated = label(self.tr("Simulated data"), "chip")
        self._simulated.setMaximumHeight(32)
        self.back_button = button(self.tr("Back"), lambda: self._begin_step(max(self._index - 1, 0)))
        self.next_button = button("", self._advance, primary=True)
        self.next_button.setDefault(True)
        self.next_button.setMinimumWidth(150)
        choices = (
            label(self.tr("Affected side")),
            self.affected,
            self.with_rom,
            self.automatic,
            self._simulated,
        )
        buttons = row(
            *choices,
            STRETCH,
            button(self.tr("Cancel"), self.reject),
            self.back_button,
            self.next_button,
            spacing=12,
        )
        guide = column(self.card, GaitMonitor(self._live), buttons)
        guide.setStretch(1, 1)
        self._views = QStackedWidget()
        prompt = ConnectPrompt(self._workspace, button(self.tr("Set up devices"), self._set_up, "usb-port"))
        self._views.addWidget(holding(column(prompt, row(STRETCH, button(self.tr("Cancel"), self.reject)))))
        self._views.addWidget(holding(guide))
        self.setLayout(column(self._views, self.problem, margin=12))
        self.resize(1220, 680)

    def reject(self) -> None:
        if self._live.recorder:
            question = self.tr("Stop the evaluation? What was recorded so far is kept, but not scored.")
            self._is_asking = True
            should_stop = confirm(self, question, self.tr("Stop"))
            self._is_asking = False
            if not should_stop:
                return
        self._is_recording = False
        if self._steps:
            self._live.stop_recording()
        self._workspace.tasks.cancel(self)
        super().reject()

    def _connect_last_used(self, name: str | None) -> None:
        if name and not self._live.is_connected:
            self._live.connect_saved(name)

    def _set_up(self) -> None:
        self.reject()
        self._workspace.page_requested.emit("devices")

    def _advance(self) -> None:
        if not self._steps:
            self._start()
            return
        if (recorder := self._live.recorder) is None:
            return
        if event := self._steps[self._index].event(self._step_start_s, recorder.elapsed_s):
            self._live.add_event(event)
        if self._index + 1 < len(self._steps):
            self._begin_step(self._index + 1)
        else:
            self._is_recording = False
            self._live.cue(STAND)
            self._live.stop_recording(self._finish)
            self._refresh()

    def _start(self) -> None:
        try:
            self._steps = guided_steps(self.affected.side(), with_range_of_motion=self.with_rom.isChecked())
        except BadInput as error:
            self.problem.setText(str(error))
            return
        self.problem.clear()
        self._index = 0
        self._live.start_recording(lambda: self._begin_step(0))

    def _begin_step(self, index: int) -> None:
        if recorder := self._live.recorder:
            self._is_recording = True
            self._index, self._step_start_s = index, recorder.elapsed_s
            self._strides_before = self._live.strides.copy()
            self._live.cue(self._steps[index].activity)
            self._refresh()

    def _progress(self) -> tuple[float, float]:
        """How far the present step is, and where it may end: in seconds, or for the walk in strides."""
        step, recorder = self._steps[self._index], self._live.recorder
        if step.duration_s is None:
            strides = self._live.strides - self._strides_before
            return min(strides.values(), default=0), ENOUGH_STRIDES
        return recorder.elapsed_s - self._step_start_s if recorder else 0.0, step.duration_s

    def _tick(self) -> None:
        recorder = self._live.recorder
        if self._is_recording and recorder and not self._is_asking and self.automatic.isChecked():
            if self._steps[self._index].duration_s and self._legs_are_silent():
                self._step_start_s = (
                    recorder.elapsed_s
                )  # A step with a hole in it is worthless: begin it again.
            done, wanted = self._progress()
            if done >= wanted:
                self._advance()
        self._refresh()

    def _legs_are_silent(self) -> bool:
        signals = self._live.session.signals
        return any(signals.is_stale(role) for role in _ANGLE_ROLES if role in signals.roles())

    def _close_if_stopped(self) -> None:
        """By a full disk, or by closing the window."""
        if self._is_recording and self._live.recorder is None:
            self._is_recording = False
            self._workspace.tasks.cancel(self)
            super().reject()

    def _refresh(self) -> None:
        live, is_running = self._live, bool(self._steps and self._live.recorder)
        self._views.setCurrentIndex(int(live.is_connected))
        self._simulated.setVisible(live.session.is_simulated)
        self.problem.setVisible(bool(self.problem.text()))
        self.affected.setEnabled(not self._steps)
        self.with_rom.setEnabled(not self._steps)
        self.back_button.setEnabled(is_running and self._index > 0)
        silent = [
            status.name for status in live.session.statuses() if status.state is not DeviceState.STREAMING
        ]
        is_heard = len(silent) < len(live.session.setup.devices)
        self.next_button.setEnabled(is_running or (is_heard and not self._steps and not live.is_busy))
        if not self._steps:
            self.next_button.setText(self.tr("Start"))
            self.card.show_ready(silent, is_busy=live.is_busy)
            return
        step = self._steps[self._index]
        self.next_button.setText(
            self.tr("Finish and score") if step.kind is EventKind.WALK else self.tr("Next")
        )
        self.card.show_step(
            step.kind, step.activity.side, step.activity.joint, (self._index + 1, len(self._steps))
        )
        self.card.show_progress(*self._progress(), in_strides=step.duration_s is None, silent=silent)

    def _repeat_warning(self, message: str, failed: bool) -> None:
        if failed:  # The window's notice bar lies behind this dialog.
            self.problem.setText(message)

    def _fail(self) -> None:
        self._steps = []

    def _finish(self, recording_id: UUID) -> None:
        self.accept()
        self.recorded.emit(Inputs(Part(recording_id)), self.affected.side())
