"""A timer for views that refresh themselves."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QWidget

FRAME_MS = 33


class Ticker(QTimer):
    """Runs only while its widget is shown, and ticks at once when it appears."""

    def __init__(self, widget: QWidget, interval_ms: int, on_tick: Callable[[], object]) -> None:
        super().__init__(widget, interval=interval_ms)
        self.timeout.connect(on_tick)
        widget.installEventFilter(self)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self.start()
            self.timeout.emit()
        elif event.type() == QEvent.Type.Hide:
            self.stop()
        return False
