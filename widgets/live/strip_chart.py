"""Lanes of traces over one time axis, drawn a pixel column at a time.

Each column keeps the lowest and highest value that fell in it, and is inked straight into an image. So no
peak is hidden, a wide line costs no more than a thin one, and any few columns can be redrawn alone.
"""

from collections.abc import Sequence
from math import ceil, floor

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from algorithms.signals.display import round_range
from widgets.live.lanes import Lane, with_unit
from widgets.theme import theme

_GUTTER_PX = 236
_LIMITS_PX = 84
_AXIS_PX = 22
_LINE_PX = 2
_MARGIN_PX = 2
_TWO_LINES_PX = 34
_SHADES = 16
_Align = Qt.AlignmentFlag


class StripChart(QWidget):
    """Subclasses fill `_lows` and `_highs`, which have a row for each lane, and then call `_ink`."""

    def __init__(self) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(_GUTTER_PX + 120, 120)
        self._lanes: tuple[Lane, ...] = ()
        self._stale: frozenset[int] = frozenset()
        self._limits = np.empty((0, 2))
        self._allocate()

    @property
    def lanes(self) -> tuple[Lane, ...]:
        return self._lanes

    def _set_lanes(self, lanes: Sequence[Lane]) -> None:
        self._lanes = tuple(lanes)
        self._stale = frozenset()
        self._limits = np.full((len(lanes), 2), np.nan)
        self.setAccessibleDescription(", ".join(lane.title for lane in lanes))
        self._allocate()

    def _refill(self) -> None:
        """Called when the columns were emptied because their number changed."""

    def _ticks(self) -> list[tuple[float, str]]:
        """Each label of the time axis, with its place from 0 to 1."""
        raise NotImplementedError

    def _paint_over(self, painter: QPainter) -> None:
        """Whatever lies on top of the traces."""

    @property
    def _columns(self) -> int:
        return int(self._lows.shape[1])

    @property
    def _plot(self) -> QRectF:
        height, width = self._pixels.shape
        return QRectF(_GUTTER_PX, 0, width / self._ratio, height / self._ratio)

    def _allocate(self) -> None:
        self._ratio = self.devicePixelRatioF()
        count = max(len(self._lanes), 1)
        columns = max(int((self.width() - _GUTTER_PX) * self._ratio), 1)
        self._lane_rows = max(int((self.height() - _AXIS_PX) * self._ratio) // count, 4)
        self._lows, self._highs = np.full((2, len(self._lanes), columns), np.nan)
        self._pixels = np.full((count * self._lane_rows, columns), QColor(theme().surface).rgb(), np.uint32)
        self._image = QImage(self._pixels.data, columns, len(self._pixels), QImage.Format.Format_RGB32)
        self._recolour()

    def _recolour(self) -> None:
        colours = theme()
        inks = [
            colours.outline if index in self._stale else colours.side(lane.side)
            for index, lane in enumerate(self._lanes)
        ]
        self._shades = np.array([_shades(colours.surface, ink) for ink in inks], np.uint32).ravel()
        self._rule = QColor(colours.line).rgb()
        self._ink(0, self._columns)
        self.update()

    def _fit_scales(self) -> None:
        """Fit every lane's limits to what it holds, and redraw the lanes whose limits changed."""
        lows = np.fmin.reduce(self._lows, axis=1, where=np.isfinite(self._lows), initial=np.inf)
        highs = np.fmax.reduce(self._highs, axis=1, where=np.isfinite(self._highs), initial=-np.inf)
        limits = self._limits.copy()
        for index, lane in enumerate(self._lanes):
            group = [other.scale_group == lane.scale_group for other in self._lanes]
            if (low := lows[group].min()) <= (high := highs[group].max()):
                limits[index] = round_range(low, high, lane.least_span)
        changed = np.flatnonzero((np.isfinite(limits) & (limits != self._limits)).any(axis=1))
        self._limits = limits
        for index in changed.tolist():
            self._ink(0, self._columns, slice(index, index + 1))
        self.update(0, 0, _GUTTER_PX, self.height())

    def _ink(self, first: int, after: int, lanes: slice = slice(None)) -> None:
        """Redraw these columns of the image and ask for them to be shown."""
        if not self._lanes or after <= first:
            return
        height, half_line = self._lane_rows, _LINE_PX * self._ratio / 2
        margin = min(_MARGIN_PX * self._ratio, height / 4)
        bottom, top = self._limits[lanes, :1], self._limits[lanes, 1:]
        rows_a_unit = (height - 1 - 2 * margin) / (top - bottom)
        upper = margin + (top - self._highs[lanes, first:after]) * rows_a_unit - half_line
        lower = margin + (top - self._lows[lanes, first:after]) * rows_a_unit + half_line
        rows = np.arange(height, dtype=np.float32)[:, None]
        covered = np.minimum(lower[:, None].astype(np.float32), rows + 1)
        covered -= np.maximum(upper[:, None].astype(np.float32), rows)
        shade = (np.fmax(covered, 0) * (_SHADES - 1) + 0.5).astype(np.intp)
        indices = np.arange(len(self._lanes))[lanes]
        shade += _SHADES * indices[:, None, None]
        pixels = self._pixels.reshape(len(self._lanes), height, -1)[lanes, :, first:after]
        pixels[:] = self._shades[shade]
        pixels[:, -1] = self._rule
        left, top_px = _GUTTER_PX + floor(first / self._ratio), floor(indices[0] * height / self._ratio)
        width_px, height_px = ceil((after - first) / self._ratio), ceil(len(indices) * height / self._ratio)
        self.update(QRect(left, top_px, width_px + 1, height_px + 1))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._allocate()
        self._refill()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self._allocate()
            self._refill()
        elif event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self._recolour()
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        plot = self._plot
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(theme().surface))
            painter.drawImage(plot, self._image)
            font = painter.font()
            font.setPixelSize(12)
            painter.setFont(font)
            self._paint_over(painter)
            if event.rect().bottom() > plot.bottom() + 2:
                self._paint_axis(painter)
            if event.rect().left() < _GUTTER_PX:
                for index in range(len(self._lanes)):
                    self._paint_label(painter, index)

    def _paint_axis(self, painter: QPainter) -> None:
        plot = self._plot
        painter.setPen(QColor(theme().muted))
        for place, text in self._ticks():
            x = plot.left() + place * (plot.width() - 1)
            width = painter.fontMetrics().horizontalAdvance(text)
            painter.drawLine(int(x), int(plot.bottom()), int(x), int(plot.bottom()) + 4)
            painter.drawText(int(min(x - width / 2, self.width() - width - 1)), int(plot.bottom()) + 17, text)

    def _paint_label(self, painter: QPainter, index: int) -> None:
        lane, colours, height = self._lanes[index], theme(), self._lane_rows / self._ratio
        box = QRectF(0, index * height, _GUTTER_PX - 6, height)
        font = painter.font()
        font.setPixelSize(int(min(max(height - 2, 8), 12)))
        painter.setFont(font)
        title = painter.fontMetrics().elidedText(
            lane.title, Qt.TextElideMode.ElideRight, int(box.width()) - _LIMITS_PX
        )
        painter.setPen(QColor(colours.side(lane.side) if lane.side else colours.text))
        painter.drawText(box, _Align.AlignVCenter, title)
        painter.setPen(QColor(colours.bad if index in self._stale else colours.muted))
        low, high = (f"{limit + 0:.6g}" for limit in self._limits[index])
        if index in self._stale or np.isnan(self._limits[index, 0]):
            painter.drawText(box, _Align.AlignRight | _Align.AlignVCenter, self.tr("No signal"))
        elif height >= _TWO_LINES_PX:
            painter.drawText(box, _Align.AlignRight | _Align.AlignTop, with_unit(high, lane.unit))
            painter.drawText(box, _Align.AlignRight | _Align.AlignBottom, with_unit(low, lane.unit))
        else:
            span = with_unit(f"{low}…{high}", lane.unit)
            painter.drawText(box, _Align.AlignRight | _Align.AlignVCenter, span)
        painter.fillRect(QRectF(0, box.bottom() - 1, _GUTTER_PX, 1), QColor(colours.line))


def _shades(paper: str, ink: str) -> NDArray[np.uint32]:
    """From bare paper to full ink, as pixels."""
    ends = [(colour.red(), colour.green(), colour.blue()) for colour in (QColor(paper), QColor(ink))]
    red, green, blue = np.linspace(ends[0], ends[1], _SHADES).round().astype(np.uint32).T
    return np.asarray(0xFF000000 | red << 16 | green << 8 | blue, np.uint32)
