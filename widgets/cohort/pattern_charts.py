"""One item's clusters, principal components and dendrogram."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import ceil

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from algorithms.cohort.patterns.items import LOAD_CURVES, Item
from algorithms.cohort.patterns.outcome import Cluster, Curve, ItemPatterns
from algorithms.recording import Floats
from widgets.charts.axes import Axes, Scale
from widgets.charts.canvas import CENTRE, RIGHT, Canvas
from widgets.charts.words import tr
from widgets.theme import translucent

_ROW_PX = 150
_HEAD_PX = 40
_GAP_PX = 12
_Legend = Sequence[tuple[str, QColor | str, str]]


def item_name(item: Item) -> str:
    return tr(item.words.capitalize())


def cluster_size(cluster: Cluster) -> str:
    cycles = tr("{count:,} cycles").format(count=cluster.cycles) if cluster.cycles > 1 else tr("1 cycle")
    if cluster.patients is None:
        return cycles
    patients = (
        tr("{count} patients").format(count=cluster.patients) if cluster.patients > 1 else tr("1 patient")
    )
    return f"{cycles}, {patients}"


@dataclass(frozen=True)
class ClusterChart:
    patterns: ItemPatterns

    @property
    def height_px(self) -> int:
        return _HEAD_PX + _ROW_PX * ceil(self.patterns.count / self._columns())

    @property
    def description(self) -> str:
        return " ".join(
            [self._title(), *(f"{each.name}: {each.description}" for each in self.patterns.clusters)]
        )

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, item, clusters = QRectF(box), self.patterns.item, self.patterns.clusters
        canvas.heading(box, self._title())
        usual: _Legend = [
            (tr("Mean"), canvas.colours.accent, "solid"),
            (tr("± SD"), translucent(canvas.colours.accent, 0.2), "block"),
            (tr("Whole cohort"), canvas.colours.muted, "dashed"),
        ]
        canvas.legend(canvas.take_line(box), _load_legend(canvas) if item is Item.LOAD else usual)
        bounds = [np.array(each.mean) + sign * np.array(each.sd) for each in clusters for sign in (-1, 1)]
        up = Scale.covering(np.maximum(np.concatenate(bounds), self._floor()), most_steps=4)
        for cluster, cell in zip(clusters, _grid(box, len(clusters), self._columns()), strict=True):
            head = canvas.take_line(cell)
            canvas.text(head, cluster.name, bold=True)
            colour = canvas.colours.warning if cluster.patients == 1 else canvas.colours.muted
            head.setLeft(head.left() + canvas.width_of(cluster.name, bold=True) + 4)
            canvas.text(head, cluster_size(cluster), colour=colour, scale=0.85)
            axes = Axes(canvas, cell, _cycle_scale(), up)
            for mean, sd, (colour, _) in zip(
                _curves(item, cluster.mean), _curves(item, cluster.sd), _styles(canvas), strict=False
            ):
                canvas.area(axes.ribbon(_percent(mean), mean - sd, mean + sd), translucent(colour, 0.16))
            if item is not Item.LOAD:
                whole = self.patterns.mean
                canvas.line(axes.points(_percent(whole), whole), canvas.colours.muted, 1.0, dashed=True)
            _draw(canvas, axes, item, cluster.mean)

    def _floor(self) -> float:
        """A load's band reaches below 0 only because loads are skewed."""
        lowest = min(min(each.mean) for each in self.patterns.clusters)
        return min(lowest, 0) if self.patterns.item is Item.LOAD else -np.inf

    def _columns(self) -> int:
        count = self.patterns.count
        return min(count, 3) if count in (2, 3, 5, 6, 9) else 4

    def _title(self) -> str:
        return tr("{item} ({unit}): mean and SD of each cluster").format(
            item=item_name(self.patterns.item), unit=self.patterns.unit
        )


