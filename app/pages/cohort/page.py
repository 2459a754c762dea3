"""The Cohort page: choose who is studied, then run each analysis in its tab."""

from PySide6.QtWidgets import QTabWidget, QWidget

from app.pages.cohort.tab import CohortChoice
from app.pages.cohort.tabs import analysis_tabs
from app.services.cohort import Criteria, choose_cohort
from app.workspace import Workspace
from widgets.controls import column


class CohortPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.choice = CohortChoice(self)
        self.analyses = analysis_tabs(workspace, self.choice)
        self.tabs = QTabWidget()
        for tab in self.analyses:
            self.tabs.addTab(tab, tab.title)
        self.setLayout(column(self.tabs))
        clinic = workspace.clinic
        workspace.tasks.run(
            lambda: choose_cohort(clinic, Criteria(simulated=clinic.is_demo)), self.choice.choose, key=self
        )
