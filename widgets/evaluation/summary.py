"""The answer first: the scores, the findings in words, then the curves."""

from datetime import date

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from algorithms.gait.findings import changes, findings
from algorithms.gait.outcome import Evaluation, Grade
from widgets.charts.canvas import ChartView
from widgets.charts.cycle import CycleChart
from widgets.charts.phases import MeanPhasesChart
from widgets.charts.score import SCORE_ORDER, score_chart
from widgets.charts.tables import RomTable, TimingTable
from widgets.controls import STRETCH, Card, bullet_list, column, holding, label, restyle, row, scrolling

_GRADE_KINDS = {Grade.USABLE: "good", Grade.PARTLY_USABLE: "warning", Grade.UNUSABLE: "bad"}


class ScoreCards(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.views = {part: ChartView(200, 88) for part in SCORE_ORDER}
        self.setLayout(row(*(Card(view, margin=10) for view in self.views.values())))
        self.setFixedHeight(110)

    def show_evaluation(self, evaluation: Evaluation, previous: Evaluation | None) -> None:
        for part, view in self.views.items():
            view.show_chart(score_chart(part, evaluation, previous))


class Summary(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._grade = label(wrap=True)
        self._findings_title = label(self.tr("Findings"), "heading")
        self._findings = label(wrap=True)
        self._changes_title = label(kind="heading")
        self._changes = label(wrap=True)
        self._warnings_title = label(self.tr("Data quality"), "heading")
        self._warnings = label(wrap=True)
        texts = (
            self._findings_title,
            self._findings,
            self._changes_title,
            self._changes,
            self._warnings_title,
            self._warnings,
        )
        content = holding(column(self._grade, *texts, STRETCH, spacing=6, margin=10))
        words = scrolling(content)
        words.setAccessibleName(self.tr("Findings"))
        content.setAutoFillBackground(False)
        words.viewport().setAutoFillBackground(False)
        self._hip, self._knee, self._rom = (ChartView(230, 170) for _ in range(3))
        self._phases, self._timing = ChartView(420, 140), ChartView(230, 140)

        grid = QGridLayout(self)
        grid.setSpacing(8)
        grid.setContentsMargins(0, 8, 0, 0)
        grid.addWidget(Card(words, margin=2), 0, 0, 2, 1)
        for position, view in enumerate((self._hip, self._knee, self._rom), 1):
            grid.addWidget(Card(view, margin=10), 0, position)
        grid.addWidget(Card(self._phases, margin=10), 1, 1, 1, 2)
        grid.addWidget(Card(self._timing, margin=10), 1, 3)
        for position, stretch in enumerate((37, 28, 28, 30)):
            grid.setColumnStretch(position, stretch)
        grid.setRowStretch(0, 3)
        grid.setRowStretch(1, 2)

    def show_evaluation(self, evaluation: Evaluation, previous: tuple[date, Evaluation] | None) -> None:
        self._grade.setText(
            self.tr("Trial {grade}. {reason}").format(grade=evaluation.grade, reason=evaluation.grade_reason)
        )
        restyle(self._grade, kind=_GRADE_KINDS[evaluation.grade])
        if previous:
            self._changes_title.setText(self.tr("Since {day}").format(day=previous[0]))
        for title, text, sentences in (
            (self._findings_title, self._findings, findings(evaluation)),
            (self._changes_title, self._changes, changes(evaluation, previous[1]) if previous else []),
            (
                self._warnings_title,
                self._warnings,
                [each for each in evaluation.warnings if each not in evaluation.grade_reason],
            ),
        ):
            text.setTextFormat(Qt.TextFormat.RichText)
            text.setText(bullet_list(sentences))
            title.setVisible(bool(sentences))
            text.setVisible(bool(sentences))
        self._hip.show_chart(CycleChart("hip", evaluation))
        self._knee.show_chart(CycleChart("knee", evaluation))
        self._rom.show_chart(RomTable(evaluation))
        self._phases.show_chart(MeanPhasesChart(evaluation))
        self._timing.show_chart(TimingTable(evaluation))
