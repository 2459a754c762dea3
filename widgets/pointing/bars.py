"""Live bars of the muscles' levels, each with its threshold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isfinite

from PySide6.QtCore import QRectF

from algorithms.pointing.calibration import MuscleRange
from algorithms.pointing.settings import muscle_name
from algorithms.roles import split_role
from widgets.charts.canvas import RIGHT, Canvas
from widgets.charts.words import tr
from widgets.theme import translucent

_NAME_PX = 180
_FIGURE_PX = 110


@dataclass(frozen=True)
class LevelBars:
    levels: Mapping[str, float]
    ranges: Mapping[str, MuscleRange]
    peaks: Mapping[str, float]
    """The scale of a bar that is not calibrated yet."""
    cued: Sequence[str] = ()
    threshold_share: float | None = None
    """Of the peak so far: where the threshold of such a bar will lie."""

    @property
    def description(self) -> str:
        return tr("Each muscle's level, with its threshold")

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours = QRectF(box), canvas.colours
        lines = min(box.height() / max(len(self.levels), 1), 44) / canvas.line_px
        for role, level in self.levels.items():
            strip = canvas.take_line(box, lines)
            if role in self.cued:
                canvas.fill(strip, colours.selected)
            canvas.text(strip.adjusted(6, 0, 0, 0), muscle_name(role), bold=role in self.cued, scale=1.15)
            bar = strip.adjusted(_NAME_PX, strip.height() / 5, -_FIGURE_PX, -strip.height() / 5)
            canvas.fill(bar, colours.line)
            known = self.ranges.get(role)
            full = known.reference if known else self.peaks.get(role, 0.0)
            on = known is not None and level >= known.threshold
            if isfinite(level) and full > 0:
                filled = QRectF(bar.left(), bar.top(), bar.width() * min(level / full, 1), bar.height())
                canvas.fill(filled, translucent(colours.side(split_role(role)[0]), 1.0 if on else 0.55))
            if share := known.threshold / full if known else self.threshold_share:
                x = bar.left() + bar.width() * share
                canvas.line(
                    [(x, strip.top() + 2), (x, strip.bottom() - 2)], colours.text, 2, dashed=not known
                )
            ink = colours.text if isfinite(level) else colours.bad
            canvas.text(strip.adjusted(0, 0, -6, 0), _reading(level, known), RIGHT, colour=ink, bold=on)


def _reading(level: float, known: MuscleRange | None) -> str:
    if not isfinite(level):
        return tr("no signal")
    if known is None:
        return tr("not calibrated")
    pattern = tr("on, {:.0f} %") if level >= known.threshold else "{:.0f} %"
    return pattern.format(100 * level / known.reference)
