"""Importing a folder: each file becomes a recording of the open patient, or is listed with why it did not."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from os.path import commonpath
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QFileDialog, QProgressBar, QTableWidgetItem, QWidget

from algorithms.recording import Recording
from app.pages.import_words import describe_earlier, for_the_window
from app.pages.importing import import_paths
from app.records.patients import Patient
from app.services.imports import Candidate, ImportService, files_in
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.controls import STRETCH, TextTable, button, column, form, label, restyle, row
from widgets.visit_day import VisitDay


class _State(Enum):
    WAITING = auto()
    IMPORTED = auto()
    REPEATED = auto()
    FAILED = auto()


@dataclass
class _Entry:
    path: Path
    state: _State = _State.WAITING
    remark: str = ""


def import_folder(workspace: Workspace, parent: QWidget) -> None:
    """Ask for a folder, and list its files for the open patient."""
    if name := QFileDialog.getExistingDirectory(parent, tr("Choose a folder of this patient's recordings")):
        import_batch(workspace, parent, [Path(name)])


def import_batch(workspace: Workspace, parent: QWidget, paths: Sequence[Path]) -> None:
    """`paths` are folders and files."""
    patient = workspace.patient

    def offer(files: list[Path]) -> None:
        if patient and patient == workspace.patient:
            FolderDialog(workspace, patient, files, parent).open()

    workspace.tasks.run(
        lambda: files_in(paths), offer, description=tr("Listing the folder…"), key=FolderDialog
    )


class FolderDialog(QDialog):
    """One file is read and saved at a time, so that memory stays small and Stop acts at once."""

    def __init__(
        self, workspace: Workspace, patient: Patient, paths: Sequence[Path], parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._workspace, self._patient, self._service = workspace, patient, ImportService(workspace.clinic)
        self._entries = [_Entry(path) for path in paths]
        self._is_running = self._is_saving = self._closes_after_saving = False
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(self.tr("Import a folder for {name}").format(name=patient.name))
        self.summary, self.detail = label(kind="heading", wrap=True), label(wrap=True)
        self.detail.setMinimumHeight(44)
        self.table = TextTable(self.tr("Files"), [self.tr("File"), self.tr("Result"), self.tr("Remarks")])
        self.table.show_rows([(name, "", "") for name in _short_names(paths)])
        self.progress = QProgressBar(maximum=len(paths), textVisible=False)
        self.progress.setAccessibleName(self.tr("Files done"))
        self.day = VisitDay()
        self.own_days = QCheckBox(self.tr("Use the day each file was last changed"))
        self._only_left = QCheckBox(self.tr("Only files that were not imported"))
        self._open = button(self.tr("Open the file"), self._open_chosen, "file-search-outline")
        self._stop = button(self.tr("Stop"), self._pause, "stop")
        self._close = button(self.tr("Close"), self.reject)
        self._start = button("", self._run, primary=True)
        days = row(form((self.tr("Day of the visit"), self.day)), self.own_days, STRETCH)
        buttons = row(self._open, self._only_left, STRETCH, self._close, self._stop, self._start)
        self.setLayout(column(self.summary, days, self.progress, self.table, self.detail, buttons, margin=16))
        self.resize(1040, 640)

        for signal in (self.own_days.toggled, self._only_left.toggled, self.table.itemSelectionChanged):
            signal.connect(self._show_state)
        self.table.itemActivated.connect(self._open_chosen)
        workspace.patient_changed.connect(self._close_for_another_patient)
        workspace.closing.connect(self._pause)
        self._show_state()

    def reject(self) -> None:
        self._pause()
        self._closes_after_saving = self._is_saving
        if not self._is_saving:
            super().reject()

    def _run(self) -> None:
        """Files that failed are tried again, since a correction may have been remembered meanwhile."""
        for index, entry in enumerate(self._entries):
            if entry.state is _State.FAILED:
                self._mark(index, _State.WAITING)
        self._is_running = True
        self._read_next()

    def _pause(self) -> None:
        self._is_running = False
        self._workspace.tasks.cancel(self)
        self._show_state()

    def _read_next(self) -> None:
        index = next((at for at, entry in enumerate(self._entries) if entry.state is _State.WAITING), None)
        if index is None or not self._is_running:
            self._pause()
            return
        self._show_state()
        self._workspace.tasks.run(
            lambda: self._service.prepare_alone(self._entries[index].path),
            lambda prepared: self._save(index, *prepared),
            on_failure=lambda reason: self._finish(index, _State.FAILED, reason),
            key=self,
        )

    def _save(self, index: int, candidate: Candidate, recording: Recording) -> None:
        if candidate.earlier:
            self._finish(index, _State.REPEATED, describe_earlier(candidate.earlier[0], self._patient))
            return
        path = self._entries[index].path
        day = None if self.own_days.isChecked() else self.day.value()
        remembered = [self.tr("Read as you corrected a file of its kind.")] * candidate.is_remembered

        def save() -> None:
            visit_day = day or min(date.fromtimestamp(path.stat().st_mtime), date.today())
            self._service.save(self._patient.id, visit_day, recording, [candidate])

        def finish(_saved: None) -> None:
            self._workspace.record_changed.emit()
            length = f"{recording.duration_s:.1f} s."
            self._finish(index, _State.IMPORTED, " ".join([length, *remembered, *recording.notes]))

        self._is_saving = True
        self._workspace.tasks.run(
            save, finish, on_failure=lambda reason: self._finish(index, _State.FAILED, reason)
        )

    def _finish(self, index: int, state: _State, remark: str) -> None:
        self._is_saving = False
        self._mark(index, state, for_the_window(remark))
        if self._closes_after_saving:
            self.reject()
        else:
            self._read_next()

    def _mark(self, index: int, state: _State, remark: str = "") -> None:
        self._entries[index].state, self._entries[index].remark = state, remark
        words = {
            _State.IMPORTED: self.tr("Imported"),
            _State.REPEATED: self.tr("Passed over"),
            _State.FAILED: self.tr("Failed"),
        }
        for position, text in enumerate((words.get(state, ""), remark), 1):
            self.table.setItem(index, position, QTableWidgetItem(text))

    def _show_state(self) -> None:
        counts = {state: sum(entry.state is state for entry in self._entries) for state in _State}
        imported, repeated, failed = (
            counts[each] for each in (_State.IMPORTED, _State.REPEATED, _State.FAILED)
        )
        waiting, done = counts[_State.WAITING], imported + repeated + failed
        words = (
            self.tr("Imported: {imported} of {all}. Imported before: {repeated}. Failed: {failed}.")
            if done or self._is_running
            else self.tr("Files found: {all}. Each will be saved as a recording of {name}.")
        )
        self.summary.setText(
            words.format(
                imported=imported,
                repeated=repeated,
                failed=failed,
                all=waiting + done,
                name=self._patient.name,
            )
        )
        self.progress.setValue(done)
        is_idle, chosen = not (self._is_running or self._is_saving), self._chosen()
        for index, entry in enumerate(self._entries):
            self.table.setRowHidden(index, self._only_left.isChecked() and entry.state is _State.IMPORTED)
        advice = self.tr("Open a file that failed to correct it. Others of its kind will then be read alike.")
        self.detail.setText(self._entries[chosen].remark if chosen is not None else advice if failed else "")
        self.day.setEnabled(is_idle and not self.own_days.isChecked())
        self.own_days.setEnabled(is_idle)
        self._open.setEnabled(is_idle and chosen is not None)
        self._stop.setVisible(not is_idle)
        self._start.setVisible(is_idle and bool(waiting + failed))
        self._start.setText(self.tr("Import") if waiting else self.tr("Try the failed files again"))
        restyle(self._close, primary=not waiting + failed)

    def _chosen(self) -> int | None:
        return self.table.currentRow() if self.table.selectedItems() else None

    def _open_chosen(self) -> None:
        if (index := self._chosen()) is None or not self._open.isEnabled():
            return
        import_paths(
            self._workspace,
            self,
            [self._entries[index].path],
            lambda _recording_id: self._finish(index, _State.IMPORTED, ""),
            lambda reason: self._finish(index, _State.FAILED, reason),
        )

    def _close_for_another_patient(self) -> None:
        if self._workspace.patient is None or self._workspace.patient.id != self._patient.id:
            self.reject()


def _short_names(paths: Sequence[Path]) -> list[str]:
    try:
        shared = commonpath([path.parent for path in paths])
    except ValueError:  # They are on different drives.
        return list(map(str, paths))
    return [str(path.relative_to(shared)) for path in paths]
