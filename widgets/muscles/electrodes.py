"""Where the electrodes go, after SENIAM (Hermens and others 2000), and how each channel turned out."""

from dataclasses import dataclass

from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QWidget

from algorithms.emg.muscles import in_body_order, usual_key
from algorithms.emg.outcome import MuscleAnalysis
from algorithms.roles import Side
from widgets.charts.canvas import CENTRE, Canvas, ChartView
from widgets.charts.words import side_name, tr
from widgets.controls import STRETCH, Card, TextTable, column, holding, label, row
from widgets.muscles.words import muscle_title, recorded_muscles

Point = tuple[float, float]
"""Towards the body's middle, and down; the leg is 100 long."""

_OUTLINE = (
    *((-9, 0), (-12, 8), (-12.5, 16), (-11, 30), (-8, 44), (-6.5, 52), (-6.5, 57), (-8, 66), (-6.5, 77)),
    *((-3.5, 91), (-4, 95), (-6, 100), (4.5, 100), (3.5, 95), (3, 91), (4.5, 79), (7, 68), (5.5, 58)),
    *((6.5, 52), (8, 44), (9.5, 32), (11, 20), (12, 16), (12, 0)),
)
_KNEE = (0.0, 53.0)


@dataclass(frozen=True)
class _Site:
    from_behind: bool
    line: tuple[Point, Point]
    """Between the two landmarks."""
    along: float
    where: str
    check: str


def _sites() -> dict[str, _Site]:
    spine, seat = (-7.0, 4.0), (4.0, 17.0)
    straighten, bend = tr("Straighten the knee against your hand."), tr("Bend the knee against your hand.")
    push = tr("Push the forefoot down against your hand.")
    return {
        "gmax": _Site(
            True, ((11, 7), (-11, 15)), 0.5,
            tr("Halfway from the sacrum to the greater trochanter."),
            tr("Lift the thigh backwards."),
        ),
        "add": _Site(
            False, ((10, 17), (5, 50)), 0.28,
            tr("On the belly of adductor longus, high on the inner thigh. This is not a SENIAM site."),
            tr("Squeeze the knees together."),
        ),
        "rf": _Site(
            False, (spine, (0, 50)), 0.5,
            tr("Halfway from the anterior superior iliac spine to the top of the kneecap, along that line."),
            straighten,
        ),
        "vl": _Site(
            False, (spine, (-4, 53)), 2 / 3,
            tr("Two thirds of the way from the anterior superior iliac spine to the kneecap's outer edge, "
               "along the fibres."),
            straighten,
        ),
        "vm": _Site(
            False, (spine, (5.5, 55)), 0.8,
            tr("80 % of the way from the anterior superior iliac spine to the knee's joint space just in "
               "front of the medial ligament, nearly at right angles to that line."),
            straighten,
        ),
        "ham": _Site(
            True, (seat, (5, 57)), 0.5,
            tr("On semitendinosus: halfway from the ischial tuberosity to the tibia's medial epicondyle, "
               "along that line."),
            bend,
        ),
        "ta": _Site(
            False, ((-6, 59), (3, 93)), 1 / 3,
            tr("One third of the way from the top of the fibula to the tip of the medial malleolus, "
               "along that line."),
            tr("Pull the foot up against your hand."),
        ),
        "gas": _Site(
            True, ((3, 57), (2, 90)), 0.3,
            tr("On the medial head, where its belly bulges most, along the leg."),
            push,
        ),
        "gl": _Site(
            True, ((-6, 59), (0, 98)), 1 / 3,
            tr("One third of the way from the head of the fibula to the heel, along that line."),
            push,
        ),
    }  # fmt: skip


