"""The Muscles page: analyse a walk's EMG, look through the stored analyses, and print one."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar
from uuid import UUID

from PySide6.QtWidgets import QComboBox, QPushButton, QStackedWidget, QWidget

from algorithms.roles import Side
from app.pages.evaluation.guided import GuidedDialog
from app.pages.explaining import MUSCLES, offer_explanations
from app.pages.muscles.dialogs import PlacementDialog, ReferenceDialog, WalkDialog
from app.pages.no_patient import no_patient
from app.pages.saving import save_as
from app.reports.muscles import write_muscle_report
from app.services.gait import Inputs
from app.services.muscles import MuscleService, StoredAnalysis, visits_until
from app.workspace import Workspace
from widgets.controls import PAGE_PX, STRETCH, EmptyState, button, column, holding, label, row
from widgets.muscles.tabs import AnalysisView

T = TypeVar("T")


class MusclesPage(QStackedWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._service = MuscleService(workspace.clinic)
        self._history: list[StoredAnalysis] = []
        self._patient_id: UUID | None = None
        self._starters: list[QPushButton] = []
        self.view = AnalysisView(
            self._starter(self.tr("Analyse the other visits"), self._fill_trend, "history")
        )
        offer_explanations(self.view.tabs, MUSCLES)
        self.chooser = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chooser.setAccessibleName(self.tr("Analysis shown"))
        self._simulated = label(self.tr("Simulated"), "chip")
        self._simulated.setMaximumHeight(32)

        self._no_patient = no_patient(
            workspace,
            self.tr("A muscle analysis belongs to a patient."),
            self._placement_button(),
        )
        self._loading = QWidget()
        self._no_analysis = EmptyState(
            self.tr("No muscle analysis yet"),
            self.tr(
                "Any walk that was recorded with EMG can be analysed, such as that of a guided evaluation."
            ),
            *self._start_buttons(primary=True),
            self._placement_button(),
        )
        report = button(self.tr("Report"), self._report, "file-pdf-box", primary=True)
        bar = row(self.chooser, self._simulated, STRETCH, *self._start_buttons(primary=False), report)
        self._analysed = holding(column(bar, self.view, margin=PAGE_PX))
        for view in (self._no_patient, self._loading, self._no_analysis, self._analysed):
            self.addWidget(view)

        self.chooser.activated.connect(self._show)
        workspace.patient_changed.connect(self._follow_patient)
        workspace.record_changed.connect(self._fill_if_empty)
        self._follow_patient()
        workspace.tasks.run(self._service.warm_up)

    def _starter(
        self, text: str, start: Callable[[], None], icon_name: str, *, primary: bool = False
    ) -> QPushButton:
        """A button that rests while an analysis runs."""
        self._starters.append(button(text, start, icon_name, primary=primary))
        return self._starters[-1]

    def _start_buttons(self, *, primary: bool) -> list[QPushButton]:
        return [
            self._starter(self.tr("Analyse latest walk"), self._analyse_latest, "arm-flex", primary=primary),
            self._starter(self.tr("Choose or import"), self._choose_walk, "database-outline"),
            self._starter(self.tr("Record a walk"), self._record, "record-circle-outline"),
            self._starter(self.tr("Reference"), self._choose_reference, "account-group-outline"),
        ]

    def _placement_button(self) -> QPushButton:
        return button(
            self.tr("Electrode placement"), lambda: PlacementDialog(self).open(), "map-marker-outline"
        )

    def _follow_patient(self) -> None:
        patient = self._workspace.patient
        if (patient_id := patient.id if patient else None) != self._patient_id:
            self._workspace.tasks.cancel(self)
            self._patient_id, self._history = patient_id, []
            self.setCurrentWidget(self._loading if patient else self._no_patient)
            self._reload(None)

    def _fill_if_empty(self) -> None:
        if not self._history:
            self._reload(None)

    def _reload(self, wanted_id: UUID | None) -> None:
        """Shows the wanted analysis if it is this patient's, and else the latest."""

        def list_history(history: list[StoredAnalysis]) -> None:
            self._history = history
            self.chooser.clear()
            for stored in history:
                same_day = sum(each.day == stored.day for each in history) > 1
                self.chooser.addItem(
                    f"{stored.day} · {stored.created_at:%H:%M}" if same_day else str(stored.day)
                )
            ids = [stored.id for stored in history]
            if history:
                self._show(ids.index(wanted_id) if wanted_id in ids else 0)
            self.setCurrentWidget(self._analysed if history else self._no_analysis)

        if patient_id := self._patient_id:
            self._workspace.tasks.run(lambda: self._service.history(patient_id), list_history, key=self)

    def _shown(self) -> StoredAnalysis | None:
        return self._history[self.chooser.currentIndex()] if self._history else None

    def _show(self, index: int) -> None:
        self.chooser.setCurrentIndex(index)
        self._simulated.setVisible(self._history[index].analysis.simulated)
        self.view.show_visits(visits_until(self._history[index], self._history))

    def _affected(self) -> Side | None:
        shown, patient = self._shown(), self._workspace.patient
        return (patient.affected_side if patient else None) or (shown.analysis.affected if shown else None)

    def _analyse_latest(self) -> None:
        if (patient_id := self._patient_id) and (affected := self._affected()):
            self._run(lambda: self._service.analyse_latest(patient_id, affected), self._present)
        else:
            self._choose_walk()

    def _choose_walk(self) -> None:
        if patient := self._workspace.patient:
            dialog = WalkDialog(self._workspace, self._service, patient, self)
            dialog.chosen.connect(lambda recording_id, side: self._analyse(patient.id, recording_id, side))
            dialog.open()

    def _record(self) -> None:
        if (patient := self._workspace.patient) is None:
            return

        def analyse(inputs: Inputs, affected: Side) -> None:
            self._analyse(patient.id, inputs.walk.recording_id, affected)

        dialog = GuidedDialog(self._workspace, patient, self)
        dialog.with_rom.setChecked(False)
        dialog.recorded.connect(analyse)
        dialog.open()

    def _analyse(self, patient_id: UUID, recording_id: UUID, affected: Side) -> None:
        self._run(lambda: self._service.analyse(patient_id, recording_id, affected), self._present)

    def _present(self, stored: StoredAnalysis) -> None:
        self.view.tabs.setCurrentIndex(0)
        self._reload(stored.id)

    def _fill_trend(self) -> None:
        def finish(count: int) -> None:
            told = self.tr("Visits analysed: {count}.").format(count=count)
            self._workspace.tell(
                told if count else self.tr("No other visit has a walk with EMG left to analyse.")
            )
            self._reload(None)

        if (patient_id := self._patient_id) and (affected := self._affected()):
            self._run(lambda: self._service.analyse_other_visits(patient_id, affected), finish)

    def _run(self, work: Callable[[], T], on_done: Callable[[T], None]) -> None:
        def rest(resting: bool) -> None:
            for starter in self._starters:
                starter.setEnabled(not resting)

        def finish(outcome: T) -> None:
            rest(False)
            on_done(outcome)
            self._workspace.record_changed.emit()

        def fail(reason: str) -> None:
            rest(False)
            self._workspace.warn(reason)

        rest(True)
        self._workspace.tasks.run(
            work, finish, on_failure=fail, description=self.tr("Analysing the muscles…")
        )

    def _choose_reference(self) -> None:
        told = self.tr("New analyses use this reference. Analyse a walk again to score it by this one.")
        dialog = ReferenceDialog(self._workspace, self._service, self)
        dialog.accepted.connect(lambda: self._workspace.tell(told))
        dialog.open()

    def _report(self) -> None:
        patient, stored = self._workspace.patient, self._shown()
        if patient and stored:

            def write(path: Path) -> None:
                write_muscle_report(self._service.report(patient, stored), path)

            save_as(self._workspace, self, f"muscles-{patient.code}-{stored.day}", ".pdf", write)
