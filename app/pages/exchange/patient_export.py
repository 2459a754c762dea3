"""The menu that exports the open patient's scores."""

from PySide6.QtWidgets import QMenu

from app.pages.saving import save_as
from app.workspace import Workspace
from widgets.controls import Button
from widgets.icons import icon


class PatientExportButton(Button):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.setText(self.tr("Export"))
        self.setIcon(icon("export"))
        menu = QMenu(self)
        menu.addAction(self.tr("Table of scores (CSV)…"), self._export_table)
        menu.addAction(self.tr("FHIR bundle, for a health record (JSON)…"), self._export_fhir)
        self.setMenu(menu)

    def _export_table(self) -> None:
        from app.services.exchange.table_export import export_table

        clinic = self._workspace.clinic
        if patient := self._workspace.patient:
            save_as(
                self._workspace,
                self,
                f"{patient.code}-scores",
                ".csv",
                lambda path: export_table(clinic, path, patient.id, with_sensors=True),
            )

    def _export_fhir(self) -> None:
        from app.services.exchange.fhir import export_fhir

        clinic = self._workspace.clinic
        if patient := self._workspace.patient:
            stem = f"{patient.code}-fhir"
            save_as(self._workspace, self, stem, ".json", lambda path: export_fhir(clinic, patient.id, path))
