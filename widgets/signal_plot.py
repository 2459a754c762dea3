"""A small plot of a few signals against time, in the theme's colours."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtWidgets import QWidget

from algorithms.recording import Floats, Span
from widgets.charts.canvas import Canvas, ChartView
from widgets.controls import column
from widgets.theme import theme, translucent

_THICK_UP_TO_POINTS = 3000
"""Wide pens are slow, so only a short signal gets one."""


@dataclass(frozen=True, eq=False)
class Line:
    name: str
    times_s: Floats
    values: Floats
    colour: str
    dashed: bool = False


@dataclass(frozen=True)
class _Heading:
    description: str
    lines: Sequence[Line]

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        canvas.text(box, self.description, bold=True)
        rest = box.adjusted(canvas.width_of(self.description, bold=True) + 12, 0, 0, 0)
        canvas.legend(
            rest, [(line.name, line.colour, "dashed" if line.dashed else "solid") for line in self.lines]
        )


class SignalPlot(QWidget):
    def __init__(self, *, with_time_axis: bool = True) -> None:
        super().__init__()
        self._heading = ChartView(200, 18)
        self._heading.setFixedHeight(18)
        self.plot = pg.PlotWidget(background=None, enableMenu=False)
        self.plot.setMinimumHeight(50)
        for part in (self.plot, self.plot.viewport()):
            part.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # No key does anything here.
        self.plot.setMouseEnabled(x=True, y=False)
        self.plot.getAxis("left").setWidth(40)
        self.plot.getAxis("bottom").setStyle(showValues=with_time_axis)
        self.plot.showGrid(x=True, y=True, alpha=0.12)
        if with_time_axis:
            self.plot.getAxis("bottom").enableAutoSIPrefix(False)
            self.plot.setLabel("bottom", self.tr("Time (s)"))
        self.setLayout(column(self._heading, self.plot, spacing=0))
        self._colour_axes()

    def show_lines(self, title: str, lines: Sequence[Line], highlight_s: Span | None = None) -> None:
        """The title carries the unit, or says why there is nothing to draw."""
        self._heading.show_chart(_Heading(title, lines))
        self.plot.clear()
        if highlight_s:
            shade = translucent(theme().accent, 0.08)
            self.plot.addItem(
                pg.LinearRegionItem(highlight_s, movable=False, brush=shade, pen=theme().outline)
            )
        for line in lines:
            is_short = len(line.values) <= _THICK_UP_TO_POINTS
            style = Qt.PenStyle.DashLine if line.dashed else Qt.PenStyle.SolidLine
            pen = pg.mkPen(line.colour, width=2 * self.devicePixelRatioF() if is_short else 1, style=style)
            curve = self.plot.plot(line.times_s, line.values, pen=pen, connect="finite", antialias=is_short)
            curve.setDownsampling(auto=not is_short, method="peak")
        self.plot.enableAutoRange()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.layout():
            self._colour_axes()
        super().changeEvent(event)

    def _colour_axes(self) -> None:
        self.plot.setBackground(theme().surface)
        for name in ("left", "bottom"):
            self.plot.getAxis(name).setPen(theme().outline)
            self.plot.getAxis(name).setTextPen(theme().muted)
