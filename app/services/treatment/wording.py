"""An answer in words: its title, what was found, what to beware of, and what was run."""

from math import comb

from algorithms.clinical.measures import Direction
from algorithms.cohort.anova import TwoWayAnova
from algorithms.cohort.comparisons import GroupComparison, PairedComparison, TTest
from algorithms.cohort.correlation import Correlation, RepeatedCorrelation
from algorithms.cohort.rank_tests import RankTest
from app.services.treatment.answering import Answer, CrossTable
from app.services.treatment.completion import Completion
from app.services.treatment.dataset import Column
from app.services.treatment.question import Analysis, Sample

_ALPHA = 0.05
_FEW_PATIENTS = 10


def title(sample: Sample) -> str:
    question, factors, measures = sample.question, _names(sample.factors), _names(sample.measures)
    match question.analysis:
        case Analysis.PAIRED:
            text = f"Before and after: {measures}"
        case Analysis.GROUPS | Analysis.ANOVA:
            text = f"{value_name(sample)}, by {factors}"
        case Analysis.FISHER:
            text = " against ".join(factor.title for factor in sample.factors)
        case Analysis.PEARSON:
            text = f"Correlation of {'changes in ' if sample.is_of_change else ''}{measures}"
            text += f" at the {question.moment} visit" * (sample.by_visit and not sample.is_of_change)
        case Analysis.REPEATED:
            text = f"{measures}, within and between patients"
        case Analysis.COMPLETION:
            text = "Completers, drop-outs and adverse events"
    return text + "".join(f" (only {wanted})" for _, wanted in question.among)


def value_name(sample: Sample, index: int = -1) -> str:
    """What the one number that stands for a patient is."""
    column, analysis = sample.measures[index], sample.question.analysis
    if sample.is_of_change:
        if sample.by_visit:
            return f"Change in {column.title}"
        return f"Change from {sample.measures[0].title} to {column.title}"
    if sample.by_visit and analysis not in (Analysis.PAIRED, Analysis.REPEATED):
        return f"{column.title} at the {sample.question.moment} visit"
    return column.title


def findings(answer: Answer) -> list[str]:
    """The first is the answer."""
    sample, outcome = answer.sample, answer.outcome
    match outcome:
        case PairedComparison():
            found = _paired(outcome, sample.measures[-1], sample.by_visit)
        case GroupComparison():
            found = _groups(outcome, sample)
        case CrossTable():
            found = [
                f"{_verdict(outcome.test.p)} association between {_names(sample.factors)} "
                f"({_p_text(outcome.test.p)}, Fisher's exact test)."
            ]
        case Correlation():
            found = [f"{_correlation(outcome)}."]
        case RepeatedCorrelation():
            found = [
                f"{_correlation(each, where)}."
                for where, each in (
                    (" within patients", outcome.within),
                    (" between patients", outcome.between),
                )
                if each
            ]
        case TwoWayAnova():
            found = _anova(outcome, sample)
        case Completion():
            found = _completion(outcome)
        case None:
            found = []
    return [*(found or [f"No result. {' '.join(answer.reasons)}"]), _who(answer)]


def cautions(answer: Answer) -> list[str]:
    outcome = answer.outcome
    if outcome is None or (
        isinstance(outcome, RepeatedCorrelation) and not (outcome.within or outcome.between)
    ):
        return list(answer.sample.notes)
    texts = [*answer.reasons, *answer.sample.notes]
    if isinstance(outcome, PairedComparison | GroupComparison):
        texts += _rank_cautions(outcome, answer.sample.measures[-1])
    if isinstance(outcome, CrossTable) and outcome.test.draws:
        texts.append(
            f"There are too many tables to count, so p is estimated from {outcome.test.draws:,} random ones."
        )
    if isinstance(outcome, TwoWayAnova) and outcome.smallest_cell < 3:
        texts.append(f"The smallest combination holds {_count(outcome.smallest_cell, 'patient')}.")
    if isinstance(outcome, Correlation) and answer.n < _FEW_PATIENTS:
        texts.append("With so few patients, one of them can make or break the correlation.")
    return texts


