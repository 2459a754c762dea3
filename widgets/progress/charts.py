"""A score over the visits, as a lane of the time line or in full, and two visits' curves overlaid."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from PySide6.QtCore import QRectF

from algorithms.clinical.measures import Measure
from algorithms.gait.norm import CYCLE, Band
from algorithms.roles import Side
from widgets.charts.axes import Axes, Scale
from widgets.charts.canvas import Canvas
from widgets.charts.words import tr
from widgets.theme import translucent

_MOST_CATEGORY_TICKS = 8


@dataclass(frozen=True)
class Course:
    """Categories are given by their place in the measure's list."""

    measure: Measure
    span: tuple[date, date]
    """The same for all of a patient's scores."""
    points: Sequence[tuple[date, float]]
    apart: Sequence[tuple[date, float]] = ()
    """Measured in another way: drawn hollow, and not joined."""
    goal: float | None = None
    error: float | None = None
    """The detectable change, drawn either side of the first point."""

    @property
    def description(self) -> str:
        return ". ".join([self.measure.title, *(f"{day}: {value:g}" for day, value in self.points)])

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours, measure = QRectF(box), canvas.colours, self.measure
        title = f"{measure.title} ({measure.unit})" if measure.unit else measure.title
        canvas.heading(box, title)
        if not self.points:
            canvas.paragraph(box, tr("No visit has this measure yet."))
            return
        first, shade = self.points[0][1], translucent(colours.outline, 0.25)
        band = [] if self.error is None else [first - self.error, first + self.error]
        keys = [(tr("Goal"), colours.good, "dashed")] * (self.goal is not None)
        canvas.legend(
            canvas.take_line(box), [*keys, *[(tr("Within error of the first"), shade, "block")] * bool(band)]
        )
        start, end = (day.toordinal() for day in self.span)
        margin = max((end - start) / 6, 1)
        ticks = tuple((float(day.toordinal()), str(day)) for day in sorted(set(self.span)))
        across = Scale(start - margin, end + margin, ticks)
        axes = Axes(canvas, box, across, self._scale(band))
        edges = [across.least, across.most]
        if band:
            canvas.area(axes.ribbon(edges, band[:1] * 2, band[1:] * 2), shade)
        if self.goal is not None:
            canvas.line(axes.points(edges, [self.goal] * 2), colours.good, 1.6, dashed=True)
        joined, apart = (
            [axes.point(day.toordinal(), value) for day, value in each] for each in (self.points, self.apart)
        )
        _plot(canvas, joined, apart, 3.5)

    def paint_lane(self, canvas: Canvas, box: QRectF) -> None:
        """Without axes: the figures stand beside it."""
        box = box.adjusted(5, box.height() / 5, -12, -box.height() / 5)
        values = self._values()
        if not self.points:
            return
        start, length = self.span[0], (self.span[1] - self.span[0]).days
        # A change of a few percent must not fill the lane.
        height = max(max(values) - min(values), max(map(abs, values)) / 5, 2 * (self.error or 0)) or 1
        middle = (max(values) + min(values)) / 2

        def place(day: date, value: float) -> tuple[float, float]:
            share = (day - start).days / length if length else 0.5
            return box.left() + share * box.width(), box.center().y() - box.height() * (
                value - middle
            ) / height

        if self.goal is not None:
            _, y = place(start, self.goal)
            canvas.line([(box.left(), y), (box.right(), y)], canvas.colours.good, 1, dashed=True)
        _plot(canvas, [place(*each) for each in self.points], [place(*each) for each in self.apart], 2.5)

    def _values(self) -> list[float]:
        return [
            *(value for _, value in (*self.points, *self.apart)),
            *([] if self.goal is None else [self.goal]),
        ]

    def _scale(self, band: list[float]) -> Scale:
        measure = self.measure
        if names := measure.categories:
            every = -(-len(names) // _MOST_CATEGORY_TICKS)
            return Scale(
                -0.3, len(names) - 0.7, tuple((float(i), name[:12]) for i, name in enumerate(names))[::every]
            )
        values = [*self._values(), *band]
        margin = max((max(values) - min(values)) / 20, 10.0**-measure.decimals * 2)
        lowest, highest = (
            np.clip(each, measure.least, measure.most)
            for each in (min(values) - margin, max(values) + margin)
        )
        return Scale.covering([lowest, highest, *self._values()], most_steps=4)


@dataclass(frozen=True)
class OverlayChart:
    title: str
    side: Side
    unit: str
    earlier: tuple[str, Sequence[float]] | None
    later: tuple[str, Sequence[float]] | None
    """A name, and values from contact to contact."""
    healthy: Band | None = None

    @property
    def description(self) -> str:
        curves = filter(None, (self.earlier, self.later))
        ranges = (f"{name}: {min(values):.0f} … {max(values):.0f}{self.unit}" for name, values in curves)
        return ". ".join([self.title, *ranges])

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colour = QRectF(box), canvas.colours.side(self.side)
        canvas.heading(box, self.title)
        curves = [
            (*curve, mark) for curve, mark in ((self.earlier, "dashed"), (self.later, "solid")) if curve
        ]
        shade, band = translucent(canvas.colours.outline, 0.3), self.healthy
        edges = [band.mean_deg - band.sd_deg, band.mean_deg + band.sd_deg] if band else []
        names = [(name, colour, mark) for name, _, mark in curves]
        canvas.legend(canvas.take_line(box), [*names, *[(tr("Healthy ± SD"), shade, "block")] * bool(band)])
        shown = np.concatenate([*edges, *(values for _, values, _ in curves)])
        percent = 100 * CYCLE
        axes = Axes(
            canvas,
            box,
            Scale.covering(percent, tr("Gait cycle (%)")),
            Scale.covering(shown, suffix=self.unit),
        )
        if edges:
            canvas.area(axes.ribbon(percent, *edges), shade)
        for _, values, mark in curves:
            canvas.line(axes.points(percent, values), colour, 2, dashed=mark == "dashed")


def _plot(
    canvas: Canvas, joined: list[tuple[float, float]], apart: list[tuple[float, float]], radius: float
) -> None:
    colours = canvas.colours
    canvas.line(joined, colours.accent, radius / 2)
    for point in joined:
        canvas.dot(point, colours.accent, radius)
    for point in apart:
        canvas.dot(point, colours.muted, radius + 0.5)
        canvas.dot(point, colours.surface, radius - 0.8)
