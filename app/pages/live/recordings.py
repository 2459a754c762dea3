"""The open patient's recordings: a list, and the one chosen from it."""

from collections.abc import Callable
from uuid import UUID

from PySide6.QtWidgets import QPushButton, QStackedWidget, QTabWidget, QWidget

from algorithms.recording import Recording
from app.pages.exporting import RecordingExport
from app.pages.import_folder import import_folder
from app.pages.importing import import_files
from app.pages.live.review import Prepared, Review
from app.pages.no_patient import no_patient
from app.records.recordings import RecordingEntry, RecordingState
from app.workspace import Workspace
from widgets.controls import STRETCH, Card, EmptyState, TextTable, button, label, row
from widgets.live.lanes import clock_text


class Recordings(QStackedWidget):
    def __init__(self, workspace: Workspace, show_signals: Callable[[], object]) -> None:
        super().__init__()
        self._workspace = workspace
        self._entries: list[RecordingEntry] = []
        self._reviewed: RecordingEntry | None = None
        self._no_patient = no_patient(workspace, self.tr("Choose a patient to see their recordings."))
        self._none_yet = EmptyState(
            self.tr("No recordings yet"),
            self.tr(
                "Connect the sensors and press Record, or drop a file from another system on the window."
            ),
            button(self.tr("Go to the signals"), show_signals, primary=True),
            *self._import_buttons(),
        )
        headers = [
            self.tr("Visit"),
            self.tr("Time"),
            self.tr("Length"),
            self.tr("Remarks"),
            self.tr("Source"),
        ]
        self.table = TextTable(self.tr("Recordings"), headers)
        open_chosen = button(self.tr("Open"), self._open, "folder-open", primary=True)
        self.export = RecordingExport(workspace, self._chosen)
        actions = (*self._import_buttons(), self.export, open_chosen)
        self._list = Card(row(label(self.tr("Newest first"), "muted"), STRETCH, *actions), self.table)
        self.review = Review(workspace, RecordingExport(workspace, lambda: self._reviewed))
        for part in (self._no_patient, self._none_yet, self._list, self.review):
            self.addWidget(part)

        self.table.itemActivated.connect(self._open)
        self.review.closed.connect(self._close)
        self.review.replayed.connect(show_signals)
        workspace.patient_changed.connect(self._change_patient)
        workspace.record_changed.connect(self._read_list)
        self._change_patient()

    def take_recording(self, recording_id: UUID) -> None:
        """Comes to the front and opens it."""
        tab: QWidget = self
        while holder := tab.parentWidget():
            if isinstance(holder, QStackedWidget):
                tabs = holder.parentWidget()
                (tabs if isinstance(tabs, QTabWidget) else holder).setCurrentWidget(tab)
            tab = holder
        recordings = self._workspace.clinic.recordings
        self._workspace.tasks.run(lambda: recordings.entry(recording_id), self._review, key=self.review)

    def _import_buttons(self) -> list[QPushButton]:
        return [
            button(
                self.tr("Import files"),
                lambda: import_files(self._workspace, self, self.take_recording),
                "file-import-outline",
            ),
            button(
                self.tr("Import a folder"),
                lambda: import_folder(self._workspace, self),
                "folder-upload-outline",
            ),
        ]

    def _change_patient(self) -> None:
        for key in (self.table, self.review):
            self._workspace.tasks.cancel(key)
        self._show_list([])
        self._close()
        self._read_list()

    def _read_list(self) -> None:
        if patient := self._workspace.patient:
            recordings = self._workspace.clinic.recordings
            self._workspace.tasks.run(
                lambda: recordings.of_patient(patient.id), self._show_list, key=self.table
            )

    def _show_list(self, entries: list[RecordingEntry]) -> None:
        self._entries = entries
        self.table.show_rows([self._cells(entry) for entry in entries])
        self.table.selectRow(0)
        if self.currentWidget() is not self.review:
            self._close()

    def _cells(self, entry: RecordingEntry) -> list[str]:
        states = {
            RecordingState.RECORDING: self.tr("Still being recorded"),
            RecordingState.RECOVERED: self.tr("Recovered after an interruption"),
            RecordingState.CUT_SHORT: self.tr("Cut short"),
        }
        remarks = filter(None, (self.tr("Simulated") if entry.simulated else "", states.get(entry.state)))
        length = f"{clock_text(round(entry.duration_s))} min"
        return [str(entry.day), f"{entry.created_at:%H:%M}", length, ", ".join(remarks), entry.source]

    def _chosen(self) -> RecordingEntry | None:
        return self._entries[max(self.table.currentRow(), 0)] if self._entries else None

    def _open(self) -> None:
        if entry := self._chosen():
            self._review(entry)

    def _review(self, entry: RecordingEntry) -> None:
        recordings = self._workspace.clinic.recordings

        def show(prepared: Prepared) -> None:
            self._reviewed = entry
            self.setCurrentWidget(self.review)
            self.review.show_recording(prepared, " · ".join(filter(None, self._cells(entry)[:-1])))

        self._workspace.tasks.run(
            lambda: Prepared.of(recordings.load(entry.id)),
            show,
            description=self.tr("Opening the recording"),
            key=self.review,
        )

    def _close(self) -> None:
        self._reviewed = None
        # A long recording holds hundreds of megabytes.
        self.review.show_recording(Prepared.of(Recording(())), "")
        empty = self._none_yet if self._workspace.patient else self._no_patient
        self.setCurrentWidget(self._list if self._entries else empty)
