"""One muscle analysis on screen: the answer first, then a tab for each kind of evidence."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QScrollArea, QTabWidget, QWidget

from algorithms.emg.findings import findings
from algorithms.emg.measures import leading_side
from algorithms.emg.outcome import MuscleAnalysis
from algorithms.gait.outcome import Grade
from algorithms.roles import Side
from widgets.charts.canvas import Chart, ChartView
from widgets.charts.words import side_name
from widgets.controls import STRETCH, Card, bullet_list, column, holding, label, restyle, row, scrolling
from widgets.muscles.electrodes import ElectrodesView
from widgets.muscles.envelope_chart import EnvelopeChart, envelope_key
from widgets.muscles.headline import HEADLINE, TRENDED, FigureCard, FigureTable, Visits, trend_chart
from widgets.muscles.pattern_charts import AlignmentChart, CycleScoresChart, PatternOverview
from widgets.muscles.synergy_charts import TimingChart, VafChart, WeightsChart, shown_synergies
from widgets.muscles.words import muscle_key, muscle_title, recorded_muscles


class ChartGrid(QScrollArea):
    """Charts on cards, which scroll if there are many."""

    def __init__(self, name: str, columns: int, least_height: int) -> None:
        super().__init__(widgetResizable=True)
        self.setAccessibleName(name)
        self._columns, self._least_height = columns, least_height
        self.charts: Sequence[Chart] = ()

    def show_charts(self, charts: Sequence[Chart]) -> None:
        self.charts = charts
        grid = QGridLayout()
        grid.setSpacing(8)
        grid.setContentsMargins(0, 0, 0, 0)
        for index, chart in enumerate(charts):
            view = ChartView(220, self._least_height)
            view.setMaximumHeight(round(2.4 * self._least_height))
            view.show_chart(chart)
            grid.addWidget(Card(view, margin=8), *divmod(index, self._columns))
        self.setWidget(holding(grid))


class AnalysisView(QWidget):
    def __init__(self, fill_trend: QWidget) -> None:
        """`fill_trend` is the button that analyses the other visits."""
        super().__init__()
        self.analysis: MuscleAnalysis | None = None
        self.cards = {measure: ChartView(170, 84) for measure in HEADLINE}
        cards = holding(row(*(Card(view, margin=10) for view in self.cards.values())))
        cards.setFixedHeight(106)
        self.envelopes = ChartGrid(self.tr("Envelopes"), 3, 205)
        self.trends = ChartGrid(self.tr("Trend"), 3, 135)
        self.electrodes = ElectrodesView()
        only_alike = self.tr("Up to this visit. Only visits with the same muscles and reference are joined.")
        self.tabs = QTabWidget()
        for title, tab in (
            (self.tr("Summary"), self._summary_tab()),
            (self.tr("Envelopes"), _tab(label(envelope_key(), "muted"), self.envelopes)),
            (self.tr("Pattern"), self._pattern_tab()),
            (self.tr("Synergies"), self._synergy_tab()),
            (
                self.tr("Trend"),
                _tab(holding(row(label(only_alike, "muted"), STRETCH, fill_trend)), self.trends),
            ),
            (self.tr("Electrodes"), self.electrodes),
        ):
            self.tabs.addTab(tab, title)
        self.setLayout(column(cards, self.tabs, spacing=0))

    def _summary_tab(self) -> QWidget:
        self._grade, self._findings, self._warnings = label(wrap=True), label(wrap=True), label(wrap=True)
        self._warnings_title, self._reference = (
            label(self.tr("Data quality"), "heading"),
            label("", "muted", wrap=True),
        )
        texts = (self._grade, self._findings, self._warnings_title, self._warnings, self._reference)
        content = holding(column(*texts, STRETCH, margin=10))
        words = scrolling(content)
        words.setAccessibleName(self.tr("Findings"))
        for part in (content, words.viewport()):
            part.setAutoFillBackground(False)
        self._overview, self._figures = ChartView(300, 240), ChartView(290, 240)
        body = row(Card(words, margin=2), Card(self._overview, margin=10), Card(self._figures, margin=10))
        for position, stretch in enumerate((13, 12, 10)):
            body.setStretch(position, stretch)
        return _tab(holding(body))

    def _pattern_tab(self) -> QWidget:
        self.muscle = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.muscle.setAccessibleName(self.tr("Muscle shown"))
        self.muscle.activated.connect(self._show_pattern)
        self.patterns = ChartGrid(self.tr("Pattern"), 3, 260)
        meaning = self.tr(
            "DDTW compares the rises and falls of each cycle with the healthy pattern, after warping time. "
            "0 is the same shape. Single cycles score higher than their mean does."
        )
        top = row(self.muscle, label(meaning, "muted", wrap=True), spacing=12)
        top.setStretch(1, 1)
        return _tab(holding(top), self.patterns)

    def _synergy_tab(self) -> QWidget:
        self.rank = QComboBox()
        self.rank.setAccessibleName(self.tr("Number of synergies shown"))
        self.rank.activated.connect(self._show_synergies)
        self._vaf, self.synergies = ChartView(270, 130), ChartGrid(self.tr("Synergies"), 2, 92)
        self._muscle_key = label("", "muted", wrap=True)
        self._muscle_key.setAlignment(Qt.AlignmentFlag.AlignTop)
        key = scrolling(self._muscle_key)
        key.setFixedHeight(58)
        body = row(column(self.rank, Card(self._vaf, margin=10), key), self.synergies)
        body.setStretch(0, 1)
        body.setStretch(1, 2)
        return _tab(holding(body))

    def show_visits(self, visits: Visits) -> None:
        self.analysis = analysis = visits[-1][1]
        for measure, view in self.cards.items():
            view.show_chart(FigureCard(measure, visits))
        self._show_summary(analysis)
        muscles, side = recorded_muscles(analysis), leading_side(analysis)
        self.envelopes.show_charts([EnvelopeChart(muscle, analysis) for muscle in muscles])
        self.muscle.clear()
        for muscle in muscles:
            self.muscle.addItem(muscle_title(muscle), muscle)
        self.muscle.setCurrentIndex(max(self.muscle.findData(analysis.legs[side].knee_extensor), 0))
        self._show_pattern()
        self.rank.clear()
        for each in (side.other, side):
            if found := analysis.legs[each].synergies:
                text = self.tr("{side} leg's number of synergies: {count}")
                self.rank.addItem(text.format(side=side_name(each), count=found.count), str(each))
        self.rank.setVisible(self.rank.count() > 0)
        self._vaf.show_chart(VafChart(analysis))
        self._show_synergies()
        self.trends.show_charts([trend_chart(measure, visits) for measure in TRENDED])
        self.electrodes.show_analysis(analysis)

    def _show_summary(self, analysis: MuscleAnalysis) -> None:
        verdict = self.tr("Trial {grade}. {reason}").format(
            grade=analysis.grade, reason=analysis.grade_reason
        )
        self._grade.setText(verdict)
        restyle(
            self._grade, kind={Grade.USABLE: "good", Grade.UNUSABLE: "bad"}.get(analysis.grade, "warning")
        )
        warnings = [each for each in analysis.warnings if each not in verdict]
        for text, sentences in ((self._findings, findings(analysis)), (self._warnings, warnings)):
            text.setTextFormat(Qt.TextFormat.RichText)
            text.setText(bullet_list(sentences))
            text.setVisible(bool(sentences))
        self._warnings_title.setVisible(bool(warnings))
        self._reference.setText(self.tr("Reference: {name}.").format(name=analysis.reference_name))
        self._overview.show_chart(PatternOverview(analysis))
        self._figures.show_chart(FigureTable(analysis))

    def _show_pattern(self) -> None:
        if analysis := self.analysis:
            muscle = self.muscle.currentData()
            alignments = [AlignmentChart(muscle, side, analysis) for side in Side]
            self.patterns.show_charts([*alignments, CycleScoresChart(muscle, analysis)])

    def _show_synergies(self) -> None:
        side = self.rank.currentData()
        shown = shown_synergies(self.analysis, Side(side)) if self.analysis and side else []
        self.synergies.show_charts(
            [chart for each in shown for chart in (WeightsChart(each), TimingChart(each))]
        )
        self._muscle_key.setText(muscle_key(shown[0].muscles) if shown else "")


def _tab(*parts: QWidget) -> QWidget:
    layout = column(*parts)
    layout.setContentsMargins(0, 8, 0, 0)
    layout.setStretch(len(parts) - 1, 1)
    return holding(layout)
