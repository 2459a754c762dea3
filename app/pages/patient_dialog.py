"""Adding a patient, or editing one."""

from dataclasses import asdict, replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QWidget

from algorithms.errors import BadInput
from app.records.patients import Patient
from app.workspace import Workspace
from widgets.controls import STRETCH, button, column, label, row
from widgets.patient_form import PatientForm


class PatientDialog(QDialog):
    saved = Signal(Patient)

    def __init__(self, workspace: Workspace, patient: Patient | None, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._patient = patient or Patient(code="", name="")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(self.tr("Edit patient") if patient else self.tr("New patient"))
        self.form = PatientForm()
        self.form.show_values(asdict(self._patient))
        self.problem = label(kind="bad", wrap=True)
        self.save_button = button(self.tr("Save"), self._save, primary=True)
        self.save_button.setDefault(True)
        buttons = row(STRETCH, button(self.tr("Cancel"), self.reject), self.save_button)
        self.setLayout(column(self.form, self.problem, buttons, margin=16))
        self.setMinimumWidth(520)

    def _save(self) -> None:
        try:
            patient = replace(self._patient, **self.form.values())
        except BadInput as error:
            self.problem.setText(str(error))
            return
        patients = self._workspace.clinic.patients
        self._workspace.tasks.run(
            lambda: patients.save(patient), self._finish, on_failure=self.problem.setText
        )

    def _finish(self, patient: Patient) -> None:
        self.accept()
        self.saved.emit(patient)