def _rank_cautions(outcome: PairedComparison | GroupComparison, column: Column) -> list[str]:
    texts = []
    ranked = outcome.signed_rank if isinstance(outcome, PairedComparison) else outcome.mann_whitney
    if outcome.t_test and (outcome.t_test.p < _ALPHA) != _ranks_are_clear(outcome):
        texts.append("The t test and the rank test disagree at the 5 % level, so the evidence is weak.")
    if ranked.interval is None:
        texts.append("With so few patients the rank test cannot reach the 5 % level, and has no interval.")
    elif ranked.p < _ALPHA and not _ranks_are_clear(outcome):
        texts.append("With so few patients no exact rank test reaches the 5 % level: this p is too small.")
    elif ranked.p < _ALPHA and ranked.interval[0] <= 0 <= ranked.interval[1]:
        texts.append("Many values are tied, so the rank interval reaches 0 although p is below 0.05.")
    if "1+" in column.grades:
        texts.append("1+ counts as a grade of its own, so from 2 to 1 is two grades.")
    if ranked.confidence < 0.95:
        texts.append(f"As published, the rank interval is one of only {100 * ranked.confidence:.0f} %.")
    return texts


def _ranks_are_clear(outcome: PairedComparison | GroupComparison) -> bool:
    """With ties, the approximation can give a p below that of the most extreme outcome there is."""
    if isinstance(outcome, PairedComparison):
        p, outcomes = outcome.signed_rank.p, 2 ** (outcome.rose + outcome.fell)
    else:
        p, outcomes = outcome.mann_whitney.p, comb(outcome.first.n + outcome.second.n, outcome.first.n)
    return p < _ALPHA and outcomes > 2 / _ALPHA


def _p_text(p: float) -> str:
    if p < 0.001:
        return "p < 0.001"
    return f"p = {p:.3f}" if round(p, 3) != _ALPHA else f"p = {p:.5f}"


def _paired(outcome: PairedComparison, column: Column, by_visit: bool) -> list[str]:
    t_test, ranked = outcome.t_test, outcome.signed_rank
    rose = t_test.difference > 0 if t_test else ranked.z > 0
    what = column.title if by_visit else "The measure"
    verdict = f"{what} showed no clear change"
    if t_test.p < _ALPHA if t_test else _ranks_are_clear(outcome):
        better = rose == (column.direction is Direction.HIGHER)
        meaning = (
            ""
            if column.direction is Direction.NEITHER
            else ", for the better"
            if better
            else ", for the worse"
        )
        verdict = f"{what} {'rose' if rose else 'fell'}{meaning}"
    same = outcome.change.n - outcome.rose - outcome.fell
    return [
        *_tests(verdict, "change", t_test, ranked, column, outcome.cohens_d, "Signed-rank test"),
        f"It rose in {outcome.rose}, fell in {outcome.fell} and stayed the same in {same}. "
        "Without a control group, a change may be natural recovery.",
    ]


def _groups(outcome: GroupComparison, sample: Sample) -> list[str]:
    t_test, ranked, (first, second) = outcome.t_test, outcome.mann_whitney, outcome.names
    verdict = f"No clear difference between {first} and {second}"
    if t_test.p < _ALPHA if t_test else _ranks_are_clear(outcome):
        higher = t_test.difference > 0 if t_test else ranked.z > 0
        verdict = f"{value_name(sample)} was {'higher' if higher else 'lower'} in {first} than in {second}"
        if (direction := sample.measures[-1].direction) is not Direction.NEITHER:
            verdict += f", in favour of {first if higher == (direction is Direction.HIGHER) else second}"
    return _tests(
        verdict, "difference", t_test, ranked, sample.measures[-1], outcome.cohens_d, "Mann-Whitney test"
    )


