"""Every score on one time line, and the chosen one in full."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QStackedWidget, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from app.pages.progress.fields import tint
from app.pages.progress.plan_dialogs import ask_for_case, ask_for_goal
from app.reports import progress_words as words
from app.services.progress import Progress, Series
from app.workspace import Workspace
from widgets.charts.canvas import Canvas, ChartView
from widgets.charts.words import tr
from widgets.controls import (
    PAGE_PX,
    STRETCH,
    Card,
    EmptyState,
    TextTable,
    bullet_list,
    button,
    column,
    holding,
    label,
    row,
    scrolling,
)
from widgets.fonts import missing_font_notice
from widgets.progress.charts import Course
from widgets.theme import theme

_LANE_COLUMN = 1


class _Lanes(QStyledItemDelegate):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.courses: list[Course] = []

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().paint(painter, option, index)
        painter.save()
        self.courses[index.row()].paint_lane(Canvas(painter, theme()), QRectF(option.rect))
        painter.restore()


class TimeLineTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._progress: Progress | None = None
        self._listed: list[Series] = []
        self._headline, self._facts, self._font = (
            label(kind="title", wrap=True),
            label(kind="muted", wrap=True),
            label(kind="warning", wrap=True),
        )
        headers = (
            self.tr("Score"),
            self.tr("Time line"),
            self.tr("Latest"),
            self.tr("Since first"),
            self.tr("Goal"),
        )
        self.table = TextTable(self.tr("Scores"), headers)
        self.table.setWordWrap(True)
        header = self.table.horizontalHeader()
        for index, width_px in enumerate((205, 115, 145, 190)):
            header.setSectionResizeMode(index, header.ResizeMode.Fixed)
            header.resizeSection(index, width_px)
        self._lanes = _Lanes(self)
        self.table.setItemDelegateForColumn(_LANE_COLUMN, self._lanes)
        self.chart, self._story, self._about = (
            ChartView(300, 200),
            label(wrap=True),
            label(kind="muted", wrap=True),
        )
        self.chart.setFixedHeight(210)
        self._story.setTextFormat(Qt.TextFormat.RichText)
        detail = scrolling(Card(self.chart, self._story, self._about, STRETCH))
        detail.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        body = row(self.table, detail, spacing=12)
        body.setStretch(0, 13)
        body.setStretch(1, 7)
        self._views = QStackedWidget()
        self._views.addWidget(
            EmptyState(
                self.tr("No scores yet"),
                self.tr("Take a timed test or enter a scale. Scores from the other pages appear here too."),
            )
        )
        self._views.addWidget(holding(body))
        top = row(
            column(self._headline, self._facts, self._font, spacing=0),
            button(self.tr("Population"), self._choose_case),
            button(self.tr("Set goal"), self._set_goal, "flag-outline"),
        )
        top.setStretch(0, 1)
        layout = column(top, self._views, margin=PAGE_PX)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.table.itemSelectionChanged.connect(self._show_series)

    def show_progress(self, progress: Progress) -> None:
        chosen = self.chosen_key()
        self._progress, self._listed = progress, progress.charted
        self._headline.setText(words.headline(progress))
        self._headline.setVisible(bool(self._listed))
        self._facts.setText(f"{words.case_text(progress)} {words.programme_text(progress)}")
        self._font.setText(missing_font_notice(progress.patient.name))
        self._font.setVisible(bool(self._font.text()))
        self._views.setCurrentIndex(int(bool(self._listed)))
        self._lanes.courses = [words.course(progress, series) for series in self._listed]
        changes = [progress.since_first(series) for series in self._listed]
        self.table.show_rows(
            [
                (
                    tr(series.measure.title),
                    "",
                    words.score_text(progress, series.latest),
                    f"{words.amount_text(change)}\n{words.verdict_text(change)}",
                    words.goal_text(progress, series, brief=True),
                )
                for series, change in zip(self._listed, changes, strict=True)
            ]
        )
        for index, change in enumerate(changes):
            tint(self.table, index, 3, words.tone(change))
        self.table.selectRow(
            next((index for index, each in enumerate(self._listed) if each.measure.key == chosen), 0)
        )

    def chosen_key(self) -> str | None:
        index = self.table.currentRow()
        return self._listed[index].measure.key if 0 <= index < len(self._listed) else None

    def _show_series(self) -> None:
        if not (progress := self._progress) or not (key := self.chosen_key()):
            return
        series = progress.series[key]
        self.chart.show_chart(self._lanes.courses[self.table.currentRow()])
        story = [
            words.goal_text(progress, series),
            words.walking_text(progress) if key == "10mwt_speed" else "",
        ]
        grounds = []
        for change in dict.fromkeys(
            filter(None, (progress.since_first(series), progress.since_previous(series)))
        ):
            story.append(words.change_sentence(change))
            grounds.append(words.grounds_text(change))
        if len(series.comparable) < len(series.scores):
            story.append(self.tr("Hollow points differ in method, side or simulation, and are not compared."))
        self._story.setText(bullet_list(list(filter(None, story))))
        self._about.setText("\n\n".join([*dict.fromkeys(grounds), tr(series.measure.explanation)]))

    def _set_goal(self) -> None:
        if self._progress:
            ask_for_goal(self._workspace, self, self._progress, self.chosen_key())

    def _choose_case(self) -> None:
        if self._progress:
            ask_for_case(self._workspace, self, self._progress)
