"""The fields of a question. Only those that the chosen analysis needs are shown."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, TypeVar, cast

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLabel, QWidget

from app.services.treatment.completion import PROGRAMME
from app.services.treatment.dataset import DETAIL, Column, Dataset
from app.services.treatment.from_record import HARMED
from app.services.treatment.from_table import COUNT_NAMES, VALUE
from app.services.treatment.question import Analysis, Moment, Question
from widgets.cohort.choice_box import ChoiceBox
from widgets.controls import form

T = TypeVar("T")
_MOST_CATEGORIES = 20
_MOST_TO_PAIR = 8
_LIKELY_MEASURES = ("2mwt", "10mwt_speed", "berg")
_LIKELY_X = "muscle_knee_extensor"


class QuestionForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.analysis, self.moment, self.end = ChoiceBox[Analysis](), ChoiceBox[Moment](), ChoiceBox[Moment]()
        self.before, self.measure, self.against = ChoiceBox[str](), ChoiceBox[str](), ChoiceBox[str]()
        self.factor, self.second_factor, self.count = ChoiceBox[str](), ChoiceBox[str](), ChoiceBox[str]()
        self.groups, self.visits = ChoiceBox[tuple[str, ...]](), ChoiceBox[tuple[str, ...]]()
        self.among = ChoiceBox[tuple[tuple[str, str], ...]]()
        self.published = QCheckBox(self.tr("Rank interval as published"))
        self.published.setToolTip(self.tr("Leaves out unchanged patients, as Tan and others did."))
        rows: list[tuple[str, ChoiceBox[Any]]] = [
            (self.tr("Question"), self.analysis),
            (self.tr("Before"), self.before),
            (self.tr("Measure"), self.measure),
            (self.tr("Against"), self.against),
            (self.tr("By"), self.factor),
            (self.tr("And by"), self.second_factor),
            (self.tr("Counts"), self.count),
            (self.tr("Compare"), self.groups),
            (self.tr("Taken as"), self.moment),
            (self.tr("As at"), self.end),
            (self.tr("Visits"), self.visits),
            (self.tr("Among"), self.among),
        ]
        self._form = form(*rows)
        self._form.addRow(self.published)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(4)
        self.setLayout(self._form)
        self._boxes = [box for _, box in rows]
        self._in_use: set[QWidget] = set()
        self._categories: dict[str, list[str]] = {}
        for box in self._boxes:
            box.currentIndexChanged.connect(self._arrange)
        self.published.toggled.connect(self._arrange)
        self._dataset = Dataset("", {}, ())
        self.show_dataset(self._dataset)

    @property
    def question(self) -> Question | None:
        """None while a field has nothing to offer."""
        if any(box.value is None for box in self._boxes if box in self._in_use) or not self.analysis.value:
            return None
        return Question(
            self.analysis.value,
            tuple(filter(None, (self._of(box, "") for box in (self.before, self.against, self.measure)))),
            tuple(filter(None, (self._of(box, "") for box in (self.factor, self.second_factor)))),
            self._of(self.moment, self._of(self.end, Moment.LAST)),
            self._of(self.groups, ()),
            self._of(self.visits, ()),
            self._of(self.among, ()),
            self._of(self.count, ""),
            self.published in self._in_use and self.published.isChecked(),
        )

    def show_dataset(self, dataset: Dataset) -> None:
        if dataset.source != self._dataset.source:
            self.count.offer([])
        self._dataset = dataset
        self._categories = {key: dataset.categories(key, most=_MOST_CATEGORIES) for key in dataset.columns}
        names = {
            Analysis.PAIRED: self.tr("Before and after"),
            Analysis.GROUPS: self.tr("Two groups"),
            Analysis.FISHER: self.tr("Categories (Fisher)"),
            Analysis.PEARSON: self.tr("Correlation (Pearson)"),
            Analysis.REPEATED: self.tr("Correlation over visits"),
            Analysis.ANOVA: self.tr("Two factors (ANOVA)"),
            Analysis.COMPLETION: self.tr("Drop-outs, adverse events"),
        }
        if not {PROGRAMME, "adverse_event", HARMED} & set(dataset.columns):
            del names[Analysis.COMPLETION]
        if VALUE in dataset.columns:
            names = {analysis: names[analysis] for analysis in (Analysis.GROUPS, Analysis.FISHER)}
        self.analysis.offer([(name, analysis) for analysis, name in names.items()])
        self._arrange()

    def _of(self, box: ChoiceBox[T], otherwise: T) -> T:
        return box.value if box in self._in_use and box.value is not None else otherwise

    def _arrange(self) -> None:
        analysis, by_visit = self.analysis.value, bool(self._dataset.visits)
        self._in_use = {self.analysis}
        self._offer_measures(analysis, by_visit)
        self._offer_factors(analysis)
        ends = [(self.tr("First visit"), Moment.FIRST), (self.tr("Last visit"), Moment.LAST)]
        if by_visit and analysis in (Analysis.GROUPS, Analysis.PEARSON, Analysis.ANOVA):
            measures = (self._of(self.measure, ""), self._of(self.against, ""))
            if any(key.startswith(DETAIL) for key in measures):
                self._use(self.end, ends)
            else:
                self._use(self.moment, [(self.tr("Change, first to last"), Moment.CHANGE), *ends])
        keys = (self.factor.value or "", self.second_factor.value or "")
        if by_visit and analysis is Analysis.FISHER and not all(key.startswith(DETAIL) for key in keys):
            self._use(self.end, ends, Moment.LAST)
        follows_change = analysis is Analysis.PAIRED or self._of(self.moment, Moment.LAST) is Moment.CHANGE
        if follows_change and 2 < len(self._dataset.visits) <= _MOST_TO_PAIR:
            pairs = [(" → ".join(pair), pair) for pair in combinations(self._dataset.visits, 2)]
            self._use(self.visits, [(self.tr("Each one's first and last"), ()), *pairs])
        subgroups = [
            (f"{column.title}: {name}", ((column.key, name),))
            for column in self._factors()
            if 1 < len(self._categories[column.key]) <= _MOST_TO_PAIR and not column.numeric
            for name in self._categories[column.key]
        ]
        self._use(self.among, [(self.tr("Everyone"), ()), *subgroups])
        if analysis is Analysis.PAIRED:
            self._in_use.add(self.published)
        for field in (*self._boxes, self.published):
            self._form.setRowVisible(field, field in self._in_use)
        caption = cast(QLabel, self._form.labelForField(self.measure))
        caption.setText(self.tr("After") if self._of(self.before, "") else self.tr("Measure"))
        self.changed.emit()

    def _offer_measures(self, analysis: Analysis | None, by_visit: bool) -> None:
        ranked = analysis in (Analysis.PAIRED, Analysis.GROUPS)
        columns = [
            each for each in self._dataset.columns.values() if each.numeric or (ranked and each.grades)
        ]
        if analysis in (Analysis.PAIRED, Analysis.REPEATED):
            columns = [each for each in columns if not each.key.startswith(DETAIL)]
        entries = [(each.caption, each.key) for each in columns]
        if analysis is Analysis.FISHER and not by_visit:
            uncounted = [] if VALUE in self._dataset.columns else [(self.tr("A row is one patient"), "")]
            self._use(
                self.count, [*uncounted, *entries], *(key for _, key in entries if key.lower() in COUNT_NAMES)
            )
        if analysis in (Analysis.FISHER, Analysis.COMPLETION):
            return
        self._use(
            self.measure, entries, *_LIKELY_MEASURES, *([entries[-1][1]] if entries and not by_visit else [])
        )
        others = [entry for entry in entries if entry[1] != self.measure.value]
        if analysis in (Analysis.PEARSON, Analysis.REPEATED):
            self._use(self.against, others, _LIKELY_X, *[key for _, key in others[-1:]])
        elif not by_visit and analysis is Analysis.PAIRED:
            self._use(self.before, others, *[key for _, key in others[-1:]])
        elif not by_visit and others:
            self._use(self.before, [(self.tr("None: not a change"), ""), *others])

    def _offer_factors(self, analysis: Analysis | None) -> None:
        entries = [(column.title, column.key) for column in self._factors()]
        if analysis is Analysis.COMPLETION:
            self._use(self.factor, [*entries, (self.tr("Nothing"), "")])
        elif analysis in (Analysis.GROUPS, Analysis.FISHER, Analysis.ANOVA):
            self._use(self.factor, entries)
        if analysis in (Analysis.FISHER, Analysis.ANOVA):
            self._use(self.second_factor, [entry for entry in entries if entry[1] != self.factor.value])
        names = self._categories.get(self.factor.value or "", [])
        if analysis is Analysis.GROUPS and len(names) > 2:
            self._use(self.groups, [(" – ".join(pair), pair) for pair in combinations(names, 2)])

    def _factors(self) -> list[Column]:
        """Patients' details first, and numbers that might be codes last."""
        columns = [self._dataset.columns[key] for key, names in self._categories.items() if names]
        few = [
            each for each in columns if not each.numeric or len(self._categories[each.key]) <= _MOST_TO_PAIR
        ]
        return sorted(few, key=lambda each: (each.numeric, not each.key.startswith(DETAIL)))

    def _use(self, box: ChoiceBox[T], entries: Sequence[tuple[str, T]], *preferred: T) -> None:
        box.offer(entries, *preferred)
        self._in_use.add(box)
