"""The patient's screen. It is one painted surface, so the EMG cursor can press nothing of the window's."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from algorithms.pointing.targets import Point, Target
from widgets.charts.canvas import CENTRE, RIGHT, Canvas
from widgets.theme import DARK

_BAR_PX = 88
_CURSOR_PX = 22
_BUTTON_PX = (280, 140)
_BUTTONS_A_ROW = 3
_GAP_PX = 28
_WAY_OUT_PX = 240
_HOLD_TO_LEAVE_MS = 2000
_TARGET_COLOUR = "#00ffff"


@dataclass(frozen=True)
class Scene:
    title: str = ""
    advice: str = ""
    buttons: tuple[tuple[str, str], ...] = ()
    """A key and a text for each. Beside a target they sit in the bar, out of the way."""
    target: Target | None = None
    target_text: str = ""
    status: str = ""
    is_warning: bool = False


class PatientScreen(QWidget):
    """Escape leaves it. With EMG so does a long touch, which the drawn cursor cannot make."""

    mouse_moved = Signal(float, float)
    mouse_clicked = Signal(float, float)
    left = Signal()

    def __init__(self, parent: QWidget, *, by_emg: bool, simulated: bool) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.scene = Scene()
        self._by_emg, self._simulated = by_emg, simulated
        self._cursor: Point = (0.0, 0.0)
        self._dwelt = 0.0
        self._hovered: str | None = None
        self._holding = QTimer(self, singleShot=True, interval=_HOLD_TO_LEAVE_MS)
        self._holding.timeout.connect(self.left)
        self.setWindowTitle(self.tr("Pointing test"))
        self.setWindowModality(Qt.WindowModality.ApplicationModal)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.BlankCursor if by_emg else Qt.CursorShape.CrossCursor)

    @property
    def field_px(self) -> tuple[int, int]:
        """Where targets may lie."""
        return self.width(), self.height() - _BAR_PX

    def button_boxes(self) -> dict[str, QRectF]:
        keys, (field_x, field_y) = [key for key, _ in self.scene.buttons], self.field_px
        if self.scene.target:
            return {
                key: QRectF(8 + 188 * place, field_y + 8, 180, _BAR_PX - 8) for place, key in enumerate(keys)
            }
        width, height = min(_BUTTON_PX[0], field_x / 3.6), min(_BUTTON_PX[1], field_y / 4.5)
        boxes = {}
        for place, key in enumerate(keys):
            line, position = divmod(place, _BUTTONS_A_ROW)
            in_line = min(_BUTTONS_A_ROW, len(keys) - line * _BUTTONS_A_ROW)
            left = (field_x + _GAP_PX) / 2 + (position - in_line / 2) * (width + _GAP_PX)
            boxes[key] = QRectF(left, 0.38 * field_y + line * (height + _GAP_PX), width, height)
        return boxes

    def button_at(self, point: Point) -> str | None:
        return next((key for key, box in self.button_boxes().items() if box.contains(*point)), None)

    def show_state(self, scene: Scene, cursor: Point, dwelt: float = 0.0) -> None:
        """Paints at once, and only what changed."""
        stale = self._cursor_box()
        has_moved = self._by_emg and (cursor, dwelt) != (self._cursor, self._dwelt)
        is_new, self.scene, self._cursor, self._dwelt = scene != self.scene, scene, cursor, dwelt
        hovered, self._hovered = self._hovered, self.button_at(cursor)
        if is_new:
            self.setAccessibleName(" ".join((scene.title, scene.advice, scene.status)))
        if is_new or hovered != self._hovered:
            self.repaint()
        elif has_moved:
            self.repaint(stale.united(self._cursor_box()))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), Qt.GlobalColor.black)
            canvas, scene, (width, height) = Canvas(painter, DARK, text_px=22), self.scene, self.field_px
            if event.rect().bottom() >= height:
                self._paint_bar(canvas, QRectF(0, height, width, _BAR_PX))
            if target := scene.target:
                canvas.dot(target.centre, _TARGET_COLOUR, target.width_px / 2)
                if scene.target_text:
                    box = QRectF(target.centre[0] - 60, target.centre[1] - 20, 120, 40)
                    canvas.text(box, scene.target_text, CENTRE, colour="black", bold=True, scale=0.7)
            else:
                ink = DARK.warning if scene.is_warning else DARK.text
                canvas.text(
                    QRectF(0, 0.1 * height, width, 60), scene.title, CENTRE, colour=ink, scale=2, bold=True
                )
                canvas.paragraph(QRectF(40, 0.1 * height + 60, width - 80, 0.28 * height - 60), scene.advice)
            self._paint_buttons(canvas, QRectF(event.rect()))
            if self._by_emg:
                self._paint_cursor(canvas)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.left.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.mouse_moved.emit(event.position().x(), event.position().y())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._by_emg and event.position().y() > self.field_px[1]:
            self._holding.start()
        elif event.button() == Qt.MouseButton.LeftButton:
            self.mouse_clicked.emit(event.position().x(), event.position().y())

    def mouseReleaseEvent(self, _event: QMouseEvent) -> None:
        self._holding.stop()

    def closeEvent(self, event: QCloseEvent) -> None:
        if event.spontaneous():  # The task bar's Close is within a mouse's reach.
            event.ignore()
        else:
            self.left.emit()

    def _cursor_box(self) -> QRect:
        reach = _CURSOR_PX + 4
        return QRect(round(self._cursor[0]) - reach, round(self._cursor[1]) - reach, 2 * reach, 2 * reach)

    def _paint_bar(self, canvas: Canvas, bar: QRectF) -> None:
        canvas.fill(bar, DARK.window)
        taken_px = max(
            (box.right() for box in self.button_boxes().values() if box.intersects(bar)), default=0
        )
        canvas.text(bar.adjusted(taken_px, 0, -min(taken_px, _WAY_OUT_PX), 0), self.scene.status, CENTRE)
        upper, lower = bar.adjusted(0, 12, -16, -_BAR_PX / 2), bar.adjusted(0, _BAR_PX / 2, -16, -12)
        if self._simulated:
            canvas.text(upper, self.tr("SIMULATED"), RIGHT, colour=DARK.warning, bold=True, scale=0.8)
        way_out = self.tr("Therapist: Esc, or hold this bar") if self._by_emg else self.tr("Therapist: Esc")
        canvas.text(lower, way_out, RIGHT, colour=DARK.muted, scale=0.65)

    def _paint_buttons(self, canvas: Canvas, stale: QRectF) -> None:
        for (key, text), box in zip(self.scene.buttons, self.button_boxes().values(), strict=True):
            if stale.intersects(box.adjusted(-3, -3, 3, 3)):
                hovered = key == self._hovered
                canvas.painter.setPen(
                    QPen(QColor(DARK.accent if hovered else DARK.outline), 4 if hovered else 1)
                )
                canvas.painter.setBrush(QColor(DARK.selected if hovered else DARK.surface))
                canvas.painter.drawRoundedRect(box, 12, 12)
                canvas.text(box, text, CENTRE, scale=1.1, bold=True)

    def _paint_cursor(self, canvas: Canvas) -> None:
        for colour, radius in (("black", 11), ("white", 9), ("black", 3)):
            canvas.dot(self._cursor, colour, radius)
        if self._dwelt:
            box = QRectF(0, 0, 2 * _CURSOR_PX - 4, 2 * _CURSOR_PX - 4)
            box.moveCenter(QPointF(*self._cursor))
            canvas.painter.setPen(QPen(QColor(DARK.bad), 5))
            canvas.painter.drawArc(box, 90 * 16, round(-360 * 16 * self._dwelt))
