"""The Live page."""

from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from app.pages.devices.connect import ConnectPrompt
from app.pages.explaining import BIOFEEDBACK, SIGNALS, offer_explanations
from app.pages.live.biofeedback import Biofeedback
from app.pages.live.monitor import Monitor
from app.pages.live.recordings import Recordings
from app.workspace import Workspace
from widgets.controls import PAGE_PX, button, column, holding


class LivePage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._live = workspace.live
        self.tabs = QTabWidget()
        self.monitor = Monitor(workspace)
        self.recordings = Recordings(workspace, lambda: self.tabs.setCurrentIndex(0))
        self.biofeedback = Biofeedback(workspace)
        set_up = button(
            self.tr("Set up devices"), lambda: workspace.page_requested.emit("devices"), "usb-port"
        )
        self._signals = QStackedWidget()
        self._signals.addWidget(ConnectPrompt(workspace, set_up))
        self._signals.addWidget(self.monitor)
        for title, tab in (
            (self.tr("Signals"), self._signals),
            (self.tr("Recordings"), self.recordings),
            (self.tr("Biofeedback"), self.biofeedback),
        ):
            self.tabs.addTab(holding(column(tab, margin=PAGE_PX)), title)
        offer_explanations(self.tabs, SIGNALS, SIGNALS, BIOFEEDBACK)
        self.setLayout(column(self.tabs))
        self._live.devices_changed.connect(self._show_signals)
        self._show_signals()

    def _show_signals(self) -> None:
        self._signals.setCurrentIndex(int(self._live.is_connected))
