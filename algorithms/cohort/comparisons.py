"""Before against after (Kubota and others 2013; Tan and others 2020), and one group against another."""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy.special import stdtr, stdtrit

from algorithms.cohort.rank_tests import RankTest, mann_whitney, signed_rank
from algorithms.cohort.samples import (
    CONFIDENCE,
    NotComputable,
    Numbers,
    Summary,
    denoised,
    finite,
    require_patients,
    summarise,
    varies,
)

_GRADES = "The measure is a scale of grades, which have no mean, so only their order was tested."


@dataclass(frozen=True)
class TTest:
    difference: float
    interval: tuple[float, float]
    t: float
    df: float
    p: float


@dataclass(frozen=True)
class PairedComparison:
    before: Summary
    after: Summary
    change: Summary
    """After less before."""
    rose: int
    fell: int
    t_test: TTest | None
    cohens_d: float | None
    """Mean change over the SD of change, as Kubota and others define it."""
    signed_rank: RankTest
    reasons: tuple[str, ...] = ()


@dataclass(frozen=True)
class GroupComparison:
    """Differences are the first group less the second."""

    names: tuple[str, str]
    first: Summary
    second: Summary
    t_test: TTest | None
    """Welch's, which does not take the groups to be equally spread."""
    student_t_test: TTest | None
    cohens_d: float | None
    """Over the pooled SD."""
    mann_whitney: RankTest
    reasons: tuple[str, ...] = ()


def compare_paired(
    before: Numbers, after: Numbers, *, graded: bool = False, published: bool = False
) -> PairedComparison:
    """`graded` values are the places of ordered categories."""
    earlier, later = finite(before, after)
    require_patients(len(earlier))
    both = np.concatenate([earlier, later])
    if not varies(both):
        raise NotComputable("The measure is constant: every value is the same, so there is nothing to test.")
    changes = denoised(later - earlier, both)
    ranked, change = signed_rank(changes, published=published), summarise(changes)
    t_test, cohens_d, reasons = None, None, []
    if graded:
        reasons.append(_GRADES)
    elif change.sd:
        t_test = _t_test(change.mean, change.sd / sqrt(change.n), change.n - 1)
        cohens_d = change.mean / change.sd
    else:
        reasons.append("The change is constant, the same in every patient, so t and Cohen's d are undefined.")
    rose, fell = int((changes > 0).sum()), int((changes < 0).sum())
    return PairedComparison(
        summarise(earlier), summarise(later), change, rose, fell, t_test, cohens_d, ranked, tuple(reasons)
    )


def compare_groups(groups: dict[str, Numbers], *, graded: bool = False) -> GroupComparison:
    if len(groups) != 2:
        found = f"only one group ({next(iter(groups))})" if len(groups) == 1 else f"{len(groups)} groups"
        raise NotComputable(f"The patients with a value fall into {found}, and this test compares two.")
    (first_name, first), (second_name, second) = ((name, finite(each)[0]) for name, each in groups.items())
    require_patients(len(first), f" in {first_name}")
    require_patients(len(second), f" in {second_name}")
    both = np.concatenate([first, second])
    if not varies(both):
        raise NotComputable("The measure is constant: every value is the same, so there is nothing to test.")
    one, other = summarise(first), summarise(second)
    welch, student, cohens_d, reasons = None, None, None, []
    if graded:
        reasons.append(_GRADES)
    elif one.sd or other.sd:
        difference, df = one.mean - other.mean, one.n + other.n - 2
        squared_errors = [(each.sd**2 / each.n, each.n - 1) for each in (one, other)]
        total = sum(error for error, _ in squared_errors)
        welch = _t_test(difference, sqrt(total), 1 / sum((e / total) ** 2 / d for e, d in squared_errors))
        pooled_sd = sqrt(((one.n - 1) * one.sd**2 + (other.n - 1) * other.sd**2) / df)
        student = _t_test(difference, pooled_sd * sqrt(1 / one.n + 1 / other.n), df)
        cohens_d = difference / pooled_sd
    else:
        reasons.append("The measure is constant within each group, so t and Cohen's d are undefined.")
    ranked = mann_whitney(denoised(first, both), denoised(second, both))
    return GroupComparison(
        (first_name, second_name), one, other, welch, student, cohens_d, ranked, tuple(reasons)
    )


def _t_test(difference: float, standard_error: float, df: float) -> TTest:
    t, reach = difference / standard_error, float(stdtrit(df, (1 + CONFIDENCE) / 2)) * standard_error
    return TTest(difference, (difference - reach, difference + reach), t, df, float(2 * stdtr(df, -abs(t))))
