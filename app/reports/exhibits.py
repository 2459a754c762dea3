"""A figure as SVG or PNG and a table as CSV. Needs a QGuiApplication, but no screen; safe on any thread."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QRectF, QSize
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgGenerator

from devices.files.writing import csv_bytes, write_whole
from widgets.charts.canvas import Canvas
from widgets.charts.words import tr
from widgets.cohort.exhibits import Figure, Table
from widgets.theme import LIGHT

_WIDTH_PX = 720
_MARGIN_PX = 15
_PNG_DPI = 300


def write_figure(path: Path, figure: Figure, *, simulated: bool) -> None:
    """PNG if the name ends so, else SVG."""
    size = QSize(_WIDTH_PX, figure.height_px + 2 * _MARGIN_PX + (18 if simulated else 0))
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    is_png = path.suffix.lower() == ".png"
    if is_png:
        image = QImage(size * (_PNG_DPI / 96), QImage.Format.Format_RGB32)
        image.fill(LIGHT.surface)
        with QPainter(image) as painter:
            painter.scale(_PNG_DPI / 96, _PNG_DPI / 96)
            _paint(painter, size, figure, simulated)
        image.setDotsPerMeterX(round(_PNG_DPI / 0.0254))
        image.setDotsPerMeterY(image.dotsPerMeterX())
        QImageWriter(buffer, b"png").write(image)
    else:
        drawing = QSvgGenerator()
        drawing.setOutputDevice(buffer)
        drawing.setResolution(96)
        drawing.setSize(size)
        drawing.setViewBox(QRectF(0, 0, size.width(), size.height()))
        drawing.setTitle(figure.name)
        drawing.setDescription("")
        with QPainter(drawing) as painter:
            _paint(painter, size, figure, simulated)
    write_whole(path, bytes(buffer.data().data()), may_replace=b"\x89PNG" if is_png else b"<?xml")


def write_table(path: Path, table: Table, *, simulated: bool) -> None:
    """A number that could not be computed is an empty cell."""
    headers = [*table.headers, *(["data"] if simulated else [])]
    rows = [[*cells, *(["simulated"] if simulated else [])] for cells in table.rows]
    write_whole(path, csv_bytes(headers, rows))


def _paint(painter: QPainter, size: QSize, figure: Figure, simulated: bool) -> None:
    canvas, box = Canvas(painter, LIGHT), QRectF(0, 0, size.width(), size.height())
    canvas.fill(box, LIGHT.surface)
    box.adjust(_MARGIN_PX, _MARGIN_PX, -_MARGIN_PX, -_MARGIN_PX)
    if simulated:
        canvas.text(canvas.take_line(box), tr("SIMULATED DATA"), colour=LIGHT.bad, bold=True)
    figure.chart.paint(canvas, box)