@dataclass(frozen=True)
class _SiteChart:
    site: _Site | None

    @property
    def description(self) -> str:
        return self.site.where if self.site else tr("No site is listed")

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        if (site := self.site) is None:
            return
        box, colours = QRectF(box), canvas.colours
        view = tr("From behind") if site.from_behind else tr("From the front")
        canvas.text(canvas.take_line(box), view, CENTRE, bold=True)
        scale = min((box.height() - 1.3 * canvas.line_px) / 100, box.width() / 52)
        for side in Side:
            # Seen from the front, the patient's left is on the right.
            outwards = -1 if (side is Side.LEFT) == site.from_behind else 1

            def at(point: Point, outwards: int = outwards) -> Point:
                return box.center().x() + outwards * (12 - point[0]) * scale, box.top() + point[1] * scale

            canvas.area(map(at, _OUTLINE), colours.line)
            if not site.from_behind:
                canvas.dot(at(_KNEE), colours.surface, 3 * scale)
            (x0, y0), (x1, y1) = ends = [at(end) for end in site.line]
            canvas.line(ends, colours.muted, dashed=True)
            for end in ends:
                canvas.dot(end, colours.muted, 3)
            centre = x0 + site.along * (x1 - x0), y0 + site.along * (y1 - y0)
            canvas.dot(centre, colours.surface, 10)
            canvas.dot(centre, colours.side(side), 8)
            x, y = at((0, 100))
            canvas.text(
                QRectF(x - 40, y, 80, 1.3 * canvas.line_px),
                side_name(side),
                CENTRE,
                colour=colours.side(side),
            )


class ElectrodesView(QWidget):
    """With an analysis it lists that walk's channels, and without one the usual sites."""

    def __init__(self) -> None:
        super().__init__()
        self._analysis: MuscleAnalysis | None = None
        self._muscles: list[str] = []
        self.table = TextTable(self.tr("Channels"), [self.tr("Muscle"), *map(side_name, Side)])
        self._figure = ChartView(190, 220)
        self._title, self._verdicts = label(kind="heading"), label(kind="warning", wrap=True)
        self._where = label(wrap=True)
        skin = self.tr(
            "Shave if needed, wipe with alcohol and let the skin dry. Set each pair 20 mm apart, put the "
            "reference electrode on the ankle bone, and tape the leads down. Sites follow SENIAM."
        )
        words = column(
            self._title, self._verdicts, self._where, label(skin, "muted", wrap=True), STRETCH, spacing=12
        )
        self._figure.setMaximumWidth(220)
        body = row(self.table, Card(row(self._figure, holding(words), spacing=16)))
        body.setStretch(0, 2)
        body.setStretch(1, 3)
        body.setContentsMargins(0, 8, 0, 0)
        self.setLayout(body)
        self.table.currentCellChanged.connect(self._show_site)
        self.show_analysis(None)

    def show_analysis(self, analysis: MuscleAnalysis | None) -> None:
        self._analysis = analysis
        recorded = recorded_muscles(analysis) if analysis else []
        self._muscles = recorded + in_body_order(_sites().keys() - set(map(usual_key, recorded)))
        self.table.show_rows(
            [
                [muscle_title(muscle), *(self._state(muscle, side) for side in Side)]
                for muscle in self._muscles
            ]
        )
        for position in (1, 2):
            self.table.setColumnHidden(position, analysis is None)
        self.table.selectRow(next((index for index, each in enumerate(recorded) if self._advice(each)), 0))

    def _state(self, muscle: str, side: Side) -> str:
        verdict = self._analysis and self._analysis.legs[side].channels.get(muscle)
        if not verdict:
            return self.tr("Not recorded")
        state = tr(verdict.state)
        return (
            state.capitalize() if verdict.state.is_used else self.tr("Left out: {state}").format(state=state)
        )

    def _advice(self, muscle: str) -> list[str]:
        legs = self._analysis.legs if self._analysis else {}
        verdicts = {side: leg.channels[muscle] for side, leg in legs.items() if muscle in leg.channels}
        return [f"{side_name(side)}: {each.advice}" for side, each in verdicts.items() if each.advice]

    def _show_site(self, index: int) -> None:
        if index < 0:
            return
        muscle = self._muscles[index]
        site, advice = _sites().get(usual_key(muscle)), self._advice(muscle)
        self._title.setText(muscle_title(muscle))
        self._verdicts.setText("\n".join(advice))
        self._verdicts.setVisible(bool(advice))
        self._where.setText(
            self.tr("{where}\n\nTo check it: {check}").format(where=site.where, check=site.check)
            if site
            else self.tr("No site is listed for this muscle. Use the middle of its belly, along the fibres.")
        )
        self._figure.show_chart(_SiteChart(site))
