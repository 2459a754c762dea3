"""One block's results: the figures, a sentence, then the curves."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from algorithms.pointing.block import Block
from widgets.charts.canvas import Chart, ChartView
from widgets.controls import Card, column, label, row
from widgets.pointing.charts import LearningChart, PathsChart, RegressionChart
from widgets.pointing.words import block_sentence, headlines

_FIGURES = 6


class BlockView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._figures = [
            (label(kind="muted"), label(kind="title"), label(kind="muted")) for _ in range(_FIGURES)
        ]
        self._sentence, self._warnings = label(wrap=True), label(kind="muted", wrap=True)
        self._charts = [ChartView(260, 200) for _ in range(3)]
        cards = row(*(Card(*texts, spacing=0, margin=8) for texts in self._figures))
        layout = column(cards, self._sentence, row(*map(Card, self._charts)), self._warnings)
        layout.setStretch(2, 1)
        self.setLayout(layout)

    def show_block(self, block: Block, history: Sequence[Block]) -> None:
        for labels, texts in zip(self._figures, headlines(block.performance), strict=True):
            for each, text in zip(labels, texts, strict=True):
                each.setText(text)
        self._sentence.setText(block_sentence(block))
        self._warnings.setText(" ".join(block.performance.warnings))
        charts: tuple[Chart, ...] = (RegressionChart(block), PathsChart(block), LearningChart(block, history))
        for view, chart in zip(self._charts, charts, strict=True):
            view.show_chart(chart)
