"""The range-of-motion items and the timing figures, as small tables."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QRectF

from algorithms.gait.outcome import Evaluation
from algorithms.roles import Side
from widgets.charts.canvas import RIGHT, Canvas
from widgets.charts.words import figure, side_name, tr

_FIGURES_SHARE = 0.54


@dataclass(frozen=True)
class RomTable:
    evaluation: Evaluation

    @property
    def description(self) -> str:
        return _spoken(self._title(), self._rows())

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, affected = QRectF(box), self.evaluation.affected
        canvas.heading(box, self._title())
        if not self.evaluation.rom_items:
            canvas.paragraph(box, self.evaluation.missing["rom"])
            return
        colours = canvas.colours
        headers = [
            (tr("Affected"), colours.side(affected)),
            (tr("Sound"), colours.side(affected.other)),
            (tr("Score"), colours.muted),
        ]
        _paint_table(canvas, box, headers, self._rows())

    def _title(self) -> str:
        return tr("Range used in walking") if self.evaluation.rom_from_walk else tr("Range of motion")

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (
                item.name.capitalize(),
                f"{round(item.affected_deg)}°",
                f"{round(item.sound_deg)}°",
                f"{item.score:.0f}",
            )
            for item in self.evaluation.rom_items
        ]


@dataclass(frozen=True)
class TimingTable:
    evaluation: Evaluation

    @property
    def description(self) -> str:
        return _spoken(tr("Timing"), self._rows())

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box = QRectF(box)
        canvas.text(
            QRectF(box.left(), box.top(), box.width(), canvas.line_px), tr("Timing"), bold=True, scale=1.15
        )
        _paint_table(
            canvas, box, [(side_name(side), canvas.colours.side(side)) for side in Side], self._rows()
        )

    def _rows(self) -> list[tuple[str, ...]]:
        evaluation = self.evaluation

        def by_leg(name: str, pattern: str) -> tuple[str, ...]:
            return tuple(figure(getattr(evaluation.legs[side], name), pattern) for side in Side)

        return [
            (tr("Strides used"), *by_leg("strides", "{}")),
            (tr("Stride time"), *by_leg("stride_time_s", "{:.2f} s")),
            (tr("Its variability (CV)"), *by_leg("stride_time_cv_percent", "{:.1f} %")),
            (tr("Stance"), *by_leg("stance_percent", "{:.1f} %")),
            (tr("Cadence"), figure(evaluation.cadence_steps_per_min, tr("{:.0f} steps/min"))),
            (tr("Double support"), figure(evaluation.double_support_percent, tr("{:.0f} % of stride"))),
            (tr("Stance ratio"), figure(evaluation.stance_ratio, tr("{:.2f} affected/sound"))),
        ]


def _spoken(title: str, rows: list[tuple[str, ...]]) -> str:
    return ". ".join([title, *(", ".join(row) for row in rows)])


def _paint_table(
    canvas: Canvas, box: QRectF, headers: Sequence[tuple[str, str]], rows: list[tuple[str, ...]]
) -> None:
    """Headers are text and colour. A row with fewer figures than headers spreads them wider."""
    lines = min(box.height() / (len(rows) + 1) / canvas.line_px, 2.2)

    def cells(strip: QRectF, count: int) -> list[QRectF]:
        width = _FIGURES_SHARE * strip.width() / count
        return [
            QRectF(strip.right() - (count - index) * width, strip.top(), width, strip.height())
            for index in range(count)
        ]

    for cell, (text, colour) in zip(cells(canvas.take_line(box, lines), len(headers)), headers, strict=True):
        canvas.text(cell.adjusted(-8, 0, 0, 0), text, RIGHT, colour=colour, bold=True, scale=0.92)
    for name, *figures in rows:
        strip = canvas.take_line(box, lines)
        canvas.line([(strip.left(), strip.top()), (strip.right(), strip.top())], canvas.colours.line, 0.8)
        canvas.text(strip, name)
        for cell, text in zip(cells(strip, len(figures)), figures, strict=True):
            canvas.text(cell, text, RIGHT)
