"""Erasing a patient, which cannot be undone."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from algorithms.errors import BadInput
from app.pages.form_dialog import FormDialog
from app.records.patients import Patient
from app.services.backups import Backups
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.controls import form, label


class EraseDialog(FormDialog):
    def __init__(self, workspace: Workspace, patient: Patient, parent: QWidget) -> None:
        super().__init__(tr("Erase a patient"), tr("Erase for good"), workspace.tasks, parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._backups, self._patient = Backups(workspace.clinic), patient
        self.action_button.setProperty("destroys", True)
        self.code = QLineEdit()
        about = self.tr(
            "Everything about {name} ({code}) will be erased: details, visits, recordings, results and "
            "measures. This cannot be undone. To only take a patient off the list, archive them."
        )
        copies = self.tr(
            "The automatic backups, and any record that a restore set aside, are replaced by a new backup. "
            "Backups that were made by hand, exports and reports still hold the patient: "
            "delete those yourself."
        )
        self.arrange(
            label(about.format(name=patient.name, code=patient.code), wrap=True),
            label(copies, wrap=True),
            form((self.tr("Type the patient's code"), self.code)),
        )

    def work(self) -> Callable[[], None]:
        if self.code.text().strip() != self._patient.code.strip():
            raise BadInput(self.tr("That is not this patient's code. Type it as it is shown above."))
        return lambda: self._backups.erase_patient(self._patient.id)
