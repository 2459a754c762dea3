"""The audit trail: the clinic's for an administrator, and one patient's for anyone."""

from datetime import date
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QWidget

from app.pages.saving import save_as
from app.records.audit import AuditEntry
from app.records.patients import Patient
from app.workspace import Workspace
from devices.files.writing import csv_bytes, write_whole
from widgets.controls import PAGE_PX, STRETCH, TextTable, button, column, label, row

_MOST_LISTED = 500


class AuditTrail(QWidget):
    def __init__(self, workspace: Workspace, patient: Patient | None = None) -> None:
        super().__init__()
        self._workspace, self._patient = workspace, patient
        self._headers = [
            self.tr("When"),
            self.tr("Who"),
            self.tr("Action"),
            self.tr("Patient"),
            self.tr("What"),
        ]
        self.table = TextTable(self.tr("Audit trail"), self._headers)
        self.detail = label(wrap=True)
        self._export = button(self.tr("Export all as CSV"), self._save, "file-export")
        footer = row(self.detail, self._export)
        footer.setStretchFactor(self.detail, 1)
        self.setLayout(column(self.table, footer, margin=PAGE_PX))
        self.table.currentCellChanged.connect(self._show_detail)
        workspace.user_changed.connect(self._reload)

    def showEvent(self, _event: QShowEvent) -> None:
        self._reload()

    def _reload(self) -> None:
        self.table.show_rows([])
        self._export.setEnabled(False)
        self._workspace.tasks.run(
            lambda: self._rows(_MOST_LISTED), self._show, on_failure=self.detail.setText, key=self
        )

    def _rows(self, limit: int | None) -> list[list[str]]:
        clinic = self._workspace.clinic
        if self._patient is None:
            clinic.require_administrator()
        entries = clinic.audit.entries(self._patient.id if self._patient else None, limit=limit)
        return [self._cells(entry) for entry in entries]

    def _cells(self, entry: AuditEntry) -> list[str]:
        patient = entry.patient_code or (self.tr("(erased)") if entry.patient_id else "")
        action = self.tr(entry.action.replace("_", " ").capitalize())
        return [f"{entry.at:%Y-%m-%d %H:%M:%S}", entry.user or "–", action, patient, entry.summary]

    def _show(self, rows: list[list[str]]) -> None:
        self.table.show_rows(rows)
        self._export.setEnabled(bool(rows))
        self.detail.setText(
            self.tr("The newest {n} entries. Choose one to read it whole.").format(n=len(rows))
        )

    def _show_detail(self, index: int) -> None:
        if item := self.table.item(index, self.table.columnCount() - 1):
            self.detail.setText(item.text()[:600])

    def _save(self) -> None:
        def write(path: Path) -> None:
            write_whole(path, csv_bytes(self._headers, self._rows(None)))

        stem = f"audit-trail-{date.today()}"
        save_as(self._workspace, self, stem, ".csv", write, of_open_patient=self._patient is not None)


class HistoryDialog(QDialog):
    def __init__(self, workspace: Workspace, patient: Patient, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(self.tr("History of this record"))
        self.trail = AuditTrail(workspace, patient)
        self.setLayout(
            column(self.trail, row(STRETCH, button(self.tr("Close"), self.accept), margin=12), spacing=0)
        )
        self.resize(1000, 600)
