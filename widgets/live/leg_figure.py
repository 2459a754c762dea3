"""A side view of trunk and legs that takes the measured angles."""

from collections.abc import Mapping
from math import cos, radians, sin

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from algorithms.roles import Side
from widgets.theme import theme

# In thigh lengths.
_TRUNK, _SHANK, _FOOT, _HEAD = 0.62, 0.95, 0.32, 0.14
_HEIGHT, _WIDTH = 3.1, 2.7


class LegFigure(QWidget):
    """Walks to the right. A segment that is not measured is not drawn."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(self.tr("Leg figure, seen from the side"))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(100, 110)
        self._angles_deg: Mapping[str, float] = {}

    def show_angles(self, angles_deg: Mapping[str, float]) -> None:
        if angles_deg != self._angles_deg:
            self._angles_deg = angles_deg
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            sides = [side for side in Side if side.role("hip") in self._angles_deg]
            if not sides:
                painter.setPen(QColor(theme().muted))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self.tr("No leg angles"))
                return
            thigh_px = min(self.height() / _HEIGHT, self.width() / _WIDTH)
            hip = QPointF(self.width() / 2, self.height() / 2 - 0.58 * thigh_px)
            self._paint_trunk(painter, hip, thigh_px)
            for side in sides:
                self._paint_leg(painter, side, hip, thigh_px)

    def _paint_trunk(self, painter: QPainter, hip: QPointF, thigh_px: float) -> None:
        upwards_deg = 180 - self._angles_deg.get("trunk_pitch", 0.0)
        colour = theme().muted if "trunk_pitch" in self._angles_deg else theme().line
        painter.setPen(_limb(colour, thigh_px))
        painter.drawLine(hip, _reach(hip, upwards_deg, _TRUNK * thigh_px))
        head = _reach(hip, upwards_deg, (_TRUNK + _HEAD) * thigh_px)
        painter.drawEllipse(head, 0.8 * _HEAD * thigh_px, 0.8 * _HEAD * thigh_px)

    def _paint_leg(self, painter: QPainter, side: Side, hip: QPointF, thigh_px: float) -> None:
        thigh_deg = self._angles_deg[side.role("hip")]
        points = [hip, knee := _reach(hip, thigh_deg, thigh_px)]
        if (knee_deg := self._angles_deg.get(side.role("knee"))) is not None:
            points.append(ankle := _reach(knee, thigh_deg - knee_deg, _SHANK * thigh_px))
            foot_deg = thigh_deg - knee_deg + 90 + self._angles_deg.get(side.role("ankle"), 0.0)
            points.append(_reach(ankle, foot_deg, _FOOT * thigh_px))
        painter.setPen(_limb(theme().side(side), thigh_px))
        painter.drawPolyline(points)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme().side(side)))
        badge = QRectF(knee.x() - 9, knee.y() - 9, 18, 18)
        painter.drawEllipse(badge)
        font = painter.font()
        font.setPixelSize(12)
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(QColor(theme().surface))
        painter.drawText(
            badge, Qt.AlignmentFlag.AlignCenter, self.tr("L") if side is Side.LEFT else self.tr("R")
        )


def _reach(start: QPointF, forward_deg: float, length_px: float) -> QPointF:
    """The far end of a segment that hangs from `start` and is swung forward."""
    return start + QPointF(sin(radians(forward_deg)), cos(radians(forward_deg))) * length_px


def _limb(colour: str, thigh_px: float) -> QPen:
    return QPen(
        QColor(colour),
        0.11 * thigh_px,
        Qt.PenStyle.SolidLine,
        Qt.PenCapStyle.RoundCap,
        Qt.PenJoinStyle.RoundJoin,
    )
