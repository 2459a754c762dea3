"""Taking from a dataset the values that a question needs, and saying who has none."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from algorithms.cohort.samples import denoised
from algorithms.errors import BadInput
from app.services.treatment.completion import course_of
from app.services.treatment.dataset import DETAIL, Column, Dataset, Row, category
from app.services.treatment.question import Analysis, Entry, Moment, Question, Sample

_NEEDS = {
    Analysis.PAIRED: ((1, 2), (0,)),
    Analysis.GROUPS: ((1, 2), (1,)),
    Analysis.FISHER: ((0,), (2,)),
    Analysis.PEARSON: ((2,), (0,)),
    Analysis.REPEATED: ((2,), (0,)),
    Analysis.ANOVA: ((1, 2), (2,)),
    Analysis.COMPLETION: ((0,), (0, 1)),
}
"""How many measures, and how many factors."""


class _Missing(Exception):
    """Why a patient contributes nothing."""


def gather(dataset: Dataset, question: Question) -> Sample:
    measures = _on_one_scale(tuple(map(dataset.column, question.measures)), question)
    factors = tuple(map(dataset.column, question.factors))
    _check(dataset, question, measures)
    gatherer = _Gatherer(dataset, question, measures, factors)
    entries = gatherer.entries()
    notes = (*(each.doubt for each in measures if each.doubt), *dataset.notes, *gatherer.notes)
    return Sample(
        question,
        measures,
        factors,
        tuple(entries),
        dataset.source,
        bool(dataset.visits),
        dataset.simulated,
        notes,
    )


def _on_one_scale(measures: tuple[Column, ...], question: Question) -> tuple[Column, ...]:
    """If before or after is in grades, so is the other: the grade 2 comes fourth, and is not the number 3."""
    graded = [each for each in measures if each.grades]
    if not graded or question.analysis not in (Analysis.PAIRED, Analysis.GROUPS):
        return measures
    if graded[0].grades != graded[-1].grades:
        raise BadInput(f"{graded[0].title} and {graded[-1].title} are different scales. Choose two of one.")
    return tuple(replace(each, grades=graded[0].grades, direction=graded[0].direction) for each in measures)


def _check(dataset: Dataset, question: Question, measures: Sequence[Column]) -> None:
    measure_counts, factor_counts = _NEEDS[question.analysis]
    if len(question.measures) not in measure_counts or len(question.factors) not in factor_counts:
        raise BadInput(f"This analysis takes {measure_counts[0]} measures and {factor_counts[0]} categories.")
    keys = (*question.measures, *question.factors)
    if len(set(keys)) < len(keys):
        raise BadInput("The same column was chosen twice. Choose two different ones.")
    if question.analysis is Analysis.PAIRED and len(measures) == 1 and not dataset.visits:
        raise BadInput("Before and after needs a column for each, or columns for the patient and the visit.")
    if question.moment is Moment.CHANGE and any(key.startswith(DETAIL) for key in question.measures):
        raise BadInput("A patient's age or time from onset has no change. Take it at the first visit.")
    ranked = question.analysis in (Analysis.PAIRED, Analysis.GROUPS)
    for column in (*measures, *([dataset.column(question.count)] if question.count else [])):
        if column.grades and not ranked:
            raise BadInput(
                f"{column.title} is in grades, which have no mean. Compare before and after, or two groups."
            )
        if not (column.numeric or column.grades):
            raise BadInput(
                dataset.faults.get(column.key) or f"{column.title} is not a number. Choose a measure that is."
            )
    wanted = [(key, [each], dataset.categories(key)) for key, each in question.among]
    wanted += [(key, list(question.groups), dataset.categories(key)) for key in question.factors[:1]]
    for what, names, known in [*wanted, ("the visits", list(question.visits), list(dataset.visits))]:
        if unknown := [name for name in names if name.casefold() not in map(str.casefold, known)]:
            raise BadInput(f"There is no {unknown[0]!r} under {what}. Choose from {', '.join(known[:12])}.")


class _Gatherer:
    def __init__(
        self, dataset: Dataset, question: Question, measures: Sequence[Column], factors: Sequence[Column]
    ) -> None:
        self._dataset, self._question, self._measures, self._factors = dataset, question, measures, factors
        self._spellings: dict[tuple[str, str], str] = {}
        self._is_correlation = question.analysis in (Analysis.PEARSON, Analysis.REPEATED)
        self._measures_vary = not dataset.scheduled and not any(
            key.startswith(DETAIL) for key in question.measures
        )
        self._measured_once = 0
        self.notes: list[str] = []

    def entries(self) -> list[Entry]:
        entries, units = [], self._units()
        for rows in units:
            try:
                entries += self._entries_of(rows)
            except _Missing as missing:
                entries.append(Entry(rows[0].who, missing=str(missing)))
        if self._measured_once:
            self.notes.append(f"Patients whose last value is also their first: {self._measured_once}.")
        if self._dataset.scheduled and len({each.visits for each in entries if len(each.visits) == 2}) > 1:
            self.notes.append("Some patients missed a visit, so not all changes span the same two visits.")
        if not self._dataset.visits and self._question.analysis is not Analysis.REPEATED:
            if any(len(rows) > 1 for rows in units) and any(not each.grades for each in self._measures):
                self.notes.append("Where a patient has several rows, their mean stands for the patient.")
            if len({rows[0].who for rows in units}) < len(units):
                self.notes.append(
                    "Some patients occur in more than one category, but the test takes them for different "
                    "people. If they are the same people, do not rely on p."
                )
        return entries

    def _units(self) -> list[list[Row]]:
        """Each patient's rows. Without visits, a patient's rows in different categories stay apart."""
        units: defaultdict[tuple[str, ...], list[Row]] = defaultdict(list)
        keys = [*self._question.factors, *(key for key, _ in self._question.among)]
        for row in self._dataset.rows:
            apart = () if self._dataset.visits else (self._label([row], key) for key in keys)
            units[row.who, *apart].append(row)
        return [rows for rows in units.values() if self._is_asked_about(rows)]

    def _is_asked_about(self, rows: list[Row]) -> bool:
        question = self._question
        if any(self._label(rows, key).casefold() != wanted.casefold() for key, wanted in question.among):
            return False
        group = self._label(rows, question.factors[0]) if question.groups else ""
        return not group or group.casefold() in map(str.casefold, question.groups)

    def _entries_of(self, rows: list[Row]) -> list[Entry]:
        question, who = self._question, rows[0].who
        if question.analysis is Analysis.COMPLETION:
            return [course_of(rows, "".join(self._label(rows, key) for key in question.factors))]
        labels = tuple(self._label(rows, key) for key in question.factors)
        for factor, label in zip(self._factors, labels, strict=True):
            if not label:
                raise _Missing(f"No value of {factor.title}")
        if question.analysis is Analysis.FISHER:
            return [Entry(who, labels=labels, count=self._count(rows[0]))]
        if question.analysis is Analysis.REPEATED:
            return self._pairs(rows)
        usable = self._usable(rows)
        numbers, visits = self._over_visits(usable) if self._dataset.visits else (self._means(usable), ())
        if len(numbers) == 2 and question.analysis in (Analysis.GROUPS, Analysis.ANOVA):
            numbers = (_change(*numbers),)
        return [Entry(who, numbers, labels, visits)]

    def _label(self, rows: list[Row], key: str) -> str:
        """A category that changes is taken at the first visit, unless the last is asked about."""
        is_last = self._question.moment is Moment.LAST and self._question.analysis is not Analysis.PAIRED
        values = [row.values[key] for row in rows if key in row.values]
        label = category(values[-1 if is_last else 0]) if values else ""
        return self._spellings.setdefault((key, label.casefold()), label)

    def _count(self, row: Row) -> int:
        count = row.values.get(self._question.count) if self._question.count else 1.0
        if not isinstance(count, float) or count < 0 or not count.is_integer():
            found = "missing" if count is None else category(count)
            raise BadInput(f"The count of {row.who} is {found}; it must be a whole number from 0.")
        return int(count)

    def _lack(self, rows: list[Row]) -> str:
        """Why none of the rows has all the measures."""
        for column in self._measures:
            if not any(column.key in row.values for row in rows):
                reasons = (row.unusable[column.key] for row in rows if column.key in row.unusable)
                return next(reasons, f"No value of {column.title}")
        return "The two measures were never taken at the same visit"

    def _usable(self, rows: list[Row]) -> list[Row]:
        if self._question.visits:
            rows = [
                row
                for name in self._question.visits
                for row in rows
                if row.visit.casefold() == name.casefold()
            ]
        if usable := [row for row in rows if self._is_whole(row)]:
            return usable
        raise _Missing(self._lack(rows))

    def _is_whole(self, row: Row) -> bool:
        return all(key in row.values for key in self._question.measures)

    def _basis(self, row: Row) -> list[str]:
        return [row.bases.get(key, "") for key in self._question.measures]

    def _numbers(self, row: Row) -> tuple[float, ...]:
        values = [(column, row.values[column.key]) for column in self._measures]
        if any(
            category(value) not in each.grades if each.grades else isinstance(value, str)
            for each, value in values
        ):
            raise _Missing("A value that the measure does not take")
        return tuple(
            float(each.grades.index(category(value)) if each.grades else value) for each, value in values
        )

    def _means(self, rows: list[Row]) -> tuple[float, ...]:
        numbers = list(map(self._numbers, rows))
        if self._measures[-1].grades and len(set(numbers)) > 1:
            raise _Missing("Several rows with different grades, which have no mean")
        return tuple(map(fmean, zip(*numbers, strict=True)))

    def _over_visits(self, rows: list[Row]) -> tuple[tuple[float, ...], tuple[str, ...]]:
        question = self._question
        if len(self._measures) == 2 and not self._is_correlation:
            raise BadInput("With visits, before and after are visits of one measure. Name one measure.")
        if question.analysis is not Analysis.PAIRED and question.moment is not Moment.CHANGE:
            end = 0 if question.moment is Moment.FIRST else -1
            row, planned = rows[end], (question.visits or self._dataset.visits)[end]
            if self._dataset.scheduled and row.visit.casefold() != planned.casefold():
                raise _Missing(f"No value at the visit {planned}")
            if len(rows) == 1 and question.moment is Moment.LAST and self._measures_vary:
                self._measured_once += 1
            return self._numbers(row), (row.visit,)
        if len(rows) < 2:
            raise _Missing("Measured at only one visit")
        last = rows[-1]
        first = next(row for row in rows if self._basis(row) == self._basis(last))
        if first is last:
            raise _Missing("The visits were analysed in ways that cannot be compared")
        earlier, later, visits = self._numbers(first), self._numbers(last), (first.visit, last.visit)
        return tuple(map(_change, earlier, later)) if self._is_correlation else (*earlier, *later), visits

    def _pairs(self, rows: list[Row]) -> list[Entry]:
        basis, entries = self._basis(self._usable(rows)[-1]), []
        for row in rows:
            entry = Entry(row.who, visits=(row.visit,) if row.visit else ())
            if not self._is_whole(row):
                entries.append(replace(entry, missing=f"{self._lack([row])} at a visit"))
            elif self._basis(row) != basis:
                entries.append(replace(entry, missing="A visit analysed in a way that cannot be compared"))
            else:
                entries.append(replace(entry, numbers=self._numbers(row)))
        return entries


def _change(before: float, after: float) -> float:
    return float(denoised(np.array(after - before), np.array([before, after])))
