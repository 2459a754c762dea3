"""Asking where a report or an export should go, and writing it there."""

import re
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QStandardPaths, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QWidget

from app.records.audit import Action
from app.workspace import Workspace
from widgets.charts.words import tr


def ask_where(parent: QWidget, stem: str, suffix: str) -> Path | None:
    folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
    suggested = (folder if folder.is_dir() else Path.home()) / (re.sub(r"[^\w-]+", "_", stem) + suffix)
    chosen, _ = QFileDialog.getSaveFileName(
        parent, tr("Save as"), str(suggested), f"{suffix[1:].upper()} (*{suffix})"
    )
    return Path(chosen) if chosen else None


def save_as(
    workspace: Workspace,
    parent: QWidget,
    stem: str,
    suffix: str,
    write: Callable[[Path], object],
    *,
    of_open_patient: bool = True,
) -> None:
    """`write` runs in the background, and is audited. A PDF then opens in the system's viewer, to print."""
    path = ask_where(parent, stem, suffix)
    if path is None:
        return

    def finish(_written: object) -> None:
        workspace.tell(tr("Saved as {path}.").format(path=path))
        if suffix == ".pdf":
            QDesktopServices.openUrl(QUrl.fromLocalFile(path))

    def export() -> None:
        write(path)
        workspace.clinic.audit.add(Action.EXPORTED, stem + suffix, patient_id)

    patient_id = workspace.patient.id if of_open_patient and workspace.patient else None
    workspace.tasks.run(export, finish, description=tr("Writing the file…"))
