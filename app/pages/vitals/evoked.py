"""The paired-pulse inhibition tab: record or import, check the marks, and compare before with after."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from uuid import UUID

from PySide6.QtWidgets import QFileDialog, QTabWidget

from algorithms.evoked.paired_pulse import ELECTRODES
from algorithms.roles import Side, describe_role
from app.pages.asking import read_asking
from app.pages.importing import import_files
from app.pages.vitals.averages_form import AveragesForm
from app.pages.vitals.capture import Plan
from app.pages.vitals.dialog import SaveDialog
from app.pages.vitals.tab import Entry, TaskTab, stored_entry
from app.records.patients import Patient
from app.reports.bedside import stage_name, stored_evoked_sheet
from app.services.evoked import (
    EvokedMeasurement,
    EvokedOptions,
    EvokedService,
    Stage,
    measure_responses,
)
from app.services.ledger import Stored
from app.workspace import Workspace
from devices.files.importing import SourceFile, open_file
from devices.files.questions import Answers
from devices.simulators.evoked import simulated_eeg
from widgets.charts.words import tr
from widgets.controls import STRETCH, EmptyState, button
from widgets.vitals.charts import Trace, TraceChart
from widgets.vitals.evoked_sheet import (
    hemisphere_name,
)
from widgets.vitals.fields import Choice, profile_choice
from widgets.vitals.marks import MarksEditor
from widgets.vitals.sheet import ChartRow, Sheet

_EEG_ROLES = tuple(f"eeg_{electrode}" for electrode in ELECTRODES.values())
_LIVE_S = 2.0
_SIMULATED_RATIOS = {Stage.BEFORE: (0.95, 1.05), Stage.AFTER: (0.6, 0.7)}


class EvokedTab(TaskTab):
    def __init__(self, workspace: Workspace) -> None:
        advice = tr(
            "Record or import an EEG at CP3 and CP4 during single and paired pulses to the median nerve."
        )
        super().__init__(
            workspace, tr("Paired-pulse inhibition"), EmptyState(tr("No evoked potential yet"), advice)
        )
        self._service = EvokedService(workspace.clinic)
        self.stage = Choice(
            self.tr("Before or after training"), {stage: stage_name(stage) for stage in Stage}
        )
        hands = {
            None: self.tr("Both hands"),
            Side.LEFT: self.tr("Left hand"),
            Side.RIGHT: self.tr("Right hand"),
        }
        self.hand = Choice(self.tr("Hand stimulated"), hands)
        self.profile = profile_choice()
        controls = [
            button(self.tr("Record"), self._record, "record-circle-outline", primary=True),
            button(self.tr("Import EEG"), self._import, "file-import-outline"),
            button(self.tr("Import averages"), self._open_averages, "file-chart-outline"),
        ]
        marks = button(self.tr("Move the marks"), self._move_marks, "cursor-move")
        self.lay_out([*controls, STRETCH, self.stage, self.hand, self.profile], [marks])

    def entries_of(self, patient: Patient) -> list[Entry]:
        history = self._service.ledger.history(patient.id)
        return [
            stored_entry(
                each, stage_name(each.outcome.options.stage), partial(stored_evoked_sheet, each, history)
            )
            for each in history
        ]

    def _options(self) -> EvokedOptions:
        return EvokedOptions(self.stage.value(), self.hand.value(), self.profile.value())

    def _analyse(self, options: EvokedOptions, recording_id: UUID) -> None:
        self.store(partial(self._service.measure, recording_id, options), self.tr("Averaging the responses…"))

    def _import(self) -> None:
        import_files(self.workspace, self, partial(self._analyse, self._options()))

    def _open_averages(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, self.tr("Choose a table of averaged traces"))
        if name and (patient := self.workspace.patient):
            read_asking(
                self.workspace,
                self,
                partial(_open_traces, Path(name)),
                partial(self._ask_traces, patient),
                description=self.tr("Reading the file…"),
            )

    def _ask_traces(self, patient: Patient, file: SourceFile) -> None:
        form, options, patients = AveragesForm(file.table), self._options(), self.workspace.clinic.patients
        form.rate_hz.set_value(file.columns[0].rate_hz)

        def prepare() -> Callable[[], object]:
            measurement, day = measure_responses(form.responses(), options, file.name), form.day()
            return lambda: self._service.ledger.add(
                patients.visit_on(patient.id, day).id, measurement, options
            )

        self.ask(SaveDialog(self.workspace, self, self.tr("Averaged traces"), form, prepare))

    def _move_marks(self) -> None:
        if self.shown is None:
            return
        stored: Stored[EvokedMeasurement] = self.shown.subject
        tabs, editors = QTabWidget(), {}
        for side, responses in stored.outcome.responses.items():
            editors[side] = MarksEditor(side, responses, stored.outcome.inhibitions[side])
            tabs.addTab(editors[side], hemisphere_name(side))

        def prepare() -> Callable[[], object]:
            return partial(
                self._service.move_marks, stored, {side: each.marks() for side, each in editors.items()}
            )

        self.ask(SaveDialog(self.workspace, self, self.tr("Drag a mark, or type its latency"), tabs, prepare))

    def _record(self) -> None:
        needs = self.tr(
            "Connect one device that gives the stimulus marker and the EEG at CP3 or CP4, at 1000 Hz or more."
        )
        on_stored = partial(self._analyse, self._options())
        self.capture.begin(Plan(needs, self._is_ready, self._simulate, self._live_sheet, on_stored))

    def _simulate(self) -> None:
        make = partial(simulated_eeg, _SIMULATED_RATIOS[self.stage.value()])
        self.workspace.tasks.run(make, self.workspace.live.replay, key=simulated_eeg)

    def _is_ready(self) -> bool:
        signals = self.workspace.live.session.signals
        return not signals.is_stale("stimulus") and not all(map(signals.is_stale, _EEG_ROLES))

    def _live_sheet(self) -> Sheet:
        recent = self.workspace.live.recent(_LIVE_S, (*_EEG_ROLES, "stimulus"))
        rows = [
            ChartRow(
                120,
                [
                    TraceChart(
                        f"{describe_role(each.name)} ({each.unit})",
                        tr("Time (s)"),
                        [Trace.of(each, recent.end_s)],
                    )
                ],
            )
            for each in recent.channels
        ]
        advice = self.tr("Give single and paired pulses in turn, for 9 minutes at 3 Hz (25 s at the least).")
        return Sheet(advice, rows=rows)


def _open_traces(path: Path, answers: Answers) -> SourceFile:
    file = open_file(path, answers)
    return replace(file, table=file.filled_table())
