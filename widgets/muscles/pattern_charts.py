"""DDTW scores: among healthy people, cycle by cycle, and the alignment behind them."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from algorithms.emg.outcome import MuscleAnalysis, Pattern, PatternScore
from algorithms.roles import Side
from widgets.charts.axes import Axes, Scale
from widgets.charts.canvas import Canvas
from widgets.charts.words import side_name, tr
from widgets.muscles.legs import cycle_scale, healthy_colour, leg_entries, leg_line, leg_mark
from widgets.muscles.words import muscle_title, range_text, recorded_muscles
from widgets.theme import translucent

_PERCENT = np.arange(101.0)
_REFERENCE_BELOW = 130
"""The reference is drawn this far under the patient's cycle, so that the links between them show."""


def _patterns(analysis: MuscleAnalysis, muscle: str) -> dict[Side, Pattern]:
    return {side: leg.patterns[muscle] for side, leg in analysis.legs.items() if muscle in leg.patterns}


@dataclass(frozen=True)
class PatternOverview:
    analysis: MuscleAnalysis

    @property
    def description(self) -> str:
        return ". ".join(
            f"{name}, {side_name(side)} {score.mean_cycle_score:.2f}"
            for name, scores in self._rows()
            for side, score in scores.items()
        )

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, rows, colours = QRectF(box), self._rows(), canvas.colours
        canvas.heading(box, tr("Patterns among healthy people"))
        if not rows:
            canvas.paragraph(box, self.analysis.legs[self.analysis.affected].missing["combined"])
            return
        key = canvas.take_line(box)
        for side in Side:
            leg_mark(canvas, (key.left() + 5, key.center().y()), side)
            canvas.text(key.adjusted(13, 0, 0, 0), side_name(side), colour=colours.muted, scale=0.92)
            key.setLeft(key.left() + canvas.width_of(side_name(side)) + 20)
        canvas.legend(key, [(tr("Healthy, 5th–95th centile"), healthy_colour(canvas), "block")])
        scores = [score for _, by_side in rows for score in by_side.values()]
        shown = [
            0,
            *(value for each in scores for value in (1.05 * each.mean_cycle_score, *(each.healthy or ()))),
        ]
        across = Scale.covering(shown, tr("DDTW of the mean cycle"), most_steps=4)
        names = tuple((-1.0 - index, name) for index, (name, _) in enumerate(rows))
        axes = Axes(canvas, box, across, Scale(-len(rows) - 0.5, -0.5, names))
        for (level, _), (_, by_side) in zip(names, rows, strict=True):
            ranges = {score.healthy for score in by_side.values()}
            for side, score in by_side.items():
                own = level + (0.14 if side is Side.LEFT else -0.14)
                if score.healthy and (len(ranges) > 1 or side is min(by_side)):
                    # Legs with different muscles have different combined ranges.
                    middle, half = (own, 0.14) if len(ranges) > 1 else (level, 0.3)
                    band = axes.ribbon(score.healthy, [middle - half] * 2, [middle + half] * 2)
                    canvas.area(band, healthy_colour(canvas))
                leg_mark(canvas, axes.point(score.mean_cycle_score, own), side)

    def _rows(self) -> list[tuple[str, dict[Side, PatternScore]]]:
        rows: list[tuple[str, dict[Side, PatternScore]]] = [
            (muscle_title(muscle), dict(_patterns(self.analysis, muscle)))
            for muscle in recorded_muscles(self.analysis)
        ]
        legs = self.analysis.legs
        rows.append((tr("Combined"), {side: leg.combined for side, leg in legs.items() if leg.combined}))
        return [(name, scores) for name, scores in rows if scores]


@dataclass(frozen=True)
class AlignmentChart:
    muscle: str
    side: Side
    analysis: MuscleAnalysis

    @property
    def description(self) -> str:
        return f"{self._title()}. {self._figures()}"

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours = QRectF(box), canvas.colours
        canvas.heading(box, self._title())
        if (pattern := self._pattern()) is None:
            canvas.paragraph(box, self._figures())
            return
        canvas.text(canvas.take_line(box), self._figures(), colour=colours.muted, scale=0.92)
        colour, link_colour = colours.side(self.side), colours.outline
        entries = [(tr("Mean cycle"), colour, "solid"), (tr("Healthy"), colours.text, "dashed")]
        canvas.legend(canvas.take_line(box), [*entries, (tr("Aligned points"), link_colour, "solid")])
        ticks = tuple((float(tick - drop), str(tick)) for drop in (0, _REFERENCE_BELOW) for tick in (0, 100))
        axes = Axes(
            canvas, box, cycle_scale(), Scale(-_REFERENCE_BELOW, 100, ticks, tr("Percent of own range"))
        )
        own = axes.points(_PERCENT, pattern.mean_cycle)
        healthy = axes.points(_PERCENT, np.array(pattern.reference) - _REFERENCE_BELOW)
        for point, reference_point in pattern.alignment[::3]:
            canvas.line([own[point], healthy[reference_point]], link_colour, 0.6)
        canvas.line(healthy, colours.text, 1.6, dashed=True)
        canvas.line(own, colour, 2.2)

    def _pattern(self) -> Pattern | None:
        return self.analysis.legs[self.side].patterns.get(self.muscle)

    def _title(self) -> str:
        return f"{side_name(self.side)} {muscle_title(self.muscle).lower()}"

    def _figures(self) -> str:
        if pattern := self._pattern():
            healthy = (
                tr(" (healthy {range})").format(range=range_text(pattern.healthy)) if pattern.healthy else ""
            )
            return (
                tr("DDTW {0:.2f} · mean cycle {1:.2f}").format(pattern.score, pattern.mean_cycle_score)
                + healthy
            )
        verdict = self.analysis.legs[self.side].channels.get(self.muscle)
        if verdict is None:
            return tr("Not recorded.")
        return tr("The reference lacks this muscle.") if verdict.state.is_used else verdict.advice


@dataclass(frozen=True)
class CycleScoresChart:
    muscle: str
    analysis: MuscleAnalysis

    @property
    def description(self) -> str:
        spans = (
            f"{side_name(side)} {range_text((min(each.per_cycle), max(each.per_cycle)))}"
            for side, each in _patterns(self.analysis, self.muscle).items()
        )
        return ". ".join([tr("DDTW of each cycle"), *spans])

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, patterns, affected = QRectF(box), _patterns(self.analysis, self.muscle), self.analysis.affected
        canvas.heading(box, tr("DDTW of each cycle"))
        if not patterns:
            canvas.paragraph(box, tr("No cycle of this muscle was scored."))
            return
        healthy = next(iter(patterns.values())).healthy
        band = [(tr("Healthy mean cycles"), healthy_colour(canvas), "block")] if healthy else []
        canvas.legend(canvas.take_line(box), [*leg_entries(canvas, patterns, affected), *band])
        across = Scale.covering(
            [time_s for each in patterns.values() for time_s in each.cycle_starts_s], tr("Time (s)")
        )
        scores = [0, *(healthy or ()), *(score for each in patterns.values() for score in each.per_cycle)]
        axes = Axes(canvas, box, across, Scale.covering(scores, most_steps=4))
        if healthy:
            edges = [across.least, across.most]
            canvas.area(axes.ribbon(edges, [healthy[0]] * 2, [healthy[1]] * 2), healthy_colour(canvas))
        for side, pattern in patterns.items():
            points = axes.points(pattern.cycle_starts_s, pattern.per_cycle)
            leg_line(canvas, points, side, affected)
            for point in points:
                canvas.dot(point, translucent(canvas.colours.side(side), 0.8), 2.5)
