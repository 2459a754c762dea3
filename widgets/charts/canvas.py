"""Drawing in the theme's colours, and the widget that shows a chart."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from widgets.theme import Theme, theme

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
Points = Iterable[tuple[float, float]]


class Canvas:
    """`text_px` is the size of ordinary text; charts scale their margins by it."""

    def __init__(self, painter: QPainter, colours: Theme, text_px: int = 12) -> None:
        self.painter = painter
        self.colours = colours
        self.text_px = text_px
        self.line_px = 1.5 * text_px
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def font(self, scale: float = 1.0, *, bold: bool = False) -> QFont:
        font = QFont(self.painter.font())
        font.setPixelSize(round(scale * self.text_px))
        font.setBold(bold)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        font.setFeature(QFont.Tag("liga"), 0)  # With ligatures, a PDF cannot be searched for "profile".
        return font

    def width_of(self, text: str, scale: float = 1.0, *, bold: bool = False) -> float:
        return QFontMetricsF(self.font(scale, bold=bold)).horizontalAdvance(text)

    def text(
        self,
        box: QRectF,
        text: str,
        align: Qt.AlignmentFlag = LEFT,
        *,
        colour: str = "",
        scale: float = 1.0,
        bold: bool = False,
    ) -> None:
        """One line, shortened with an ellipsis if it does not fit."""
        font = self.font(scale, bold=bold)
        self.painter.setFont(font)
        self.painter.setPen(QColor(colour or self.colours.text))
        fitted = QFontMetricsF(font).elidedText(text, Qt.TextElideMode.ElideRight, box.width() + 1)
        self.painter.drawText(box, align | Qt.TextFlag.TextDontClip, fitted)

    def line(self, points: Points, colour: str, width: float = 1.0, *, dashed: bool = False) -> None:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        self.painter.setPen(
            QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)
        )
        self.painter.drawPolyline(_polygon(points))

    def area(self, points: Points, colour: QColor | str) -> None:
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QBrush(QColor(colour)))
        self.painter.drawPolygon(_polygon(points))

    def dot(self, centre: tuple[float, float], colour: QColor | str, radius: float = 3.5) -> None:
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QBrush(QColor(colour)))
        self.painter.drawEllipse(QPointF(*centre), radius, radius)

    def fill(self, box: QRectF, colour: QColor | str) -> None:
        self.painter.fillRect(box, QColor(colour))

    def paragraph(self, box: QRectF, text: str, *, centred: bool = True) -> None:
        """What a chart shows when it has nothing to draw."""
        self.painter.setFont(self.font(0.92))
        self.painter.setPen(QColor(self.colours.muted))
        align = CENTRE if centred else Qt.AlignmentFlag.AlignTop
        self.painter.drawText(box, align | Qt.TextFlag.TextWordWrap, text)

    def take_line(self, box: QRectF, lines: float = 1.0) -> QRectF:
        """Cuts a strip off the top of the box and returns it."""
        strip = QRectF(box.left(), box.top(), box.width(), lines * self.line_px)
        box.setTop(strip.bottom())
        return strip

    def heading(self, box: QRectF, title: str) -> None:
        """A chart's title, on a line cut off the top of the box."""
        self.text(self.take_line(box), title, bold=True, scale=1.15)

    def legend(self, box: QRectF, entries: Sequence[tuple[str, QColor | str, str]]) -> None:
        """Each entry is a text, a colour and a mark: `solid`, `dashed` or `block`."""
        left, middle = box.left(), box.center().y()
        for text, colour, mark in entries:
            mark_px = self.text_px * (0.8 if mark == "block" else 1.3)
            if mark == "block":
                self.fill(QRectF(left, middle - mark_px / 2, mark_px, mark_px), colour)
            else:
                self.line(
                    [(left, middle), (left + mark_px, middle)],
                    QColor(colour).name(),
                    1.8,
                    dashed=mark == "dashed",
                )
            left += mark_px + 3
            self.text(
                QRectF(left, box.top(), box.right() - left, box.height()),
                text,
                colour=self.colours.muted,
                scale=0.92,
            )
            left += self.width_of(text, 0.92) + 0.7 * self.text_px


class Chart(Protocol):
    @property
    def description(self) -> str:
        """What a screen reader says."""

    def paint(self, canvas: Canvas, box: QRectF) -> None: ...


class ChartView(QWidget):
    def __init__(self, least_width: int, least_height: int) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.setMinimumSize(least_width, least_height)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_chart(self, chart: Chart) -> None:
        self.chart = chart
        self.setAccessibleName(chart.description)
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        if self.chart:
            with QPainter(self) as painter:
                self.chart.paint(Canvas(painter, theme()), QRectF(self.rect()))


def _polygon(points: Points) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points])
