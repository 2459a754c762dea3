"""What was run, for a report's methods paragraph."""

from algorithms.cohort.anova import TwoWayAnova
from algorithms.cohort.comparisons import GroupComparison, PairedComparison
from algorithms.cohort.correlation import Correlation, RepeatedCorrelation
from app.services.treatment.answering import Answer, CrossTable
from app.services.treatment.completion import Completion
from app.services.treatment.question import Moment
from app.services.treatment.wording import title

_APPROXIMATED = "by the normal approximation with corrections for ties and continuity"
CONVENTIONS = (
    "Tests are two-sided, a result is called clear if p < 0.05, and p is not corrected for the number of "
    "tests. Missing values were not filled in."
)


def methods(answer: Answer) -> str:
    """A test that could not be run is not named."""
    if answer.outcome is None:
        return f"{title(answer.sample)}: not tested. {' '.join(answer.reasons)}"
    return (
        f"{title(answer.sample)}: {_how(answer)} (n = {answer.n}; {sum(answer.missing.values())} left out)."
    )


def _how(answer: Answer) -> str:
    sample, outcome = answer.sample, answer.outcome
    ends = (
        "visits " + " and ".join(sample.question.visits)
        if sample.question.visits
        else "each patient's first and last value"
    )
    change = f"the change is that between {ends}; " if sample.by_visit and sample.is_of_change else ""
    match outcome:
        case PairedComparison():
            t_test = (
                "a paired t test with Cohen's d (mean change over SD of change) and "
                if outcome.t_test
                else ""
            )
            zeros = "without" if sample.question.published else "with"
            return (
                f"{ends if sample.by_visit else 'the two values'} were compared by {t_test}Wilcoxon's "
                f"signed-rank test, {_APPROXIMATED}, with the Hodges-Lehmann interval computed {zeros} "
                "unchanged patients"
            )
        case GroupComparison():
            t_test = "Welch's and Student's t tests with Cohen's d (pooled SD) and " if outcome.t_test else ""
            names = " and ".join(outcome.names)
            return f"{change}{names} were compared by {t_test}the Mann-Whitney test, {_APPROXIMATED}"
        case CrossTable():
            drawn = f", estimated from {outcome.test.draws:,} random tables" if outcome.test.draws else ""
            when = "last" if sample.question.moment is Moment.LAST else "first"
            taken = f", with each category as {when} recorded" if sample.by_visit else ""
            return (
                f"Fisher's exact test on a {len(outcome.rows)} × {len(outcome.columns)} table{drawn}{taken}"
            )
        case Correlation():
            taken = (
                f", at each patient's {sample.question.moment} visit with both"
                if sample.by_visit and not change
                else ""
            )
            return f"{change}Pearson's correlation with its interval by Fisher's z{taken}"
        case RepeatedCorrelation():
            parts = (
                outcome.within and "within patients by regression with a term for each patient",
                outcome.between and "between patients from their means, weighted by their numbers of visits",
            )
            run = " and ".join(part for part in parts if isinstance(part, str))
            return (
                f"Bland and Altman's (1995) correlation {run}"
                if run
                else "neither correlation could be computed"
            )
        case TwoWayAnova():
            return f"{change}two-way analysis of variance with interaction and type II sums of squares"
    compared = isinstance(outcome, Completion) and (outcome.drop_out_p or outcome.adverse_event_p)
    return "counted from each patient's latest entry" + (
        ", and groups compared by Fisher's exact test" if compared else ""
    )
