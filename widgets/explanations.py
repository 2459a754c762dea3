"""What each score is, what is healthy, and what can fool it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QListWidget, QScroller, QWidget

from algorithms.clinical.measures import Measure
from widgets.controls import STRETCH, Card, button, column, label, row

_STATISTIC = "statistic"
"""The group of figures that describe a cohort, and so are neither healthy nor unhealthy."""


class ExplanationDialog(QDialog):
    """A list of scores, and the chosen one's explanation beside it."""

    def __init__(self, measures: Sequence[Measure], parent: QWidget) -> None:
        super().__init__(parent)
        self._measures = measures
        self.setWindowTitle(self.tr("What the scores mean"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.scores = QListWidget()
        self.scores.setAccessibleName(self.tr("Score explained"))
        self.scores.addItems([self.tr(measure.title) for measure in measures])
        self.scores.setFixedWidth(310)
        self.scores.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        QScroller.grabGesture(self.scores.viewport(), QScroller.ScrollerGestureType.TouchGesture)
        self._title = label(kind="title", wrap=True)
        self._headings = [label(kind="heading") for _ in range(3)]
        self._texts = [label(wrap=True) for _ in self._headings]
        answers = (column(*pair, spacing=4) for pair in zip(self._headings, self._texts, strict=True))
        card = Card(self._title, *answers, STRETCH, spacing=18, margin=16)
        close = button(self.tr("Close"), self.accept, primary=True)
        close.setDefault(True)
        self.setLayout(column(row(self.scores, card, spacing=12), row(STRETCH, close), margin=16))
        self.resize(860, 560)
        self.scores.currentRowChanged.connect(self._explain)
        self.scores.setCurrentRow(0)
        self.scores.setFocus()

    def _explain(self, index: int) -> None:
        measure = self._measures[index]
        title = self.tr(measure.title)
        self._title.setText(f"{title} ({measure.unit})" if measure.unit else title)
        healthy = measure.healthy or self.tr("Gaitside has no healthy range for this.")
        norm = self.tr("How to read it") if measure.group == _STATISTIC else self.tr("What is healthy")
        answers = {
            self.tr("What it is"): self.tr(measure.what),
            norm: self.tr(healthy),
            self.tr("What can fool it"): self.tr(measure.caution or "Gaitside has no note on this."),
        }
        for heading, text, (question, answer) in zip(
            self._headings, self._texts, answers.items(), strict=True
        ):
            heading.setText(question)
            text.setText(answer)
        self.scores.setAccessibleDescription(" ".join(map(": ".join, answers.items())))
