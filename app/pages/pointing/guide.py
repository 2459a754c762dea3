"""Leads the patient through a list of cues, over live bars."""

from collections import deque
from collections.abc import Sequence
from math import ceil, isfinite

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QProgressBar, QWidget

from algorithms.pointing.calibration import Effort
from algorithms.pointing.cues import Ask, Cue
from app.pages.pointing.state import PointingState
from app.services.emg_input import LiveLevels
from widgets.charts.canvas import ChartView
from widgets.controls import Card, column, label, row
from widgets.live.ticker import FRAME_MS, Ticker
from widgets.pointing.bars import LevelBars
from widgets.pointing.words import cue_text

_LEAST_SCALE_OVER_QUIET = 10


class Guide(QWidget):
    """Cues keep to the live clock. Leaving the step, or any change of set-up, stops them."""

    cue_ended = Signal(Cue, float)
    """With the time at which it began."""
    finished = Signal()
    running_changed = Signal()

    def __init__(self, state: PointingState, invitation: str) -> None:
        super().__init__()
        self._state, self._invitation = state, invitation
        self._cues: deque[Cue] = deque()
        self._cue_began_s = 0.0
        self.began_s = 0.0
        self._levels = LiveLevels(state.session, (), state.calibration)
        self._calibration = state.calibration
        self._peaks: dict[str, float] = {}
        self._prompt, self._countdown = label(invitation, "title", wrap=True), label(kind="title")
        self._progress = QProgressBar(textVisible=False)
        self._progress.setMaximumHeight(6)
        self._progress.setAccessibleName(self.tr("Progress"))
        self._bars = ChartView(420, 220)
        heading = row(self._prompt, self._countdown)
        heading.setStretch(0, 1)
        self._prompt.setMinimumHeight(56)
        self.setLayout(column(heading, self._progress, Card(self._bars, margin=6)))
        Ticker(self, FRAME_MS, self._tick)
        state.changed.connect(self._follow_state)
        state.loaded.connect(self._follow_state)

    @property
    def is_running(self) -> bool:
        return bool(self._cues)

    def start(self, cues: Sequence[Cue]) -> None:
        self._cues = deque(cues)
        self.began_s = self._cue_began_s = self._state.session.now_s()
        self._progress.setMaximum(ceil(10 * sum(cue.duration_s for cue in cues)))
        self._announce()
        self.running_changed.emit()

    def stop(self) -> None:
        self._cues.clear()
        self._progress.setValue(0)
        self._countdown.clear()
        self._prompt.setText(self._invitation)
        self.running_changed.emit()

    def hideEvent(self, _event: QHideEvent) -> None:
        self.stop()

    def _follow_state(self) -> None:
        self._calibration, self._peaks = self._state.calibration, {}
        self._levels = LiveLevels(self._state.session, self._state.settings.roles, self._calibration)
        self.stop()

    def _announce(self) -> None:
        self._prompt.setText(cue_text(self._cues[0]))
        if user := self._state.user:
            user.follow(self._cues[0], self._cue_began_s, self._state.settings)

    def _tick(self) -> None:
        now_s = self._state.session.now_s()
        if self._cues and now_s >= self._cue_began_s + self._cues[0].duration_s:
            self._advance()
        cue = self._cues[0] if self._cues else None
        if cue:
            left_s = self._cue_began_s + cue.duration_s - now_s
            self._countdown.setText(self.tr("{seconds} s").format(seconds=max(ceil(left_s), 0)))
            self._progress.setValue(round(10 * (now_s - self.began_s)))
        levels = self._levels.read()
        for role, level in levels.items():
            if isfinite(level):
                self._peaks[role] = max(self._peaks.get(role, _LEAST_SCALE_OVER_QUIET * level), level)
        cued = cue.roles if cue and cue.ask is not Ask.RELAX else ()
        options = self._calibration.options
        share = options.threshold_percent / 100 if options.effort is Effort.MAXIMAL else None
        self._bars.show_chart(LevelBars(levels, self._calibration.muscles, self._peaks, cued, share))

    def _advance(self) -> None:
        cue, began_s = self._cues.popleft(), self._cue_began_s
        self._cue_began_s += cue.duration_s
        self.cue_ended.emit(cue, began_s)
        if self._cues:
            self._announce()
        else:
            self.stop()
            self.finished.emit()
