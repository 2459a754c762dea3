"""The time for which the patient has the screen: input in, scenes out, and every trial saved as it ends."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import isfinite
from secrets import randbelow
from uuid import uuid4

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QWidget

from algorithms.pointing.block import BlockPlan
from algorithms.pointing.control import UnlockGesture
from algorithms.pointing.targets import Target, Task, plan_block
from algorithms.pointing.trials import Trial
from app.pages.pointing.scenes import locked_scene, lost_scene, scene_of
from app.pages.pointing.state import PointingState
from app.services.emg_input import EmgInput
from app.services.pointing import PointingRecord
from app.services.pointing_flow import SIGNAL_LOST, Choice, Flow, Stage
from widgets.pointing.screen import PatientScreen

_POLL_MS = 3
_SEEDS = 10**9
_BETWEEN_TEXT_AND_BUTTONS = 0.34  # Of the field's height.


class Sitting(QObject):
    ended = Signal()
    """The therapist has taken the screen back, and all is saved."""

    def __init__(self, state: PointingState, page: QWidget, *, by_emg: bool, simulated_task: Task) -> None:
        """`simulated_task` is what the simulated user, if there is one, chooses."""
        super().__init__(page)
        self._state, self._live = state, state.workspace.live
        self._user = state.user if by_emg else None
        self._simulated_task = simulated_task
        self._simulated = by_emg and state.session.is_simulated
        self._failure = ""
        self._is_over = False
        self._polled_s = state.session.now_s()
        self._unlock = UnlockGesture(state.settings)
        self.emg = state.emg_input() if by_emg else None
        self.flow = Flow(self._plan, self, state.session.now_s, by_emg=by_emg)
        self.screen = PatientScreen(page, by_emg=by_emg, simulated=self._simulated)
        self.timer = QTimer(self, interval=_POLL_MS, timerType=Qt.TimerType.PreciseTimer)
        self._records = by_emg and not self._live.is_busy
        self.screen.left.connect(self.end)
        self._open_screen(page)
        if emg := self.emg:
            self.timer.timeout.connect(lambda: self._poll(emg))
            self.timer.start()
        else:
            self.screen.mouse_moved.connect(self._follow_mouse)
            self.screen.mouse_clicked.connect(self._click_mouse)
        if self._records:
            self._live.start_recording()

    def end(self) -> None:
        if self._is_over:
            return
        self._is_over = True
        self.timer.stop()
        self.flow.pause("Stopped by the therapist")
        self.flow.end_block()
        self.screen.hide()
        self.screen.deleteLater()
        if self._records:
            self._live.stop_recording()
        self._save(PointingRecord.write_unsaved)
        self._state.save(lambda _: None, self.ended.emit)

    def begin_block(self, plan: BlockPlan) -> None:
        if recorder := self._live.recorder:
            recorder.mark(f"Pointing: {plan.task}, seed {plan.seed}")
        self._save(lambda record: record.begin_block(plan))

    def add_trial(self, plan: BlockPlan, trial: Trial) -> None:
        self._save(lambda record: record.add_trial(plan, trial))

    def end_block(self, plan: BlockPlan, trials: Sequence[Trial]) -> None:
        self._save(lambda record: record.end_block(plan, trials))

    def _open_screen(self, page: QWidget) -> None:
        self._state.workspace.screens.put_before_patient(self.screen, page)
        self.flow.move((self.screen.width() / 2, _BETWEEN_TEXT_AND_BUTTONS * self.screen.field_px[1]))
        self._show()
        self.screen.showFullScreen()
        self.screen.activateWindow()

    def _plan(self, task: Task) -> BlockPlan:
        seed, field_px, emg, recorder = randbelow(_SEEDS), self.screen.field_px, self.emg, self._live.recorder
        return BlockPlan(
            *(uuid4(), task, seed, field_px, plan_block(task, seed, field_px)),
            settings=emg.settings if emg else None,
            calibration=emg.calibration if emg else None,
            simulated=self._simulated,
            recording_id=recorder.recording_id if emg and recorder else None,
        )

    def _save(self, write: Callable[[PointingRecord], object]) -> None:
        def fail(problem: str) -> None:
            self._state.workspace.warn(problem)
            if not self._is_over:
                self._failure = self.tr("The results cannot be saved. Please call your therapist.")
                self.flow.pause("The record could not be written")
                self._show()

        def succeed() -> None:
            self._failure = ""

        self._state.save(write, succeed, fail)

    def _poll(self, emg: EmgInput) -> None:
        intent, (right_px, down_px) = emg.poll()
        flow, now_s = self.flow, self._state.session.now_s()
        if emg.lost:
            flow.pause(SIGNAL_LOST)
        elif not all(map(isfinite, emg.levels.values())):
            flow.miss_signal(now_s - self._polled_s)
        self._polled_s = now_s
        if flow.stage is Stage.RESTING:
            emg.controller.reset()
        if flow.stage is not Stage.LOCKED:
            x, y = flow.cursor[0] + right_px, flow.cursor[1] + down_px
            flow.move((min(max(x, 0), self.screen.width() - 1), min(max(y, 0), self.screen.height() - 1)))
            if intent.clicked:
                self._click()
        elif self._unlock.step(intent.actions, now_s):
            self._unlock = UnlockGesture(emg.settings)
            emg.controller.reset()  # Or the gesture's last contraction would start a dwell on Lock.
            flow.wake()
        self._show(intent.dwelt if flow.choices else 0.0)
        if self._user and (goal := self._simulated_goal()):
            self._user.pursue(goal, flow.cursor, now_s, emg.settings, emg.calibration)

    def _follow_mouse(self, x: float, y: float) -> None:
        self.flow.move((x, y))
        self._show()

    def _click_mouse(self, x: float, y: float) -> None:
        self.flow.move((x, y))
        self._click()
        self._show()

    def _click(self) -> None:
        key = self.screen.button_at(self.flow.cursor)
        self.flow.click(Choice(key) if key else None)

    def _show(self, dwelt: float = 0.0) -> None:
        if self.emg and self.emg.lost:
            scene = lost_scene(self.emg.lost)
        elif self.emg and self.flow.stage is Stage.LOCKED:
            scene = locked_scene(self._unlock, self.emg.settings)
        else:
            scene = scene_of(self.flow)
        if self._failure:
            scene = replace(scene, advice=self._failure, is_warning=True)
        self.screen.show_state(scene, self.flow.cursor, dwelt)

    def _simulated_goal(self) -> Target | None:
        script = {
            Stage.MENU: self._simulated_task,
            Stage.PAUSED: Choice.RESUME,
            Stage.BLOCK_DONE: Choice.FINISH,
        }
        if box := self.screen.button_boxes().get(script.get(self.flow.stage, "")):
            return Target((box.center().x(), box.center().y()), box.height())
        return self.screen.scene.target
