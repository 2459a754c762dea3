"""Importing files: a preview in which columns are given roles, then saving to a visit."""

from collections.abc import Callable, Sequence
from pathlib import Path
from uuid import UUID

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFileDialog,
    QTabWidget,
    QWidget,
)

from algorithms.recording import Recording
from app.pages.asking import outcome_or_question, read_asking
from app.pages.import_part import PartTab
from app.pages.import_words import describe_earlier, describe_understood, for_the_window
from app.pages.saving_dialog import SavingDialog
from app.records.imported_files import EarlierImport
from app.records.patients import Patient
from app.services.imports import Candidate, ImportService, join
from app.workspace import Workspace
from devices.files.events import holds_events, signals_and_events
from devices.files.importing import SourceFile
from devices.files.questions import Ambiguous, Answers, Topic
from widgets.charts.words import tr
from widgets.column_roles import ColumnRoles
from widgets.controls import STRETCH, Card, button, column, form, label, restyle, row, scrolling
from widgets.import_preview import ImportPreview, telling_groups
from widgets.visit_day import VisitDay

_Opened = tuple[list[Candidate], list[Path]]
"""The files with signals, and those with nothing but events."""


def import_files(workspace: Workspace, parent: QWidget, on_imported: Callable[[UUID], object]) -> None:
    """Ask for the files of one recording, and preview them for the open patient."""
    if paths := _choose_files(parent):
        import_paths(workspace, parent, paths, on_imported)


def import_paths(
    workspace: Workspace,
    parent: QWidget,
    paths: Sequence[Path],
    on_imported: Callable[[UUID], object],
    on_failure: Callable[[str], object] | None = None,
) -> None:
    """Preview the files of one recording for the open patient."""
    service = ImportService(workspace.clinic)

    def read(answers: Answers) -> _Opened:
        signal_paths, event_paths = signals_and_events(paths)
        return [service.open(path, answers) for path in signal_paths], event_paths

    def preview(opened: _Opened) -> None:
        if patient := workspace.patient:
            dialog = ImportDialog(workspace, patient, opened[0], parent, opened[1])
            dialog.imported.connect(on_imported)
            dialog.forgotten.connect(lambda: import_paths(workspace, parent, paths, on_imported, on_failure))
            dialog.open()

    read_asking(workspace, parent, read, preview, description=tr("Reading the files…"), on_failure=on_failure)


def _choose_files(parent: QWidget) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, tr("Choose the files of one recording"), "", "")
    return [Path(name) for name in names]


