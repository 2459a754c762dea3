"""Synergies: how many a leg needs, and each one's weights and timing beside the other leg's."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from algorithms.emg.measures import Measure
from algorithms.emg.outcome import TOTAL_VAF_PERCENT, MuscleAnalysis, Synergy, SynergyPair
from algorithms.roles import Side
from widgets.charts.axes import Axes, Scale
from widgets.charts.canvas import CENTRE, Canvas
from widgets.charts.words import side_name, tr
from widgets.muscles.legs import cycle_scale, leg_entries, leg_line, leg_mark
from widgets.muscles.words import measure_text


@dataclass(frozen=True)
class VafChart:
    analysis: MuscleAnalysis

    @property
    def description(self) -> str:
        return ". ".join([tr("Variance accounted for"), *map(self._choice, Side)])

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, analysis = QRectF(box), self.analysis
        canvas.heading(box, tr("Variance accounted for"))
        legs = {side: leg.synergies for side, leg in analysis.legs.items() if leg.synergies}
        if not legs:
            canvas.paragraph(box, "\n".join(leg.missing["synergies"] for leg in analysis.legs.values()))
            return
        for side in Side:
            canvas.text(
                canvas.take_line(box, 0.9), self._choice(side), colour=canvas.colours.muted, scale=0.92
            )
        needed = (tr("Needed"), canvas.colours.text, "dashed")
        canvas.legend(canvas.take_line(box), [*leg_entries(canvas, legs, analysis.affected), needed])
        ranks = range(1, max(len(each.vaf_percent) for each in legs.values()) + 1)
        across = Scale(
            0.7, len(ranks) + 0.3, tuple((rank, str(rank)) for rank in ranks), tr("Number of synergies")
        )
        up = Scale.covering([85, 100, *(each.vaf_percent[0] for each in legs.values())], suffix=" %")
        axes = Axes(canvas, box, across, up)
        edges = [across.least, across.most]
        canvas.line(axes.points(edges, [TOTAL_VAF_PERCENT] * 2), canvas.colours.text, dashed=True)
        for side, found in legs.items():
            points = axes.points(ranks[: len(found.vaf_percent)], found.vaf_percent)
            leg_line(canvas, points, side, analysis.affected)
            leg_mark(canvas, points[found.count - 1], side)

    def _choice(self, side: Side) -> str:
        if (found := self.analysis.legs[side].synergies) is None:
            return tr("{side}: missing").format(side=side_name(side))
        return tr("{side}: {count} chosen, {vaf:.1f} %, from {strides} strides").format(
            side=side_name(side),
            count=found.count,
            vaf=found.vaf_percent[found.count - 1],
            strides=found.strides,
        )


@dataclass(frozen=True)
class ShownSynergy:
    """Of both legs if they were matched, and else of one."""

    number: int
    muscles: tuple[str, ...]
    legs: dict[Side, Synergy]
    affected: Side
    pair: SynergyPair | None = None


def shown_synergies(analysis: MuscleAnalysis, rank_of: Side) -> list[ShownSynergy]:
    found, affected = analysis.legs[rank_of].synergies, analysis.affected
    if found is None:
        return []
    if pairs := analysis.symmetry.pairs.get(rank_of):
        return [
            ShownSynergy(
                number, found.muscles, {affected: pair.affected, affected.other: pair.sound}, affected, pair
            )
            for number, pair in enumerate(pairs, 1)
        ]
    return [
        ShownSynergy(number, found.muscles, {rank_of: synergy}, affected)
        for number, synergy in enumerate(found.synergies, 1)
    ]


@dataclass(frozen=True)
class WeightsChart:
    synergy: ShownSynergy

    @property
    def description(self) -> str:
        title, pair = tr("Synergy {number}: weights").format(number=self.synergy.number), self.synergy.pair
        return title + (tr(" · cosine {value:.2f}").format(value=pair.cosine) if pair else "")

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        """In each muscle's place the left leg's bar stands on the left."""
        box, muscles = QRectF(box), self.synergy.muscles
        canvas.text(canvas.take_line(box), self.description, bold=True)
        # Many names take turns on two lines.
        lines = 1 if max(map(canvas.width_of, muscles)) < 0.9 * box.width() / len(muscles) else 2
        box.setBottom(box.bottom() - 0.7 * (lines - 1) * canvas.line_px)
        axes = Axes(canvas, box, Scale(-0.5, len(muscles) - 0.5, ()), Scale(0, 1, ((0, "0"), (1, "1"))))
        width_px = lines * axes.area.width() / len(muscles)
        for index, muscle in enumerate(muscles):
            x, y = axes.point(index, 0)
            place = QRectF(
                x - width_px / 2, y + 0.7 * (index % lines) * canvas.line_px, width_px, canvas.line_px
            )
            canvas.text(place, muscle, CENTRE, colour=canvas.colours.muted, scale=0.92)
        for side, synergy in self.synergy.legs.items():
            offset = -0.34 if side is Side.LEFT else 0.02
            for index, weight in enumerate(synergy.weights):
                bar = axes.ribbon([index + offset, index + offset + 0.32], [0, 0], [weight, weight])
                canvas.area(bar, canvas.colours.side(side))


@dataclass(frozen=True)
class TimingChart:
    synergy: ShownSynergy

    @property
    def description(self) -> str:
        title, pair = tr("Timing, % of peak"), self.synergy.pair
        if pair is None:
            return title
        whole, stance = (measure_text(Measure.TIMING, r) for r in (pair.timing_r, pair.stance_timing_r))
        return title + tr(" · r {whole}, in stance {stance}").format(whole=whole, stance=stance)

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box = QRectF(box)
        canvas.text(canvas.take_line(box), self.description, bold=True)
        axes = Axes(canvas, box, cycle_scale(), Scale(0, 105, ((0, "0"), (100, "100"))))
        for side, synergy in self.synergy.legs.items():
            percent = 100 * np.array(synergy.timing) / (max(synergy.timing) or 1.0)
            leg_line(canvas, axes.points(range(len(percent)), percent), side, self.synergy.affected)
