"""A table on paper, whose cells wrap and whose header repeats on each page."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF

from app.reports.document import Document
from widgets.progress.charts import Course
from widgets.theme import LIGHT

_WRAPPED = Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignVCenter
_PADDING_PX = 7


class Table:
    def __init__(self, document: Document, shares_percent: Sequence[int], headers: Sequence[str]) -> None:
        self._document, self._headers = document, headers
        self._last_top = 0.0
        strip = document.take(1.3 * document.canvas.line_px)
        self._widths_px = [strip.width() * share / 100 for share in shares_percent]
        self._paint(strip, headers, bold=True)

    def row(self, cells: Sequence[str | Course], tone: str = "") -> None:
        """As tall as its longest cell. The tone colours the last."""
        metrics = QFontMetricsF(self._document.canvas.font(0.92))
        height_px = _PADDING_PX + max(
            metrics.boundingRect(QRectF(0, 0, width_px - _PADDING_PX, 0), _WRAPPED, cell).height()
            for cell, width_px in zip(cells, self._widths_px, strict=True)
            if isinstance(cell, str)
        )
        strip = self._document.take(height_px)
        if strip.top() < self._last_top:
            self._paint(strip, self._headers, bold=True)
            strip = self._document.take(height_px)
        self._paint(strip, cells, tone)

    def _paint(
        self, strip: QRectF, cells: Sequence[str | Course], tone: str = "", *, bold: bool = False
    ) -> None:
        canvas, self._last_top = self._document.canvas, strip.top()
        for index, (cell, width_px) in enumerate(zip(cells, self._widths_px, strict=True)):
            box = QRectF(
                strip.left() + sum(self._widths_px[:index]),
                strip.top(),
                width_px - _PADDING_PX,
                strip.height(),
            )
            if isinstance(cell, Course):
                cell.paint_lane(canvas, box)
            else:
                canvas.painter.setFont(canvas.font(0.92, bold=bold))
                canvas.painter.setPen(
                    QColor(getattr(LIGHT, tone) if tone and index == len(cells) - 1 else LIGHT.text)
                )
                canvas.painter.drawText(box, _WRAPPED, cell)
        canvas.line([(strip.left(), strip.bottom()), (strip.right(), strip.bottom())], LIGHT.line, 0.6)
