"""Joint angles beside the leg figure, and both feet with their loads and phases."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QGridLayout, QLabel, QWidget

from algorithms.gait.phases import Phase
from algorithms.gait.posture import Foot, Posture
from algorithms.roles import DEGREES, Side, describe_role
from widgets.controls import LabelKind, label, restyle, row
from widgets.live.lanes import with_unit
from widgets.live.leg_figure import LegFigure
from widgets.live.sole import Sole

_MISSING = "–"
_ANGLE_PX = 60
_FOOT_PX = 124


class PostureView(QWidget):
    def __init__(self, orientation: Qt.Orientation = Qt.Orientation.Vertical) -> None:
        super().__init__()
        self._figure = LegFigure()
        self._soles = {side: Sole(side) for side in Side}
        self._angles: dict[str, QLabel] = {}
        self._loads = {side: _reading("heading", _FOOT_PX) for side in Side}
        self._phases = {side: _reading("", _FOOT_PX) for side in Side}
        self._phase_words = {
            Phase.EARLY_STANCE: self.tr("Early stance"),
            Phase.MIDDLE_STANCE: self.tr("Middle stance"),
            Phase.LATE_STANCE: self.tr("Late stance"),
            Phase.SWING: self.tr("Swing"),
            None: self.tr("No gait phase"),
        }
        angles, feet = QGridLayout(), QGridLayout()
        for position, (side, name) in enumerate(zip(Side, (self.tr("Left"), self.tr("Right")), strict=True)):
            restyle(heading := _reading("heading", _ANGLE_PX, name), side=str(side))
            restyle(self._loads[side], side=str(side))
            angles.addWidget(heading, 1, 1 + position)
            for line, joint in enumerate(("hip", "knee"), 2):
                reading = self._angles[side.role(joint)] = _reading("title", _ANGLE_PX)
                reading.setToolTip(describe_role(side.role(joint)))
                angles.addWidget(reading, line, 1 + position)
            feet.addWidget(self._soles[side], 0, position)
            for line, words in enumerate((self._loads[side], self._phases[side]), 1):
                feet.addWidget(words, line, position, Qt.AlignmentFlag.AlignHCenter)
        for line, name in enumerate((self.tr("Hip"), self.tr("Knee")), 2):
            angles.addWidget(label(name, "muted"), line, 0)
        for line in (0, 4):
            angles.setRowStretch(line, 1)
        feet.setVerticalSpacing(0)
        angles.setSpacing(2)
        across = orientation is Qt.Orientation.Horizontal
        layout = QBoxLayout(
            QBoxLayout.Direction.LeftToRight if across else QBoxLayout.Direction.TopToBottom, self
        )
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(row(self._figure, angles, spacing=4), 1)
        layout.addLayout(feet, 1)
        self.show_posture(Posture())

    def show_posture(self, posture: Posture) -> None:
        self._figure.show_angles(posture.angles_deg)
        for role, reading in self._angles.items():
            angle_deg = posture.angles_deg.get(role)
            reading.setText(_MISSING if angle_deg is None else with_unit(str(round(angle_deg)), DEGREES))
        for side in Side:
            self._show_foot(side, posture.feet.get(side))

    def _show_foot(self, side: Side, foot: Foot | None) -> None:
        self._soles[side].show_foot(foot)
        letter = self.tr("L") if side is Side.LEFT else self.tr("R")
        if foot is None:
            self._loads[side].setText(f"{letter}  {_MISSING}")
            self._phases[side].setText(self.tr("No load signal"))
            return
        number = str(round(foot.load)) if foot.unit == "N" or foot.full_load > 50 else f"{foot.load:.2f}"
        self._loads[side].setText(f"{letter}  {with_unit(number, foot.unit)}")
        self._phases[side].setText(self._phase_words[foot.phase])


def _reading(kind: LabelKind, width_px: int, text: str = "") -> QLabel:
    """Of a fixed size, so that a changing number neither shakes the layout nor has it worked out again."""
    reading = label(text, kind)
    reading.setAlignment(Qt.AlignmentFlag.AlignCenter)
    reading.setFixedSize(width_px, 28 if kind == "title" else 22)
    return reading
