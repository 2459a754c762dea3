"""The menu that writes a stored recording as a file that other programs open."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QMenu, QMessageBox

from app.pages.saving import save_as
from app.records.recordings import RecordingEntry
from app.workspace import Workspace
from devices.files.exporting import FORMATS, write_recording
from widgets.controls import Button
from widgets.icons import icon


class RecordingExport(Button):
    _written = Signal(list)
    """With what the format could not keep."""

    def __init__(self, workspace: Workspace, chosen: Callable[[], RecordingEntry | None]) -> None:
        super().__init__()
        self._workspace, self._chosen = workspace, chosen
        self.setText(self.tr("Export"))
        self.setIcon(icon("export"))
        menu = QMenu(self)
        for each in FORMATS:
            menu.addAction(f"{each.name} ({each.suffix})…").triggered.connect(
                partial(self._export, each.suffix)
            )
        self.setMenu(menu)
        self._written.connect(self._tell_of_losses, Qt.ConnectionType.QueuedConnection)

    def _export(self, suffix: str, _checked: bool = False) -> None:
        patient, entry = self._workspace.patient, self._chosen()
        if patient is None or entry is None:
            return

        def write(path: Path) -> None:
            recording = self._workspace.clinic.recordings.load(entry.id)
            self._written.emit(write_recording(recording, path))

        stem = f"recording-{patient.code}-{entry.day}-{entry.created_at:%H%M%S}"
        save_as(self._workspace, self, stem, suffix, write)

    def _tell_of_losses(self, sentences: list[str]) -> None:
        if sentences:
            text = "\n\n".join([self.tr("The file was written."), *sentences])
            box = QMessageBox(
                QMessageBox.Icon.Information, "Gaitside", text, QMessageBox.StandardButton.Ok, self
            )
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            box.open()
