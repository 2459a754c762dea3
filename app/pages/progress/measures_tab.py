"""The clinic's catalog: every measure with its thresholds, and forms to add its own."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from algorithms.clinical.change import Meaning, Threshold
from algorithms.clinical.entry_check import Limit
from algorithms.clinical.measures import Direction, Kind, Measure
from algorithms.clinical.population import Population
from app.pages.progress.fields import measure_choice
from app.pages.vitals.dialog import SaveDialog
from app.reports.progress_words import scope_text
from app.services.measures import add_own_measure, remove_own_measure
from app.services.progress import Progress
from app.services.thresholds import add_threshold, remove_threshold
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.controls import PAGE_PX, STRETCH, TextTable, button, column, confirm, form, holding, label, row
from widgets.vitals.fields import Choice, NumberField


class MeasuresTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._measures: list[Measure] = []
        self._own: tuple[Measure, ...] = ()
        self._thresholds: tuple[Threshold, ...] = ()
        self.measures = TextTable(self.tr("Measures"), [self.tr("Measure"), self.tr("Key in tables")])
        self.thresholds = TextTable(
            self.tr("Thresholds"), [self.tr("Threshold"), self.tr("Holds for"), self.tr("Source")]
        )
        self.thresholds.setWordWrap(True)
        self._about = label(wrap=True)
        self._remove_measure = button(self.tr("Remove measure"), self._drop_measure)
        self._remove_threshold = button(self.tr("Remove threshold"), self._drop_threshold)
        left = column(
            self.measures,
            row(button(self.tr("Add measure"), self._ask_for_measure, "plus"), self._remove_measure, STRETCH),
        )
        actions = row(
            button(self.tr("Add threshold"), self._ask_for_threshold, "plus"), self._remove_threshold, STRETCH
        )
        layout = row(left, column(self._about, self.thresholds, actions), spacing=12, margin=PAGE_PX)
        layout.setStretch(0, 2)
        layout.setStretch(1, 3)
        self.setLayout(layout)
        self.measures.itemSelectionChanged.connect(self._show_measure)
        self.thresholds.itemSelectionChanged.connect(self._enable)

    def show_progress(self, progress: Progress) -> None:
        chosen, catalog = self._measures and self._measure(), progress.catalog
        added = [each for each in catalog.own if each not in self._own]
        self._own, self._thresholds = catalog.own, progress.thresholds
        self._measures = list(dict.fromkeys([*catalog.own, *catalog.all]))
        self.measures.show_rows([(tr(each.title), each.key) for each in self._measures])
        wanted = added[0] if added else chosen
        self.measures.selectRow(
            next((index for index, each in enumerate(self._measures) if each == wanted), 0)
        )

    def _measure(self) -> Measure:
        return self._measures[min(max(self.measures.currentRow(), 0), len(self._measures) - 1)]

    def _listed(self) -> list[Threshold]:
        return [each for each in self._thresholds if each.measure == self._measure().key]

    def _show_measure(self) -> None:
        measure = self._measure()
        self._about.setText(
            self.tr("{0} takes {1}. {2}").format(tr(measure.title), measure.allowed, tr(measure.explanation))
        )
        self.thresholds.show_rows(
            [
                (
                    f"{each.meaning} {each.amount:g} {'%' if each.in_percent else measure.unit}",
                    scope_text(each),
                    self.tr("The clinic's: ") * each.own + each.source,
                )
                for each in self._listed()
            ]
        )
        self._enable()

    def _enable(self) -> None:
        index, listed = self.thresholds.currentRow(), self._listed()
        self._remove_measure.setEnabled(self._measure() in self._own)
        self._remove_threshold.setEnabled(0 <= index < len(listed) and listed[index].own)

    def _drop_measure(self) -> None:
        self._remove(
            self.tr("Remove this measure for the whole clinic?"),
            partial(remove_own_measure, self._workspace.clinic, self._measure().key),
        )

    def _drop_threshold(self) -> None:
        threshold = self._listed()[self.thresholds.currentRow()]
        self._remove(
            self.tr("Remove this threshold for the whole clinic?"),
            partial(remove_threshold, self._workspace.clinic, threshold),
        )

    def _remove(self, question: str, work: Callable[[], object]) -> None:
        if confirm(self, question, self.tr("Remove")):
            self._workspace.tasks.run(work, lambda _: self._workspace.record_changed.emit())

    def _ask_for_measure(self) -> None:
        title, unit, what = QLineEdit(), QLineEdit(), QLineEdit()
        categories = QLineEdit(placeholderText=self.tr("Lowest first, with commas; empty for a number"))
        least, most, whole = (
            NumberField(self.tr("Lowest")),
            NumberField(self.tr("Highest")),
            QCheckBox(self.tr("Whole numbers only")),
        )
        ways = {
            Direction.HIGHER: self.tr("Higher"),
            Direction.LOWER: self.tr("Lower"),
            Direction.NEITHER: self.tr("Neither"),
        }
        direction = Choice(self.tr("Better"), ways)

        def prepare() -> Callable[[], object]:
            names = tuple(filter(None, map(str.strip, categories.text().split(","))))
            kind, is_whole = Kind.CATEGORY if names else Kind.NUMBER, whole.isChecked()
            measure = Measure(
                "",
                title.text(),
                unit.text().strip(),
                kind,
                direction.value(),
                least.value(),
                most.value(),
                decimals=0 if is_whole else 2,
                whole=is_whole,
                categories=names,
                what=what.text().strip(),
            )
            return partial(add_own_measure, self._workspace.clinic, measure)

        fields = form(
            (self.tr("Name"), title),
            (self.tr("Unit"), unit),
            (self.tr("Range"), holding(row(least, label(self.tr("to")), most, whole, STRETCH))),
            (self.tr("Categories"), categories),
            (self.tr("Better"), direction),
            (self.tr("What it is"), what),
        )
        SaveDialog(self._workspace, self, self.tr("Add measure"), holding(fields), prepare).open()

    def _ask_for_threshold(self) -> None:
        choice = measure_choice(
            [each for each in self._measures if each.kind is Kind.NUMBER], self._measure().key
        )
        kinds = {
            Meaning.DETECTABLE: self.tr("Detectable (MDC): beyond measurement error"),
            Meaning.IMPORTANT: self.tr("Important (MCID): matters to the patient"),
        }
        meaning, amount, percent = (
            Choice(self.tr("Kind"), kinds),
            NumberField(self.tr("Size")),
            QCheckBox(self.tr("In % of the earlier value, not in the measure's unit")),
        )
        groups: dict[Population | None, str] = {each: tr(each).capitalize() for each in Population}
        population = Choice(self.tr("Population"), groups | {None: self.tr("Any")})
        words, source = QLineEdit(placeholderText=self.tr("Such as “cerebral palsy”, or empty")), QLineEdit()
        first, last = NumberField(self.tr("First day")), NumberField(self.tr("Last day"))

        def prepare() -> Callable[[], object]:
            threshold = Threshold(
                choice.value().key,
                meaning.value(),
                amount.value() or 0,
                source.text().strip(),
                population.value(),
                percent.isChecked(),
                Limit(first.value(), last.value()),
                diagnosis_holds=words.text().strip(),
            )
            return partial(add_threshold, self._workspace.clinic, threshold)

        fields = form(
            (self.tr("Measure"), choice),
            (self.tr("Kind"), meaning),
            (self.tr("Size"), holding(row(amount, percent, STRETCH))),
            (self.tr("Population"), population),
            (self.tr("Diagnosis holds"), words),
            (self.tr("Days since onset"), holding(row(first, label(self.tr("to")), last, STRETCH))),
            (self.tr("Source"), source),
        )
        SaveDialog(self._workspace, self, self.tr("Add threshold"), holding(fields), prepare).open()
