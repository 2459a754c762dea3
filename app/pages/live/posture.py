"""The patient's joint angles, leg figure and feet, live, for any page or dialog to embed."""

from PySide6.QtCore import Qt

from algorithms.gait.live import HISTORY_S
from algorithms.gait.posture import PostureReader
from algorithms.recording import Recording
from app.live_control import LiveControl
from devices.live.feed import STALE_AFTER_S
from widgets.live.posture_view import PostureView
from widgets.live.ticker import FRAME_MS, Ticker

_RELEARN_MS = 1000


class LivePosture(PostureView):
    """Refreshes itself while it is shown."""

    def __init__(self, live: LiveControl, orientation: Qt.Orientation = Qt.Orientation.Vertical) -> None:
        super().__init__(orientation)
        self._live = live
        self._reader = PostureReader(Recording(()))
        Ticker(self, FRAME_MS, self._refresh)
        Ticker(self, _RELEARN_MS, self._relearn)

    def _relearn(self) -> None:
        self._reader = PostureReader(self._live.recent(HISTORY_S))

    def _refresh(self) -> None:
        recent = self._live.recent(STALE_AFTER_S)
        self.show_posture(self._reader.read(recent, self._live.session.now_s(), within_s=STALE_AFTER_S))
