"""The headline figures: each on a card, all in a table, and each over the visits."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from PySide6.QtCore import QRectF

from algorithms.emg.measures import (
    HEALTHY_WALK_DMC,
    Measure,
    comparable_value,
    leading_side,
    pattern_score,
    reading,
)
from algorithms.emg.muscles import muscle_name
from algorithms.emg.outcome import MuscleAnalysis
from algorithms.roles import Side
from widgets.charts.canvas import CENTRE, RIGHT, Canvas
from widgets.charts.trend import Trend, TrendChart
from widgets.charts.words import cause_of, side_name, tr
from widgets.muscles.words import figure_rows, measure_name, measure_text, range_text

Visits = Sequence[tuple[date, MuscleAnalysis]]
"""Oldest first, ending with the analysis that is shown."""

HEADLINE = (Measure.KNEE_EXTENSOR, Measure.COMBINED, Measure.SYNERGIES, Measure.WEIGHTS, Measure.TIMING)
TRENDED = (*HEADLINE[:3], Measure.WALK_DMC, *HEADLINE[3:])


@dataclass(frozen=True)
class FigureCard:
    measure: Measure
    visits: Visits

    @property
    def description(self) -> str:
        analysis = self.visits[-1][1]
        found = reading(analysis, self.measure, leading_side(analysis))
        details = [found.reason] if found.value is None else self._captions(analysis)
        return ". ".join([measure_name(self.measure), measure_text(self.measure, found.value), *details])

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours, analysis = QRectF(box), canvas.colours, self.visits[-1][1]
        side = leading_side(analysis)
        found = reading(analysis, self.measure, side)
        canvas.heading(box, measure_name(self.measure))
        if found.value is None:
            canvas.text(
                canvas.take_line(box, 1.3), tr("Missing"), colour=colours.warning, scale=1.4, bold=True
            )
            canvas.paragraph(box, cause_of(found.reason), centred=False)
            return
        strip = canvas.take_line(box, 1.8)
        canvas.text(strip, measure_text(self.measure, found.value), scale=2.3, bold=True)
        earlier = (comparable_value(each, analysis, self.measure, side) for _, each in self.visits[-2::-1])
        if (last := next((value for value in earlier if value is not None), None)) is not None:
            text = tr("last visit {value}").format(value=measure_text(self.measure, last))
            canvas.text(
                strip.adjusted(0, 0.6 * canvas.text_px, 0, 0), text, RIGHT, colour=colours.muted, scale=0.92
            )
        for caption in self._captions(analysis):
            canvas.text(canvas.take_line(box, 0.9), caption, colour=colours.muted, scale=0.92)

    def _captions(self, analysis: MuscleAnalysis) -> list[str]:
        side = leading_side(analysis)
        leg, whose = analysis.legs[side], side_name(side)
        if score := pattern_score(leg, self.measure):
            what = (
                muscle_name(leg.knee_extensor or "")
                if self.measure is Measure.KNEE_EXTENSOR
                else tr("leg, muscles: {count}").format(count=len(leg.patterns))
            )
            mean = tr("Mean cycle {score:.2f}").format(score=score.mean_cycle_score)
            healthy = tr(", healthy {range}").format(range=range_text(score.healthy)) if score.healthy else ""
            return [tr("{side} {what}; 0 is best").format(side=whose, what=what), mean + healthy]
        if self.measure is Measure.SYNERGIES:
            other = measure_text(self.measure, reading(analysis, self.measure, side.other).value)
            return [
                tr("{side} leg; the other: {count}").format(side=whose, count=other),
                tr("Walk-DMC {value}, healthy {range}").format(
                    value=measure_text(Measure.WALK_DMC, leg.walk_dmc), range=range_text(HEALTHY_WALK_DMC, 0)
                ),
            ]
        if self.measure is Measure.WEIGHTS:
            return [tr("Cosine; identical legs = 1"), tr("Which muscles work together")]
        stance = measure_text(self.measure, analysis.symmetry.stance_timing)
        return [tr("Correlation; identical legs = 1"), tr("In stance: {value}").format(value=stance)]


@dataclass(frozen=True)
class FigureTable:
    analysis: MuscleAnalysis

    @property
    def description(self) -> str:
        return ". ".join(map(", ".join, figure_rows(self.analysis)))

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, rows = QRectF(box), figure_rows(self.analysis)
        lines = min(box.height() / canvas.line_px / (len(rows) + 1), 2.0)
        figures_px = 9 * canvas.text_px
        for index, (name, *figures) in enumerate([(tr("Figures"), *map(side_name, Side)), *rows]):
            strip, width_px = canvas.take_line(box, lines), figures_px / len(figures)
            canvas.text(
                strip.adjusted(0, 0, -figures_px, 0), name, bold=not index, scale=1.0 if index else 1.15
            )
            for position, (side, text) in enumerate(zip(Side, figures, strict=False)):
                cell = QRectF(
                    strip.right() - figures_px + position * width_px, strip.top(), width_px, strip.height()
                )
                canvas.text(
                    cell, text, CENTRE, colour="" if index else canvas.colours.side(side), bold=not index
                )
            if index:
                canvas.line(
                    [(strip.left(), strip.top()), (strip.right(), strip.top())], canvas.colours.line, 0.8
                )


def trend_chart(measure: Measure, visits: Visits) -> TrendChart:
    """Only visits with the muscles, reference and method of the last one."""
    shown = visits[-1][1]

    def trend(name: str, of: Measure, side: Side | None) -> Trend:
        values = ((day, comparable_value(each, shown, of, side or shown.affected)) for day, each in visits)
        return Trend(name, [(day, value) for day, value in values if value is not None], side)

    if measure.is_of_one_leg:
        trends = [trend(side_name(side), measure, side) for side in (shown.affected, shown.affected.other)]
    elif measure is Measure.TIMING:
        trends = [trend(tr("Cycle"), measure, None), trend(tr("Stance"), Measure.STANCE_TIMING, None)]
    else:
        trends = [trend(tr("Both legs"), measure, None)]
    unit = {
        Measure.SYNERGIES: tr("count"),
        Measure.WALK_DMC: tr("points"),
        Measure.WEIGHTS: tr("cosine"),
        Measure.TIMING: tr("r"),
    }.get(measure, tr("score"))
    healthy = HEALTHY_WALK_DMC if measure is Measure.WALK_DMC else None
    return TrendChart(f"{measure_name(measure)} ({unit})", trends, healthy)
