"""From a data folder to an open clinic, by whichever dialogs that takes."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QApplication

from app.pages.access.dialogs import EntryDialog, LogInDialog, RestoreDialog, SetUpDialog
from app.records.clinic import Clinic
from app.records.folder import is_protected
from app.services.demo_folder import holds_demo
from app.tasks import Tasks


def enter(
    application: QApplication, folder: Path, name: str = "", *, to_restore: bool = False
) -> Clinic | None:
    """None if the user gives up."""
    tasks = Tasks(application)
    wanted: Callable[[Path, Tasks], EntryDialog] | None = RestoreDialog if to_restore else None
    try:
        while True:
            if wanted is None and holds_demo(folder):
                return Clinic(folder)
            dialog = (wanted or (LogInDialog if is_protected(folder) else SetUpDialog))(folder, tasks)
            dialog.name.setText(name)
            dialog.exec()
            dialog.deleteLater()
            clinic: Clinic | None = dialog.outcome
            if clinic and (clinic.accounts or clinic.is_demo):
                return clinic
            if clinic:  # A backup from before accounts is set up like any such record.
                clinic.close()
            elif wanted is None and dialog.instead is None:
                return None
            name, wanted = dialog.name.text(), dialog.instead
    finally:
        tasks.shut_down()
        tasks.deleteLater()
