"""One muscle over the gait cycle: both legs against the healthy band, and when each is on."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from algorithms.emg.outcome import Activity, MuscleAnalysis
from algorithms.roles import Side
from widgets.charts.axes import Axes, Scale
from widgets.charts.canvas import RIGHT, Canvas
from widgets.charts.words import side_name, tr
from widgets.muscles.legs import cycle_scale, healthy_colour, leg_entries, leg_line
from widgets.muscles.words import bursts_text, muscle_title
from widgets.theme import translucent

_PERCENT = np.arange(101.0)
_BAR_LINES = 0.85


@dataclass(frozen=True)
class EnvelopeChart:
    muscle: str
    analysis: MuscleAnalysis

    @property
    def description(self) -> str:
        legs = (f"{side_name(side)}: {self._timing_text(side)}" for side in Side)
        return ". ".join([muscle_title(self.muscle), *legs])

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, analysis, colours = QRectF(box), self.analysis, canvas.colours
        canvas.heading(box, muscle_title(self.muscle))
        legs = {
            side: leg.activity[self.muscle]
            for side, leg in analysis.legs.items()
            if self.muscle in leg.activity
        }
        if not legs:
            canvas.paragraph(box, "\n".join(f"{side_name(side)}: {self._timing_text(side)}" for side in Side))
            return
        healthy = analysis.healthy.get(self.muscle)
        band = [(tr("Healthy ± SD"), healthy_colour(canvas), "block")] if healthy else []
        canvas.legend(canvas.take_line(box), [*leg_entries(canvas, legs, analysis.affected), *band])
        up = Scale(0, 115, ((0, "0"), (50, "50"), (100, "100")), tr("Percent of own peak"))
        bars_px = 3 * _BAR_LINES * canvas.line_px
        axes = Axes(canvas, box.adjusted(0, 0, 0, -bars_px), cycle_scale(), up)
        if healthy:
            canvas.area(_spread(axes, healthy), healthy_colour(canvas))
            canvas.line(axes.points(_PERCENT, healthy.mean_percent), colours.outline)
        for side, activity in legs.items():
            canvas.area(_spread(axes, activity), translucent(colours.side(side), 0.12))
            leg_line(canvas, axes.points(_PERCENT, activity.mean_percent), side, analysis.affected)
            if stance_percent := analysis.legs[side].stance_percent:
                x, y = axes.point(stance_percent, 0)
                canvas.area([(x - 4, y), (x, y - 8), (x + 4, y)], colours.side(side))

        bars = QRectF(axes.area.left(), box.bottom() - bars_px, axes.area.width(), bars_px)
        for side in Side:
            strip = canvas.take_line(bars, _BAR_LINES)
            _paint_bursts(canvas, strip, side_name(side)[0], legs.get(side), colours.side(side))
            if side not in legs:
                canvas.text(strip, self._timing_text(side), colour=colours.muted, scale=0.85)
        if healthy:
            _paint_bursts(
                canvas, canvas.take_line(bars, _BAR_LINES), tr("Healthy")[0], healthy, colours.outline
            )

    def _timing_text(self, side: Side) -> str:
        leg = self.analysis.legs[side]
        if self.muscle in leg.activity:
            return tr("on {spans}").format(spans=bursts_text(leg.activity[self.muscle]))
        verdict = leg.channels.get(self.muscle)
        return tr("left out, {state}").format(state=tr(verdict.state)) if verdict else tr("not recorded")


def envelope_key() -> str:
    return tr(
        "The bars under each chart show when the muscle is on: left (L), right (R) and healthy (H). "
        "Triangles mark toe-off."
    )


def _spread(axes: Axes, activity: Activity) -> list[tuple[float, float]]:
    mean, sd = np.array(activity.mean_percent), np.array(activity.sd_percent)
    return axes.ribbon(_PERCENT, mean - sd, mean + sd)


def _paint_bursts(canvas: Canvas, strip: QRectF, letter: str, activity: Activity | None, colour: str) -> None:
    beside = QRectF(strip.left() - 24, strip.top(), 20, strip.height())
    canvas.text(beside, letter, RIGHT, colour=canvas.colours.muted, scale=0.85)
    if activity is None:
        return
    step_px, middle = strip.width() / 100, strip.center().y()
    canvas.line([(strip.left(), middle), (strip.right(), middle)], canvas.colours.line)
    for on, off in activity.on_percent:
        for first, last in [(on, off)] if on < off else [(on, 100), (0, off)]:
            canvas.fill(
                QRectF(strip.left() + first * step_px, middle - 3.5, (last - first) * step_px, 7), colour
            )
