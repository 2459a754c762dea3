"""A block's regression and paths, and the learning curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

from PySide6.QtCore import QRectF

from algorithms.pointing.block import Block
from algorithms.pointing.fitts import PAPER_BEST_IP_BPS, PAPER_MOUSE_IP_BPS
from algorithms.pointing.movements import movements_of
from algorithms.pointing.targets import Task
from widgets.charts.axes import Axes, Scale
from widgets.charts.canvas import LEFT, RIGHT, Canvas
from widgets.charts.words import tr
from widgets.pointing.words import input_name
from widgets.theme import translucent

_LEGEND_ENTRY_PX = 260


def _series_name(block: Block) -> str:
    """With the speed, since a faster cursor would pass for learning."""
    name, settings = input_name(block.plan), block.plan.settings
    return tr("{input}, {speed:g} px/s").format(input=name, speed=settings.speed_px_s) if settings else name


def _cross(canvas: Canvas, at: tuple[float, float]) -> None:
    for slant in (-3, 3):
        canvas.line([(at[0] - 3, at[1] - slant), (at[0] + 3, at[1] + slant)], canvas.colours.bad, 1.4)


@dataclass(frozen=True)
class RegressionChart:
    block: Block

    @property
    def description(self) -> str:
        return f"{tr('Time against difficulty')}. {self._equation()}"

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours = QRectF(box), canvas.colours
        canvas.heading(box, tr("Time against difficulty"))
        movements, line = movements_of(self.block.trials), self.block.performance.regression
        if not movements:
            canvas.paragraph(box, tr("No trial was completed."))
            return
        note = canvas.take_line(box)
        canvas.text(note, self._equation(), colour=colours.muted, scale=0.92)
        canvas.text(note, tr("× had a miss"), RIGHT, colour=colours.bad, scale=0.92)
        bits, times_s = (
            [each.difficulty_bits or 0.0 for each in movements],
            [each.time_s for each in movements],
        )
        ends = [min(bits), max(bits)]
        fitted_s = [line.intercept_s + line.slope_s_per_bit * end for end in ends] if line else []
        across = Scale.covering([0, *bits], tr("Index of difficulty, ID (bit)"))
        axes = Axes(canvas, box, across, Scale.covering([0, *times_s, *fitted_s], tr("Time (s)")))
        for point, movement in zip(axes.points(bits, times_s), movements, strict=True):
            if movement.missed:
                _cross(canvas, point)
            else:
                canvas.dot(point, translucent(colours.accent, 0.6), 3)
        if line:
            canvas.line(axes.points(ends, fitted_s), colours.text, 1.6)

    def _equation(self) -> str:
        line = self.block.performance.regression
        pattern = tr("{:.2f} s {:+.3f} s/bit × ID")
        return pattern.format(line.intercept_s, line.slope_s_per_bit) if line else ""


@dataclass(frozen=True)
class PathsChart:
    """Every path turned and scaled to run from one start to one target, so that habits show."""

    block: Block

    @property
    def description(self) -> str:
        return tr("The cursor's paths, each turned to run from its start to its target")

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours = QRectF(box), canvas.colours
        canvas.heading(box, tr("Cursor paths"))
        paths = []
        for trial in self.block.trials:
            if not trial.void_reason:
                origin = complex(*trial.origin)
                axis = (complex(*trial.target.centre) - origin) / 100
                paths.append([(complex(x, y) - origin) / axis for _, x, y in trial.path])
        if not paths:
            canvas.paragraph(box, tr("No trial was completed."))
            return
        canvas.text(
            canvas.take_line(box),
            tr("From the start, 0, to the target, 100"),
            colour=colours.muted,
            scale=0.92,
        )
        points = [point for path in paths for point in path]
        reach = max(10.0, *(abs(point.imag) for point in points))
        across = Scale.covering([0, 100, *(point.real for point in points)], tr("Along (% of the distance)"))
        axes = Axes(canvas, box, across, Scale.covering([-reach, reach], tr("Aside (% of the distance)")))
        canvas.painter.setOpacity(0.45)
        for path in paths:
            canvas.line(axes.points([at.real for at in path], [-at.imag for at in path]), colours.accent, 0.9)
        canvas.painter.setOpacity(1.0)
        for end in (0, 100):
            canvas.dot(axes.point(end, 0), colours.text)


@dataclass(frozen=True)
class LearningChart:
    """Whole blocks of the shown one's task. Simulated and real blocks never share a curve."""

    shown: Block
    history: Sequence[Block]
    """Newest first."""

    @property
    def description(self) -> str:
        values = (f"{block.day} {_series_name(block)}: {value:.2f}" for block, value in self._scores())
        return ". ".join([tr("Learning curve"), *values])

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours, scores = QRectF(box), canvas.colours, self._scores()
        canvas.heading(box, tr("Learning curve"))
        if not scores:
            canvas.paragraph(
                box, tr("The curve begins with a whole ring, or 80 targets whose IP is not doubtful.")
            )
            return
        series: dict[str, list[tuple[int, float]]] = {}
        for number, (block, value) in enumerate(scores, 1):
            series.setdefault(_series_name(block), []).append((number, value))
        inks = (colours.accent, colours.text, colours.warning, colours.muted, colours.bad)
        entries = [
            (name, inks[index % len(inks)], "dashed" if index % 2 else "solid")
            for index, name in enumerate(series)
        ]
        a_line = max(1, int(box.width() // _LEGEND_ENTRY_PX))
        for first in range(0, len(entries), a_line):
            canvas.legend(canvas.take_line(box), entries[first : first + a_line])
        paper = [] if self._on_ring else [*PAPER_BEST_IP_BPS, PAPER_MOUSE_IP_BPS]
        numbers = range(1, len(scores) + 1, ceil(len(scores) / 8))
        days = sorted({str(scores[0][0].day), str(scores[-1][0].day)})
        title = tr("Block, {days}").format(days=tr(" to ").join(days))
        across = Scale(0.5, len(scores) + 0.5, tuple((number, str(number)) for number in numbers), title)
        unit = tr("ISO throughput (bit/s)") if self._on_ring else tr("IP (bit/s)")
        axes = Axes(canvas, box, across, Scale.covering([0, *paper, *(value for _, value in scores)], unit))
        if paper:
            self._paint_paper(canvas, axes, across)
        for number in range(1, len(scores)):
            if scores[number][0].day != scores[number - 1][0].day:
                x, _ = axes.point(number + 0.5, 0)
                canvas.line([(x, axes.area.top()), (x, axes.area.bottom())], colours.outline, dashed=True)
        for (_, ink, mark), values in zip(entries, series.values(), strict=True):
            points = [axes.point(*value) for value in values]
            canvas.line(points, ink, 1.8, dashed=mark == "dashed")
            for point in points:
                canvas.dot(point, ink)

    @property
    def _on_ring(self) -> bool:
        return self.shown.plan.task is Task.RING

    def _scores(self) -> list[tuple[Block, float]]:
        wanted = (Task.RING if self._on_ring else Task.RANDOM, self.shown.plan.simulated, True)
        scores = []
        for block in reversed(self.history):
            figures = block.performance
            value = figures.throughput_bps if self._on_ring else figures.index_of_performance_bps
            if figures.index_is_doubtful and not self._on_ring:
                continue
            if value is not None and (block.plan.task, block.plan.simulated, block.is_complete) == wanted:
                scores.append((block, value))
        return scores

    def _paint_paper(self, canvas: Canvas, axes: Axes, across: Scale) -> None:
        ends, colours = [across.least, across.most], canvas.colours
        least, most = min(PAPER_BEST_IP_BPS), max(PAPER_BEST_IP_BPS)
        canvas.area(axes.ribbon(ends, [least] * 2, [most] * 2), translucent(colours.good, 0.15))
        canvas.line(axes.points(ends, [PAPER_MOUSE_IP_BPS] * 2), colours.good, dashed=True)
        for value, text in (
            (most, tr("Paper: EMG at best, {} to {}").format(least, most)),
            (PAPER_MOUSE_IP_BPS, tr("Paper: mouse, {}").format(PAPER_MOUSE_IP_BPS)),
        ):
            x, y = axes.point(across.least, value)
            y -= canvas.line_px
            canvas.text(
                QRectF(x + 4, y, axes.area.width(), canvas.line_px),
                text,
                LEFT,
                colour=colours.good,
                scale=0.92,
            )