class ImportDialog(SavingDialog):
    imported = Signal(UUID)
    forgotten = Signal()
    """Earlier corrections were dropped, so the files are to be read afresh."""

    def __init__(
        self,
        workspace: Workspace,
        patient: Patient,
        files: Sequence[SourceFile | Candidate],
        parent: QWidget,
        event_paths: Sequence[Path] = (),
    ) -> None:
        super().__init__(workspace, tr("Import for {name}").format(name=patient.name), parent)
        self._patient, self._service = patient, ImportService(workspace.clinic)
        self._event_paths: list[Path] = []
        self._recording: Recording | None = None
        self._same: EarlierImport | None = None
        self.parts: list[PartTab] = []
        self.tables: list[ColumnRoles] = []
        self._tabs, self.preview, self.day = QTabWidget(), ImportPreview(), VisitDay()
        self.rate = QDoubleSpinBox(maximum=100_000, decimals=3, suffix=" Hz")
        self.rate.setSpecialValueText(self.tr("From the file"))
        self.time_unit = QComboBox()
        self.verdict, self.repeat = label(wrap=True), label(kind="warning", wrap=True)
        self.verdict.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.remember = QCheckBox(self.tr("Remember my corrections for files of this kind"))
        self.remember.setChecked(True)
        self.import_button = button(self.tr("Import"), self._save, primary=True)
        self._use_earlier = button(self.tr("Use the earlier import"), self._reuse, primary=True)
        self._forget_button = button(self.tr("Forget them"), self._forget)
        self._lay_out()
        self._add(
            (
                [Candidate.as_proposed(each) if isinstance(each, SourceFile) else each for each in files],
                list(event_paths),
            )
        )

        self.rate.valueChanged.connect(self._read_again)
        self.time_unit.activated.connect(self._read_again)
        self._tabs.currentChanged.connect(self._plot)
        workspace.patient_changed.connect(self._close_for_another_patient)

    def _lay_out(self) -> None:
        self._fields = form(
            (self.tr("The time counts"), self.time_unit),
            (self.tr("Sample rate"), self.rate),
            (self.tr("Day of the visit"), self.day),
        )
        self._fields.setRowVisible(self.time_unit, False)
        sentences = scrolling(self.verdict)
        sentences.setStyleSheet("QScrollArea { background: transparent; }")
        self.verdict.setAutoFillBackground(False)
        sentences.setFixedHeight(92)
        advice = self.tr("Select a column to plot it. Columns with the same role are averaged.")
        body = row(column(self._tabs, label(advice, "muted")), Card(sentences, self.preview, self._fields))
        body.setStretch(0, 3)
        body.setStretch(1, 2)
        buttons = row(
            button(self.tr("Add files"), self._add_files, "plus"),
            self.remember,
            self._forget_button,
            STRETCH,
            button(self.tr("Cancel"), self.reject),
            self.import_button,
            self._use_earlier,
        )
        self.setLayout(column(self.repeat, body, buttons, margin=12))
        self.resize(1240, 680)

    def _add_files(self) -> None:
        paths = _choose_files(self)

        def read(answers: Answers) -> _Opened:
            event_paths = list(filter(holds_events, paths))
            return [
                self._service.open(path, answers) for path in paths if path not in event_paths
            ], event_paths

        if paths:
            description = self.tr("Reading the files…")
            read_asking(
                self._workspace, self, read, self._add, description=description, on_failure=self._say_bad
            )

    def _add(self, opened: _Opened) -> None:
        self._event_paths += [path for path in opened[1] if path not in self._event_paths]
        for candidate in opened[0]:
            part = PartTab(candidate, self._tabs)
            part.changed.connect(self._read_again)
            part.table.itemSelectionChanged.connect(self._plot)
            self.parts.append(part)
            self.tables.append(part.table)
            self.rate.setValue(self.rate.value() or candidate.reading.rate_hz or 0)
        for part in self.parts:
            part.offset_field.setVisible(len(self.parts) > 1)
        self._fields.setRowVisible(self.rate, not all(each.file.is_timed for each in self._candidates()))
        self._forget_button.setVisible(any(each.is_remembered for each in self._candidates()))
        self._tell_of_repeats()
        self._read_again()

    def _tell_of_repeats(self) -> None:
        candidates = self._candidates()
        found = [earlier for each in candidates for earlier in each.earlier]
        own = [each for each in found if each.patient_id == self._patient.id]
        self._same = own[0] if own and own == [own[0]] * len(candidates) else None
        self.repeat.setText(" ".join(dict.fromkeys(describe_earlier(each, self._patient) for each in found)))
        self.repeat.setVisible(bool(found))
        self._use_earlier.setVisible(self._same is not None)
        self.import_button.setText(self.tr("Import again") if found else self.tr("Import"))
        restyle(self.import_button, primary=self._same is None)

    def _candidates(self) -> list[Candidate]:
        unit = self.time_unit.currentData()
        answers: Answers = {Topic.TIME_UNIT: unit} if unit else {}
        return [part.candidate(self.rate.value() or None, answers) for part in self.parts]

    def _read_again(self) -> None:
        candidates, event_paths = self._candidates(), list(self._event_paths)
        build = outcome_or_question(lambda: join(candidates, event_paths))
        self.import_button.setEnabled(False)
        self._workspace.tasks.run(build, self._show, on_failure=self._refuse, key=self)

    def _show(self, outcome: Recording | Ambiguous) -> None:
        if isinstance(outcome, Ambiguous):
            self._ask(outcome)
            return
        self._recording = outcome
        self._plot()
        if not any(channel.role for channel in outcome.channels):
            self._say_bad(self.tr("No column has a role yet. Choose roles in the table."))
            return
        remembered = [
            self.tr("{file} is read as you corrected the last file of its kind.").format(file=each.file.name)
            for each in self._candidates()
            if each.is_remembered
        ]
        self.verdict.setText(
            " ".join([describe_understood(outcome, self._event_paths), *remembered, *outcome.notes])
        )
        restyle(self.verdict, kind="warning" if outcome.notes or remembered else "good")
        self.import_button.setEnabled(True)

    def _ask(self, question: Ambiguous) -> None:
        if question.topic is not Topic.TIME_UNIT:
            self._refuse(str(question))
            return
        self._refuse(question.question)
        self.time_unit.clear()
        self.time_unit.addItem(self.tr("Choose"))
        for key, words in question.choices.items():
            self.time_unit.addItem(words, key)
        self._fields.setRowVisible(self.time_unit, True)

    def _plot(self) -> None:
        """Of several files, the first is drawn above the one in view, so that the two can be lined up."""
        recording, shown = self._recording or Recording(()), self.parts[self._tabs.currentIndex()]
        groups = telling_groups(recording.channels)
        if len(self.parts) > 1:
            pair = (self.parts[0], self.parts[max(self._tabs.currentIndex(), 1)])
            groups = [group for part in pair for group in telling_groups(part.channels_in(recording))[:1]]
        if selected := shown.selected_in(recording):
            is_above = len(self.parts) > 1 and shown is self.parts[0]
            groups = [[selected], *groups[1:]] if is_above else [*groups[:1], [selected]]
        self.preview.show_channels(recording, groups)

    def _refuse(self, reason: str) -> None:
        self._recording = None
        self._plot()
        self._say_bad(reason)

    def _say_bad(self, reason: str) -> None:
        self.verdict.setText(for_the_window(reason))
        restyle(self.verdict, kind="bad")

    def _save(self) -> None:
        recording, candidates = self._recording, self._candidates()
        day, remember = self.day.value(), self.remember.isChecked()
        if recording is None:
            return

        def save() -> UUID:
            for candidate in candidates if remember else ():
                self._service.remember(candidate)
            return self._service.save(self._patient.id, day, recording, candidates)

        def finish(recording_id: UUID) -> None:
            self.accept()
            if self._is_for_the_open_patient():
                self._workspace.record_changed.emit()
                self.imported.emit(recording_id)

        self._wait_for(save, finish, self._say_bad, self.tr("Saving the recording…"))

    def _forget(self) -> None:
        files = [each.file for each in self._candidates()]

        def start_over(_nothing: None) -> None:
            self.reject()
            self.forgotten.emit()

        self._wait_for(lambda: self._service.forget(files), start_over, self._say_bad)

    def _reuse(self) -> None:
        if self._same:
            self.accept()
            self.imported.emit(self._same.recording_id)

    def _is_for_the_open_patient(self) -> bool:
        return self._workspace.patient is not None and self._workspace.patient.id == self._patient.id

    def _close_for_another_patient(self) -> None:
        if not self._is_for_the_open_patient():
            self.reject()
