"""Importing files: a preview in which columns are given roles, then saving to a visit."""

from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from uuid import UUID

from PySide6.QtCore import QDate, Qt, Signal
from PySide6.QtWidgets import (
    QDateEdit,
    QDialog,
    QDoubleSpinBox,
    QFileDialog,
    QTabWidget,
    QWidget,
)

from algorithms.recording import Channel, EventKind, Recording
from algorithms.roles import DEGREES, describe_role, split_role
from app.records.patients import Patient
from app.workspace import Workspace
from devices.files.columns import Assignment, Assignments, propose_roles
from devices.files.events import signals_and_events, with_events
from devices.files.importing import SourceFile, build_recording, open_file
from widgets.charts.words import tr
from widgets.column_roles import ColumnRoles
from widgets.controls import STRETCH, Card, button, column, form, label, restyle, row
from widgets.signal_plot import Line, SignalPlot
from widgets.theme import theme

_PREVIEW_S = 15.0
_TELLING_PARTS = ("knee", "shank", "heel", "force")


def import_files(workspace: Workspace, parent: QWidget, on_imported: Callable[[UUID], object]) -> None:
    """Ask for the files of one recording, and preview them for the open patient."""
    kinds = tr("Tables, OpenSim and events (*.csv *.tsv *.txt *.dat *.mot *.sto *.yaml *.yml);;All files (*)")
    names, _ = QFileDialog.getOpenFileNames(parent, tr("Choose the files of one recording"), "", kinds)
    patient = workspace.patient

    def read() -> tuple[list[SourceFile], list[Path]]:
        signal_paths, event_paths = signals_and_events([Path(name) for name in names])
        return [open_file(path) for path in signal_paths], event_paths

    def preview(found: tuple[list[SourceFile], list[Path]]) -> None:
        files, event_paths = found
        if patient and patient == workspace.patient:
            dialog = ImportDialog(workspace, patient, files, parent, event_paths)
            dialog.imported.connect(on_imported)
            dialog.open()

    if names:
        workspace.tasks.run(
            read,
            preview,
            description=tr("Reading the files…"),
            key=ImportDialog,
        )


