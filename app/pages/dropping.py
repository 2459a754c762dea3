"""Files and folders that are dropped on the window are imported: scores, or the open patient's recordings."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Protocol, runtime_checkable
from uuid import UUID

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QWidget

from app.workspace import Workspace

_DRAGGING = (QEvent.Type.DragEnter, QEvent.Type.DragMove, QEvent.Type.Drop)


@runtime_checkable
class TakesRecordings(Protocol):
    """A page, or a part of one, that goes on with a recording that was dropped while it is in view."""

    def take_recording(self, recording_id: UUID) -> None: ...


class FileDrops(QObject):
    def __init__(self, window: QWidget, workspace: Workspace, show_page: Callable[[str], QWidget]) -> None:
        super().__init__(window)
        self._window, self._workspace, self._show_page = window, workspace, show_page
        self._is_recording = False
        workspace.live_changed.connect(self._follow_recording)
        window.setAcceptDrops(True)
        window.installEventFilter(self)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() not in _DRAGGING or not isinstance(event, QDropEvent):
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not paths or self._workspace.locked:
            event.ignore()
            return True
        # A file manager deletes what it believes was moved.
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        if event.type() == QEvent.Type.Drop:
            self._receive(paths)
        return True

    def _follow_recording(self, state: str) -> None:
        self._is_recording = bool(state)

    def _receive(self, paths: list[Path]) -> None:
        # The readers and the plots are loaded here, so that the window does not wait for them when it starts.
        from app.services.imports import holds_scores

        def look() -> tuple[bool, bool]:
            return any(map(Path.is_dir, paths)), len(paths) == 1 and holds_scores(paths[0])

        self._workspace.tasks.run(look, lambda found: self._import(paths, *found), key=self)

    def _import(self, paths: list[Path], has_folder: bool, is_scores: bool) -> None:
        from app.pages.exchange.table_dialog import TableDialog
        from app.pages.import_folder import import_batch
        from app.pages.importing import import_paths

        if is_scores:
            TableDialog(self._workspace, paths[0], self._window).open()
        elif self._workspace.patient is None:
            self._workspace.warn(self.tr("Open the patient whose recording this is, then drop it again."))
        elif has_folder:
            import_batch(self._workspace, self._window, paths)
        else:
            import_paths(self._workspace, self._window, paths, self._go_on)

    def _go_on(self, recording_id: UUID) -> None:
        self._workspace.tell(self.tr("The recording is in the patient's record."))
        if self._is_recording:  # The live signals stay in view.
            return
        in_view = [each for each in self._window.findChildren(QWidget) if each.isVisible()]
        if taker := _taker(in_view) or _taker(self._show_page("live").findChildren(QWidget)):
            taker.take_recording(recording_id)


def _taker(widgets: Iterable[object]) -> TakesRecordings | None:
    return next((each for each in widgets if isinstance(each, TakesRecordings)), None)
