"""Live hip and knee angles and foot loads, beside the leg figure and the feet."""

from PySide6.QtWidgets import QWidget

from algorithms.roles import Side
from app.live_control import LiveControl
from app.pages.live.posture import LivePosture
from widgets.controls import Card, row
from widgets.live.sweep_plot import SweepPlot
from widgets.live.ticker import FRAME_MS, Ticker

_ROLES = tuple(side.role(part) for part in ("hip", "knee", "force") for side in Side)


class GaitMonitor(QWidget):
    def __init__(self, live: LiveControl) -> None:
        super().__init__()
        self._live = live
        self.plot = SweepPlot()
        layout = row(Card(self.plot, margin=4), Card(LivePosture(live), margin=8))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        Ticker(self, FRAME_MS, self._draw)

    def _draw(self) -> None:
        now_s = self._live.session.now_s()
        recent = self._live.recent(self.plot.wanted_s(now_s))
        if channels := [channel for role in _ROLES if (channel := recent.channel(role))]:
            self.plot.advance(channels, now_s)
