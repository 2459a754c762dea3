"""An answer as a section, with its figure and tables, for the Cohort page and its report."""

from collections import defaultdict

from algorithms.cohort.correlation import Correlation, RepeatedCorrelation
from app.services.treatment.answering import Answer, CrossTable
from app.services.treatment.completion import Completion
from app.services.treatment.methods import CONVENTIONS, methods
from app.services.treatment.question import Analysis, Sample
from app.services.treatment.tables import patient_table, result_tables
from app.services.treatment.wording import cautions, findings, title, value_name
from widgets.charts.canvas import Chart
from widgets.charts.words import tr
from widgets.cohort.exhibits import Figure, Section, Table
from widgets.cohort.treatment_charts import GroupsChart, PairedChart, Quantity, ScatterChart, SharesChart

_HEIGHT_PX = 260
_BAR_PX = 24
_MOST_BARS = 36


def treatment_section(answer: Answer) -> Section:
    sample, chart = answer.sample, _chart(answer)
    height_px = _BAR_PX * (len(chart.bars) + 1) if isinstance(chart, SharesChart) else _HEIGHT_PX
    tables = [Table(*listing) for listing in result_tables(answer)]
    if sample.entries:
        tables.append(Table(*patient_table(sample), in_report=False))
    return Section(
        title(sample),
        findings(answer),
        cautions(answer),
        [Figure(title(sample), chart, height_px)] if chart else [],
        tables,
        [sample.source, CONVENTIONS, methods(answer)],
        sample.simulated,
    )


def _chart(answer: Answer) -> Chart | None:
    sample, outcome = answer.sample, answer.outcome
    if isinstance(outcome, CrossTable | Completion):
        bars = _bars(outcome)
        return SharesChart(bars) if len(bars) <= _MOST_BARS else None
    if outcome is None or not sample.used:
        return None
    graded = bool(sample.measures[-1].grades)
    if sample.question.analysis is Analysis.PAIRED:
        pairs = [(entry.numbers[0], entry.numbers[1]) for entry in sample.used]
        return PairedChart(_quantity(sample), pairs, graded)
    if isinstance(outcome, Correlation | RepeatedCorrelation):
        series = defaultdict(list)
        for entry in sample.used:
            series["" if isinstance(outcome, Correlation) else entry.who].append(
                (entry.numbers[0], entry.numbers[1])
            )
        fit = outcome if isinstance(outcome, Correlation) else outcome.within
        return ScatterChart(
            _quantity(sample, 0), _quantity(sample), list(series.values()), fit.slope if fit else None
        )
    groups = defaultdict(list)
    for entry in sample.used:
        groups[entry.labels].append(entry.numbers[0])
    order = [label for labels in groups for label in labels]
    ordered = sorted(groups, key=lambda labels: [order.index(label) for label in labels])
    return GroupsChart(_quantity(sample), {labels: groups[labels] for labels in ordered}, graded)


def _quantity(sample: Sample, index: int = -1) -> Quantity:
    column, name = sample.measures[index], value_name(sample, index)
    if sample.question.analysis is Analysis.PAIRED:
        name = " → ".join(each.title for each in sample.measures)
    unit = tr("grades") if column.grades else column.unit
    return Quantity(f"{name} ({unit})" if unit else name, () if sample.is_of_change else column.grades)


def _bars(outcome: CrossTable | Completion) -> list[tuple[str, str, int, int]]:
    if isinstance(outcome, CrossTable):
        return [
            (row, column, count, sum(counts))
            for row, counts in zip(outcome.rows, outcome.counts, strict=True)
            for column, count in zip(outcome.columns, counts, strict=True)
            if sum(counts)
        ]
    return [
        (tally.group or tr("Not given"), name, count, tally.patients)
        for tally in outcome.groups or [outcome.everyone]
        for name, count in (
            (tr("Completed"), tally.completed),
            (tr("Dropped out"), tally.dropped_out),
            (tr("Adverse event"), tally.with_adverse_event),
        )
    ]
