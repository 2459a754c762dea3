"""What each score is, what is healthy, and what can fool it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QListWidget, QScroller, QWidget

from algorithms.clinical.measures import Measure
from widgets.controls import STRETCH, Card, button, column, label, row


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
        QScroller.grabGesture(self.scores.viewport(), QScroller.ScrollerGestureType.TouchGesture)
        self._title = label(kind="title", wrap=True)
        self._headings = (self.tr("What it is"), self.tr("What is healthy"), self.tr("What can fool it"))
        self._texts = [label(wrap=True) for _ in self._headings]
        answers = (
            column(label(heading, "heading"), text, spacing=4)
            for heading, text in zip(self._headings, self._texts, strict=True)
        )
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
        for text, words in zip(self._texts, (measure.what, healthy, measure.caution), strict=True):
            text.setText(self.tr(words))
        spoken = zip(self._headings, self._texts, strict=True)
        self.scores.setAccessibleDescription(" ".join(f"{name}: {text.text()}" for name, text in spoken))
