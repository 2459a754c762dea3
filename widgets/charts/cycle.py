"""A joint over the gait cycle: both legs against the healthy band."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from algorithms.gait.norm import CYCLE, healthy_band
from algorithms.gait.outcome import Evaluation
from widgets.charts.axes import Axes, Scale
from widgets.charts.canvas import Canvas
from widgets.charts.words import joint_name, side_name, tr
from widgets.theme import translucent


@dataclass(frozen=True)
class CycleChart:
    joint: str
    evaluation: Evaluation

    @property
    def description(self) -> str:
        return f"{self._title()}. {self._figures()}"

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours, affected = QRectF(box), canvas.colours, self.evaluation.affected
        canvas.heading(box, self._title())
        legs = {side: self.evaluation.legs[side] for side in (affected.other, affected)}
        curves = {side: leg.curves[self.joint] for side, leg in legs.items() if self.joint in leg.curves}
        if not curves:
            canvas.paragraph(box, self.evaluation.missing.get("trajectory", ""))
            return
        found = self.evaluation.similarities.get(self.joint)
        figures_colour = colours.warning if found and found.flatters else colours.muted
        canvas.text(canvas.take_line(box), self._figures(), colour=figures_colour, scale=0.92)
        band_colour = translucent(colours.outline, 0.3)
        entries = [
            (side_name(side), colours.side(side), "solid" if side is affected else "dashed")
            for side in sorted(curves)
        ]
        canvas.legend(canvas.take_line(box), [*entries, (tr("Healthy ± SD"), band_colour, "block")])

        band = healthy_band(self.evaluation.norm_of(self.joint))
        shown = np.concatenate(
            [
                band.mean_deg - band.sd_deg,
                band.mean_deg + band.sd_deg,
                *(each.mean_deg for each in curves.values()),
            ]
        )
        percent = 100 * CYCLE
        across, up = Scale.covering(percent, tr("Gait cycle (%)")), Scale.covering(shown, suffix="°")
        axes = Axes(canvas, box, across, up)
        canvas.area(
            axes.ribbon(percent, band.mean_deg - band.sd_deg, band.mean_deg + band.sd_deg), band_colour
        )
        for side, curve in curves.items():
            mean_deg, sd_deg, colour = np.array(curve.mean_deg), np.array(curve.sd_deg), colours.side(side)
            canvas.area(axes.ribbon(percent, mean_deg - sd_deg, mean_deg + sd_deg), translucent(colour, 0.15))
            canvas.line(
                axes.points(percent, mean_deg),
                colour,
                2.2 if side is affected else 1.6,
                dashed=side is not affected,
            )

    def _title(self) -> str:
        return tr("{joint} flexion").format(joint=joint_name(self.joint))

    def _figures(self) -> str:
        found = self.evaluation.similarities.get(self.joint)
        if found is None:
            return tr("No cosine score")
        figures = tr("Cosine {0:.1f} · RMS {1:.1f}° · size {2:.0f} %")
        return figures.format(found.score, found.rms_difference_deg, 100 * found.amplitude_ratio)
