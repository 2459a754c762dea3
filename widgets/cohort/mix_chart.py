"""A patient's mix of a saved model's clusters, visit by visit."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil

from PySide6.QtCore import QRectF

from algorithms.cohort.patterns.outcome import ItemPatterns
from algorithms.cohort.patterns.placing import Mix, Placement
from widgets.charts.axes import Axes, Scale
from widgets.charts.canvas import CENTRE, Canvas
from widgets.charts.words import tr
from widgets.cohort.exhibits import Figure, Section, Table
from widgets.cohort.pattern_charts import item_name

_FILLS = (
    *("#7fd1c7", "#d9a7e0", "#e6d675", "#9fd48a", "#f2a5ae", "#b9aef0"),
    *("#c9b79c", "#4fb39a", "#c983b8", "#bfb23f", "#d4e8b0", "#f5d3e6"),
)
"""Light enough for dark names in either theme, and neither the left leg's blue nor the right's orange."""
_NONE_FILL = "#c4cbd0"
_NAME_COLOUR = "#17252e"
_DATE_PX = 84


@dataclass(frozen=True)
class MixChart:
    title: str
    visits: Sequence[tuple[date, Mix]]

    @property
    def description(self) -> str:
        return ". ".join([self.title, *(f"{day}: {_in_words(mix)}" for day, mix in self.visits)])

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, count = QRectF(box), len(self.visits)
        canvas.heading(box, self.title)
        used = {name: fill for _, mix in self.visits for name, fill, percent in _parts(mix) if percent}
        names = [name for name, _, _ in _parts(self.visits[0][1]) if name in used]
        canvas.legend(canvas.take_line(box), [(name, used[name], "block") for name in names])
        every = ceil(count * _DATE_PX / max(box.width() - 80, _DATE_PX))
        ticks = tuple((float(index), str(self.visits[index][0])) for index in range(0, count, every))
        up = Scale.covering([0, 100], tr("Share of the visit's cycles (%)"))
        axes = Axes(canvas, box, Scale(-0.5, count - 0.5, ticks), up)
        width = min(0.8 * axes.area.width() / count, 90)
        for index, (_, mix) in enumerate(self.visits):
            below = 0.0
            for name, fill, percent in _parts(mix):
                (x, bottom), (_, top) = axes.points([index] * 2, [below, below + percent])
                bar, below = QRectF(x - width / 2, top, width, bottom - top), below + percent
                canvas.fill(bar, fill)
                if bar.height() >= canvas.text_px and width >= canvas.width_of(name, 0.85):
                    canvas.text(bar, name, CENTRE, colour=_NAME_COLOUR, scale=0.85)


def mix_section(
    model_name: str, model: ItemPatterns, placements: Sequence[tuple[date, Placement]]
) -> Section:
    item, name = model.item, item_name(model.item)
    title = tr("{item}: gait patterns by the model “{model}”").format(item=name, model=model_name)
    placed = [(day, each.mixes[item]) for day, each in placements if item in each.mixes]
    unplaced = [(day, each.missing[item]) for day, each in placements if item in each.missing]
    notes = [
        tr("Visits not placed: {0}. At the latest, {1}: {2}").format(len(unplaced), *each)
        for each in unplaced[-1:]
    ]
    if not placed:
        return Section(title, notes or [tr("No visit has a recording that this model can place.")])
    (first_day, first), (last_day, last) = placed[0], placed[-1]
    findings = [tr("Latest visit, {0}: {1}.").format(last_day, _in_words(last))]
    if len(placed) > 1:
        findings.append(tr("First visit, {0}: {1}.").format(first_day, _in_words(first)))
    seen = [each for each in model.clusters if any(mix.counts[each.number - 1] for _, mix in placed)]
    warnings = []
    if 2 * last.unlike > last.cycles:
        warnings.append(
            tr("Most of the latest cycles resemble no cluster. Check the sensors, and see the curves.")
        )
    if shaky := [each.name for each in model.clusters if each.is_shaky and last.counts[each.number - 1]]:
        caution = tr("Unstable or made of one patient, so a match with it says little: {0}.")
        warnings.append(caution.format(", ".join(shaky)))
    return Section(
        title,
        findings=[*findings, *(f"{each.name}. {each.description}" for each in seen), *notes],
        warnings=warnings,
        simulated=any(each.simulated for _, each in placements),
        figures=[Figure(tr("{item}, mix of clusters").format(item=name), MixChart(name, placed), 210)],
        tables=[
            Table(
                tr("{item}, cycles in each cluster").format(item=name),
                [tr("Visit"), *(each.name for each in model.clusters), tr("Like none")],
                [(str(day), *mix.counts, mix.unlike) for day, mix in placed],
                in_report=False,
            )
        ],
    )


def _parts(mix: Mix) -> list[tuple[str, str, float]]:
    """Name, fill and percent."""
    named = [(f"C{index + 1}", _FILLS[index], count) for index, count in enumerate(mix.counts)]
    return [
        (name, fill, 100 * count / mix.cycles)
        for name, fill, count in (*named, (tr("Like none"), _NONE_FILL, mix.unlike))
    ]


def _in_words(mix: Mix) -> str:
    parts = [
        f"{name}\N{NO-BREAK SPACE}{percent:.0f}\N{NO-BREAK SPACE}%"
        for name, _, percent in sorted(_parts(mix), key=lambda part: -part[2])
        if percent
    ]
    return tr("{0} ({1} cycles)").format(", ".join(parts), mix.cycles)
