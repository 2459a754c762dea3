"""Gait phases as bars: the mean of each leg, and every stride."""

from collections.abc import Iterable
from dataclasses import dataclass

from PySide6.QtCore import QRectF

from algorithms.gait.outcome import Evaluation
from algorithms.gait.phases import HEALTHY_PERCENT, Phase
from algorithms.gait.strides import Stride
from algorithms.roles import Side
from widgets.charts.canvas import CENTRE, RIGHT, Canvas
from widgets.charts.words import phase_name, side_name, tr
from widgets.theme import translucent

# Neither blue nor orange, which mean left and right; they also differ in lightness, for a grey printer.
PHASE_COLOURS = ("#7d55b0", "#17847a", "#9ccb7a", "#c3ccd3")
_TEXT_ON_PHASE = ("#ffffff", "#ffffff", "#17252e", "#17252e")


def paint_phase_bar(canvas: Canvas, bar: QRectF, sequence: Iterable[tuple[Phase, float]]) -> None:
    """Phases from left to right, each with its percent where that fits."""
    left = bar.left()
    for phase, percent in sequence:
        part = QRectF(left, bar.top(), bar.width() * percent / 100, bar.height())
        canvas.fill(part, PHASE_COLOURS[phase])
        if canvas.width_of(f"{percent:.0f}", 0.92) + 2 < part.width():
            canvas.text(part, f"{percent:.0f}", CENTRE, colour=_TEXT_ON_PHASE[phase], scale=0.92)
        left = part.right()


@dataclass(frozen=True)
class PhaseLegend:
    @property
    def description(self) -> str:
        return ", ".join(map(phase_name, Phase))

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        canvas.legend(box, [(phase_name(phase), PHASE_COLOURS[phase], "block") for phase in Phase])


@dataclass(frozen=True)
class MeanPhasesChart:
    evaluation: Evaluation

    @property
    def description(self) -> str:
        return tr("Mean phases of each leg beside the healthy ones")

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours, legs = QRectF(box), canvas.colours, self.evaluation.legs
        heading = canvas.take_line(box)
        canvas.text(heading, tr("Phases (% of stride)"), bold=True, scale=1.15)
        if not any(leg.phase_percent for leg in legs.values()):
            canvas.paragraph(box, self.evaluation.missing["phase"])
            return
        PhaseLegend().paint(canvas, canvas.take_line(box, 1.2))
        canvas.text(heading, tr("Score"), RIGHT, colour=colours.muted, bold=True, scale=0.92)
        rows = [
            (side_name(side), colours.side(side), legs[side].phase_percent, legs[side].phase_score)
            for side in Side
        ]
        lines = min(box.height() / 3 / canvas.line_px, 2.4)
        for name, colour, percent, score in [*rows, (tr("Healthy"), colours.muted, HEALTHY_PERCENT, None)]:
            strip = canvas.take_line(box, lines)
            canvas.text(strip, name, colour=colour, bold=True)
            canvas.text(strip, "" if score is None else f"{score:.0f}", RIGHT)
            bar = strip.adjusted(
                5 * canvas.text_px, 0.14 * strip.height(), -2.6 * canvas.text_px, -0.14 * strip.height()
            )
            if percent:
                paint_phase_bar(canvas, bar, zip(Phase, percent, strict=True))
            else:
                canvas.text(bar, tr("missing; see Data quality"), colour=colours.muted)


@dataclass(frozen=True)
class StrideStripChart:
    """Each stride as an upright bar at its time in the walk, contact at the bottom."""

    evaluation: Evaluation

    @property
    def description(self) -> str:
        return tr("Every stride (▼ abnormal; pale: left out)")

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours = QRectF(box), canvas.colours
        canvas.heading(box, self.description)
        judged = {
            side: [each for each in leg.stride_details if each.phases]
            for side, leg in self.evaluation.legs.items()
        }
        first_s = min(stride.start_s for strides in judged.values() for stride in strides)
        last_s = max(stride.end_s for strides in judged.values() for stride in strides)
        lines, indent_px = (box.height() / canvas.line_px - 1) / 2, 5 * canvas.text_px
        px_per_s = (box.width() - indent_px) / (last_s - first_s)
        for side, strides in judged.items():
            strip = canvas.take_line(box, lines)
            canvas.text(strip, side_name(side), colour=colours.side(side), bold=True)
            for stride in strides:
                left = strip.left() + indent_px + (stride.start_s - first_s) * px_per_s
                _paint_upright(
                    canvas,
                    QRectF(left, strip.top() + 8, 0.88 * stride.duration_s * px_per_s, strip.height() - 10),
                    stride,
                )
        box.setLeft(box.left() + indent_px)
        canvas.text(box, f"{first_s:.0f} s", colour=colours.muted, scale=0.92)
        canvas.text(box, tr("Time in the recording"), CENTRE, colour=colours.muted, scale=0.92)
        canvas.text(box, f"{last_s:.0f} s", RIGHT, colour=colours.muted, scale=0.92)


def _paint_upright(canvas: Canvas, bar: QRectF, stride: Stride) -> None:
    bottom = bar.bottom()
    for phase, percent in stride.phases.sequence if stride.phases else ():
        height = bar.height() * percent / 100
        bottom -= height
        canvas.fill(
            QRectF(bar.left(), bottom, bar.width(), height),
            translucent(PHASE_COLOURS[phase], 0.25 if stride.left_out else 1),
        )
    if stride.phases and stride.phases.faults and not stride.left_out:
        x, half = bar.center().x(), min(bar.width() / 2, 3)
        canvas.area(
            [(x - half, bar.top() - 6), (x + half, bar.top() - 6), (x, bar.top() - 1)], canvas.colours.bad
        )
