"""What the patient sees during biofeedback: each stride against the goal, large and calm."""

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QDialog, QSizePolicy, QWidget

from algorithms.gait.feedback import TARGETS, Attempt, Goal, Measure, Tally
from algorithms.roles import Side
from widgets.controls import FOR_PATIENT, button, column, label, restyle, row
from widgets.live.lanes import with_unit
from widgets.theme import theme, translucent

_STRIDES_SHOWN = 8
_GOAL_LABEL_PX = 150


class FeedbackScreen(QDialog):
    """Names no one. Finish and Escape both close it."""

    def __init__(self, goal: Goal, parent: QWidget, *, simulated: bool) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Biofeedback"))
        self.setProperty(FOR_PATIENT, True)
        self._bars = _StrideBars(goal)
        self._instruction = label(self._instruct(goal), wrap=True)
        self._tally, self._status = label(), label(kind="muted", wrap=True)
        for text, scale in ((self._instruction, "huge"), (self._tally, "huge"), (self._status, "large")):
            restyle(text, scale=scale)
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        chip = label(self.tr("Simulated data"), "chip")
        footer = row(chip, self._status, button(self.tr("Finish"), self.accept, "check"))
        footer.setStretchFactor(self._status, 1)
        self.setLayout(column(self._instruction, self._bars, self._tally, footer, spacing=16, margin=32))
        chip.setVisible(simulated)
        self.show_attempts([], signal_lost=False)

    def show_attempts(self, attempts: list[Attempt], *, signal_lost: bool) -> None:
        tally = Tally.of(attempts)
        self._bars.show_attempts(attempts[-_STRIDES_SHOWN:])
        self._tally.setText(
            self.tr("{met} of {judged} strides reached the goal").format(met=tally.met, judged=tally.judged)
            if tally.judged
            else self.tr("Start walking when you are ready")
        )
        if signal_lost:
            self._status.setText(
                self.tr("No signal from the sensors. Strides are not counted until it is back.")
            )
        elif attempts and attempts[-1].reason:
            self._status.setText(self.tr("Not counted. {reason}").format(reason=attempts[-1].reason))
        else:
            self._status.clear()

    def _instruct(self, goal: Goal) -> str:
        left = goal.side is Side.LEFT
        match goal.measure:
            case Measure.STANCE_SYMMETRY:
                return self.tr("Stay on each foot equally long")
            case Measure.KNEE_FLEXION:
                return self.tr("Bend your left knee") if left else self.tr("Bend your right knee")
            case Measure.HEEL_FIRST:
                return self.tr("Land on your left heel") if left else self.tr("Land on your right heel")


class _StrideBars(QWidget):
    """The newest stride is on the right. One that met the goal is filled and ticked; a miss is not red."""

    def __init__(self, goal: Goal) -> None:
        super().__init__()
        self.setAccessibleName(self.tr("The last strides against the goal"))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(640, 240)
        self._goal = goal
        self._unit = TARGETS[goal.measure].unit
        self._top = 100.0 if self._unit == "%" else 1.6 * goal.target
        self._attempts: list[Attempt] = []

    def show_attempts(self, attempts: list[Attempt]) -> None:
        if attempts != self._attempts:
            self._attempts = attempts
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme()
        slot_px = (self.width() - _GOAL_LABEL_PX) / _STRIDES_SHOWN
        text_px = min(slot_px / 4.2, self.height() / 10)
        floor = self.height() - 1.8 * text_px
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = painter.font()
            font.setPixelSize(int(text_px))
            painter.setFont(font)
            empty_slots = _STRIDES_SHOWN - len(self._attempts)
            for slot, attempt in enumerate(self._attempts, empty_slots):
                painter.setOpacity(1.0 if slot == _STRIDES_SHOWN - 1 else 0.6)
                left = _GOAL_LABEL_PX + (slot + 0.12) * slot_px
                self._paint_bar(painter, attempt, QRectF(left, 4, 0.76 * slot_px, floor - 4))
            painter.setOpacity(1.0)
            painter.setPen(QPen(QColor(colours.outline), 2))
            painter.drawLine(QLineF(_GOAL_LABEL_PX, floor, self.width(), floor))
            goal_y = floor - (floor - 4) * self._goal.target / self._top
            painter.setPen(QPen(QColor(colours.text), 3, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(_GOAL_LABEL_PX, goal_y, self.width(), goal_y))
            font.setPixelSize(24)
            painter.setFont(font)
            target = with_unit(f"{self._goal.target:g}", self._unit)
            words = QRectF(0, max(goal_y - 18, 0), _GOAL_LABEL_PX, 36)
            painter.drawText(words, Qt.AlignmentFlag.AlignVCenter, self.tr("Goal {n}").format(n=target))

    def _paint_bar(self, painter: QPainter, attempt: Attempt, room: QRectF) -> None:
        colours = theme()
        caption = QRectF(room.left() - 20, room.bottom(), room.width() + 40, self.height() - room.bottom())
        if attempt.value is None:
            painter.setPen(QColor(colours.muted))
            painter.drawText(caption, Qt.AlignmentFlag.AlignCenter, "–")
            return
        bar = QRectF(room)
        bar.setTop(room.bottom() - room.height() * min(max(attempt.value / self._top, 0.02), 1.0))
        colour = colours.good if attempt.met else colours.outline
        painter.setPen(QPen(QColor(colour), 3))
        painter.setBrush(translucent(colour, 1.0 if attempt.met else 0.2))
        painter.drawRoundedRect(bar, 8, 8)
        if attempt.met:
            painter.setPen(QColor(colours.surface))
            painter.drawText(bar, Qt.AlignmentFlag.AlignCenter, "✓")
        painter.setPen(QColor(colours.text))
        painter.drawText(
            caption, Qt.AlignmentFlag.AlignCenter, with_unit(str(round(attempt.value)), self._unit)
        )