class ImportDialog(QDialog):
    imported = Signal(UUID)

    def __init__(
        self,
        workspace: Workspace,
        patient: Patient,
        files: list[SourceFile],
        parent: QWidget,
        event_paths: Sequence[Path] = (),
    ) -> None:
        super().__init__(parent)
        self._workspace, self._patient, self._files = workspace, patient, files
        self._event_paths = event_paths
        self._recording: Recording | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(self.tr("Import for {name}").format(name=patient.name))
        self._tabs = QTabWidget()
        self.tables = [self._add_table(file) for file in files]
        self.rate = QDoubleSpinBox(maximum=100_000, suffix=" Hz")
        self.rate.setSpecialValueText(self.tr("From the time column"))
        self.day = QDateEdit(QDate.currentDate())
        self.day.setCalendarPopup(True)
        self.day.setDisplayFormat("yyyy-MM-dd")
        self.day.setMaximumDate(QDate.currentDate())
        self._first_plot, self._second_plot = SignalPlot(), SignalPlot()
        self.verdict = label(wrap=True)
        self.import_button = button(self.tr("Import"), self._save, primary=True)

        fields = form(
            (self.tr("Sample rate"), self.rate),
            (self.tr("Day of the visit"), self.day),
        )
        advice = label(
            self.tr("Give each column that matters a role. Columns with the same role are averaged."), "muted"
        )
        body = row(self._tabs, Card(self._first_plot, self._second_plot, self.verdict, fields))
        body.setStretch(0, 3)
        body.setStretch(1, 2)
        buttons = row(advice, STRETCH, button(self.tr("Cancel"), self.reject), self.import_button)
        self.setLayout(column(body, buttons, margin=12))
        self.resize(1200, 660)

        self.rate.valueChanged.connect(self._preview)
        self.finished.connect(lambda: workspace.tasks.cancel(self))
        self._preview()

    def _add_table(self, file: SourceFile) -> ColumnRoles:
        first_values = ["  ".join(f"{value:.3g}" for value in values) for values in file.table.values[:3].T]
        proposed = {index: assignment.role for index, assignment in propose_roles(file.table).items()}
        table = ColumnRoles(list(zip(file.table.names, first_values, strict=True)), proposed)
        table.changed.connect(self._preview)
        self._tabs.addTab(table, file.name.replace("&", "&&"))
        return table

    def _preview(self) -> None:
        assignments: list[Assignments] = [
            {index: Assignment(*choice) for index, choice in table.roles().items()} for table in self.tables
        ]
        rate_hz = self.rate.value() or None
        self.import_button.setEnabled(False)
        self._workspace.tasks.run(
            lambda: self._build(assignments, rate_hz),
            self._show,
            on_failure=self._refuse,
            key=self,
        )

    def _build(self, assignments: list[Assignments], rate_hz: float | None) -> Recording:
        recording = build_recording(self._files, assignments, rate_hz=rate_hz)
        # Roles come first, since they tell whose foot an event is.
        has_roles = any(channel.role for channel in recording.channels)
        return with_events(recording, self._event_paths) if has_roles else recording

    def _show(self, recording: Recording) -> None:
        self._recording = recording
        with_role = [channel for channel in recording.channels if channel.role]
        start = recording.between(recording.start_s, recording.start_s + _PREVIEW_S)
        groups = _previewed(start.channels)
        for plot, channels in zip((self._first_plot, self._second_plot), [*groups, [], []], strict=False):
            unit = channels[0].unit.replace(DEGREES, "°") if channels else ""
            plot.show_lines(
                self.tr("As read ({unit})").format(unit=unit) if channels else "", _lines(channels)
            )
        if not with_role:
            self._refuse(self.tr("No column has a role yet. Choose roles in the table."))
            return
        understood = self.tr("{count} channels with a role, {seconds:.1f} s at {rate:.4g} Hz.").format(
            count=len(with_role), seconds=recording.duration_s, rate=with_role[0].rate_hz
        )
        if self._event_paths:
            understood += " " + self.tr("{count} foot contacts from {files}.").format(
                count=sum(event.kind is EventKind.CONTACT for event in recording.events),
                files=", ".join(path.name for path in self._event_paths),
            )
        self.verdict.setText(" ".join([understood, *recording.notes]))
        restyle(self.verdict, kind="warning" if recording.notes else "good")
        self.import_button.setEnabled(True)

    def _refuse(self, reason: str) -> None:
        self.verdict.setText(reason.replace(" (--rate HZ)", ""))
        restyle(self.verdict, kind="bad")

    def _save(self) -> None:
        clinic, recording, chosen = self._workspace.clinic, self._recording, self.day.date()
        if recording is None:
            return
        day = date(chosen.year(), chosen.month(), chosen.day())

        def finish(recording_id: UUID) -> None:
            self.setEnabled(True)
            self.accept()
            self._workspace.record_changed.emit()
            self.imported.emit(recording_id)

        def fail(reason: str) -> None:
            self.setEnabled(True)
            self._refuse(reason)

        self.setEnabled(False)
        self._workspace.tasks.run(
            lambda: clinic.recordings.add(clinic.patients.visit_on(self._patient.id, day).id, recording),
            finish,
            on_failure=fail,
            description=self.tr("Saving the recording…"),
        )

    def reject(self) -> None:
        if self.isEnabled():  # A save cannot be called back.
            super().reject()


def _previewed(channels: tuple[Channel, ...]) -> list[list[Channel]]:
    """For each unit, both sides of the part that shows most plainly whether it was understood."""
    by_part: dict[str, list[Channel]] = {part: [] for part in _TELLING_PARTS}
    for channel in channels:
        if channel.role:
            by_part.setdefault(split_role(channel.role)[1], []).append(channel)
    by_unit: dict[str, list[Channel]] = {}
    for group in filter(None, by_part.values()):
        by_unit.setdefault(group[0].unit, group)
    return list(by_unit.values()) if len(by_unit) > 1 else list(filter(None, by_part.values()))


def _lines(channels: list[Channel]) -> list[Line]:
    return [
        Line(
            describe_role(role),
            channel.times_s(),
            channel.samples,
            theme().side(split_role(role)[0]),
            index == 1,
        )
        for index, channel in enumerate(channels)
        if (role := channel.role)
    ]
