"""The application's icon: a leg in mid-stride, with its joints marked."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from widgets.theme import DARK, LIGHT

# Hip, knee, ankle and toe, on a square of 100.
_TRAILING_LEG = ((49, 22), (42, 50), (23, 69), (31, 81))
_LEADING_LEG = ((49, 22), (65, 48), (66, 79), (80, 77))


def logo(size_px: int) -> QImage:
    image = QImage(size_px, size_px, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(size_px / 100, size_px / 100)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(LIGHT.accent))
        painter.drawRoundedRect(QRectF(3, 3, 94, 94), 21, 21)
        for leg, colour in ((_TRAILING_LEG, DARK.accent), (_LEADING_LEG, LIGHT.surface)):
            painter.setPen(_pen(colour, 9))
            painter.drawPolyline([QPointF(*point) for point in leg])
        painter.setPen(_pen(LIGHT.surface, 3))
        painter.setBrush(QColor(DARK.right))
        for joint in _LEADING_LEG[:2]:
            painter.drawEllipse(QPointF(*joint), 7, 7)
    return image


def _pen(colour: str, width: float) -> QPen:
    return QPen(
        QColor(colour), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin
    )
