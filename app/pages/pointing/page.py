"""The Pointing page: its steps in the order of a visit."""

from PySide6.QtWidgets import QPushButton, QStackedWidget, QTabWidget, QWidget

from app.pages.explaining import POINTING, POINTING_CHECK, offer_explanations
from app.pages.no_patient import no_patient
from app.pages.pointing.calibrate import CalibrateStep
from app.pages.pointing.check import CheckStep
from app.pages.pointing.handover import HandoverStep
from app.pages.pointing.muscles import MusclesStep
from app.pages.pointing.results import ResultsStep
from app.pages.pointing.state import PointingState
from app.services.pointing_sensors import emg_sensors
from app.workspace import Workspace
from widgets.controls import button, confirm, restyle


class PointingPage(QStackedWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.state = state = PointingState(workspace, self)
        self.tabs = QTabWidget()
        self._connect = button(self.tr("Connect sensors"), lambda: workspace.page_requested.emit("devices"))
        self._simulate = button(self.tr("Start the simulated user"), self._start_simulated_user)
        self.muscles = MusclesStep(
            state, (self._connect, self._simulate), self._next(self.tr("Next: calibrate"))
        )
        self.calibrate = CalibrateStep(state, self._next(self.tr("Next: check")))
        self.check = CheckStep(state, self._next(self.tr("Next: test")))
        self.handover = HandoverStep(state)
        self.results = ResultsStep(state)
        self.tabs.addTab(self.muscles, self.tr("1  Muscles"))
        self.tabs.addTab(self.calibrate, self.tr("2  Calibrate"))
        self.tabs.addTab(self.check, self.tr("3  Check"))
        self.tabs.addTab(self.handover, self.tr("4  Test"))
        self.tabs.addTab(self.results, self.tr("Results"))
        offer_explanations(self.tabs, *[POINTING_CHECK + POINTING] * 3, POINTING)

        self._no_patient = no_patient(workspace, self.tr("Pointing settings and tests belong to a patient."))
        self._loading = QWidget()
        for view in (self._no_patient, self._loading, self.tabs):
            self.addWidget(view)
        self.handover.tested.connect(self._show_results)
        state.loaded.connect(self._show_patient)
        state.changed.connect(self._show_devices)
        state.load()

    def _next(self, text: str) -> QPushButton:
        return button(text, lambda: self.tabs.setCurrentIndex(self.tabs.currentIndex() + 1))

    def _show_patient(self) -> None:
        waiting = self._loading if self._workspace.patient else self._no_patient
        self.setCurrentWidget(self.tabs if self.state.record else waiting)
        self.tabs.setCurrentIndex(0)

    def _show_devices(self) -> None:
        restyle(self._connect, primary=not emg_sensors(self.state.session))
        self._simulate.setEnabled(self.state.user is None)

    def _start_simulated_user(self) -> None:
        has_real_devices = any(not device.simulated for device in self.state.session.setup.devices)
        question = self.tr("The simulated user takes the place of the connected devices. Go on?")
        if not has_real_devices or confirm(self, question, self.tr("Simulate")):
            self.state.start_simulated_user()

    def _show_results(self) -> None:
        self.results.reload()
        self.tabs.setCurrentWidget(self.results)
        self._workspace.record_changed.emit()
