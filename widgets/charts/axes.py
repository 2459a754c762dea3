"""A plotting area with its grid, tick labels and titles."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor, log10

import numpy as np
from PySide6.QtCore import QRectF

from algorithms.recording import Floats
from widgets.charts.canvas import CENTRE, RIGHT, Canvas

Numbers = Sequence[float] | Floats


@dataclass(frozen=True)
class Scale:
    least: float
    most: float
    ticks: tuple[tuple[float, str], ...]
    title: str = ""

    @classmethod
    def covering(cls, values: Numbers, title: str = "", *, suffix: str = "", most_steps: int = 5) -> "Scale":
        """Round ticks over the finite values. `suffix` follows each number, as ° does."""
        finite = np.asarray(values, dtype=float)[np.isfinite(values)]
        least, most = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
        if least == most:
            least, most = least - (abs(least) / 10 or 1), most + (abs(most) / 10 or 1)
        decade = 10.0 ** floor(log10((most - least) / most_steps))
        step = next(
            decade * factor for factor in (1, 2, 5, 10) if (most - least) / (decade * factor) <= most_steps
        )
        least, most = step / 2 * floor(2 * least / step), step / 2 * ceil(2 * most / step)
        ticks = (number * step for number in range(ceil(least / step), floor(most / step + 1e-9) + 1))
        return cls(least, most, tuple((tick, f"{tick:g}{suffix}") for tick in ticks), title)

    def fractions(self, values: Numbers) -> Floats:
        return np.asarray(np.interp(values, (self.least, self.most), (0, 1)))


class Axes:
    """Paints the grid at once, then places data on it. What lies outside a scale is held at its edge."""

    def __init__(self, canvas: Canvas, box: QRectF, across: Scale, up: Scale) -> None:
        self._across, self._up = across, up
        muted, line_px, box = canvas.colours.muted, canvas.line_px, QRectF(box)
        if up.title:
            canvas.text(canvas.take_line(box), up.title, colour=muted, scale=0.92)
        left_px = max((canvas.width_of(text, 0.92) for _, text in up.ticks), default=0) + 6
        right_px = max((canvas.width_of(text, 0.92) for _, text in across.ticks[-1:]), default=0) / 2
        self.area = area = box.adjusted(
            max(left_px, right_px), 6, -right_px, -(1.8 if across.title else 1) * line_px
        )
        for value, text in up.ticks:
            _, y = self.point(across.least, value)
            canvas.line(
                [(area.left(), y), (area.right(), y)],
                canvas.colours.line if value else canvas.colours.outline,
                0.8,
            )
            canvas.text(
                QRectF(area.left() - left_px, y - line_px / 2, left_px - 4, line_px),
                text,
                RIGHT,
                colour=muted,
                scale=0.92,
            )
        for value, text in across.ticks:
            x, _ = self.point(value, up.least)
            canvas.line([(x, area.top()), (x, area.bottom())], canvas.colours.line, 0.8)
            canvas.text(QRectF(x - 50, area.bottom(), 100, line_px), text, CENTRE, colour=muted, scale=0.92)
        title_box = QRectF(area.left(), area.bottom() + 0.8 * line_px, area.width(), line_px)
        canvas.text(title_box, across.title, CENTRE, colour=muted, scale=0.92)

    def point(self, across: float, up: float) -> tuple[float, float]:
        return self.points([across], [up])[0]

    def points(self, across: Numbers, up: Numbers) -> list[tuple[float, float]]:
        xs = self.area.left() + self.area.width() * self._across.fractions(across)
        ys = self.area.bottom() - self.area.height() * self._up.fractions(up)
        return list(zip(xs.tolist(), ys.tolist(), strict=True))

    def ribbon(self, across: Numbers, lower: Numbers, upper: Numbers) -> list[tuple[float, float]]:
        """The outline between two curves, for `Canvas.area`."""
        return self.points(across, upper) + self.points(across, lower)[::-1]
