"""An analysis on the screen: the answer first, then its figures and tables."""

import re

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollArea, QWidget

from widgets.charts.canvas import Chart, ChartView
from widgets.cohort.exhibits import Section
from widgets.controls import STRETCH, Card, EmptyState, column, holding, label, row

_LEAST_WIDTH_PX = 480
_MOST_ROWS = 300
"""A longer table is only for export."""


class SectionView(QScrollArea):
    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setAccessibleName(self.tr("The answer"))
        self.section: Section | None = None

    def show_advice(self, title: str, advice: str) -> None:
        self.section = None
        self.setWidget(EmptyState(title, advice))

    def show_section(self, section: Section) -> None:
        self.section = section
        texts = [label(section.title, "muted", wrap=True)]
        texts += [
            label(_unbroken(text), "" if index else "heading", wrap=True)
            for index, text in enumerate(section.findings)
        ]
        texts += [
            label(self.tr("Caution: {text}").format(text=each), "warning", wrap=True)
            for each in section.warnings
        ]
        for text in texts:
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        views = [sized_view(figure.chart, figure.height_px) for figure in section.figures]
        views += [
            sized_view(table, table.height_px()) for table in section.tables if len(table.rows) <= _MOST_ROWS
        ]
        marking = [label(self.tr("Simulated data"), "chip")] if section.simulated else []
        heading = row(texts[0], *marking)
        heading.setStretch(0, 1)
        cards = [Card(heading, *texts[1:], spacing=4), *([Card(*views, spacing=14)] if views else [])]
        self.setWidget(holding(column(*cards, STRETCH)))


def _unbroken(text: str) -> str:
    """A line never ends within `p < 0.001` or `95 %`."""
    return re.sub(r" (?=[<=%])|(?<=[<=]) ", "\u00a0", text)


def sized_view(chart: Chart, height_px: int) -> QWidget:
    view = ChartView(_LEAST_WIDTH_PX, height_px)
    view.setMaximumHeight(height_px)
    view.show_chart(chart)
    return view
