"""Traces with marks, a force vector and a small table, for the screen and for paper."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QRectF

from algorithms.recording import Channel, Floats, Span
from algorithms.roles import Side
from algorithms.signals.display import outline
from algorithms.signals.runs import runs
from widgets.charts.axes import Axes, Scale
from widgets.charts.canvas import CENTRE, RIGHT, Canvas
from widgets.charts.words import tr
from widgets.theme import translucent

_MOST_POINTS = 2400


@dataclass(frozen=True, eq=False)
class Trace:
    across: Floats
    up: Floats
    name: str = ""
    side: Side | None = None
    faint: bool = False
    dashed: bool = False

    @classmethod
    def of(cls, channel: Channel, origin_s: float, name: str = "", side: Side | None = None) -> "Trace":
        if (block := 2 * len(channel.samples) // _MOST_POINTS) > 2:
            channel = outline(channel, block)
        return cls(channel.times_s() - origin_s, channel.samples, name, side)


@dataclass(frozen=True)
class Mark:
    across: float
    up: float
    name: str = ""


@dataclass(eq=False)
class TraceChart:
    title: str
    """With the unit."""
    across_title: str
    traces: Sequence[Trace]
    marks: Sequence[Mark] = ()
    shaded: Sequence[Span] = ()
    shaded_name: str = ""
    absent: str = ""
    """Shown if there is nothing to draw."""
    _placed: tuple[QRectF, Scale] | None = field(default=None, init=False)

    @property
    def description(self) -> str:
        return ". ".join(
            [self.title, *(f"{mark.name} {mark.across:.1f}" for mark in self.marks if mark.name)]
        )

    def across_at(self, x_px: float) -> float | None:
        """The value under a point of the chart as it was last painted."""
        if self._placed is None:
            return None
        area, scale = self._placed
        return float(np.interp(x_px, (area.left(), area.right()), (scale.least, scale.most)))

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours = QRectF(box), canvas.colours
        heading = canvas.take_line(box)
        canvas.text(heading, self.title, bold=True)
        if not any(np.isfinite(trace.up).any() for trace in self.traces):
            canvas.paragraph(box, self.absent or tr("No signal."))
            return
        shade = translucent(colours.bad, 0.16)
        pens = [colours.outline if trace.faint else colours.side(trace.side) for trace in self.traces]
        entries = [
            (trace.name, pen, "dashed" if trace.dashed else "solid")
            for trace, pen in zip(self.traces, pens, strict=True)
            if trace.name
        ]
        if entries or self.shaded:
            canvas.legend(
                heading.adjusted(canvas.width_of(self.title, bold=True) + 12, 0, 0, 0),
                [*entries, *([(self.shaded_name, shade, "block")] if self.shaded else [])],
            )
        across = Scale.covering(
            np.concatenate([trace.across for trace in self.traces]).round(1), self.across_title, most_steps=7
        )
        ups = np.concatenate([trace.up for trace in self.traces])
        headroom = (
            0.2 * float(np.nanmax(ups) - np.nanmin(ups)) if any(mark.name for mark in self.marks) else 0
        )
        up = Scale.covering([np.nanmin(ups) - headroom, np.nanmax(ups) + headroom], most_steps=4)
        axes = Axes(canvas, box, across, up)
        self._placed = axes.area, across
        for span in self.shaded:
            canvas.area(axes.ribbon(span, [up.least] * 2, [up.most] * 2), shade)
        for trace, pen in zip(self.traces, pens, strict=True):
            for first, after in runs(np.isfinite(trace.up)):
                # Qt strokes a line of one pixel far faster than a wider one.
                canvas.line(
                    axes.points(trace.across[first:after], trace.up[first:after]), pen, dashed=trace.dashed
                )
        for mark in self.marks:
            x, y = axes.point(mark.across, mark.up)
            canvas.dot((x, y), colours.text, 2.8)
            top = y + 1 if mark.name.startswith("N") else y - canvas.line_px
            canvas.text(QRectF(x - 30, top, 60, canvas.line_px), mark.name, CENTRE, scale=0.92, bold=True)


@dataclass(frozen=True)
class ForceVector:
    title: str
    push_n: float
    across_n: float
    limit_n: float

    @property
    def description(self) -> str:
        words = tr("{title}: push {push:.0f} N, across {across:.0f} N")
        return words.format(title=self.title, push=self.push_n, across=self.across_n)

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours = QRectF(box), canvas.colours
        canvas.text(canvas.take_line(box), self.title, bold=True)
        radius = min(box.width() - 2 * canvas.width_of(tr("Push"), 0.92) - 12, box.height() - 4) / 2
        centre, force = complex(box.center().x(), box.center().y()), complex(self.push_n, -self.across_n)
        px_per_n = radius / max(self.limit_n, abs(force))

        def placed(points: Sequence[complex]) -> list[tuple[float, float]]:
            return [((centre + point).real, (centre + point).imag) for point in points]

        for axis in (radius, 1j * radius):
            canvas.line(placed([-axis, axis]), colours.line)
        ring = self.limit_n * px_per_n * np.exp(1j * np.linspace(0, 2 * np.pi, 61))
        canvas.line(placed(ring.tolist()), colours.outline, dashed=True)
        strip = QRectF(
            box.left(), centre.imag - canvas.line_px / 2, box.width() / 2 - radius - 4, canvas.line_px
        )
        canvas.text(strip, tr("Pull"), RIGHT, colour=colours.muted, scale=0.92)
        strip.moveLeft(centre.real + radius + 4)
        canvas.text(strip, tr("Push"), colour=colours.muted, scale=0.92)
        strip.translate(-0.25 * radius, -0.85 * radius)
        canvas.text(
            strip.adjusted(0, 0, 0.25 * radius, 0), f"{self.limit_n:g} N", colour=colours.muted, scale=0.92
        )
        if abs(force) > 0:
            tip, back = force * px_per_n, force / abs(force) * min(10, abs(force) * px_per_n)
            pen = colours.bad if abs(force) > self.limit_n else colours.accent
            canvas.line(placed([0, tip - back]), pen, 3)
            canvas.area(placed([tip, tip - back * (1 + 0.55j), tip - back * (1 - 0.55j)]), pen)


@dataclass(frozen=True)
class TextRows:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    tones: Sequence[str] = ()
    """For each row's last cell: `good`, `warning`, `bad` or nothing."""
    absent: str = ""

    @property
    def description(self) -> str:
        return ". ".join([self.title, *(", ".join(row) for row in self.rows)])

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours = QRectF(box), canvas.colours
        canvas.heading(box, self.title)
        if not self.rows:
            canvas.paragraph(box, self.absent)
            return
        table = [self.headers, *self.rows]
        needs = np.array(
            [max(canvas.width_of(cell, 0.92) for cell in cells) + 8 for cells in zip(*table, strict=True)]
        )
        edges = box.left() + box.width() * np.concatenate(([0], needs.cumsum())) / needs.sum()
        lines = min(box.height() / len(table) / canvas.line_px, 1.3)
        tones = ["muted", *(self.tones or [""] * len(self.rows))]
        for cells, tone in zip(table, tones, strict=True):
            strip = canvas.take_line(box, lines)
            canvas.line([(strip.left(), strip.bottom()), (strip.right(), strip.bottom())], colours.line, 0.8)
            for index, cell in enumerate(cells):
                is_toned = tone and (cells is self.headers or index == len(cells) - 1)
                place = QRectF(edges[index], strip.top(), edges[index + 1] - edges[index], strip.height())
                canvas.text(place, cell, colour=getattr(colours, tone) if is_toned else "", scale=0.92)
