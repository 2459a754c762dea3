"""A4 pages that fill from the top, as a vector PDF."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF
from PySide6.QtGui import QColor, QPageSize, QPainter, QPdfWriter, QTextLayout, QTextOption

from app import __version__
from devices.files.writing import write_whole
from widgets.charts.canvas import RIGHT, Canvas, Chart
from widgets.charts.words import tr
from widgets.theme import LIGHT

# In pixels of 1/96 inch, as on a screen, so that charts keep their proportions.
_BODY = QRectF(52, 44, 690, 1022)
_GUTTER_PX = 22
_BULLET_PX = 12
_RESOLUTION_DPI = 1200


class Document:
    """Text is drawn as it is, never read as markup. Every page carries the footer."""

    def __init__(self, writer: QPdfWriter, painter: QPainter, subject: str) -> None:
        self._writer = writer
        self._subject = subject
        self._page = 1
        self._section = ""
        self._free = QRectF(_BODY)
        painter.scale(_RESOLUTION_DPI / 96, _RESOLUTION_DPI / 96)
        self.canvas = Canvas(painter, LIGHT, text_px=11)
        self._print_footer()

    def take(self, height_px: float) -> QRectF:
        """The next strip of the page, on a new page if need be."""
        self._keep(height_px)
        return self.canvas.take_line(self._free, height_px / self.canvas.line_px)

    def section(self, title: str, marking: str, room_px: float) -> None:
        """On a new page if less than `room_px` is left. Title and marking head each further page."""
        self._section = ""
        self._keep(room_px + 56)
        if self._free.top() > _BODY.top():
            self.take(16)
        strip = self.take(28)
        self.canvas.text(strip, title, bold=True, scale=1.55)
        self.canvas.text(strip, marking, RIGHT, colour=LIGHT.bad, bold=True)
        self.rule()
        self._section = " · ".join(filter(None, (marking, tr("{title}, continued").format(title=title))))

    def heading(self, text: str, *, keep_px: float = 0) -> None:
        """On a new page unless `keep_px` of what follows fits under it."""
        self._keep(min(3.5 * self.canvas.line_px + keep_px, _BODY.height()))
        self.take(8)
        self.canvas.text(self.take(1.15 * self.canvas.line_px), text, bold=True, scale=1.15)

    def paragraph(
        self, text: str, *, colour: str = LIGHT.text, scale: float = 1.0, bullet: bool = False
    ) -> None:
        indent_px, layout = _BULLET_PX * bullet, self._wrapped(text, scale, bullet)
        for index in range(layout.lineCount()):
            strip, line = self.take(0.92 * scale * self.canvas.line_px), layout.lineAt(index)
            if bullet and index == 0:
                self.canvas.text(strip, "•", colour=colour)
            self.canvas.painter.setPen(QColor(colour))
            line.draw(
                self.canvas.painter, QPointF(strip.left() + indent_px, strip.center().y() - line.height() / 2)
            )

    def paragraph_px(self, text: str, *, bullet: bool = False) -> float:
        return 0.92 * self.canvas.line_px * self._wrapped(text, 1.0, bullet).lineCount()

    def bullets(self, title: str, sentences: Sequence[str], *, scale: float = 1.0) -> None:
        """Nothing is printed if there are no sentences."""
        if sentences:
            self.heading(title)
        for sentence in sentences:
            self.paragraph(sentence, scale=scale, bullet=True)

    def row(
        self,
        cells: Sequence[str],
        shares: Sequence[float] = (),
        *,
        colour: str = "",
        scale: float = 1.0,
        bold: bool = False,
        ruled: bool = False,
    ) -> None:
        """One line of a table. With no shares of the width, the cells are equally wide."""
        strip, shares = self.take(0.92 * scale * self.canvas.line_px), shares or [1] * len(cells)
        left = strip.left()
        for text, share in zip(cells, shares, strict=True):
            cell = QRectF(left, strip.top(), strip.width() * share / sum(shares), strip.height())
            self.canvas.text(cell, text, colour=colour, scale=scale, bold=bold)
            left = cell.right()
        if ruled:
            self.canvas.line([(strip.left(), strip.bottom()), (left, strip.bottom())], LIGHT.line, 0.6)

    def charts(self, height_px: float, *charts: Chart) -> None:
        """Side by side, equally wide."""
        strip = self.take(height_px + 12).adjusted(0, 12, 0, 0)
        width_px = (strip.width() - _GUTTER_PX * (len(charts) - 1)) / len(charts)
        for index, chart in enumerate(charts):
            left = strip.left() + index * (width_px + _GUTTER_PX)
            chart.paint(self.canvas, QRectF(left, strip.top(), width_px, height_px))

    def rule(self) -> None:
        y = self.take(10).center().y()
        self.canvas.line([(_BODY.left(), y), (_BODY.right(), y)], LIGHT.outline, 0.8)

    def _wrapped(self, text: str, scale: float, bullet: bool) -> QTextLayout:
        wrapping = QTextOption()
        wrapping.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout = QTextLayout(text.replace("\n", "\u2028"), self.canvas.font(scale))
        layout.setTextOption(wrapping)
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(_BODY.width() - _BULLET_PX * bullet)
        layout.endLayout()
        return layout

    def _keep(self, height_px: float) -> None:
        if height_px > self._free.height():
            self._writer.newPage()
            self._page += 1
            self._free = QRectF(_BODY)
            self._print_footer()
            above = QRectF(_BODY.left(), _BODY.top() - 20, _BODY.width(), self.canvas.line_px)
            self.canvas.text(above, self._section, colour=LIGHT.muted, scale=0.85)

    def _print_footer(self) -> None:
        box = QRectF(_BODY.left(), _BODY.bottom() + 6, _BODY.width(), 2 * self.canvas.line_px)
        first, second = self.canvas.take_line(box, 0.85), self.canvas.take_line(box, 0.85)
        caveat = tr(
            "Gaitside {version} is not a certified medical device. "
            "Its figures do not replace clinical judgement."
        )
        self.canvas.text(first.adjusted(0, 0, -60, 0), self._subject, colour=LIGHT.muted, scale=0.85)
        self.canvas.text(
            first, tr("Page {number}").format(number=self._page), RIGHT, colour=LIGHT.muted, scale=0.85
        )
        self.canvas.text(second, caveat.format(version=__version__), colour=LIGHT.muted, scale=0.85)


@contextmanager
def pdf_document(path: Path, title: str, subject: str) -> Iterator[Document]:
    """The file appears whole or not at all. `subject` says on every page whose report this is."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(_RESOLUTION_DPI)
    writer.setTitle(title)
    writer.setCreator(f"Gaitside {__version__}")
    with QPainter(writer) as painter:
        yield Document(writer, painter, subject)
    write_whole(path, bytes(buffer.data().data()), may_replace=b"%PDF")
