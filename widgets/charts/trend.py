"""A measure over a patient's visits."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from PySide6.QtCore import QRectF

from algorithms.roles import Side
from widgets.charts.axes import Axes, Scale
from widgets.charts.canvas import Canvas
from widgets.charts.words import tr
from widgets.theme import translucent


@dataclass(frozen=True)
class Trend:
    name: str
    values: Sequence[tuple[date, float]]
    """Only values that may be compared with each other."""
    side: Side | None = None


@dataclass(frozen=True)
class TrendChart:
    title: str
    """With the unit."""
    trends: Sequence[Trend]
    healthy: tuple[float, float] | None = None

    @property
    def description(self) -> str:
        values = (f"{trend.name} {day}: {value:.3g}" for trend in self.trends for day, value in trend.values)
        return ". ".join([self.title, *values])

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours = QRectF(box), canvas.colours
        canvas.heading(box, self.title)
        trends = [trend for trend in self.trends if trend.values]
        if not trends:
            canvas.paragraph(box, tr("No visit has this measure yet."))
            return
        band_colour = translucent(colours.good, 0.15)
        styles = [
            (colours.side(trend.side) if trend.side or not index else colours.muted, index % 2 == 1)
            for index, trend in enumerate(trends)
        ]
        entries = [
            (trend.name, colour, "dashed" if dashed else "solid")
            for trend, (colour, dashed) in zip(trends, styles, strict=True)
        ]
        canvas.legend(
            canvas.take_line(box),
            [*entries, *([(tr("Healthy"), band_colour, "block")] if self.healthy else [])],
        )
        across = _days_scale([day for trend in trends for day, _ in trend.values])
        axes = Axes(
            canvas,
            box,
            across,
            Scale.covering(
                [*(value for trend in trends for _, value in trend.values), *(self.healthy or ())],
                most_steps=4,
            ),
        )
        if self.healthy:
            canvas.area(
                axes.ribbon([across.least, across.most], [self.healthy[0]] * 2, [self.healthy[1]] * 2),
                band_colour,
            )
        for trend, (colour, dashed) in zip(trends, styles, strict=True):
            points = [
                axes.point(day.toordinal(), value)
                for day, value in sorted(trend.values, key=lambda pair: pair[0])
            ]
            canvas.line(points, colour, 1.8, dashed=dashed)
            for point in points:
                canvas.dot(point, colour)


def _days_scale(days: list[date]) -> Scale:
    first, last = min(days), max(days)
    margin = max((last - first).days / 20, 1)
    ticks = tuple((float(day.toordinal()), str(day)) for day in sorted({first, last}))
    return Scale(first.toordinal() - margin, last.toordinal() + margin, ticks)
