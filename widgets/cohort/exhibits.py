"""What an analysis has to show. The same values go to the screen, to exported files and into the PDF."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QRectF

from widgets.charts.canvas import LEFT, RIGHT, Canvas, Chart
from widgets.charts.words import tr

Cell = str | int | float | None
"""None is a number that could not be computed."""
_ROW_LINES = 1.15


@dataclass(frozen=True)
class Figure:
    name: str
    chart: Chart
    height_px: int = 300
    """When printed or exported, about 690 px wide."""


@dataclass(frozen=True)
class Table:
    """Also a chart, so that a `ChartView` can show it. A CSV file gets the numbers in full."""

    name: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    in_report: bool = True
    """False for one that is only for export, such as a row for each patient or cycle."""

    @property
    def texts(self) -> list[list[str]]:
        return [[cell_text(cell) for cell in cells] for cells in self.rows]

    @property
    def description(self) -> str:
        return ". ".join([self.name, *(", ".join(cells) for cells in (self.headers, *self.texts))])

    def height_px(self, text_px: int = 12) -> int:
        return round(1.5 * text_px * (1 + _ROW_LINES * (len(self.rows) + 1))) + 2

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, lines = QRectF(box), [list(self.headers), *self.texts]
        canvas.text(canvas.take_line(box), self.name, bold=True)
        widths = _shared_out(
            [
                max(canvas.width_of(text, bold=True) for text in texts) + 12
                for texts in zip(*lines, strict=True)
            ],
            box.width(),
        )
        for number, texts in enumerate(lines):
            strip = canvas.take_line(box, _ROW_LINES)
            canvas.line(
                [(strip.left(), strip.bottom()), (strip.right(), strip.bottom())], canvas.colours.line, 0.8
            )
            for index, (text, width) in enumerate(zip(texts, widths, strict=True)):
                cell = QRectF(strip.left() + sum(widths[:index]), strip.top(), width - 6, strip.height())
                colour = canvas.colours.text if number else canvas.colours.muted
                canvas.text(cell, text, RIGHT if index else LEFT, colour=colour, bold=not number)


@dataclass(frozen=True)
class Section:
    """One analysis. The PDF prints warnings, findings, figures and tables, in that order."""

    title: str
    findings: Sequence[str] = ()
    warnings: Sequence[str] = ()
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()
    methods: Sequence[str] = ()
    """Sentences for the methods paragraph, on what was actually run."""
    simulated: bool = False
    """For data that is simulated although the cohort does not say so, as in a table."""


def cell_text(cell: Cell) -> str:
    if cell is None:
        return tr("missing")
    if isinstance(cell, float):
        return f"{cell:.0f}" if abs(cell) >= 1000 else f"{cell:.4g}"
    return str(cell)


def _shared_out(wanted: list[float], room: float) -> list[float]:
    """Spare room is spread evenly; a lack of it narrows the widest columns, so that numbers stay whole."""
    if sum(wanted) <= room:
        return [width + (room - sum(wanted)) / len(wanted) for width in wanted]
    limit = room
    for index, width in enumerate(sorted(wanted)):
        limit = room / (len(wanted) - index)
        if width > limit:
            break
        room -= width
    return [min(width, limit) for width in wanted]
