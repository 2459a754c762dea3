"""Choosing a walk to analyse, choosing or building the healthy reference, and placing electrodes."""

from collections.abc import Callable
from uuid import UUID

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QDialog, QLineEdit, QWidget

from algorithms.errors import BadInput
from app.pages.importing import import_files
from app.pages.saving_dialog import SavingDialog
from app.records.patients import Patient
from app.records.recordings import RecordingEntry
from app.services.muscles import MuscleService
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.controls import STRETCH, TextTable, button, column, label, row
from widgets.muscles.electrodes import ElectrodesView
from widgets.side_box import SideBox


class _Dialog(QDialog):
    def __init__(self, title: str, size: QSize, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self.resize(size)


def _cells(entry: RecordingEntry) -> list[str]:
    source = tr("{source} (simulated)").format(source=entry.source) if entry.simulated else entry.source
    return [str(entry.day), f"{entry.duration_s:.0f} s", source]


class PlacementDialog(_Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(tr("Electrode placement"), QSize(900, 560), parent)
        close = row(STRETCH, button(self.tr("Close"), self.accept, primary=True, default=True))
        self.setLayout(column(ElectrodesView(), close, margin=12))


class WalkDialog(_Dialog):
    chosen = Signal(UUID, object)
    """The recording, and the affected side."""

    def __init__(
        self, workspace: Workspace, service: MuscleService, patient: Patient, parent: QWidget
    ) -> None:
        super().__init__(tr("Analyse a walk of {name}").format(name=patient.name), QSize(760, 480), parent)
        self._workspace, self._service, self._patient = workspace, service, patient
        self._entries: list[RecordingEntry] = []
        self.table = TextTable(
            self.tr("Recordings"), [self.tr("Visit"), self.tr("Length"), self.tr("Source")]
        )
        self.affected, self.problem = SideBox(patient.affected_side), label(kind="bad", wrap=True)
        advice = self.tr(
            "The walk needs EMG, and insoles, a foot switch, leg angles or an events file to time strides."
        )
        buttons = row(
            button(
                self.tr("Import files"),
                lambda: import_files(workspace, self, self._list),
                "file-import-outline",
            ),
            label(self.tr("Affected side")),
            self.affected,
            STRETCH,
            button(self.tr("Cancel"), self.reject),
            button(self.tr("Analyse"), self._finish, primary=True, default=True),
        )
        self.setLayout(
            column(label(advice, "muted", wrap=True), self.table, self.problem, buttons, margin=12)
        )
        self.finished.connect(lambda: workspace.tasks.cancel(self))
        self._list(None)

    def _list(self, wanted_id: UUID | None) -> None:
        def show(entries: list[RecordingEntry]) -> None:
            self._entries = entries
            self.table.show_rows([_cells(entry) for entry in entries])
            self.table.selectRow(
                next((index for index, each in enumerate(entries) if each.id == wanted_id), 0)
            )

        self._workspace.tasks.run(lambda: self._service.recordings(self._patient.id), show, key=self)

    def _finish(self) -> None:
        try:
            if self.table.currentRow() < 0:
                raise BadInput(self.tr("There is no recording to analyse. Import or record a walk."))
            affected = self.affected.side()
        except BadInput as error:
            self.problem.setText(str(error))
            return
        self.accept()
        self.chosen.emit(self._entries[self.table.currentRow()].id, affected)


class ReferenceDialog(SavingDialog):
    """Accepted once new analyses use another reference."""

    def __init__(self, workspace: Workspace, service: MuscleService, parent: QWidget) -> None:
        super().__init__(workspace, tr("Healthy reference"), parent)
        self.resize(820, 600)
        self._service = service
        self._walks: list[tuple[Patient, RecordingEntry]] = []
        self.references, self.name = QComboBox(), QLineEdit(maxLength=60)
        self.references.setAccessibleName(self.tr("Reference in use"))
        self.name.setAccessibleName(self.tr("Name of the new reference"))
        self.name.setPlaceholderText(self.tr("Name of the new reference"))
        headers = [self.tr("Person"), self.tr("Visit"), self.tr("Length"), self.tr("Source")]
        self.table = TextTable(self.tr("Healthy walks"), headers)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.MultiSelection)
        self.problem = label(kind="bad", wrap=True)
        advice = self.tr(
            "Record healthy volunteers as you record patients, each under their own name, then select their "
            "walks. One person gives a pattern to compare with; five or more also give healthy ranges and "
            "walk-DMC. Stored results keep the reference that they were scored by."
        )
        in_use = row(self.references, button(self.tr("Use this one"), self._use))
        in_use.setStretch(0, 1)
        build = button(self.tr("Build and use"), self._build, primary=True)
        parts = (
            label(self.tr("Reference for new analyses"), "heading"),
            in_use,
            label(self.tr("Build the clinic's own"), "heading"),
            label(advice, "muted", wrap=True),
            self.table,
            self.problem,
            row(self.name, button(self.tr("Cancel"), self.reject), build),
        )
        self.setLayout(column(*parts, margin=12))
        workspace.tasks.run(
            lambda: (service.reference_names(), service.reference().id, service.everyones_recordings()),
            lambda found: self._list(*found),
            key=self,
        )

    def _list(self, names: dict[str, str], in_use: str, walks: list[tuple[Patient, RecordingEntry]]) -> None:
        for reference_id, name in names.items():
            self.references.addItem(name, reference_id)
        self.references.setCurrentIndex(self.references.findData(in_use))
        self._walks = walks
        self.table.show_rows(
            [[f"{patient.name} ({patient.code})", *_cells(entry)] for patient, entry in walks]
        )

    def _use(self) -> None:
        if reference_id := self.references.currentData():
            self._save(lambda: self._service.use_reference(reference_id))

    def _build(self) -> None:
        rows = sorted(index.row() for index in self.table.selectionModel().selectedRows())
        name, walks = self.name.text(), [self._walks[each] for each in rows]
        self._save(lambda: self._service.build_reference(name, walks))

    def _save(self, work: Callable[[], object]) -> None:
        self._wait_for(work, lambda _: self.accept(), self.problem.setText, self.tr("Saving the reference…"))
