"""Moving the N20 and P25 marks, by dragging them or by typing their latencies."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from algorithms.errors import BadInput
from algorithms.evoked.paired_pulse import Inhibition, Marks, Responses, inhibition
from algorithms.roles import Side
from widgets.charts.canvas import ChartView
from widgets.controls import STRETCH, button, column, label, row
from widgets.vitals.charts import TraceChart
from widgets.vitals.evoked_sheet import hemisphere_name, ratio_sentence, response_chart

_USUAL = Marks(20.0, 25.0)


class _DraggedChart(ChartView):
    pressed = Signal(float)
    dragged = Signal(float)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (at_ms := self._at_ms(event)) is not None:
            self.pressed.emit(at_ms)
            self.dragged.emit(at_ms)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (at_ms := self._at_ms(event)) is not None:
            self.dragged.emit(at_ms)

    def _at_ms(self, event: QMouseEvent) -> float | None:
        return self.chart.across_at(event.position().x()) if isinstance(self.chart, TraceChart) else None


class MarksEditor(QWidget):
    def __init__(self, side: Side, responses: Responses, found: Inhibition) -> None:
        super().__init__()
        self._side, self._responses, self._moved = side, responses, False
        self.chart, self._answer = _DraggedChart(600, 280), label(wrap=True)
        names = [self.tr("First N20"), self.tr("First P25"), self.tr("Second N20"), self.tr("Second P25")]
        self.latencies: list[QDoubleSpinBox] = []
        fields = row()
        for name in names[: 2 if responses.subtracted_uv() is None else 4]:
            box = QDoubleSpinBox(decimals=1, singleStep=0.5, minimum=5, maximum=90, suffix=" ms")
            box.setAccessibleName(name)
            box.valueChanged.connect(self._move)
            self.latencies.append(box)
            fields.addLayout(row(label(name), box))
        self._held = self.latencies[0]
        automatic = button(self.tr("Automatic"), lambda: self._place(inhibition(responses)))
        self.setLayout(column(self._answer, self.chart, row(fields, STRETCH, automatic), margin=8))
        self.chart.pressed.connect(self._take_nearest)
        self.chart.dragged.connect(lambda at_ms: self._held.setValue(at_ms))
        self._place(found)

    def marks(self) -> tuple[Marks, Marks | None] | None:
        """None while they are where they were found."""
        at_ms = [box.value() for box in self.latencies]
        return (Marks(*at_ms[:2]), Marks(*at_ms[2:]) if at_ms[2:] else None) if self._moved else None

    def _place(self, found: Inhibition) -> None:
        first, interval_ms = found.first or _USUAL, self._responses.interval_ms
        second = found.second or Marks(first.n20_ms + interval_ms, first.p25_ms + interval_ms)
        latencies_ms = (first.n20_ms, first.p25_ms, second.n20_ms, second.p25_ms)
        for box, at_ms in zip(self.latencies, latencies_ms, strict=False):
            box.setValue(at_ms)
        self._moved = found.moved
        self._show(found)

    def _take_nearest(self, at_ms: float) -> None:
        self._held = min(self.latencies, key=lambda box: abs(box.value() - at_ms))

    def _move(self) -> None:
        self._moved = True
        try:
            self._show(inhibition(self._responses, self.marks()))
        except BadInput as error:
            self._answer.setText(str(error))

    def _show(self, found: Inhibition) -> None:
        self._answer.setText(f"{ratio_sentence({self._side: found})} {found.reason or ''}")
        self.chart.show_chart(response_chart(hemisphere_name(self._side), self._side, self._responses, found))
