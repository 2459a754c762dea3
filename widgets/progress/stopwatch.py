"""A stopwatch that can be read across a room, with a step counter."""

from time import monotonic

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QPushButton

from widgets.controls import Card, label, restyle, row
from widgets.live.ticker import Ticker

_TICK_MS = 50


class Stopwatch(Card):
    """The time comes from the clock, not from counting ticks, so it runs on while hidden or covered."""

    started = Signal()
    stopped = Signal(float, int)
    """The seconds and the steps."""

    def __init__(self) -> None:
        face, caption = label(), label(kind="heading")
        start, step = QPushButton(), QPushButton()
        super().__init__(caption, face, row(start, step), margin=16)
        self.face, self.caption, self.start_button, self.step_button = face, caption, start, step
        self._started_s: float | None = None
        self._elapsed_s, self._steps = 0.0, 0
        self._limit_s: float | None = None
        face.setStyleSheet("font-size: 112px; font-weight: 600;")
        face.setAlignment(Qt.AlignmentFlag.AlignCenter)
        caption.setAlignment(Qt.AlignmentFlag.AlignCenter)
        caption.setFixedHeight(28)
        for each in (start, step):
            each.setStyleSheet("font-size: 24px; min-height: 130px; min-width: 190px;")
        restyle(start, primary=True)
        step.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # The space bar must still stop the watch.
        # On the press: a click would add however long the finger rests.
        start.pressed.connect(self.toggle)
        step.pressed.connect(self.count_step)
        key = QShortcut(
            QKeySequence("S"), self, self.count_step, Qt.ShortcutContext.WidgetWithChildrenShortcut
        )
        key.setAutoRepeat(False)
        self._bell = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._bell.timeout.connect(self._ring)
        Ticker(self, _TICK_MS, self._show)

    @property
    def is_running(self) -> bool:
        return self._started_s is not None

    def reset(self, limit_s: float | None = None) -> None:
        """With a limit it counts down, and stops by itself."""
        self._bell.stop()
        self._started_s, self._elapsed_s, self._steps, self._limit_s = None, 0.0, 0, limit_s
        self._show()

    def toggle(self) -> None:
        if self.is_running:
            self._stop(self._seconds())
            return
        self._started_s, self._steps = monotonic(), 0
        if self._limit_s:
            self._bell.start(round(1000 * self._limit_s))
        self.start_button.setFocus()
        self._show()
        self.started.emit()

    def count_step(self) -> None:
        self._steps += self.is_running
        self._show()

    def _ring(self) -> None:
        QApplication.beep()
        self._stop(self._limit_s or 0.0)

    def _stop(self, elapsed_s: float) -> None:
        self._bell.stop()
        self._started_s, self._elapsed_s = None, elapsed_s
        self._show()
        self.stopped.emit(round(elapsed_s, 2), self._steps)

    def _seconds(self) -> float:
        return self._elapsed_s if self._started_s is None else monotonic() - self._started_s

    def _show(self) -> None:
        if self._limit_s:
            minutes, seconds = divmod(round(max(self._limit_s - self._seconds(), 0)), 60)
            self.face.setText(f"{minutes}:{seconds:02}")
        else:
            self.face.setText(f"{self._seconds():.1f} s")
        self.start_button.setText(self.tr("Stop") if self.is_running else self.tr("Start"))
        self.step_button.setText(self.tr("Step (S)\n{0}").format(self._steps))
        self.step_button.setEnabled(self.is_running)