@dataclass(frozen=True)
class ComponentChart:
    patterns: ItemPatterns

    @property
    def description(self) -> str:
        return tr("Component shapes: what one SD of each adds to the mean ({unit})").format(
            unit=self.patterns.unit
        )

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, components = QRectF(box), self.patterns.components
        canvas.heading(box, self.description)
        if self.patterns.item is Item.LOAD:
            canvas.legend(canvas.take_line(box), _load_legend(canvas))
        up = Scale.covering([0.0, *(value for each in components for value in each.shape)], most_steps=4)
        cells = _grid(box, len(components), len(components))
        for number, (component, cell) in enumerate(zip(components, cells, strict=True), 1):
            title = tr("PC{0}: {1:.1f} % of variance").format(number, component.variance_percent)
            canvas.text(canvas.take_line(cell), title, scale=0.92)
            _draw(canvas, Axes(canvas, cell, _cycle_scale(), up), self.patterns.item, component.shape)


@dataclass(frozen=True)
class DendrogramChart:
    patterns: ItemPatterns

    @property
    def description(self) -> str:
        return tr("Dendrogram: the top {0} branches, cut into {1} clusters").format(
            len(self.patterns.dendrogram.leaf_clusters), self.patterns.count
        )

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours, tree = QRectF(box), canvas.colours, self.patterns.dendrogram
        canvas.heading(box, self.description)
        leaves, title = (
            len(tree.leaf_clusters),
            tr("Ward linkage distance ({unit})").format(unit=self.patterns.unit),
        )
        axes = Axes(canvas, box, Scale(-0.5, leaves - 0.5, ()), Scale.covering([0, tree.links[-1][2]], title))
        nodes = [(float(leaf), 0.0) for leaf in range(leaves)]
        for left, right, height in tree.links:
            (x1, y1), (x2, y2) = nodes[left], nodes[right]
            colour = colours.text if height > tree.cut else colours.accent
            canvas.line(axes.points([x1, x1, x2, x2], [y1, height, height, y2]), colour, 1.2)
            nodes.append(((x1 + x2) / 2, height))
        (start, y), end = cut = axes.points([-0.5, leaves - 0.5], [tree.cut] * 2)
        canvas.line(cut, colours.warning, 1.2, dashed=True)
        above = QRectF(start, y - canvas.line_px, end[0] - start, canvas.line_px)
        canvas.text(above, tr("cut"), RIGHT, colour=colours.warning, scale=0.92)
        first = 0
        for number, run in groupby(tree.leaf_clusters):
            last = first + len(list(run)) - 1
            (x1, y), (x2, _) = axes.points([first - 0.3, last + 0.3], [0, 0])
            canvas.line([(x1, y + 2), (x2, y + 2)], colours.accent, 2.5)
            name_box = QRectF((x1 + x2) / 2 - 20, y + 3, 40, canvas.line_px)
            canvas.text(name_box, f"C{number}", CENTRE, scale=0.8)
            first = last + 1


def _grid(box: QRectF, count: int, columns: int) -> Iterator[QRectF]:
    width, height = (box.width() + _GAP_PX) / columns, box.height() / ceil(count / columns)
    for row, column in (divmod(index, columns) for index in range(count)):
        yield QRectF(box.left() + column * width, box.top() + row * height, width - _GAP_PX, height - 2)


def _cycle_scale() -> Scale:
    return Scale.covering([0, 100], tr("Gait cycle (%)"), most_steps=2)


def _percent(curve: Curve | Floats) -> Floats:
    return np.linspace(0, 100, len(curve), dtype=np.float64)


def _curves(item: Item, values: Curve) -> list[Floats]:
    return np.split(np.array(values), len(LOAD_CURVES) if item is Item.LOAD else 1)


def _styles(canvas: Canvas) -> list[tuple[str, bool]]:
    """Each of `LOAD_CURVES`' colour, and whether it is dashed. Blue and orange mean left and right."""
    return [
        (colour, dashed) for dashed in (False, True) for colour in (canvas.colours.accent, canvas.colours.bad)
    ]


def _load_legend(canvas: Canvas) -> _Legend:
    names = (tr("Heel (thick)"), tr("Toe (thin)"), tr("Other leg's heel"), tr("Other leg's toe"))
    return [
        (name, colour, "dashed" if dashed else "solid")
        for name, (colour, dashed) in zip(names, _styles(canvas), strict=True)
    ]


def _draw(canvas: Canvas, axes: Axes, item: Item, values: Curve) -> None:
    for index, (curve, (colour, dashed)) in enumerate(
        zip(_curves(item, values), _styles(canvas), strict=False)
    ):
        canvas.line(axes.points(_percent(curve), curve), colour, 1.1 if index % 2 else 2.0, dashed=dashed)
