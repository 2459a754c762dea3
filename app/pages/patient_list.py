"""The patients who match a search, read a screenful at a time."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QKeyEvent, QShowEvent

from algorithms.roles import Side
from app.records.patients import Patient
from app.workspace import Workspace
from widgets.controls import TextTable, is_enter

FIRST_READ = 30


class PatientList(TextTable):
    """The open patient's row is the selected one, and choosing a row opens its patient."""

    listed = Signal()
    confirmed = Signal()
    """By Enter or a double click, on the open patient."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("", [""] * 4)
        self.setAccessibleName(self.tr("Patients"))
        self.setHorizontalHeaderLabels(
            [self.tr("Code"), self.tr("Name"), self.tr("Affected"), self.tr("Diagnosis")]
        )
        self.has_more = False
        self._workspace = workspace
        self._patients: list[Patient] = []
        self._words, self._archived, self._limit = "", False, FIRST_READ
        self.itemSelectionChanged.connect(self._open_selected)
        self.itemDoubleClicked.connect(self._confirm)
        self.verticalScrollBar().valueChanged.connect(self._read_on)
        self.verticalScrollBar().rangeChanged.connect(self._read_on)
        workspace.patient_changed.connect(self._select_open_patient)
        workspace.record_changed.connect(self._refresh_if_shown)

    def search(self, words: str, *, archived: bool) -> None:
        self._words, self._archived, self._limit = words, archived, FIRST_READ
        self.has_more = False
        self.scrollToTop()
        self.refresh()

    def refresh(self, *, then_open_first: bool = False) -> None:
        """Reads again as far as was read, and stays at the same place."""
        patients = self._workspace.clinic.patients
        words, archived, limit = self._words, self._archived, self._limit

        def show(found: list[Patient]) -> None:
            self._list(found[:limit], has_more=len(found) > limit)
            if then_open_first and found:
                self.selectRow(0)
                self.setFocus()

        self._workspace.tasks.run(
            lambda: patients.search(words, archived=archived, limit=limit + 1), show, key=self
        )

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()  # Other pages add patients too.

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not is_enter(event):
            super().keyPressEvent(event)
        elif self.selectedItems():
            self._confirm()
        else:
            self.selectRow(max(self.currentRow(), 0))

    def _refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()

    def _read_on(self) -> None:
        bar = self.verticalScrollBar()
        if (
            self.has_more
            and self._limit == len(self._patients)
            and bar.maximum() - bar.value() <= bar.pageStep() // 2
        ):
            self._limit *= 2  # Doubling keeps the cost of reading from the start in proportion.
            self.refresh()

    def _list(self, patients: list[Patient], *, has_more: bool) -> None:
        if patients != self._patients:
            sides = {Side.LEFT: self.tr("Left"), Side.RIGHT: self.tr("Right"), None: ""}
            place, self._patients, self.has_more = self.verticalScrollBar().value(), [], False
            self.show_rows(
                [(each.code, each.name, sides[each.affected_side], each.diagnosis) for each in patients]
            )
            self._patients = patients
            self.updateGeometries()
            self._select_open_patient()
            self.verticalScrollBar().setValue(place)
        self.has_more = has_more
        self.listed.emit()
        if self.isVisible():
            self._read_on()

    def _select_open_patient(self) -> None:
        patient = self._workspace.patient
        rows = [index for index, each in enumerate(self._patients) if patient and each.id == patient.id]
        with QSignalBlocker(self):
            self.clearSelection()
            if rows:
                self.selectRow(rows[0])

    def _open_selected(self) -> None:
        rows = self.selectionModel().selectedRows()
        if rows and self._patients and not self._workspace.open_patient(self._patients[rows[0].row()]):
            self._select_open_patient()

    def _confirm(self) -> None:
        if self.selectedItems():
            self.confirmed.emit()
