"""Work that may wait on a disk, a port or an analysis, kept off the GUI thread."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from algorithms.errors import GaitsideError

T = TypeVar("T")
_SHOW_PROGRESS_AFTER_MS = 500


@dataclass(eq=False)
class _Task:
    on_done: Callable[[Any], object] | None
    on_failure: Callable[[str], object]
    description: str
    key: object
    wanted: bool = True


class Tasks(QObject):
    failed = Signal(str)
    progress = Signal(str, bool)
    """What is taking long (empty once nothing is), and whether it can be cancelled."""

    _finished = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(max_workers=4, thread_name_prefix="task")
        self._running: list[_Task] = []
        self._is_shut_down = False
        self._patience = QTimer(self, singleShot=True, interval=_SHOW_PROGRESS_AFTER_MS)
        self._patience.timeout.connect(self._report_progress)
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def idle(self) -> bool:
        return not self._running

    def run(
        self,
        work: Callable[[], T],
        on_done: Callable[[T], object] | None = None,
        *,
        on_failure: Callable[[str], object] | None = None,
        description: str = "",
        key: object = None,
    ) -> None:
        """Do the work on another thread, then call back on this one.

        Give a key to work that only reads: it can then be cancelled, and newer work with the same key
        supersedes it. A `GaitsideError` goes to `on_failure`, or else to the window's notice bar.
        """
        if self._is_shut_down:
            if key is None:  # No one is left to show a read to, but a save must not be lost.
                work()
            return
        if key is not None:
            self.cancel(key)
        task = _Task(on_done, on_failure or self.failed.emit, description, key)
        self._running.append(task)
        if description and not self._patience.isActive():
            self._patience.start()
        self._pool.submit(work).add_done_callback(lambda future: self._finished.emit(task, future))

    def cancel(self, key: object) -> None:
        self._drop([task for task in self._running if task.key == key])

    def cancel_shown(self) -> None:
        self._drop([task for task in self._running if task.description and task.key is not None])

    def shut_down(self) -> None:
        """Waits, so that no save is cut short."""
        self._is_shut_down = True
        self._drop(self._running)
        self._pool.shutdown()

    def _drop(self, tasks: list[_Task]) -> None:
        for task in tasks:
            task.wanted = False
        if tasks:
            self._report_progress()

    def _deliver(self, task: _Task, future: Future[Any]) -> None:
        self._running.remove(task)
        if task.description and not self._patience.isActive():
            self._report_progress()
        if not task.wanted:
            return
        error = future.exception()
        if isinstance(error, GaitsideError):
            task.on_failure(str(error))
        elif error is not None:
            task.on_failure(self.tr("Something unexpected went wrong: {error!r}").format(error=error))
            raise error
        elif task.on_done:
            task.on_done(future.result())

    def _report_progress(self) -> None:
        shown = next((task for task in self._running if task.wanted and task.description), None)
        self.progress.emit(shown.description if shown else "", shown is not None and shown.key is not None)
