"""A measurement as it is told, answer first. The screen and the report show the same sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from PySide6.QtWidgets import QScrollArea

from algorithms.roles import Side
from widgets.charts import words
from widgets.charts.canvas import Chart, ChartView
from widgets.controls import Card, column, holding, label, restyle, row

Tone = Literal["", "good", "warning", "bad"]

_MOST_FIGURES = 5
_MOST_ROWS, _MOST_COLUMNS = 3, 3


@dataclass(frozen=True)
class Figure:
    name: str
    value: str
    detail: str = ""
    side: Side | None = None


@dataclass(frozen=True)
class ChartRow:
    height_px: int
    charts: Sequence[Chart]


@dataclass(frozen=True)
class Sheet:
    sentence: str
    tone: Tone = ""
    figures: Sequence[Figure] = ()
    rows: Sequence[ChartRow] = ()
    notes: Sequence[str] = ()
    simulated: bool = False


number = words.figure


class _FigureCard(Card):
    def __init__(self) -> None:
        name, value, detail = label(kind="heading"), label(kind="number"), label(kind="muted", wrap=True)
        super().__init__(name, value, detail, None, spacing=0, margin=8)
        self._name, self._value, self._detail = name, value, detail

    def show_figure(self, figure: Figure) -> None:
        self._name.setText(figure.name)
        self._value.setText(figure.value)
        self._detail.setText(figure.detail)
        restyle(self._name, side=str(figure.side or ""))


class SheetView(QScrollArea):
    """Its parts are made once, so that a live sheet can be shown many times a second."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setAccessibleName(self.tr("The measurement"))
        self.sheet = Sheet("")
        self._sentence, self._notes = label(wrap=True), label(kind="muted", wrap=True)
        self._sentence.setProperty("scale", "large")
        self._cards = [_FigureCard() for _ in range(_MOST_FIGURES)]
        self._views = [[ChartView(200, 100) for _ in range(_MOST_COLUMNS)] for _ in range(_MOST_ROWS)]
        self._strips = [holding(row(*views, spacing=20)) for views in self._views]
        self._charts = Card(*self._strips, margin=10)
        figures = row(*self._cards)
        for card in self._cards:
            figures.setStretchFactor(card, 1)
        layout = column(self._sentence, figures, self._charts, self._notes)
        layout.addStretch(0)
        layout.setStretchFactor(self._charts, 1)
        self.setWidget(holding(layout))
        self.show_sheet(self.sheet)

    def show_sheet(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._sentence.setText(sheet.sentence)
        restyle(self._sentence, kind=sheet.tone)
        self._notes.setText("\n".join(sheet.notes))
        self._notes.setVisible(bool(sheet.notes))
        self._charts.setVisible(bool(sheet.rows))
        for index, card in enumerate(self._cards):
            card.setVisible(index < len(sheet.figures))
        for card, figure in zip(self._cards, sheet.figures, strict=False):
            card.show_figure(figure)
        for index, strip in enumerate(self._strips):
            strip.setVisible(index < len(sheet.rows))
        for views, charts in zip(self._views, sheet.rows, strict=False):
            for index, view in enumerate(views):
                view.setVisible(index < len(charts.charts))
            for view, chart in zip(views, charts.charts, strict=False):
                view.setMinimumHeight(charts.height_px)
                view.show_chart(chart)
