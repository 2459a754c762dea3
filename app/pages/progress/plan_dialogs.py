"""The forms for a patient's goals and population, and for the report."""

from collections.abc import Callable
from datetime import date
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QLineEdit, QPlainTextEdit, QWidget

from algorithms.clinical.measures import Kind
from algorithms.clinical.population import Case, Population
from app.pages.progress.fields import ValueField, measure_choice, typed_day
from app.pages.saving import save_as
from app.pages.vitals.dialog import SaveDialog
from app.records.goals import Goals
from app.reports.progress import write_progress_report
from app.services.progress import Progress, keep_summary, set_goal
from app.services.thresholds import choose_case
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.controls import STRETCH, button, column, form, holding, label, row
from widgets.vitals.fields import Choice


def ask_for_goal(workspace: Workspace, parent: QWidget, progress: Progress, key: str | None) -> None:
    clinic, patient = workspace.clinic, progress.patient
    choice = measure_choice(
        [each for each in progress.catalog.all if each.kind is not Kind.TEXT and each.key != "programme"], key
    )
    target, due, note = ValueField(), QLineEdit(placeholderText=tr("YYYY-MM-DD, or empty")), QLineEdit()

    def ask() -> None:
        series = progress.series.get(choice.value().key)
        goal = series.goal if series else None
        target.ask_for(choice.value(), goal.target if goal else None)
        due.setText(str(goal.due or "") if goal else "")
        note.setText(goal.note if goal else "")

    def prepare() -> Callable[[], object]:
        series = progress.series.get(chosen := choice.value().key)
        if target.value() is None and series and series.goal:
            return partial(Goals(clinic.database).remove, patient.id, chosen)
        return partial(set_goal, clinic, patient, chosen, target.value(), typed_day(due.text()), note.text())

    choice.currentIndexChanged.connect(ask)
    ask()
    fields = form(
        (tr("Measure"), choice), (tr("Target"), target), (tr("By"), due), (tr("In the patient's words"), note)
    )
    content = holding(column(fields, label(tr("To remove a goal, clear its target."), "muted")))
    SaveDialog(workspace, parent, tr("Goal"), content, prepare).open()


def ask_for_case(workspace: Workspace, parent: QWidget, progress: Progress) -> None:
    case, patient = progress.case, progress.patient
    population = Choice(tr("Population"), {each: tr(each).capitalize() for each in Population})
    population.set_value(case.population)
    chronic, inpatient = (
        QCheckBox(tr("Six months or more since onset, at every visit")),
        QCheckBox(tr("Treated as an inpatient")),
    )
    chronic.setChecked(case.chronic)
    inpatient.setChecked(case.inpatient)
    discharged = QLineEdit(str(case.discharged_on or ""), placeholderText=tr("YYYY-MM-DD, or empty"))
    phase = label(tr("Counted from the onset, {0}").format(patient.onset)) if patient.onset else chronic

    def prepare() -> Callable[[], object]:
        chosen = Case(
            population.value(), chronic.isChecked(), inpatient.isChecked(), typed_day(discharged.text())
        )
        return partial(choose_case, workspace.clinic, patient, chosen)

    advice = label(
        tr("A published threshold holds only for its own population and phase. Diagnosis: {0}").format(
            patient.diagnosis or "–"
        ),
        wrap=True,
    )
    fields = form(
        (tr("Population"), population),
        (tr("Phase"), phase),
        (tr("Setting"), inpatient),
        (tr("Left hospital on"), discharged),
    )
    SaveDialog(workspace, parent, tr("Population"), holding(column(advice, fields)), prepare).open()


class ReportDialog(QDialog):
    def __init__(
        self, workspace: Workspace, parent: QWidget, progress: Progress, days: tuple[date, date] | None
    ) -> None:
        super().__init__(parent)
        self._workspace, self._parent, self._patient, self._days = workspace, parent, progress.patient, days
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(self.tr("Report"))
        self.setMinimumWidth(640)
        self.discharge = Choice(
            self.tr("Report"), {False: self.tr("Progress report"), True: self.tr("Discharge report")}
        )
        state = progress.latest("programme")
        self.discharge.set_value(state is not None and state.value != "ongoing")
        self.note = QPlainTextEdit(
            tabChangesFocus=True,
            placeholderText=self.tr("Summary and recommendations, printed on the report"),
        )
        self.note.setPlainText(progress.summary)
        self.note.setAccessibleName(self.tr("Summary and recommendations"))
        buttons = row(
            STRETCH,
            button(self.tr("Cancel"), self.reject),
            button(self.tr("Save PDF"), self._save, primary=True, default=True),
        )
        self.setLayout(column(self.discharge, self.note, buttons, margin=12))

    def _save(self) -> None:
        discharge, patient, workspace = self.discharge.value(), self._patient, self._workspace
        write = partial(
            write_progress_report,
            self._workspace.clinic,
            patient,
            discharge=discharge,
            note=self.note.toPlainText(),
            days=self._days,
        )
        stem = f"{'discharge' if discharge else 'progress'}-{patient.code}-{date.today()}"
        self._workspace.tasks.run(
            partial(keep_summary, self._workspace.clinic, patient, self.note.toPlainText()),
            lambda _: workspace.record_changed.emit(),
        )
        self.accept()
        save_as(self._workspace, self._parent, stem, ".pdf", write)