def _tests(
    verdict: str,
    what: str,
    t_test: TTest | None,
    ranked: RankTest,
    column: Column,
    d: float | None,
    rank_name: str,
) -> list[str]:
    unit = "grades" if column.grades else column.unit
    shift = _estimate(ranked.shift, unit, ranked.interval, ranked.confidence)
    by_rank = f"typical {what} {shift}, {_p_text(ranked.p)}"
    if t_test is None:
        return [f"{verdict}: {by_rank} ({rank_name})."]
    return [
        f"{verdict}: mean {what} {_estimate(t_test.difference, unit, t_test.interval)}, {_p_text(t_test.p)}.",
        f"Cohen's d is {d:z.2f}. {rank_name}: {by_rank}.",
    ]


def _correlation(outcome: Correlation, where: str = "") -> str:
    clear = f"{'Positive' if outcome.r > 0 else 'Negative'} correlation"
    interval = " (95 % interval {:z.2f} to {:z.2f})".format(*outcome.interval) if outcome.interval else ""
    verdict = clear if outcome.p < _ALPHA else "No clear correlation"
    return f"{verdict}{where}: r = {outcome.r:z.2f}{interval}, {_p_text(outcome.p)}"


def _anova(outcome: TwoWayAnova, sample: Sample) -> list[str]:
    first, second = (factor.title for factor in sample.factors)
    found = [
        f"{_verdict(effect.p)} {name}: F({effect.df}, {outcome.residual_df}) = {effect.f:.2f}, "
        f"{_p_text(effect.p)}."
        for name, effect in (
            (f"effect of {first}", outcome.first),
            (f"effect of {second}", outcome.second),
            ("interaction between the two", outcome.interaction),
        )
    ]
    if outcome.interaction.p < _ALPHA:
        return [
            f"{found[2]} The effect of {first} depends on {second}, so neither can be read alone.",
            *found[:2],
        ]
    return found


def _completion(outcome: Completion) -> list[str]:
    tally = outcome.everyone
    return [
        f"Of {_count(tally.patients, 'patient')}, {tally.completed} completed and {tally.dropped_out} "
        "dropped "
        f"out; {tally.with_adverse_event} had an adverse event on record.",
        f"Still in treatment: {tally.ongoing}. With no entry under Programme: {tally.not_recorded}.",
        *(
            f"{_verdict(p)} difference between the groups in {what} ({_p_text(p)}, Fisher's exact test)."
            for what, p in (("drop-outs", outcome.drop_out_p), ("adverse events", outcome.adverse_event_p))
            if p is not None
        ),
    ]


def _who(answer: Answer) -> str:
    outcome, used = answer.outcome, _count(answer.n, "patient")
    if isinstance(outcome, RepeatedCorrelation):
        used = f"{_count(answer.n, 'pair')} from {_count(outcome.patients, 'patient')}"
    elif isinstance(outcome, GroupComparison):
        used += f" ({outcome.first.n} in {outcome.names[0]}, {outcome.second.n} in {outcome.names[1]})"
    missing = "; ".join(f"{reason} ({count})" for reason, count in answer.missing.items())
    return f"n = {used}. " + (f"Left out: {missing}." if missing else "No one was left out.")


def _estimate(value: float, unit: str, interval: tuple[float, float] | None, confidence: float = 0.95) -> str:
    text = f"{_figure(value)} {unit}".strip()
    if interval is None:
        return text
    return f"{text} ({100 * confidence:.0f} % interval {_figure(interval[0])} to {_figure(interval[1])})"


def _figure(value: float) -> str:
    return f"{value:+.0f}" if abs(value) >= 100 else f"{value:+.3g}" if value else "0"


def _names(columns: tuple[Column, ...]) -> str:
    return " and ".join(column.title for column in columns)


def _verdict(p: float) -> str:
    return "A clear" if p < _ALPHA else "No clear"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
