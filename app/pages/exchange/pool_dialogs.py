"""Writing and reading a de-identified file, each with what it holds said first."""

from collections.abc import Callable, Sequence
from pathlib import Path
from threading import Event
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QLabel, QProgressBar, QPushButton, QWidget

from algorithms.cohort.progress import Progress
from algorithms.errors import GaitsideError
from app.pages.saving import ask_where
from app.services.exchange.pool_export import (
    CAUTION,
    REMOVED_FACTS,
    PoolExport,
    export_pool,
    remaining_facts,
    typed_labels,
)
from app.services.exchange.pool_import import PoolImport, import_pool, preview_pool
from app.workspace import Workspace
from widgets.controls import (
    STRETCH,
    Card,
    Part,
    bullet_list,
    button,
    column,
    holding,
    label,
    restyle,
    row,
    scrolling,
)

T = TypeVar("T")


class _PoolDialog(QDialog):
    """While work runs, closing stops it at the next recording."""

    _advanced = Signal(int)
    """With the percent that is done."""

    def __init__(self, workspace: Workspace, title: str, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._stop = Event()
        self._is_busy = False
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self._headline = label(title, "title", wrap=True)
        self._status = label(wrap=True)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName(self.tr("Progress"))
        self._bar.hide()
        self._close = button(self.tr("Close"), self.reject)
        self._advanced.connect(self._bar.setValue)
        workspace.closing.connect(self._halt)

    def reject(self) -> None:
        if self._is_busy:
            self._halt()
        else:
            super().reject()

    def _lay_out(self, go: QPushButton, *parts: Part) -> None:
        self._go = go
        body = scrolling(holding(column(*parts, STRETCH, spacing=10)))
        buttons = row(STRETCH, self._close, go)
        self.setLayout(column(self._headline, body, self._status, self._bar, buttons, margin=16, spacing=10))

    def _run(self, work: Callable[[Progress], T], on_done: Callable[[T], object], if_stopped: str) -> None:
        def progress(share: float) -> None:
            if self._stop.is_set():
                raise GaitsideError(if_stopped)
            self._advanced.emit(round(100 * share))

        def finish(outcome: T) -> None:
            self._set_busy(False)
            on_done(outcome)

        self._stop.clear()
        self._set_busy(True)
        self._workspace.tasks.run(lambda: work(progress), finish, on_failure=self._fail)

    def _halt(self) -> None:
        self._stop.set()

    def _set_busy(self, is_busy: bool) -> None:
        self._is_busy = is_busy
        self._bar.reset()
        self._bar.setVisible(is_busy)
        self._go.setEnabled(not is_busy)
        self._close.setText(self.tr("Stop") if is_busy else self.tr("Close"))
        self._tell("")

    def _fail(self, message: str) -> None:
        self._set_busy(False)
        self._tell(message, "bad")

    def _tell(self, message: str, kind: str = "") -> None:
        self._status.setText(message)
        restyle(self._status, kind=kind)


class PoolExportDialog(_PoolDialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(workspace, parent.tr("Export a de-identified file"), parent)
        self._remaining, removed = _bullets(), _bullets(REMOVED_FACTS)
        self.keep_labels = QCheckBox(self.tr("Keep diagnoses and group names as typed"))
        self._labels = label(kind="muted", wrap=True)
        self._lay_out(
            button(self.tr("Export"), self._export, primary=True),
            row(
                Card(label(self.tr("Left in the file"), "heading"), self._remaining, STRETCH),
                Card(label(self.tr("Removed"), "heading"), removed, STRETCH),
            ),
            label(self.tr(CAUTION), "warning", wrap=True),
            self.keep_labels,
            self._labels,
        )
        self.resize(960, 560)
        self.keep_labels.toggled.connect(self._show_choice)
        self.finished.connect(lambda: workspace.tasks.cancel(self))
        self._show_choice()
        workspace.tasks.run(lambda: typed_labels(workspace.clinic), self._list_labels, key=self)

    def _show_choice(self) -> None:
        keep_labels = self.keep_labels.isChecked()
        self._remaining.setText(
            bullet_list([self.tr(each) for each in remaining_facts(keep_labels=keep_labels)])
        )
        self._labels.setVisible(keep_labels)

    def _list_labels(self, labels: list[str]) -> None:
        self._labels.setText(
            self.tr("Check that none names a person: {labels}").format(labels=" · ".join(labels))
        )

    def _export(self) -> None:
        clinic, keep_labels = self._workspace.clinic, self.keep_labels.isChecked()
        if path := ask_where(self, "de-identified", ".zip"):
            self._run(
                lambda progress: export_pool(clinic, path, keep_labels=keep_labels, progress=progress),
                lambda done: self._show_done(path, done),
                self.tr("Stopped. No file was written."),
            )

    def _show_done(self, path: Path, done: PoolExport) -> None:
        counts = self.tr(
            "Saved as {path}. Patients: {patients}; scores: {measurements}; results: {results}; "
            "recordings: {recordings}."
        )
        self._tell(" ".join((counts.format(path=path, **vars(done)), *done.warnings)), "good")


class PoolImportDialog(_PoolDialog):
    def __init__(self, workspace: Workspace, path: Path, parent: QWidget) -> None:
        super().__init__(workspace, parent.tr("Import {name}").format(name=path.name), parent)
        self._path = path
        self._counts = _bullets()
        self._lay_out(button(self.tr("Import"), self._import, primary=True), self._counts)
        self.resize(700, 440)
        self._run(
            lambda progress: preview_pool(workspace.clinic, path, progress=progress),
            self._show_preview,
            self.tr("Stopped. Nothing was imported."),
        )

    def _show_preview(self, found: PoolImport) -> None:
        counts = (
            (found.new_patients, self.tr("New patients, under codes that begin with POOL: {n}")),
            (found.updated_patients, self.tr("Patients pooled earlier, with something new: {n}")),
            (found.measurements, self.tr("New scores: {n}")),
            (found.results, self.tr("New results: {n}")),
            (found.recordings, self.tr("New recordings: {n}")),
            (found.unchanged_patients, self.tr("Patients who are already here in full: {n}")),
            (found.own_patients, self.tr("This clinic's own patients, passed over: {n}")),
            (found.erased_patients, self.tr("Patients who were erased here, passed over: {n}")),
        )
        self._headline.setText(self.tr("Ready to import") if found.changes_record else self.tr("Nothing new"))
        self._counts.setText(bullet_list([sentence.format(n=count) for count, sentence in counts if count]))
        self._tell(" ".join(found.warnings), "warning")
        self._go.setEnabled(found.changes_record)

    def _import(self) -> None:
        clinic, path = self._workspace.clinic, self._path
        self._run(
            lambda progress: import_pool(clinic, path, progress=progress),
            self._finish,
            self.tr("Stopped. Import the file again to add the rest; nothing is added twice."),
        )

    def _finish(self, done: PoolImport) -> None:
        self._workspace.record_changed.emit()
        self._workspace.tell(
            self.tr("Pooled patients added: {new_patients}; updated: {updated_patients}.").format(
                **vars(done)
            )
        )
        self.accept()

    def _fail(self, message: str) -> None:
        super()._fail(message)
        self._go.setEnabled(False)


def _bullets(sentences: Sequence[str] = ()) -> QLabel:
    widget = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
    widget.setText(bullet_list([widget.tr(each) for each in sentences]) if sentences else "")
    return widget
