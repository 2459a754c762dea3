"""Work of minutes in the background, with a progress bar and a Cancel that ends the work itself."""

from collections.abc import Callable
from threading import Event
from typing import TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from algorithms.cohort.progress import Progress
from algorithms.errors import GaitsideError
from app.workspace import Workspace
from widgets.controls import button, label, row

T = TypeVar("T")
Stages = Callable[[str], Progress]
"""Given what the next stage is called, returns that stage's progress."""


class _Cancelled(GaitsideError):
    pass


class LongWork(QWidget):
    """Hidden while nothing runs."""

    changed = Signal()
    """Work began or ended."""
    _advanced = Signal(object, str, int)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._stop: Event | None = None
        self._stage = label()
        self._bar = QProgressBar()
        self._bar.setAccessibleName(self.tr("Progress"))
        self.setLayout(row(self._stage, self._bar, button(self.tr("Cancel"), self.cancel), spacing=14))
        self.hide()
        self._advanced.connect(self._show_progress)
        workspace.closing.connect(self.cancel)

    @property
    def is_running(self) -> bool:
        return self._stop is not None

    def start(self, work: Callable[[Stages], T], on_done: Callable[[T], object]) -> None:
        self.cancel()
        stop = Event()

        def stage(name: str) -> Progress:
            shown = -1

            def report(share: float) -> None:
                nonlocal shown
                if stop.is_set():
                    raise _Cancelled
                if (percent := int(100 * share)) > shown:
                    shown = percent
                    self._advanced.emit(stop, name, percent)

            report(0)
            return report

        def finish(outcome: T) -> None:
            self._set_running(None)
            on_done(outcome)

        def fail(message: str) -> None:
            self._set_running(None)
            self._workspace.warn(message)

        self._set_running(stop)
        self._workspace.tasks.run(lambda: work(stage), finish, on_failure=fail, key=self)

    def cancel(self) -> None:
        if self._stop:
            self._stop.set()
            self._workspace.tasks.cancel(self)
            self._set_running(None)

    def _set_running(self, stop: Event | None) -> None:
        self._stop = stop
        self._bar.setValue(0)
        self.setVisible(self.is_running)
        self.changed.emit()

    def _show_progress(self, stop: Event, stage: str, percent: int) -> None:
        if stop is self._stop:
            self._stage.setText(stage)
            self._bar.setValue(percent)
