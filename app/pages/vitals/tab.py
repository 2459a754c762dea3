"""What the four tasks share: a patient's history, the sheet of one entry, and its report."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any
from uuid import UUID

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QDialog, QStackedWidget, QWidget

from app.pages.saving import save_as
from app.pages.vitals.capture import Capture
from app.pages.vitals.dialog import SaveDialog
from app.records.patients import Patient
from app.reports.sheet import write_sheet
from app.services.ledger import Stored
from app.workspace import Workspace
from widgets.controls import PAGE_PX, STRETCH, EmptyState, Part, button, column, holding, label, row
from widgets.vitals.sheet import Sheet, SheetView


@dataclass(frozen=True)
class Entry:
    day: date
    caption: str
    subject: Any
    """What the tab's own actions work on."""
    make_sheet: Callable[[], Sheet]
    """May wait on the disk."""


def stored_entry(stored: Stored[Any], answer: str, make_sheet: Callable[[], Sheet]) -> Entry:
    time = f" {stored.created_at:%H:%M}" if stored.created_at.date() == stored.day else ""
    return Entry(stored.day, f"{stored.day}{time} · {answer}", stored, make_sheet)


class TaskTab(QStackedWidget):
    """A subclass lists its entries in `entries_of`, and calls `lay_out` with its controls."""

    entry_shown = Signal(object)
    """With the entry's subject."""

    def __init__(self, workspace: Workspace, title: str, empty: EmptyState) -> None:
        super().__init__()
        self.title, self.workspace = title, workspace
        self.shown: Entry | None = None
        self.view, self.capture = SheetView(), Capture(workspace)
        self.chooser = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chooser.setAccessibleName(self.tr("Measurement shown"))
        self._entries: list[Entry] = []
        self._patient_id: UUID | None = None
        self._wanted_id: UUID | None = None
        self._simulated = label(self.tr("Simulated"), "chip")
        self._simulated.setMaximumHeight(32)
        self._empty, self._loading, self._result = empty, QWidget(), QWidget()
        self._body = QStackedWidget()
        for view in (self._loading, empty, self._result):
            self._body.addWidget(view)
        self.chooser.activated.connect(self._show)
        self.capture.active_changed.connect(self.setCurrentIndex)
        workspace.patient_changed.connect(self._follow_patient)
        workspace.record_changed.connect(self._reload)

    def entries_of(self, patient: Patient) -> list[Entry]:
        """Newest first. Runs off the GUI thread."""
        raise NotImplementedError

    def lay_out(self, controls: list[Part], revisions: list[Part]) -> None:
        """`controls` make a new measurement, and `revisions` act on the one shown."""
        report = button(self.tr("Report"), self._report, "file-pdf-box")
        self._result.setLayout(
            column(row(self.chooser, self._simulated, STRETCH, *revisions, report), self.view)
        )
        self.addWidget(holding(column(row(*controls), self._body, margin=PAGE_PX)))
        self.addWidget(self.capture)

    def store(self, work: Callable[[], Stored[Any] | None], description: str = "") -> None:
        """Saves in the background, then shows what was saved."""

        def finish(stored: Stored[Any] | None) -> None:
            self._want(stored)
            self.workspace.record_changed.emit()

        self.workspace.tasks.run(work, finish, description=description)

    def ask(self, dialog: QDialog) -> None:
        """Opens a dialog that saves, after which what it saved is shown, or else the newest entry."""
        self._wanted_id = None
        if isinstance(dialog, SaveDialog):
            dialog.saved.connect(self._want)
        dialog.open()

    def showEvent(self, event: QShowEvent) -> None:
        self._reload()

    def _want(self, saved: object) -> None:
        self._wanted_id = saved.id if isinstance(saved, Stored) else None

    def _follow_patient(self) -> None:
        patient = self.workspace.patient
        if patient is None or patient.id != self._patient_id:
            self._patient_id, self._entries, self.shown = patient.id if patient else None, [], None
            self.workspace.tasks.cancel(self)
            self._body.setCurrentWidget(self._loading)
        self._reload()

    def _reload(self) -> None:
        if (patient := self.workspace.patient) and self.isVisible():
            self.workspace.tasks.run(partial(self.entries_of, patient), self._list, key=self)

    def _list(self, entries: list[Entry]) -> None:
        self._entries = entries
        self.chooser.clear()
        self.chooser.addItems([entry.caption for entry in entries])
        if not entries:
            self._body.setCurrentWidget(self._empty)
            return
        ids = [getattr(entry.subject, "id", None) for entry in entries]
        self._show(ids.index(self._wanted_id) if self._wanted_id in ids else 0)

    def _show(self, index: int) -> None:
        entry = self._entries[index]

        def show_sheet(sheet: Sheet) -> None:
            self.shown = entry
            self.chooser.setCurrentIndex(index)
            self._simulated.setVisible(sheet.simulated)
            self.view.show_sheet(sheet)
            self._body.setCurrentWidget(self._result)
            self.entry_shown.emit(entry.subject)

        self.workspace.tasks.run(entry.make_sheet, show_sheet, key=self)

    def _report(self) -> None:
        if (patient := self.workspace.patient) and (entry := self.shown):
            write = partial(
                write_sheet, self.workspace.clinic, patient, self.title, entry.day, self.view.sheet
            )
            save_as(self.workspace, self, f"{self.title.lower()}-{patient.code}-{entry.day}", ".pdf", write)
