"""The Cohort page: choose who is studied, then run each analysis in its tab."""

from threading import Event

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QProgressBar, QStackedWidget, QTabWidget

from algorithms.clinical.measures import Measure
from algorithms.errors import GaitsideError
from app.pages.cohort.choosing import ChoosingTab
from app.pages.cohort.kept import KeptTab
from app.pages.cohort.tab import CohortChoice, save_report
from app.pages.cohort.tabs import analysis_tabs
from app.pages.cohort.treatment import TreatmentTab
from app.pages.explaining import cohort_figures, offer_to_explain
from app.services.demo_cohort import ensure_demo_cohort
from app.services.measures import Catalog
from app.workspace import Workspace
from widgets.controls import PAGE_PX, STRETCH, EmptyState, button, column, holding, label, row


class _Paused(GaitsideError):
    """The page was left while the demo's cohort was being made."""


class CohortPage(QStackedWidget):
    _progressed = Signal(int)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.choice = CohortChoice(self)
        self.choosing, self.kept = ChoosingTab(workspace, self.choice), KeptTab(workspace)
        self.analyses = analysis_tabs(workspace, self.choice)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.choosing, self.tr("Choose a cohort"))
        for tab in (*self.analyses, self.kept):
            self.tabs.addTab(tab, tab.title)
        self._summary = label(wrap=True)
        self.report = button(self.tr("Report"), self._save_report, "file-pdf-box")
        header = row(self._summary, self.report)
        header.setStretch(0, 1)
        header.setContentsMargins(PAGE_PX, PAGE_PX, PAGE_PX, 0)
        offer_to_explain(self.tabs, self._shown_measures)
        self._progress = QProgressBar()
        self._progress.setAccessibleName(self.tr("Making the demo's cohort"))
        advice = self.tr("Simulated patients walk and are scored. This happens only once.")
        waiting = EmptyState(self._progress.accessibleName(), advice)
        self.addWidget(holding(column(header, self.tabs, spacing=0)))
        self.addWidget(holding(column(STRETCH, waiting, self._progress, STRETCH, margin=80)))
        self._is_wanted = Event()
        self._is_prepared = False
        self._progressed.connect(self._show_progress)
        self.choosing.finished.connect(self._go_on)
        self.choice.changed.connect(self._show_cohort)
        workspace.closing.connect(self._is_wanted.clear)
        workspace.patient_changed.connect(self._refresh_if_shown)

    def showEvent(self, _event: QShowEvent) -> None:
        self._is_wanted.set()
        if self._is_prepared:
            self.choosing.refresh()
        else:
            self._workspace.tasks.run(self._prepare, self._begin, on_failure=self._give_up, key=self)

    def hideEvent(self, _event: QHideEvent) -> None:
        self._is_wanted.clear()

    def _prepare(self) -> bool:
        """False if it stopped, so as not to hold up another page or the closing of the window."""

        def report(share: float) -> None:
            if not self._is_wanted.is_set():
                raise _Paused
            self._progressed.emit(round(100 * share))

        try:
            ensure_demo_cohort(self._workspace.clinic, report)
        except _Paused:
            return False
        return True

    def _begin(self, is_prepared: bool) -> None:
        self._is_prepared = is_prepared
        if is_prepared:
            self.setCurrentIndex(0)
            self.choosing.refresh()

    def _give_up(self, message: str) -> None:
        self._workspace.warn(message)
        self._begin(True)

    def _show_progress(self, percent: int) -> None:
        self._progress.setValue(percent)
        self.setCurrentIndex(int(not self._is_prepared))

    def _refresh_if_shown(self) -> None:
        if self.isVisible() and self._is_prepared:
            self.choosing.refresh()

    def _go_on(self) -> None:
        """Most tables hold scores, not gait cycles."""
        treatment = next(tab for tab in self.analyses if isinstance(tab, TreatmentTab))
        self.tabs.setCurrentWidget(treatment if self.choice.cohort.table else self.analyses[0])

    def _show_cohort(self) -> None:
        cohort = self.choice.cohort
        if cohort.table:
            self._summary.setText(self.tr("Cohort: the table {name}").format(name=cohort.table.name))
        else:
            text = self.tr("Cohort: {criteria}. Patients: {patients}. Visits: {visits}.")
            self._summary.setText(
                text.format(
                    criteria=cohort.criteria.description,
                    patients=len(cohort.members),
                    visits=cohort.visit_count,
                )
            )

    def _shown_measures(self) -> list[Measure]:
        tab = self.tabs.currentWidget()
        if tab in self.analyses and not isinstance(tab, TreatmentTab):
            return cohort_figures("patterns")
        return [*cohort_figures("treatment"), *Catalog().all]

    def _save_report(self) -> None:
        if sections := [section for tab in self.analyses for section in tab.sections()]:
            save_report(self._workspace, self, self.choice.cohort, sections)
        else:
            self._workspace.tell(
                self.tr("Run an analysis first. The report holds all that were run on this cohort.")
            )
