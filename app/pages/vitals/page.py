"""The Vitals page: four bedside tasks, each in a tab."""

from PySide6.QtWidgets import QStackedWidget, QTabWidget

from app.pages.explaining import CUFF, EVOKED, SAFETY, TRANSIT, offer_explanations
from app.pages.no_patient import no_patient
from app.pages.vitals.cuff import CuffTab
from app.pages.vitals.evoked import EvokedTab
from app.pages.vitals.safety import SafetyTab
from app.pages.vitals.transit import TransitTab
from app.workspace import Workspace


class VitalsPage(QStackedWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.safety, self.transit = SafetyTab(workspace), TransitTab(workspace)
        self.cuff, self.evoked = CuffTab(workspace), EvokedTab(workspace)
        self.tabs = QTabWidget()
        for tab in (self.safety, self.transit, self.cuff, self.evoked):
            self.tabs.addTab(tab, tab.title)
        offer_explanations(self.tabs, SAFETY, TRANSIT, CUFF, EVOKED)
        self.addWidget(no_patient(workspace, self.tr("Vitals belong to a patient.")))
        self.addWidget(self.tabs)
        workspace.patient_changed.connect(self._follow_patient)
        self._follow_patient()

    def _follow_patient(self) -> None:
        self.setCurrentIndex(int(self._workspace.patient is not None))
