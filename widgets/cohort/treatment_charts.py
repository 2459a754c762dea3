"""Charts that show every patient: before and after, in groups, against another measure, and counted."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median

import numpy as np
from PySide6.QtCore import QRectF

from widgets.charts.axes import Axes, Scale
from widgets.charts.canvas import CENTRE, Canvas
from widgets.charts.words import tr
from widgets.theme import translucent

Pair = tuple[float, float]
_GOLDEN_RATIO = 0.618


@dataclass(frozen=True)
class Quantity:
    caption: str
    """With the unit."""
    grades: Sequence[str] = ()
    """If given, values are places in this list, and have a median but no mean."""

    def scale(self, values: Sequence[float]) -> Scale:
        if self.grades:
            return Scale(-0.5, len(self.grades) - 0.5, tuple(enumerate(self.grades)), self.caption)
        margin = (max(values) - min(values)) / 40
        return Scale.covering([min(values) - margin, max(values) + margin], self.caption, most_steps=6)


@dataclass(frozen=True)
class PairedChart:
    quantity: Quantity
    pairs: Sequence[Pair]
    by_median: bool = False

    @property
    def description(self) -> str:
        return tr("{what}, before and after: a line for each of {count} patients").format(
            what=self.quantity.caption, count=len(self.pairs)
        )

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours = QRectF(box), canvas.colours
        centre, name = (median, tr("Median")) if self.by_median else (fmean, tr("Mean"))
        entries = [(tr("Rose"), colours.muted, "solid"), (tr("Did not rise"), colours.muted, "dashed")]
        canvas.legend(canvas.take_line(box), [*entries, (name, colours.accent, "block")])
        across = Scale(-0.25, 1.25, ((0, tr("Before")), (1, tr("After"))))
        axes = Axes(canvas, box, across, self.quantity.scale([each for pair in self.pairs for each in pair]))
        for index, (before, after) in enumerate(self.pairs):
            aside = 0.04 * _spread(index)
            points = axes.points([aside, 1 + aside], [before, after])
            canvas.line(points, colours.muted, 0.9, dashed=after <= before)
            for point in points:
                canvas.dot(point, translucent(colours.muted, 0.7), 2.5)
        points = axes.points([0, 1], [centre(values) for values in zip(*self.pairs, strict=True)])
        canvas.line(points, colours.accent, 4)
        for point in points:
            canvas.dot(point, colours.accent, 5.5)


@dataclass(frozen=True)
class GroupsChart:
    quantity: Quantity
    groups: dict[tuple[str, ...], list[float]]
    """By the lines of text under each."""
    by_median: bool = False

    @property
    def description(self) -> str:
        names = "; ".join(", ".join(lines) for lines in self.groups)
        return tr("{what}: a dot for each patient in {groups}").format(
            what=self.quantity.caption, groups=names
        )

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours = QRectF(box), canvas.colours
        centre, name = (median, tr("Median")) if self.by_median else (fmean, tr("Mean"))
        entries = [(tr("Patient"), colours.muted, "block"), (name, colours.accent, "solid")]
        canvas.legend(canvas.take_line(box), entries)
        box.setBottom(box.bottom() - canvas.line_px * max(map(len, self.groups)))
        up = self.quantity.scale([value for values in self.groups.values() for value in values])
        axes = Axes(canvas, box, Scale(-0.5, len(self.groups) - 0.5, ()), up)
        width_px = axes.area.width() / len(self.groups)
        for place, (lines, values) in enumerate(self.groups.items()):
            for point in axes.points([place + 0.2 * _spread(index) for index in range(len(values))], values):
                canvas.dot(point, translucent(colours.muted, 0.7))
            canvas.line(axes.points([place - 0.3, place + 0.3], [centre(values)] * 2), colours.accent, 3)
            under = QRectF(
                axes.area.left() + place * width_px, axes.area.bottom(), width_px - 4, box.height()
            )
            for text in (*lines, f"n = {len(values)}"):
                canvas.text(canvas.take_line(under), text, CENTRE, colour=colours.muted, scale=0.92)


@dataclass(frozen=True)
class ScatterChart:
    across: Quantity
    up: Quantity
    series: Sequence[Sequence[Pair]]
    """Each gets a line through its mean: one for each patient, or one for all."""
    slope: float | None

    @property
    def description(self) -> str:
        return tr("{y} against {x}").format(y=self.up.caption, x=self.across.caption)

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours, by_patient = QRectF(box), canvas.colours, len(self.series) > 1
        dot_colour = translucent(colours.muted, 0.6)
        entries = [
            (tr("Visit") if by_patient else tr("Patient"), colours.muted, "block"),
            *([(tr("Patient's mean (large dot)"), colours.accent, "block")] * by_patient),
            *(
                [(tr("Common slope") if by_patient else tr("Fitted line"), colours.accent, "solid")]
                * (self.slope is not None)
            ),
        ]
        canvas.legend(canvas.take_line(box), entries)
        lines = [self._line(pairs) for pairs in self.series if self.slope is not None]
        xs, ys = zip(*(pair for pairs in (*self.series, *lines) for pair in pairs), strict=True)
        axes = Axes(canvas, box, self.across.scale(xs), self.up.scale(ys))
        for line in lines:
            canvas.line([axes.point(*end) for end in line], colours.accent, 1.2 if by_patient else 2)
        for pairs in self.series:
            for pair in pairs:
                canvas.dot(axes.point(*pair), dot_colour, 2.5 if by_patient else 3.5)
            if by_patient:
                canvas.dot(axes.point(*np.mean(pairs, axis=0)), colours.accent, 4.5)

    def _line(self, pairs: Sequence[Pair]) -> list[Pair]:
        xs, ys = zip(*pairs, strict=True)
        return [(x, fmean(ys) + (self.slope or 0) * (x - fmean(xs))) for x in (min(xs), max(xs))]


@dataclass(frozen=True)
class SharesChart:
    bars: Sequence[tuple[str, str, int, int]]
    """The group, the category, how many patients of the group are in it, and of how many."""

    @property
    def description(self) -> str:
        return ". ".join(f"{group}, {name}: {count} / {total}" for group, name, count, total in self.bars)

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours = QRectF(box), canvas.colours
        canvas.text(
            canvas.take_line(box), tr("Share of each group's patients (%)"), colour=colours.muted, scale=0.92
        )
        lines = min(box.height() / len(self.bars) / canvas.line_px, 1.8)
        group_px, name_px = (
            min(max(canvas.width_of(text, bold=True) for text in texts) + 14, box.width() / 4)
            for texts in ([bar[0] for bar in self.bars], [bar[1] for bar in self.bars])
        )
        figures_px, previous = canvas.width_of("000 of 000 (100 %)"), None
        for group, name, count, total in self.bars:
            strip = canvas.take_line(box, lines)
            if group != previous:
                canvas.line([(strip.left(), strip.top()), (strip.right(), strip.top())], colours.line, 0.8)
                canvas.text(QRectF(strip.left(), strip.top(), group_px - 6, strip.height()), group, bold=True)
            canvas.text(QRectF(strip.left() + group_px, strip.top(), name_px - 6, strip.height()), name)
            track = strip.adjusted(
                group_px + name_px, strip.height() / 5, -figures_px - 8, -strip.height() / 5
            )
            canvas.fill(track, colours.line)
            canvas.fill(
                QRectF(track.left(), track.top(), track.width() * count / total, track.height()),
                colours.accent,
            )
            figures = tr("{count} of {total} ({share:.0f} %)").format(
                count=count, total=total, share=100 * count / total
            )
            canvas.text(strip.adjusted(strip.width() - figures_px, 0, 0, 0), figures)
            previous = group


def _spread(index: int) -> float:
    """From -1 to 1, evenly for any count, so that patients with equal values do not hide each other."""
    return 2 * ((index * _GOLDEN_RATIO + 0.5) % 1) - 1
