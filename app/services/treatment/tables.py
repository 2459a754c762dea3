"""An answer's numbers as tables, for the screen, the report, a terminal and CSV files."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple
from typing import NamedTuple

from algorithms.cohort.anova import TwoWayAnova
from algorithms.cohort.comparisons import GroupComparison, PairedComparison, TTest
from algorithms.cohort.correlation import Correlation, RepeatedCorrelation
from algorithms.cohort.rank_tests import RankTest
from algorithms.cohort.samples import Summary
from app.services.treatment.answering import Answer, CrossTable
from app.services.treatment.completion import Completion
from app.services.treatment.question import Analysis, Sample
from app.services.treatment.wording import value_name

_Cell = str | int | float | None
"""None could not be computed; empty text does not apply."""


class Listing(NamedTuple):
    name: str
    headers: Sequence[str]
    rows: Sequence[Sequence[_Cell]]


def result_tables(answer: Answer) -> list[Listing]:
    """The tests come first."""
    sample, outcome = answer.sample, answer.outcome
    match outcome:
        case PairedComparison():
            t_tests = {"Paired t": outcome.t_test}
            summaries = {"Before": outcome.before, "After": outcome.after, "Change": outcome.change}
            tests = _tests(
                "After less before", t_tests, "Signed-rank V", outcome.signed_rank, outcome.cohens_d, sample
            )
            return [tests, *_summaries(summaries, sample)]
        case GroupComparison():
            t_tests = {"Welch's t": outcome.t_test, "Student's t": outcome.student_t_test}
            summaries = dict(zip(outcome.names, (outcome.first, outcome.second), strict=True))
            name = " less ".join(outcome.names)
            tests = _tests(name, t_tests, "Mann-Whitney U", outcome.mann_whitney, outcome.cohens_d, sample)
            return [tests, *_summaries(summaries, sample)]
        case CrossTable():
            return _cross_table(outcome, sample)
        case Correlation():
            return [_correlations({"Pearson": outcome})]
        case RepeatedCorrelation():
            return [_correlations({"Within patients": outcome.within, "Between patients": outcome.between})]
        case TwoWayAnova():
            return [_anova(outcome, sample)]
        case Completion():
            return _completion(outcome, sample)
    return []


def patient_table(sample: Sample) -> Listing:
    """What each patient contributed, or why nothing."""
    analysis = sample.question.analysis
    if analysis is Analysis.COMPLETION:
        rows = [(each.who, *each.labels[:3], "; ".join(each.labels[3:])) for each in sample.entries]
        return Listing("Patients", ["Patient", "Group", "Programme", "Reason", "Adverse events"], rows)
    if analysis is Analysis.PAIRED:
        names = ["Before", "After"]
    else:
        count = 2 if analysis in (Analysis.PEARSON, Analysis.REPEATED) else min(1, len(sample.measures))
        names = [value_name(sample, index) for index in range(-count, 0)]
    grades = sample.measures[-1].grades if sample.measures and not sample.is_of_change else ()
    counted = ["Count"] if sample.question.count else []
    headers = [*(factor.title for factor in sample.factors), *names, *counted]

    def cells(numbers: Sequence[float]) -> list[_Cell]:
        return [grades[round(number)] if grades else number for number in numbers]

    return Listing(
        "Patients",
        ["Patient", "Visits", *headers, "Left out because"],
        [
            (
                each.who,
                " to ".join(each.visits),
                *(
                    [""] * len(headers)
                    if each.missing
                    else [*each.labels, *cells(each.numbers), *[each.count] * len(counted)]
                ),
                each.missing,
            )
            for each in sample.entries
        ],
    )


def _tests(
    name: str,
    t_tests: dict[str, TTest | None],
    rank_name: str,
    ranked: RankTest,
    d: float | None,
    sample: Sample,
) -> Listing:
    column = sample.measures[-1]
    unit = "grades" if column.grades else column.unit
    rows: list[Sequence[_Cell]] = [
        (title, test.difference, *test.interval, test.t, test.df, test.p) if test else (title, *[None] * 6)
        for title, test in t_tests.items()
    ]
    if ranked.confidence < 0.95:
        rank_name += f" ({100 * ranked.confidence:.0f} % interval)"
    rows.append((rank_name, ranked.shift, *(ranked.interval or (None, None)), ranked.statistic, "", ranked.p))
    if ranked.exact_p is not None:
        rows.append(("The same, exact", *[""] * 5, ranked.exact_p))
    rows.append(("Cohen's d (no unit)", d, *[""] * 5))
    headers = [
        "Test",
        f"Estimate ({unit})" if unit else "Estimate",
        "95 % from",
        "to",
        "Statistic",
        "df",
        "p",
    ]
    return Listing(name, headers, rows)


def _summaries(summaries: dict[str, Summary], sample: Sample) -> list[Listing]:
    column = sample.measures[-1]
    rows = [
        (name, each.n, each.mean, each.sd, each.median, *each.quartiles) for name, each in summaries.items()
    ]
    headers = ["Values", "n", "Mean", "SD", "Median", "Lower quartile", "Upper quartile"]
    return (
        []
        if column.grades
        else [Listing(f"Summary ({column.unit})" if column.unit else "Summary", headers, rows)]
    )


def _cross_table(outcome: CrossTable, sample: Sample) -> list[Listing]:
    first, second = (factor.title for factor in sample.factors)
    odds = {"Odds ratio": outcome.test.odds_ratio} if len(outcome.rows) == len(outcome.columns) == 2 else {}
    test: list[_Cell] = ["Fisher's exact", sum(map(sum, outcome.counts)), *odds.values(), outcome.test.p]
    counts: list[Sequence[_Cell]] = [
        (name, *row) for name, row in zip(outcome.rows, outcome.counts, strict=True)
    ]
    return [
        Listing("Association", ["Test", "n", *odds, "p"], [test]),
        Listing(f"Patients by {first} and {second}", [first, *outcome.columns], counts),
    ]


def _correlations(correlations: dict[str, Correlation | None]) -> Listing:
    rows = [
        (name, each.r, *(each.interval or (None, None)), each.f, each.df, each.p)
        if each
        else (name, *[None] * 6)
        for name, each in correlations.items()
    ]
    return Listing("Correlation", ["Kind", "r", "95 % from", "to", "F", "df", "p"], rows)


def _anova(outcome: TwoWayAnova, sample: Sample) -> Listing:
    names = (*(factor.title for factor in sample.factors), "Interaction")
    effects = zip(names, (outcome.first, outcome.second, outcome.interaction), strict=True)
    rows: list[Sequence[_Cell]] = [(name, *astuple(effect)) for name, effect in effects]
    residual = ("Residual", outcome.residual_squares, outcome.residual_df, "", "", "")
    return Listing(
        "Analysis of variance", ["Source", "Sum of squares", "df", "F", "p", "Partial η²"], [*rows, residual]
    )


def _completion(outcome: Completion, sample: Sample) -> list[Listing]:
    headers = ["Group", "Patients", "Completed", "Dropped out", "Ongoing", "No entry", "Adverse event"]
    tallies = [
        (each.group or "Not given", *astuple(each)[1:]) for each in (*outcome.groups, outcome.everyone)
    ]
    reasons = Counter(entry.labels[2] for entry in sample.used if entry.labels[2])
    events = Counter(event for entry in sample.used for event in entry.labels[3:])
    listings = (
        Listing("Completion", headers, tallies),
        Listing("Reasons for dropping out", ["Reason", "Patients"], reasons.most_common()),
        Listing("Adverse events", ["Event", "Visits"], events.most_common()),
    )
    return [listing for listing in listings if listing.rows]
