"""How the muscle charts tell the legs apart: by colour, and the sound leg by dashes."""

from collections.abc import Iterable

from PySide6.QtGui import QColor

from algorithms.roles import Side
from widgets.charts.axes import Scale
from widgets.charts.canvas import Canvas, Points
from widgets.charts.words import side_name, tr
from widgets.theme import translucent

LegendEntry = tuple[str, QColor | str, str]


def cycle_scale() -> Scale:
    return Scale.covering([0, 100], tr("Gait cycle (%)"))


def healthy_colour(canvas: Canvas) -> QColor:
    return translucent(canvas.colours.outline, 0.35)


def leg_entries(canvas: Canvas, sides: Iterable[Side], affected: Side) -> list[LegendEntry]:
    return [
        (side_name(side), canvas.colours.side(side), "solid" if side is affected else "dashed")
        for side in sorted(sides)
    ]


def leg_line(canvas: Canvas, points: Points, side: Side, affected: Side) -> None:
    canvas.line(
        points, canvas.colours.side(side), 2.2 if side is affected else 1.6, dashed=side is not affected
    )


def leg_mark(canvas: Canvas, centre: tuple[float, float], side: Side) -> None:
    """A disc for the left and a diamond for the right."""
    x, y = centre
    if side is Side.LEFT:
        canvas.dot(centre, canvas.colours.left, 4)
    else:
        canvas.area([(x - 5, y), (x, y - 5), (x + 5, y), (x, y + 5)], canvas.colours.right)
