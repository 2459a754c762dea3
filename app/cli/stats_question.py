"""From the options of `gaitside stats` and the table's layout to a question. A doubt is refused."""

import re
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace

from algorithms.errors import BadInput
from app.services.treatment.dataset import Dataset
from app.services.treatment.from_table import (
    COLUMN,
    COUNT_NAMES,
    PATIENT_NAMES,
    ROW,
    VALUE,
    VISIT_NAMES,
    dataset_of_table,
    holds_numbers,
    stacked,
)
from app.services.treatment.question import Analysis, Moment, Question
from app.services.treatment.table_columns import lists_scores
from devices.files.cells import Cells, read_cells
from devices.files.questions import Topic

_GROUP_NAME = re.compile(r"(group|grp|arm|treat|condition|cohort|sex|gender|diagnosis|robot).*|.*group", re.I)
_Asked = tuple[Dataset, Question]


def understand(options: Namespace) -> tuple[Dataset, Question, dict[str, Question]]:
    """Also the question for each group alone, if that was asked for."""
    asking = _Asking(options, _read(options))
    dataset, question = getattr(asking, options.test)()
    question = replace(
        question,
        moment=Moment(options.at or question.moment),
        groups=tuple(options.levels),
        among=tuple(map(asking.condition, options.where)),
        published=options.profile == "published",
    )
    by_group = {}
    if options.group and question.analysis in (Analysis.PAIRED, Analysis.PEARSON, Analysis.REPEATED):
        key = asking.key(options.group)
        by_group = {
            name: replace(question, among=(*question.among, (key, name))) for name in dataset.categories(key)
        }
    return dataset, question, by_group


def _read(options: Namespace) -> Cells:
    topics = (Topic.DATE_ORDER, Topic.DECIMAL_MARK, Topic.SHEET)
    answers = {topic.value: getattr(options, topic) for topic in topics if getattr(options, topic)}
    cells = read_cells(options.table, answers=answers)
    named = [name for name in (options.subject, options.x, options.y, options.group, options.value) if name]
    if len(named) < 2 or lists_scores(cells) or any(cells.find(name) is not None for name in named):
        return cells
    # The names show which row is the header, where that was not evident.
    return read_cells(
        options.table, expected=[name for name in named if not name.isdecimal()], answers=answers
    )


