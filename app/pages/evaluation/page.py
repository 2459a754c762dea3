"""The Evaluation page: start an evaluation, choose a stored one, and print it."""

from functools import partial
from pathlib import Path
from uuid import UUID

from PySide6.QtWidgets import QComboBox, QPushButton, QStackedWidget, QWidget

from algorithms.gait.options import Options
from algorithms.gait.outcome import Evaluation
from algorithms.roles import Side
from app.pages.evaluation.guided import GuidedDialog
from app.pages.evaluation.panel import EvaluationPanel
from app.pages.evaluation.parts import PartsDialog
from app.pages.explaining import GAIT, offer_explanations
from app.pages.importing import import_files
from app.pages.saving import save_as
from app.reports.gait import write_gait_report
from app.services.gait import GaitService, Inputs, StoredEvaluation, last_visit
from app.services.gait_report import gather_report
from app.services.stride_export import write_stride_table
from app.workspace import Workspace
from widgets.charts.words import side_name
from widgets.controls import PAGE_PX, STRETCH, EmptyState, button, column, holding, label, restyle, row


class EvaluationPage(QStackedWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._service = GaitService(workspace.clinic)
        self._history: list[StoredEvaluation] = []
        self._patient_id: UUID | None = None
        self.panel = EvaluationPanel(workspace, self._service)
        self.chooser = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chooser.setAccessibleName(self.tr("Evaluation shown"))
        self._simulated = label(self.tr("Simulated"), "chip")
        self._simulated.setMaximumHeight(32)
        self._side = label()

        choose = button(
            self.tr("Choose a patient"), lambda: workspace.page_requested.emit("patients"), primary=True
        )
        self._no_patient = EmptyState(
            self.tr("No patient is open"), self.tr("An evaluation belongs to a patient."), choose
        )
        self._loading = QWidget()
        self._no_evaluation = EmptyState(
            self.tr("No evaluation yet"),
            self.tr("The guided evaluation takes you through neutral stance, range of motion and the walk."),
            *self._start_buttons(primary=True),
        )
        report = button(self.tr("Report"), self._report, "file-pdf-box", primary=True)
        bar = row(
            self.chooser, self._simulated, self._side, STRETCH, *self._start_buttons(primary=False), report
        )
        self._evaluated = holding(column(bar, self.panel, margin=PAGE_PX))
        for view in (self._no_patient, self._loading, self._no_evaluation, self._evaluated):
            self.addWidget(view)

        export = button(self.tr("Export strides and scores"), self._export, "export")
        export.setFlat(True)
        self.panel.tabs.setCornerWidget(export)
        offer_explanations(self.panel.tabs, GAIT)

        self.chooser.activated.connect(self._show)
        self.panel.revised.connect(self._reload)
        workspace.patient_changed.connect(self._change_patient)
        self._change_patient()

    def take_recording(self, recording_id: UUID) -> None:
        """Offers it as the walk to evaluate."""
        self._choose_parts(recording_id)

    def _start_buttons(self, *, primary: bool) -> list[QPushButton]:
        return [
            button(self.tr("Guided evaluation"), self._guide, "record-circle-outline", primary=primary),
            button(self.tr("Import files"), self._import, "file-import-outline"),
            button(self.tr("From recordings"), self._choose_parts, "database-outline"),
        ]

    def _change_patient(self) -> None:
        patient = self._workspace.patient
        if patient is None or patient.id != self._patient_id:
            self._patient_id, self._history = patient.id if patient else None, []
            self.setCurrentWidget(self._loading if patient else self._no_patient)
            self._reload()
        self._name_side()

    def _name_side(self) -> None:
        """The patient's side may have been edited since the evaluation was made."""
        patient, stored = self._workspace.patient, self.panel.stored
        if patient and stored:
            scored = stored.evaluation.affected
            differs = patient.affected_side is scored.other
            text = self.tr("{side} leg scored, not the affected") if differs else self.tr("{side} leg scored")
            self._side.setText(text.format(side=side_name(scored)))
            restyle(self._side, kind="bad" if differs else "muted")

    def _reload(self, wanted: StoredEvaluation | None = None) -> None:
        """Shows the wanted evaluation if it is this patient's, and else the latest."""
        if (patient_id := self._patient_id) is None:
            self._workspace.tasks.cancel(self)
            return

        def list_history(history: list[StoredEvaluation]) -> None:
            self._history = history
            self.chooser.clear()
            self.chooser.addItems([self._entry_text(stored) for stored in history])
            self.setCurrentWidget(self._evaluated if history else self._no_evaluation)
            if history:
                self._show(
                    next((index for index, each in enumerate(history) if wanted and each.id == wanted.id), 0)
                )

        self._workspace.tasks.run(lambda: self._service.history(patient_id), list_history, key=self)

    def _entry_text(self, stored: StoredEvaluation) -> str:
        total = stored.evaluation.scores.total
        score = self.tr("no total") if total is None else self.tr("total {score:.0f}").format(score=total)
        time = f" {stored.created_at:%H:%M}" if stored.created_at.date() == stored.day else ""
        return f"{stored.day}{time} · {score}"

    def _show(self, index: int) -> None:
        stored = self._history[index]
        self.chooser.setCurrentIndex(index)
        self._simulated.setVisible(stored.evaluation.simulated)
        self.panel.show_stored(stored, last_visit(stored, self._history))
        self._name_side()

    def _guide(self) -> None:
        if patient := self._workspace.patient:
            dialog = GuidedDialog(self._workspace, patient, self)
            dialog.recorded.connect(self._evaluate)
            dialog.open()

    def _import(self) -> None:
        import_files(self._workspace, self, self._choose_parts)

    def _choose_parts(self, walk_id: UUID | None = None) -> None:
        if patient := self._workspace.patient:
            dialog = PartsDialog(self._workspace, patient, walk_id, self)
            dialog.chosen.connect(self._evaluate)
            dialog.open()

    def _evaluate(self, inputs: Inputs, affected: Side) -> None:
        def finish(stored: StoredEvaluation) -> None:
            self.panel.tabs.setCurrentIndex(0)
            self._reload(stored)
            self._workspace.record_changed.emit()

        def keep(computed: tuple[Options, Evaluation]) -> None:
            self._workspace.tasks.run(lambda: self._service.keep(inputs, *computed), finish)

        self._workspace.tasks.run(
            lambda: self._service.compute(inputs, affected),
            keep,
            description=self.tr("Scoring the walk…"),
            key=inputs,
        )

    def _export(self) -> None:
        if (patient := self._workspace.patient) and (stored := self.panel.stored):
            stem = f"strides-{patient.code}-{stored.day}"
            save_as(self._workspace, self, stem, ".csv", partial(write_stride_table, stored.evaluation))

    def _report(self) -> None:
        patient, stored, note = self._workspace.patient, self.panel.stored, self.panel.note.toPlainText()
        if patient is None or stored is None:
            return

        def write(path: Path) -> None:
            write_gait_report(
                gather_report(self._workspace.clinic, patient, self._service.annotate(stored, note)), path
            )

        save_as(self._workspace, self, f"gait-{patient.code}-{stored.day}", ".pdf", write)
