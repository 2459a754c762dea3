"""The Progress page: enter a visit's measures, and follow every score over the visits."""

from datetime import date
from uuid import UUID

from PySide6.QtCore import QDate
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QStackedWidget, QTabWidget, QWidget

from algorithms.clinical.measures import Measure
from app.pages.cohort.pattern_mix import PatternMix
from app.pages.exchange.patient_export import PatientExportButton
from app.pages.explaining import cohort_figures, offer_to_explain
from app.pages.no_patient import no_patient
from app.pages.progress.entry_dialogs import ScaleForm, TrainingForm, open_form
from app.pages.progress.measures_tab import MeasuresTab
from app.pages.progress.plan_dialogs import ReportDialog
from app.pages.progress.time_line_tab import TimeLineTab
from app.pages.progress.timed_tab import TimedTab
from app.pages.progress.visit_tabs import CompareTab, EntriesTab
from app.services.entries import Entry
from app.services.progress import TRAINING_GROUP, Progress, load_progress
from app.workspace import Workspace
from widgets.controls import PAGE_PX, STRETCH, button, column, holding, label, row
from widgets.visit_day import VisitDay


class ProgressPage(QStackedWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._progress: Progress | None = None
        self._patient_id: UUID | None = None
        self.day = VisitDay()
        self.day.setMinimumWidth(130)
        self.day.setAccessibleName(self.tr("Visit that entries go to"))
        self._not_today = label(self.tr("Not today"), "warning")
        self.time_line, self.timed = TimeLineTab(workspace), TimedTab(workspace, self._visit_day)
        self.entries, self.compare, self.measures = (
            EntriesTab(workspace),
            CompareTab(workspace),
            MeasuresTab(workspace),
        )
        self.tabs = QTabWidget()
        for title, tab in (
            (self.tr("Time line"), self.time_line),
            (self.tr("Timed test"), self.timed),
            (self.tr("Entries"), self.entries),
            (self.tr("Two visits"), self.compare),
            (self.tr("Gait patterns"), PatternMix(workspace)),
            (self.tr("Measures"), self.measures),
        ):
            self.tabs.addTab(tab, title)
        offer_to_explain(self.tabs, self._shown_measures)
        bar = row(
            button(self.tr("Enter scale"), self._enter_scale, "clipboard-text-outline", primary=True),
            button(self.tr("Log training"), self._log_training, "walk"),
            label(self.tr("Visit")),
            self.day,
            self._not_today,
            STRETCH,
            PatientExportButton(workspace),
            button(self.tr("Report"), self._report, "file-pdf-box"),
            margin=PAGE_PX,
        )
        self._no_patient = no_patient(workspace, self.tr("Scores and goals belong to a patient."))
        self._loading, self._loaded = QWidget(), holding(column(bar, self.tabs, spacing=0))
        for view in (self._no_patient, self._loading, self._loaded):
            self.addWidget(view)

        self.day.dateChanged.connect(self._follow_day)
        self.timed.saved.connect(lambda: self.tabs.setCurrentWidget(self.entries))
        self.entries.correction_wanted.connect(self._correct)
        workspace.patient_changed.connect(self._follow_patient)
        workspace.record_changed.connect(self._reload)
        workspace.user_changed.connect(self.day.pass_midnight)
        self._follow_patient()
        self._follow_day()

    def showEvent(self, _event: QShowEvent) -> None:
        self.day.pass_midnight()
        self._reload()

    def _visit_day(self) -> date:
        self.day.pass_midnight()
        return self.day.value()

    def _follow_day(self) -> None:
        self._not_today.setVisible(self.day.date() != QDate.currentDate())
        self.timed.refresh()

    def _follow_patient(self) -> None:
        patient = self._workspace.patient
        if patient is None or patient.id != self._patient_id:
            self._patient_id, self._progress = patient.id if patient else None, None
            for dialog in self.findChildren(QDialog):
                dialog.done(QDialog.DialogCode.Rejected)
            self.timed.clear()
            self.day.setDate(self.day.maximumDate())
            self.setCurrentWidget(self._loading if patient else self._no_patient)
        self._reload()

    def _reload(self) -> None:
        patient, tasks = self._workspace.patient, self._workspace.tasks
        if patient and self.isVisible():
            tasks.run(lambda: load_progress(self._workspace.clinic, patient), self._show, key=self)
        else:
            tasks.cancel(self)

    def _show(self, progress: Progress) -> None:
        self._progress = progress
        for tab in (self.time_line, self.timed, self.entries, self.compare, self.measures):
            tab.show_progress(progress)
        self.setCurrentWidget(self._loaded)

    def _shown_measures(self) -> list[Measure]:
        """The one in hand comes first, then the patient's others, then the rest."""
        tab = self.tabs.currentWidget()
        if self._progress is None or isinstance(tab, PatternMix):
            return cohort_figures("patterns")
        in_hand = self.timed.test.value().keys if tab is self.timed else [self.time_line.chosen_key()]
        keys = [*filter(None, in_hand), *(each.measure.key for each in self._progress.charted)]
        return [*(self._progress.catalog[key] for key in keys), *self._progress.catalog.all]

    def _enter_scale(self, day: date | None = None, key: str | None = None) -> None:
        if self._progress:
            day = day or self._visit_day()
            open_form(
                self._workspace,
                self,
                self.tr("Scale, visit of {0}").format(day),
                ScaleForm(self._progress, day, key),
            )

    def _log_training(self, day: date | None = None) -> None:
        if self._progress:
            day = day or self._visit_day()
            open_form(
                self._workspace,
                self,
                self.tr("Training, visit of {0}").format(day),
                TrainingForm(self._progress, day),
            )

    def _correct(self, entry: Entry) -> None:
        if timing := entry.timing:
            self.tabs.setCurrentWidget(self.timed)
            self.timed.correct(entry.day, timing, entry.current.note)
        elif self._progress and self._progress.catalog[entry.current.measure].group == TRAINING_GROUP:
            self._log_training(entry.day)
        else:
            self._enter_scale(entry.day, entry.current.measure)

    def _report(self) -> None:
        if self._progress:
            days = self.compare.days if self.tabs.currentWidget() is self.compare else None
            ReportDialog(self._workspace, self, self._progress, days).open()
