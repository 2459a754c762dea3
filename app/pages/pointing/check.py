"""The third step: the paper's check that each action is seen when it is meant, and only then."""

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QWidget

from algorithms.errors import UnusableSignal
from algorithms.pointing.check import score_check
from algorithms.pointing.cues import Cue, check_cues
from algorithms.pointing.settings import Action
from app.pages.pointing.guide import Guide
from app.pages.pointing.state import PointingState
from app.services.emg_input import EmgInput
from app.services.pointing import Check
from widgets.controls import PAGE_PX, STRETCH, TextTable, button, column, holding, label, restyle, row
from widgets.pointing.words import check_headers, check_rows

_POLL_MS = 10


class CheckStep(QWidget):
    def __init__(self, state: PointingState, next_step: QWidget) -> None:
        super().__init__()
        self._state, self._next_step = state, next_step
        self._emg: EmgInput | None = None
        self._cues: list[Cue] = []
        self._seen: list[tuple[float, frozenset[Action]]] = []
        self._failure = ""
        self.guide = Guide(
            state, self.tr("Five contractions and a hold for each action, then everyday movements")
        )
        self.table = TextTable(self.tr("Results of the check"), check_headers())
        self.table.hint = self.tr("Run the check to see how well each action is told from the others.")
        self._advice = label(wrap=True)
        self._start = button(self.tr("Start the check"), self._toggle)
        self._timer = QTimer(self, interval=_POLL_MS, timerType=Qt.TimerType.PreciseTimer)
        side = holding(column(self.table, self._advice, row(STRETCH, self._start, next_step)))
        side.setFixedWidth(600)
        self.setLayout(row(self.guide, side, spacing=16, margin=PAGE_PX))
        self._timer.timeout.connect(self._poll)
        self.guide.finished.connect(self._finish)
        self.guide.running_changed.connect(self._show)

    def _show(self) -> None:
        state, running = self._state, self.guide.is_running
        check, problem = state.check, state.control_problem()
        if not running:
            self._timer.stop()
        self.table.show_rows(check_rows(check.actions) if check else [])
        self._advice.setText(problem or self._failure or self._verdict(check))
        restyle(self._advice, kind="warning" if problem or self._failure else "")
        self._start.setText(self.tr("Stop") if running else self.tr("Start the check"))
        self._start.setEnabled(not problem)
        restyle(self._start, primary=not (check or running))
        restyle(self._next_step, primary=bool(check))

    def _verdict(self, check: Check | None) -> str:
        if check is None:
            return self.tr("It takes about three minutes. Leave out any movement that is not safe.")
        sentences = [self.tr("Simulated.")] if check.simulated else []
        if (check.settings, check.calibration) != (self._state.settings, self._state.calibration):
            sentences.append(self.tr("The set-up has changed since this check."))
        if any(each.detected < each.asked for each in check.actions.values()):
            sentences.append(
                self.tr("Some contractions were missed: calibrate again, or choose other muscles.")
            )
        if any(each.crosstalk_percent for each in check.actions.values()):
            sentences.append(
                self.tr("An action came on while another was asked for: move its sensors, or change muscles.")
            )
        if any(each.false_per_min for each in check.actions.values()):
            sentences.append(
                self.tr("Everyday movement can trigger an action: teach the patient to lock the cursor.")
            )
        return " ".join([*sentences, self.tr("The delay includes the patient's reaction time.")])

    def _toggle(self) -> None:
        if self.guide.is_running:
            self.guide.stop()
            return
        self._emg, self._seen, self._failure = self._state.emg_input(), [], ""
        self._cues = check_cues(self._state.settings)
        self.guide.start(self._cues)
        self._timer.start()

    def _poll(self) -> None:
        if emg := self._emg:
            intent, _ = emg.poll()
            self._seen.append((self._state.session.now_s() - self.guide.began_s, intent.actions))
            if emg.lost:
                failure = self.tr("The signal of the {muscle} was lost. Check its sensor, and start again.")
                self._failure = failure.format(muscle=emg.lost[0])
                self.guide.stop()

    def _finish(self) -> None:
        if (emg := self._emg) is None:
            return
        times_s = np.array([time_s for time_s, _ in self._seen])
        on = {action: np.array([action in seen for _, seen in self._seen]) for action in emg.settings.actions}
        try:
            scores = score_check(self._cues, times_s, on)
        except UnusableSignal as error:
            self._failure = str(error)
            self._show()
        else:
            self._state.set_check(
                Check(scores, emg.settings, emg.calibration, self._state.session.is_simulated)
            )
