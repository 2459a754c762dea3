"""Running the test that a question asks for."""

from collections import Counter
from dataclasses import dataclass

from algorithms.cohort.anova import TwoWayAnova, two_way_anova
from algorithms.cohort.comparisons import GroupComparison, PairedComparison, compare_groups, compare_paired
from algorithms.cohort.correlation import Correlation, RepeatedCorrelation, pearson, repeated_correlation
from algorithms.cohort.fisher import FisherTest, fisher_exact
from algorithms.cohort.samples import Numbers, attempt, require_patients
from app.services.treatment.completion import Completion, count_completion
from app.services.treatment.question import Analysis, Sample


@dataclass(frozen=True)
class CrossTable:
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    counts: tuple[tuple[int, ...], ...]
    test: FisherTest


Outcome = (
    PairedComparison
    | GroupComparison
    | CrossTable
    | Correlation
    | RepeatedCorrelation
    | TwoWayAnova
    | Completion
)
OUTCOME_TYPES: dict[Analysis, type[Outcome]] = {
    Analysis.PAIRED: PairedComparison,
    Analysis.GROUPS: GroupComparison,
    Analysis.FISHER: CrossTable,
    Analysis.PEARSON: Correlation,
    Analysis.REPEATED: RepeatedCorrelation,
    Analysis.ANOVA: TwoWayAnova,
    Analysis.COMPLETION: Completion,
}


@dataclass(frozen=True)
class Answer:
    sample: Sample
    n: int
    """Patients, or pairs of values in a repeated correlation."""
    missing: dict[str, int]
    """How many were left out, for each reason."""
    outcome: Outcome | None
    reasons: tuple[str, ...]
    """Why the outcome, or a part of it, could not be computed."""


def answer(sample: Sample) -> Answer:
    reasons: list[str] = []
    outcome = attempt(lambda: _outcome(sample), reasons)
    count = sum(entry.count for entry in sample.used)
    return Answer(sample, count, sample.missing, outcome, (*reasons, *getattr(outcome, "reasons", ())))


def _outcome(sample: Sample) -> Outcome:
    question, used = sample.question, sample.used
    graded = any(column.grades for column in sample.measures)

    def numbers(index: int) -> list[float]:
        return [entry.numbers[index] for entry in used]

    def labels(index: int) -> list[str]:
        return [entry.labels[index] for entry in used]

    match question.analysis:
        case Analysis.PAIRED:
            return compare_paired(numbers(0), numbers(1), graded=graded, published=question.published)
        case Analysis.GROUPS:
            require_patients(len(used))
            return compare_groups(_by_group(sample), graded=graded)
        case Analysis.FISHER:
            return _cross_table(sample)
        case Analysis.PEARSON:
            return pearson(numbers(0), numbers(1))
        case Analysis.REPEATED:
            return repeated_correlation([entry.who for entry in used], numbers(0), numbers(1))
        case Analysis.ANOVA:
            return two_way_anova(numbers(0), labels(0), labels(1))
        case Analysis.COMPLETION:
            return count_completion(used)


def _by_group(sample: Sample) -> dict[str, Numbers]:
    used = sample.used
    names = sample.question.groups or dict.fromkeys(entry.labels[0] for entry in used)
    return {
        name: [each.numbers[0] for each in used if each.labels[0].casefold() == name.casefold()]
        for name in names
    }


def _cross_table(sample: Sample) -> CrossTable:
    tally = Counter[tuple[str, ...]]()
    for entry in sample.used:
        tally[entry.labels] += entry.count
    rows, columns = (tuple(dict.fromkeys(labels[side] for labels in tally)) for side in (0, 1))
    counts = tuple(tuple(tally[row, column] for column in columns) for row in rows)
    return CrossTable(rows, columns, counts, fisher_exact(counts))
