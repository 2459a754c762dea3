"""One foot seen from above, with the load on each site and the centre of pressure."""

from math import sqrt

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QTransform
from PySide6.QtWidgets import QSizePolicy, QWidget

from algorithms.gait.posture import SITE_PLACES, Foot
from algorithms.roles import Side
from widgets.theme import theme, translucent

_HALF_WIDTH = 0.2
"""In foot lengths."""
# Curves of the outline, in the terms of SITE_PLACES: two control points and an end each.
_OUTLINE = (
    ((0.75, 0.0), (0.7, 0.15), (0.55, 0.3)),
    ((0.35, 0.45), (1.0, 0.55), (1.0, 0.72)),
    ((1.0, 0.9), (0.9, 1.0), (0.4, 1.0)),
    ((-0.3, 1.0), (-1.0, 0.82), (-1.0, 0.64)),
    ((-1.0, 0.5), (-0.75, 0.35), (-0.7, 0.2)),
    ((-0.68, 0.06), (-0.5, 0.0), (0.0, 0.0)),
)


def sole_transform(side: Side, heel: QPointF, length_px: float) -> QTransform:
    """From the terms of `SITE_PLACES` to pixels, with the toes up."""
    medial = 1 if side is Side.LEFT else -1
    return QTransform(medial * _HALF_WIDTH * length_px, 0, 0, -length_px, heel.x(), heel.y())


def sole_outline() -> QPainterPath:
    path = QPainterPath()
    for first, second, end in _OUTLINE:
        path.cubicTo(*first, *second, *end)
    return path


class Sole(QWidget):
    def __init__(self, side: Side) -> None:
        super().__init__()
        self._side = side
        self._foot: Foot | None = None
        self.setAccessibleName(self.tr("Left sole") if side is Side.LEFT else self.tr("Right sole"))
        self.setToolTip(self.tr("Circles grow with load. The cross is the centre of pressure."))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(50, 80)

    def show_foot(self, foot: Foot | None) -> None:
        if foot != self._foot:
            self._foot = foot
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, foot = theme(), self._foot
        colour = colours.side(self._side) if foot else colours.outline
        length_px = min(self.height() - 6, (self.width() - 6) / (2 * _HALF_WIDTH))
        heel = QPointF(self.width() / 2, (self.height() + length_px) / 2)
        to_pixels = sole_transform(self._side, heel, length_px)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(colour), 1.5, Qt.PenStyle.SolidLine if foot else Qt.PenStyle.DashLine))
            painter.setBrush(translucent(colour, 0.08))
            painter.drawPath(to_pixels.map(sole_outline()))
            if foot is None:
                return
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(translucent(colour, 0.75))
            for site, load in foot.site_loads.items():
                share = min(max(load / foot.full_load, 0.0), 1.0) if foot.full_load > 0 else 0.0
                radius_px = max(0.13 * length_px * sqrt(share), 2.0)
                painter.drawEllipse(to_pixels.map(QPointF(*SITE_PLACES[site])), radius_px, radius_px)
            if foot.centre is not None:
                centre = to_pixels.map(QPointF(*foot.centre))
                for pen in (QPen(QColor(colours.surface), 4), QPen(QColor(colours.text), 2)):
                    painter.setPen(pen)
                    for arm in (QPointF(6, 0), QPointF(0, 6)):
                        painter.drawLine(centre - arm, centre + arm)
