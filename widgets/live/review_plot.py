"""A stored recording's traces, with its markers and gaps, a cursor to scrub and a zoom."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QKeyEvent, QMouseEvent, QPainter, QPen, QWheelEvent

from algorithms.recording import Channel, Gap, Span
from algorithms.signals.display import extremes_between, outline
from widgets.live.lanes import clock_text, lane_of
from widgets.live.strip_chart import StripChart
from widgets.theme import theme, translucent

_BLOCK_SAMPLES = 64
_SHORTEST_VIEW_S = 0.2
_TICK_STEPS_S = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600)
_TICK_SPACING_PX = 80
_LEAST_LABELLED_PX = 50


@dataclass(frozen=True)
class Trace:
    """A channel with the outline that keeps wide views quick. Make these off the GUI thread."""

    channel: Channel
    outline: Channel

    @classmethod
    def of(cls, channel: Channel) -> "Trace":
        return cls(channel, outline(channel, _BLOCK_SAMPLES))


class ReviewPlot(StripChart):
    cursor_moved = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(self.tr("Recorded signals. Arrows move the cursor; plus and minus zoom."))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._traces: Sequence[Trace] = ()
        self.show_timeline((0.0, 1.0), (), ())

    @property
    def view_s(self) -> Span:
        return self._view_s

    @property
    def cursor_s(self) -> float:
        return self._cursor_s

    def show_timeline(self, span_s: Span, marks: Sequence[tuple[float, str]], gaps: Sequence[Gap]) -> None:
        """Start on another recording, seen whole."""
        self._span_s = self._view_s = (span_s[0], max(span_s[1], span_s[0] + _SHORTEST_VIEW_S))
        self._marks, self._gaps = marks, gaps
        self._cursor_s = span_s[0]
        self.show_traces(())

    def show_traces(self, traces: Sequence[Trace]) -> None:
        self._traces = traces
        self._set_lanes([lane_of(trace.channel) for trace in traces])
        self._refill()

    def move_cursor(self, time_s: float) -> None:
        """The view follows if the cursor leaves it."""
        self._cursor_s = min(max(time_s, self._span_s[0]), self._span_s[1])
        start_s, end_s = self._view_s
        if not start_s <= self._cursor_s <= end_s:
            self._look_at(self._cursor_s - (end_s - start_s) / 2, end_s - start_s)
        self.update()
        self.cursor_moved.emit(self._cursor_s)

    def zoom(self, factor: float) -> None:
        """About the cursor; above 1 shows less time in more detail."""
        start_s, end_s = self._view_s
        length_s = min(max((end_s - start_s) / factor, _SHORTEST_VIEW_S), self._span_s[1] - self._span_s[0])
        self._look_at(self._cursor_s - length_s * self._place(self._cursor_s), length_s)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.position().x() >= self._plot.left():
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place = min(max((event.position().x() - self._plot.left()) / self._plot.width(), 0.0), 1.0)
        start_s, end_s = self._view_s
        self.move_cursor(min(start_s + place * (end_s - start_s), end_s))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.25 ** (event.angleDelta().y() / 120))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step_s = (self._view_s[1] - self._view_s[0]) / 100
        match event.key():
            case Qt.Key.Key_Left:
                self.move_cursor(self._cursor_s - step_s)
            case Qt.Key.Key_Right:
                self.move_cursor(self._cursor_s + step_s)
            case Qt.Key.Key_Plus | Qt.Key.Key_Equal:
                self.zoom(2)
            case Qt.Key.Key_Minus:
                self.zoom(0.5)
            case _:
                super().keyPressEvent(event)

    def _look_at(self, start_s: float, length_s: float) -> None:
        start_s = max(min(start_s, self._span_s[1] - length_s), self._span_s[0])
        self._view_s = (start_s, start_s + length_s)
        self._refill()

    def _refill(self) -> None:
        edges_s = np.linspace(*self._view_s, self._columns + 1, dtype=np.float64)
        for index, trace in enumerate(self._traces):
            is_wide = (edges_s[1] - edges_s[0]) * trace.channel.rate_hz > 2 * _BLOCK_SAMPLES
            source = trace.outline if is_wide else trace.channel
            self._lows[index], self._highs[index] = extremes_between(source, edges_s)
        self._fit_scales()
        self._ink(0, self._columns)
        self.update()

    def _place(self, time_s: float) -> float:
        return (time_s - self._view_s[0]) / (self._view_s[1] - self._view_s[0])

    def _x(self, time_s: float) -> float:
        return self._plot.left() + min(max(self._place(time_s), -1), 2) * (self._plot.width() - 1)

    def _ticks(self) -> list[tuple[float, str]]:
        origin_s = self._span_s[0]
        start_s, end_s = (time_s - origin_s for time_s in self._view_s)
        least_s = (end_s - start_s) * _TICK_SPACING_PX / self._plot.width()
        step_s = next((step_s for step_s in _TICK_STEPS_S if step_s >= least_s), least_s)
        times_s = [count * step_s for count in range(ceil(start_s / step_s), floor(end_s / step_s) + 1)]
        return [
            (self._place(origin_s + time_s), f"{clock_text(time_s)} min" if step_s >= 30 else f"{time_s:g} s")
            for time_s in times_s
        ]

    def _paint_over(self, painter: QPainter) -> None:
        plot, colours = self._plot, theme()
        painter.save()
        painter.setClipRect(plot)
        hatching = QBrush(translucent(colours.bad, 0.45), Qt.BrushStyle.BDiagPattern)
        for gap in self._gaps:
            left = self._x(gap.start_s)
            band = QRectF(left, 0, max(self._x(gap.end_s) - left, 3), plot.height())
            painter.fillRect(band, hatching)
            painter.setPen(QColor(colours.bad))
            if (shown := band & plot).width() > _LEAST_LABELLED_PX:
                words = painter.fontMetrics().elidedText(
                    gap.reason, Qt.TextElideMode.ElideRight, int(shown.width()) - 8
                )
                self._paint_flag(painter, shown.left(), plot.bottom() - 18, words)
        for time_s, text in self._marks:
            x = self._x(time_s)
            painter.setPen(QPen(QColor(colours.text), 1, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(x, 0, x, plot.bottom()))
            self._paint_flag(painter, x + 1, 0, text)
        painter.fillRect(QRectF(self._x(self._cursor_s) - 1, 0, 2, plot.height()), QColor(colours.accent))
        painter.restore()

    def _paint_flag(self, painter: QPainter, x: float, y: float, text: str) -> None:
        flag = QRectF(x, y, painter.fontMetrics().horizontalAdvance(text) + 8, 18)
        if x <= self._plot.right() < flag.right():
            flag.moveRight(x - 2)
        painter.fillRect(flag, QColor(theme().selected))
        painter.drawText(flag, Qt.AlignmentFlag.AlignCenter, text)