class _Asking:
    """Has a method for each test."""

    def __init__(self, options: Namespace, cells: Cells) -> None:
        self._options, self._cells = options, cells

    def paired(self) -> _Asked:
        options, cells = self._options, self._cells
        if options.value or (options.y and (options.time or (options.x and self._is_visit(options.x)))):
            return self._over_visits(
                Question(Analysis.PAIRED), options.value or options.y, options.time or options.x
            )
        names = [options.before or options.x, options.after or options.y]
        if not any(names):
            found = [cells.find("before", "pre", "baseline"), cells.find("after", "post")]
            names = options.columns or [cells.names[at] for at in found if at is not None]
        return self._dataset(), Question(Analysis.PAIRED, self._two(names))

    def groups(self) -> _Asked:
        options, cells = self._options, self._cells
        group, value = options.group, options.value or options.y or options.x
        if not group and options.x and (options.y or options.value):
            group, value = self._group_and_value(options.x, options.value or options.y)
            if not group:
                return self._side_by_side([options.x, value])
        if not group and not value and not options.before and (options.columns or len(cells.names) == 2):
            group, value = ("", "") if options.columns else self._group_and_value(*cells.names)
            if not group:
                return self._side_by_side(options.columns or cells.names)
        group = group or ("group" if cells.find("group") is not None else "")
        if options.group and options.x and options.y and self.key(options.x) != self.key(group):
            options.before, options.after, value = options.x, options.y, None
        return self._of_categories(Analysis.GROUPS, [group], value)

    def anova(self) -> _Asked:
        options = self._options
        factors = [part for name in options.factors for part in self._listed(name)]
        factors += [name for name in (options.group, options.x, options.value and options.y) if name]
        if len(factors) == 1 and options.time:
            factors.append(options.time)
            options.time = None
        return self._of_categories(Analysis.ANOVA, self._two(factors), options.value or options.y)

    def fisher(self) -> _Asked:
        options, cells = self._options, self._cells
        names = [name for name in (options.group, options.x, options.y, options.value) if name]
        worded = [name for at, name in enumerate(cells.names) if not holds_numbers(cells, at)]
        chosen = [cells.column(part) for name in options.columns for part in self._listed(name)]
        if len(names) == 2 and (options.counts or self._are_counts(names, worded)):
            names, chosen = [], [cells.column(name) for name in names]
        if not names and not chosen and not options.counts:
            names = options.factors or self._evident_categories(worded)
        if len(names) < 2 and not options.count:
            label = cells.column(names[0]) if names else None
            return stacked(cells, chosen, label), Question(
                Analysis.FISHER, factors=(ROW, COLUMN), count=VALUE
            )
        factors = self._two(names)
        count = self.key(options.count) if options.count else self._count_column(factors)
        return self._dataset(), Question(Analysis.FISHER, factors=factors, count=count)

    def pearson(self) -> _Asked:
        options = self._options
        return self._dataset(), Question(
            Analysis.PEARSON, self._two(options.columns or [options.x, options.y])
        )

    def repeated(self) -> _Asked:
        measures = self._two([self._options.x, self._options.y])
        return self._dataset(needs_patient=True), Question(Analysis.REPEATED, measures)

    def key(self, name: str | None) -> str:
        """A column or, in a table with a row for each score, a measure."""
        cells = self._cells
        if not name:
            raise self._unclear()
        if lists_scores(cells) and cells.find(name) is None:
            return next((each for each in cells.texts("measure") if each.casefold() == name.casefold()), name)
        return cells.names[cells.column(name)]

    def condition(self, text: str) -> tuple[str, str]:
        name, equals, wanted = text.partition("=")
        if not equals:
            raise BadInput(f"--where is {text!r}; write it as COLUMN=CATEGORY.")
        return self.key(name.strip()), wanted.strip()

    def _dataset(self, visit: str | None = None, *, needs_patient: bool = False) -> Dataset:
        options, cells = self._options, self._cells
        visit = visit or options.time
        when = cells.column(visit) if visit else cells.find(*VISIT_NAMES) if lists_scores(cells) else None
        who = cells.column(options.subject) if options.subject else None
        if (
            who is None
            and (needs_patient or when is not None)
            and (who := cells.find(*PATIENT_NAMES)) is None
        ):
            raise BadInput(f"Name the column of {cells.source} that holds the patient, with --subject.")
        dataset, likely = dataset_of_table(cells, who, when), cells.find(*PATIENT_NAMES)
        if who is None and likely is not None and self._repeats_among_those_tested(likely):
            note = (
                f"Several rows have the same {cells.names[likely]}, but were taken for different patients. "
                "If they are not, name that column with --subject, or see `stats repeated`."
            )
            return replace(dataset, notes=(*dataset.notes, note))
        return dataset

    def _over_visits(self, question: Question, value: str, visit: str | None) -> _Asked:
        options, cells = self._options, self._cells
        visits = tuple(name for name in (options.before, options.after) if name)
        holding = (name for name in cells.names if visits and set(visits) <= set(cells.texts(name)))
        named = cells.find(*VISIT_NAMES)
        visit = visit or next(holding, None) or (None if named is None else cells.names[named])
        if not visit or len(visits) == 1:
            raise self._unclear()
        return self._dataset(visit), replace(
            question, measures=(self.key(value),), visits=visits, moment=Moment.CHANGE
        )

    def _of_categories(self, analysis: Analysis, factors: Sequence[str], value: str | None) -> _Asked:
        options = self._options
        question = Question(analysis, factors=tuple(map(self.key, factors)), moment=Moment.CHANGE)
        if value and (options.before or options.after or options.at):
            return self._over_visits(question, value, options.time)
        measures = (self.key(value),) if value else self._two([options.before, options.after])
        return self._dataset(), replace(question, measures=measures)

    def _side_by_side(self, names: Sequence[str]) -> _Asked:
        chosen = [self._cells.column(key) for key in self._two(names)]
        return stacked(self._cells, chosen), Question(Analysis.GROUPS, (VALUE,), (COLUMN,))

    def _group_and_value(self, first: str, second: str) -> tuple[str, str]:
        """No group if each column holds one group's values."""
        cells, orders = self._cells, ((first, second), (second, first))
        for group, value in orders:
            if self.key(group) in cells.names and not holds_numbers(cells, cells.column(group)):
                return group, value
        for group, value in orders:
            if _GROUP_NAME.fullmatch(self.key(group)) and not _GROUP_NAME.fullmatch(self.key(value)):
                return group, value
        if len(set(cells.texts(first)) - {""}) == 2:
            raise BadInput(
                f"{self.key(first)} could name two groups or hold the values of one. "
                "Say which, with --group and --value or with --columns."
            )
        return "", second

    def _is_visit(self, name: str) -> bool:
        cells, subject = self._cells, self._options.subject
        column = cells.column(name)
        patient = cells.column(subject) if subject else cells.find(*PATIENT_NAMES)
        if not holds_numbers(cells, column):
            return patient is not None
        return (
            patient is not None
            and self._repeats(patient)
            and (column == cells.find(*VISIT_NAMES) or len(set(cells.texts(column))) == 2)
        )

    def _repeats(self, column: int) -> bool:
        return len(set(self._cells.texts(column))) < len(self._cells.rows)

    def _repeats_among_those_tested(self, column: int) -> bool:
        cells = self._cells
        conditions = [
            (cells.column(key), name.casefold()) for key, name in map(self.condition, self._options.where)
        ]
        texts = [
            row[column] for row in cells.rows if all(row[at].casefold() == name for at, name in conditions)
        ]
        return len(set(filter(None, texts))) < len(list(filter(None, texts)))

    def _are_counts(self, names: list[str], worded: list[str]) -> bool:
        """Two columns of numbers beside one that names a few rows, none of them a patient."""
        cells = self._cells
        if len(cells.names) != 3 or len(worded) != 1 or worded[0] in map(self.key, names):
            return False
        is_of_patients = self._options.subject or cells.find(*PATIENT_NAMES) is not None
        return (
            not is_of_patients and not self._repeats(cells.column(worded[0])) and not self._are_codes(names)
        )

    def _are_codes(self, names: Sequence[str]) -> bool:
        return (
            all(set(self._cells.texts(name)) <= {"", "0", "1", "2", "3"} for name in names)
            and len(self._cells.rows) > 3
        )

    def _evident_categories(self, worded: list[str]) -> list[str]:
        """The two columns of a table with a row for each patient. None of a table of counts."""
        cells = self._cells
        patient = cells.find(*PATIENT_NAMES)
        others = [name for at, name in enumerate(cells.names) if at != patient]
        worded = [name for name in worded if name in others]
        if len(worded) == 2 and (len(others) == 2 or self._count_column(tuple(worded))):
            return worded
        numbers_its_rows = len(cells.names) > 2 and cells.texts(0) == [
            str(at + 1) for at in range(len(cells.rows))
        ]
        labels_repeat = any(self._repeats(cells.column(name)) for name in worded)
        if (
            patient is not None
            or len(worded) > 1
            or labels_repeat
            or numbers_its_rows
            or self._are_codes(others)
        ):
            raise BadInput(
                f"It is unclear whether {cells.source} holds patients or counts. Name two columns with --x "
                "and --y, or give --counts, with --x for a column that only names the rows."
            )
        return []

    def _count_column(self, factors: tuple[str, ...]) -> str:
        """One that is named like a count, where each combination has a single row."""
        cells = self._cells
        found = cells.find(*COUNT_NAMES)
        if found is None or cells.names[found] in factors or lists_scores(cells):
            return ""
        return (
            cells.names[found]
            if len(set(zip(*map(cells.texts, factors), strict=True))) == len(cells.rows)
            else ""
        )

    def _listed(self, name: str) -> list[str]:
        return [name] if self._cells.find(name) is not None else name.split(",")

    def _two(self, names: Sequence[str]) -> tuple[str, ...]:
        names = self._listed(names[0]) if len(names) == 1 else names
        if len(names) != 2:
            raise self._unclear()
        return tuple(map(self.key, names))

    def _unclear(self) -> BadInput:
        columns = ", ".join(self._cells.names[:12])
        return BadInput(
            f"It is unclear which columns to test. {self._options.usage} The table has {columns}."
        )
