"""Import and export for the whole clinic: spreadsheets of scores, and files that clinics pool."""

from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QFileDialog, QWidget

from app.pages.saving import save_as
from app.workspace import Workspace
from widgets.controls import PAGE_PX, STRETCH, Card, button, column, label, row


class ExchangePanel(QWidget):
    """Each action imports what it needs, so that the Settings page opens at once."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.with_sensors = QCheckBox(self.tr("With the sensors' scores"))
        tables = Card(
            label(self.tr("Spreadsheet of scores"), "heading"),
            label(
                self.tr(
                    "An Excel or CSV file with the columns patient, date, measure and value; "
                    "or with patient, "
                    "date and a column for each measure, such as Berg. "
                    "You see a preview before anything is added."
                ),
                wrap=True,
            ),
            row(
                button(self.tr("Import a table"), self._import_table, "import", primary=True),
                button(self.tr("Export all scores"), self._export_table, "export"),
                self.with_sensors,
                STRETCH,
            ),
            spacing=10,
        )
        pooling = Card(
            label(self.tr("Pool a cohort with other clinics"), "heading"),
            label(
                self.tr(
                    "A de-identified file carries scores, results and recordings to another workstation's "
                    "Cohort "
                    "page. Its patients arrive under codes that begin with POOL, and never twice."
                ),
                wrap=True,
            ),
            row(
                button(self.tr("Import a de-identified file"), self._import_pool, "import"),
                button(self.tr("Export de-identified"), self._export_pool, "export"),
                STRETCH,
            ),
            spacing=10,
        )
        hint = label(
            self.tr("One patient's table and FHIR bundle are on the Progress page."), "muted", wrap=True
        )
        self.setLayout(column(tables, pooling, hint, STRETCH, margin=PAGE_PX))

    def _import_table(self) -> None:
        from app.pages.exchange.table_dialog import TableDialog

        kinds = self.tr("Tables (*.csv *.tsv *.txt *.xlsx *.xls *.ods);;All files (*)")
        if path := self._choose(self.tr("Choose a table of scores"), kinds):
            TableDialog(self._workspace, path, self).open()

    def _export_table(self) -> None:
        from app.services.exchange.table_export import export_table

        clinic, with_sensors = self._workspace.clinic, self.with_sensors.isChecked()
        save_as(
            self._workspace,
            self,
            "scores",
            ".csv",
            lambda path: export_table(clinic, path, with_sensors=with_sensors),
            of_open_patient=False,
        )

    def _import_pool(self) -> None:
        from app.pages.exchange.pool_dialogs import PoolImportDialog

        kinds = self.tr("De-identified files (*.zip);;All files (*)")
        if path := self._choose(self.tr("Choose a de-identified file"), kinds):
            PoolImportDialog(self._workspace, path, self).open()

    def _export_pool(self) -> None:
        from app.pages.exchange.pool_dialogs import PoolExportDialog

        PoolExportDialog(self._workspace, self).open()

    def _choose(self, title: str, kinds: str) -> Path | None:
        name, _ = QFileDialog.getOpenFileName(self, title, "", kinds)
        return Path(name) if name else None
