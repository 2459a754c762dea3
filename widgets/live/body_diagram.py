"""A body with a button for each place that a sensor can go."""

from collections.abc import Collection
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QTransform
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from algorithms.gait.posture import SITE_PLACES
from algorithms.roles import Side, describe_role, split_role
from widgets.controls import button, label, restyle
from widgets.live.sole import sole_outline, sole_transform
from widgets.theme import theme

# Outwards from the midline, and down from the crown, in body heights.
_PLACES = {
    "trunk_pitch": (0.0, 0.27),
    "trunk_roll": (0.0, 0.27),
    "ecg": (0.03, 0.24),
    "ppg": (0.185, 0.5),
    "hip": (0.07, 0.49),
    "thigh": (0.065, 0.6),
    "knee": (0.06, 0.72),
    "shank": (0.06, 0.83),
    "ankle": (0.055, 0.95),
    "emg_gmax": (0.06, 0.485),
    "emg_add": (0.027, 0.55),
    "emg_rf": (0.06, 0.58),
    "emg_ham": (0.055, 0.615),
    "emg_vl": (0.085, 0.645),
    "emg_vm": (0.04, 0.68),
    "emg_gas": (0.05, 0.78),
    "emg_ta": (0.07, 0.83),
}
# Each a rounded stroke: its two ends and its width.
_LIMBS = (
    ((0.0, 0.06), (0.0, 0.075), 0.1),
    ((0.035, 0.2), (0.03, 0.47), 0.125),
    ((0.1, 0.18), (0.185, 0.5), 0.042),
    ((0.0, 0.485), (0.055, 0.485), 0.09),
    ((0.058, 0.5), (0.06, 0.68), 0.088),
    ((0.06, 0.7), (0.06, 0.82), 0.062),
    ((0.06, 0.8), (0.055, 0.96), 0.042),
    ((0.055, 0.975), (0.085, 0.98), 0.03),
)
_AT_THE_BACK = ("emg_gmax", "emg_ham", "emg_gas")


def _pairs(*parts: str) -> list[tuple[str, str]]:
    return [(Side.LEFT.role(part), Side.RIGHT.role(part)) for part in parts]


_GROUPS = (
    [("trunk_pitch", "trunk_roll"), *_pairs("hip", "thigh", "knee", "shank", "ankle")],
    _pairs("toe", "meta1", "meta5", "heel"),
    _pairs(*(part for part in _PLACES if part.startswith("emg_"))),
    [("ecg", "ppg")],
)
ROLE_GROUPS = tuple(tuple(role for pair in rows for role in pair) for rows in _GROUPS)
"""Angles, insole sites, muscles and the heart: a diagram shows one of these."""


class BodyDiagram(QWidget):
    """The patient's left is on the left, as when one walks behind them."""

    chosen = Signal(str)

    def __init__(self, roles: tuple[str, ...]) -> None:
        super().__init__()
        self._buttons: dict[str, QPushButton] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(1, 1)
        self._grid.setColumnMinimumWidth(1, 90)
        if split_role(roles[-1])[0]:
            for position, side, text in ((0, Side.LEFT, self.tr("Left")), (2, Side.RIGHT, self.tr("Right"))):
                restyle(heading := label(text, "heading"), side=str(side))
                self._grid.addWidget(heading, 0, position, Qt.AlignmentFlag.AlignCenter)
        if any(split_role(role)[1] in _AT_THE_BACK for role in roles):
            self._grid.addWidget(label(self.tr("○ at the back"), "muted"), 0, 1, Qt.AlignmentFlag.AlignCenter)
        for index, role in enumerate(roles):
            site = self._buttons[role] = button("", partial(self.chosen.emit, role))
            site.setCheckable(True)
            site.setAccessibleName(describe_role(role))
            restyle(site, compact=True)
            self._grid.addWidget(site, 1 + index // 2, 2 * (index % 2), Qt.AlignmentFlag.AlignVCenter)
            self._grid.setRowStretch(1 + index // 2, 1)
        self.show_choice(roles, None, ())

    def show_choice(self, allowed: Collection[str], current: str | None, taken: Collection[str]) -> None:
        """Places that are taken get a tick."""
        for role, site in self._buttons.items():
            words = describe_role(split_role(role)[1]).removesuffix(" EMG")
            site.setText(("✓ " if role in taken else "") + words[0].upper() + words[1:])
            site.setChecked(role == current)
            site.setEnabled(role in allowed)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme()
        middle = self._grid.cellRect(1, 1)
        room = QRectF(middle.left(), middle.top(), middle.width(), self.height() - middle.top() - 4)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            on_soles = "left_heel" in self._buttons
            places = self._paint_soles(painter, room) if on_soles else self._paint_body(painter, room)
            for role, site in self._buttons.items():
                side, part = split_role(role)
                edge = QRectF(site.geometry())
                start = QPointF(edge.right() if edge.left() < room.left() else edge.left(), edge.center().y())
                colour = QColor(colours.side(side))
                painter.setPen(QPen(colour, 2) if site.isChecked() else QPen(QColor(colours.outline), 0.7))
                painter.drawLine(start, places[role])
                painter.setPen(QPen(colour, 1.5))
                painter.setBrush(QColor(colours.surface) if part in _AT_THE_BACK else colour)
                radius_px = 7 if site.isChecked() else 3.5
                painter.drawEllipse(places[role], radius_px, radius_px)

    def _paint_body(self, painter: QPainter, room: QRectF) -> dict[str, QPointF]:
        legs_only = all(split_role(role)[0] for role in self._buttons)
        top, width = (0.44, 0.22) if legs_only else (0.0, 0.42)
        height_px = min(room.height() / (1 - top), room.width() / width)
        crown = QPointF(room.center().x(), room.center().y() - height_px * (1 + top) / 2)
        halves = [QTransform(sign * height_px, 0, 0, height_px, crown.x(), crown.y()) for sign in (-1, 1)]
        for start, end, thickness in (limb for limb in _LIMBS if limb[0][1] >= top):
            limb = QPainterPath(QPointF(*start))
            limb.lineTo(*end)
            pen = QPen(
                QColor(theme().line), thickness * height_px, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap
            )
            for half in halves:
                painter.strokePath(half.map(limb), pen)
        return {
            role: halves[index % 2].map(QPointF(*_PLACES[split_role(role)[1]]))
            for index, role in enumerate(self._buttons)
        }

    def _paint_soles(self, painter: QPainter, room: QRectF) -> dict[str, QPointF]:
        length_px = min(room.height(), room.width() / 0.9)
        places: dict[str, QPointF] = {}
        for side, sign in ((Side.LEFT, -1), (Side.RIGHT, 1)):
            heel = room.center() + QPointF(sign * 0.24, 0.5) * length_px
            to_pixels = sole_transform(side, heel, length_px)
            painter.fillPath(to_pixels.map(sole_outline()), QColor(theme().line))
            places |= {side.role(site): to_pixels.map(QPointF(*at)) for site, at in SITE_PLACES.items()}
        return places
