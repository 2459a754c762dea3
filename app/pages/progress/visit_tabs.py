"""What was entered at each visit, and any two visits side by side."""

from datetime import date

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from app.pages.progress.entry_dialogs import ask_to_withdraw
from app.pages.progress.fields import tint
from app.reports import progress_words as words
from app.services.entries import Entry
from app.services.progress import Change, Progress
from app.services.visit_curves import Overlay, overlays
from app.workspace import Workspace
from widgets.charts.canvas import ChartView
from widgets.charts.words import tr
from widgets.controls import PAGE_PX, STRETCH, Card, TextTable, button, column, label, row, scrolling


class EntriesTab(QWidget):
    correction_wanted = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._progress: Progress | None = None
        self._listed: list[Entry] = []
        self.table = TextTable(
            self.tr("Entries"),
            (self.tr("Visit"), self.tr("Measure"), self.tr("Value"), self.tr("Details and earlier values")),
            self.tr("Nothing was entered yet. Take a timed test, enter a scale or log the training."),
        )
        self._remarks = label(kind="muted", wrap=True)
        self._correct = button(
            self.tr("Correct"), lambda: self.correction_wanted.emit(self._chosen()), "pencil"
        )
        self._withdraw = button(self.tr("Withdraw"), self._ask_to_withdraw, "undo")
        actions = row(self._remarks, self._correct, self._withdraw)
        actions.setStretch(0, 1)
        self.setLayout(column(self.table, actions, margin=PAGE_PX))
        self.table.itemSelectionChanged.connect(self._follow_choice)

    def show_progress(self, progress: Progress) -> None:
        places = {each.key: place for place, each in enumerate(progress.catalog.all)}
        self._progress = progress
        self._listed = sorted(
            progress.entries, key=lambda each: (-each.day.toordinal(), places.get(each.current.measure, 0))
        )
        self.table.show_rows([self._cells(progress, entry) for entry in self._listed])
        self._follow_choice()

    def _cells(self, progress: Progress, entry: Entry) -> tuple[str, ...]:
        measure, value = progress.catalog[entry.current.measure], entry.current.value
        shown = self.tr("withdrawn") if value is None else measure.text(value)
        return str(entry.day), tr(measure.title), shown, words.entry_remarks(progress, entry)

    def _chosen(self) -> Entry | None:
        index = self.table.currentRow()
        return self._listed[index] if 0 <= index < len(self._listed) else None

    def _follow_choice(self) -> None:
        entry = self._chosen()
        for action in (self._correct, self._withdraw):
            action.setEnabled(entry is not None and entry.current.value is not None)
        advice = self.tr("Choose an entry to correct or withdraw it.") if self._listed else ""
        self._remarks.setText(
            words.entry_remarks(self._progress, entry)[:400] if entry and self._progress else advice
        )

    def _ask_to_withdraw(self) -> None:
        if self._progress and (entry := self._chosen()):
            ask_to_withdraw(self._workspace, self, self._progress, entry)


class CompareTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._progress: Progress | None = None
        self._days: list[date] = []
        self._changes: list[Change | None] = []
        self.first, self.second = QComboBox(), QComboBox()
        for box, name in ((self.first, self.tr("One visit")), (self.second, self.tr("The other visit"))):
            box.setAccessibleName(name)
            box.setMinimumWidth(130)
            box.activated.connect(self._compare)
        self.table = TextTable(self.tr("Two visits"), (self.tr("Score"), "", "", self.tr("Change")))
        self.table.hint = self.tr("No scores yet. Take a timed test or enter a scale.")
        self.table.setWordWrap(True)
        header = self.table.horizontalHeader()
        for index, width_px in enumerate((190, 115, 115)):
            header.setSectionResizeMode(index, header.ResizeMode.Fixed)
            header.resizeSection(index, width_px)
        self._grounds, self._no_curves = label(kind="muted", wrap=True), label(kind="muted", wrap=True)
        self.views: list[ChartView] = []
        self._grid = QGridLayout()
        left = column(
            row(self.first, label(self.tr("beside")), self.second, STRETCH), self.table, self._grounds
        )
        layout = row(left, scrolling(Card(self._no_curves, self._grid, STRETCH, margin=6)), margin=PAGE_PX)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.table.itemSelectionChanged.connect(self._show_grounds)

    @property
    def days(self) -> tuple[date, date] | None:
        """The earlier first."""
        chosen = [self._days[box.currentIndex()] for box in (self.first, self.second) if self._days]
        return (min(chosen), max(chosen)) if chosen else None

    def show_progress(self, progress: Progress) -> None:
        if progress.days != self._days:
            self._days = progress.days
            for box, index in ((self.first, 0), (self.second, len(self._days) - 1)):
                box.clear()
                box.addItems([str(day) for day in self._days])
                box.setCurrentIndex(index)
        self._progress = progress
        self._compare()

    def _compare(self) -> None:
        progress, days = self._progress, self.days
        self._workspace.tasks.cancel(self)
        self._no_curves.setText(self.tr("The two visits' gait and muscle curves are shown here."))
        self._no_curves.setVisible(days is None)
        for view in self.views:
            view.hide()
        rows = words.comparison(progress, days) if progress and days else []
        self._changes = [change for _, change in rows]
        self.table.setHorizontalHeaderLabels(
            [self.tr("Score"), *map(str, days or ("", "")), self.tr("Change")]
        )
        self.table.show_rows([(*cells[:3], "\n".join(cells[3:])) for cells, _ in rows])
        for index, change in enumerate(self._changes):
            tint(self.table, index, 3, words.tone(change))
        self._show_grounds()
        if progress and days:
            self._workspace.tasks.run(
                lambda: overlays(self._workspace.clinic, progress, days),
                lambda found: self._show_curves(progress, days, found),
                key=self,
            )

    def _show_grounds(self) -> None:
        index = self.table.currentRow()
        change = self._changes[index] if 0 <= index < len(self._changes) else None
        advice = (
            self.tr("Choose a score to see what it was judged by.")
            if len(self._days) > 1
            else self.tr("Comparing needs two visits with scores.")
        )
        self._grounds.setText(words.grounds_text(change) if change and change.amount is not None else advice)

    def _show_curves(self, progress: Progress, days: tuple[date, date], found: list[Overlay]) -> None:
        self._no_curves.setText(
            self.tr("Neither visit has a gait evaluation or a muscle analysis, so there are no curves.")
        )
        self._no_curves.setVisible(not found)
        while len(self.views) < len(found):
            view = ChartView(240, 235)
            self._grid.addWidget(view, *divmod(len(self.views), 2))
            self.views.append(view)
        for view, overlay in zip(self.views, found, strict=False):
            view.show_chart(words.overlay_chart(progress, overlay, days))
            view.show()
