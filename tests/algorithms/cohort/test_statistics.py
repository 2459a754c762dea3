from itertools import product
from math import factorial, prod

import numpy as np
import pytest
from scipy import stats

from algorithms.cohort import fisher
from algorithms.cohort.anova import two_way_anova
from algorithms.cohort.comparisons import compare_groups, compare_paired
from algorithms.cohort.correlation import pearson, repeated_correlation
from algorithms.cohort.fisher import fisher_exact
from algorithms.cohort.samples import NotComputable
from algorithms.errors import BadInput


@pytest.mark.parametrize("seed", range(8))
def test_comparisons_agree_with_scipy(seed):
    random = np.random.default_rng(seed)
    before, after, other = (random.normal(mean, 3, count) for mean, count in ((9, 14), (10, 14), (8, 9)))
    if has_ties := seed % 2:
        before, after, other = before.round(), after.round(), other.round()
    paired, groups = compare_paired(before, after), compare_groups({"a": after, "b": other})

    for ours, theirs in (
        (paired.t_test, stats.ttest_rel(after, before)),
        (groups.t_test, stats.ttest_ind(after, other, equal_var=False)),
        (groups.student_t_test, stats.ttest_ind(after, other)),
    ):
        assert (ours.t, ours.p, ours.df, *ours.interval) == pytest.approx(
            (*theirs, theirs.df, *theirs.confidence_interval())
        )
    assert paired.signed_rank.p == pytest.approx(
        stats.wilcoxon(after, before, correction=True, method="approx").pvalue
    )
    assert paired.signed_rank.shift == pytest.approx(
        np.median(np.add.outer(*[after - before] * 2)[np.triu_indices(14)]) / 2
    )
    ranked = groups.mann_whitney
    assert (ranked.statistic, ranked.p) == pytest.approx(
        stats.mannwhitneyu(after, other, method="asymptotic")
    )
    assert ranked.shift == pytest.approx(np.median(np.subtract.outer(after, other)))
    if not has_ties:
        assert paired.signed_rank.exact_p == pytest.approx(
            stats.wilcoxon(after, before, method="exact").pvalue
        )
        assert ranked.exact_p == pytest.approx(stats.mannwhitneyu(after, other, method="exact").pvalue)


def test_unchanged_patients_count_in_the_typical_change():
    after = [0] * 20 + [3, 4, 4, 5, 5, 6, 7, 8]
    assert compare_paired([0] * 28, after).signed_rank.shift == 0
    assert compare_paired([0] * 28, after, published=True).signed_rank.shift == 5


def test_rounding_error_is_no_variation():
    compared = compare_paired([0.1, 0.2, 0.6, 0.7], [0.2, 0.3, 0.7, 0.8])
    assert compared.t_test is compared.cohens_d is compared.signed_rank.interval is None
    assert "same in every patient" in compared.reasons[0]


def test_grades_are_ranked_but_not_averaged():
    compared = compare_paired([3, 4, 2, 5, 3, 4], [2, 2, 1, 4, 1, 3], graded=True)
    assert compared.t_test is None
    assert compared.signed_rank.p < 0.05


def test_pearson_agrees_with_scipy():
    x, y = np.random.default_rng(0).normal(size=(2, 15))
    ours, theirs = pearson(x + 1e6, y), stats.pearsonr(x, y)
    assert (ours.r, ours.p, *ours.interval) == pytest.approx((*theirs, *theirs.confidence_interval()))
    line = pearson([0.1, 0.2, 0.3, 0.7], [0.7, 0.6, 0.5, 0.1])
    assert (line.r, line.p, line.f) == (-1, 0, None)


def test_within_and_between_can_differ_in_sign():
    found = repeated_correlation("aaabbbccc", [1, 2, 3, 4, 5, 6, 7, 8, 9], [3, 2, 1.1, 6, 5, 4, 9, 8.2, 7])
    assert found.within.r < -0.99 < 0.99 < found.between.r


def test_one_correlation_can_be_missing_alone():
    two_patients = repeated_correlation("aaabbb", [1, 2, 3, 4, 5, 7], [2, 1, 4, 4, 6, 7])
    single_visits = repeated_correlation("abcd", [1, 2, 3, 4], [2, 1, 4, 4])
    assert two_patients.within
    assert two_patients.between is None
    assert single_visits.within is None
    assert single_visits.between.r == pytest.approx(pearson([1, 2, 3, 4], [2, 1, 4, 4]).r)
    assert all("Too few patients" in each.reasons[0] for each in (two_patients, single_visits))


def test_balanced_anova_worked_by_hand():
    """Cell means 2, 6, 4 and 12, each from two values 1 off."""
    found = two_way_anova([1, 3, 5, 7, 3, 5, 11, 13], "aaaabbbb", "xxyyxxyy")
    effects = (found.first, found.second, found.interaction)
    assert [each.sum_of_squares for each in effects] == pytest.approx([32, 72, 8])
    assert [each.p for each in effects] == pytest.approx(stats.f.sf([16, 36, 4], 1, 4))


def test_unbalanced_anova_adjusts_each_factor_for_the_other():
    first, second = "aaaaaabbbbb", "xxxxyyxxyyy"
    noise = [1, -1, 2, -2, 1, -1, 1, -1, 1, 0, -1]
    found = two_way_anova(
        [10 * (each == "y") + off for each, off in zip(second, noise, strict=True)], first, second
    )
    assert (found.first.f, found.interaction.f) == pytest.approx((0, 0), abs=1e-9)
    assert found.second.p < 0.001


def _by_enumeration(table):
    rows, columns = table.sum(axis=1), table.sum(axis=0)
    weights = []
    for free in product(*(range(min(row, column) + 1) for row in rows[:-1] for column in columns[:-1])):
        corner = np.reshape(free, (len(rows) - 1, -1))
        top = np.column_stack([corner, rows[:-1] - corner.sum(axis=1)])
        if (whole := np.vstack([top, columns - top.sum(axis=0)])).min() >= 0:
            weights.append(1 / prod(map(factorial, whole.flat)))
    return sum(each for each in weights if each <= 1 / prod(map(factorial, table.flat))) / sum(weights)


@pytest.mark.parametrize(
    "table",
    [
        [[8, 2], [1, 5]],
        [[3, 1, 0], [1, 2, 2], [0, 1, 4]],
        [[2, 0, 1, 3, 1], [0, 3, 2, 0, 1]],
        [[2, 0, 1, 0], [0, 2, 0, 1], [1, 0, 1, 2]],
    ],
)
def test_fisher_counts_every_table(table, monkeypatch):
    exact = _by_enumeration(np.array(table))
    assert [fisher_exact(each).p for each in (table, np.transpose(table))] == pytest.approx([exact] * 2)
    monkeypatch.setattr(fisher, "_MOST_PARTIAL_TABLES", 1)
    sampled = fisher_exact(table)
    assert sampled.draws
    assert sampled.p == pytest.approx(exact, abs=0.006)


@pytest.mark.parametrize(
    ("compute", "reason"),
    [
        (lambda: compare_paired([1, 2], [2, 4]), "Too few patients"),
        (lambda: compare_paired([], []), "Too few patients"),
        (lambda: compare_paired([5, 5, 5], [5, 5, 5]), "constant"),
        (lambda: compare_paired([1, 2, 3], [1, 2, 3]), "No patient changed"),
        (lambda: compare_groups({"a": [1, 2, 3]}), "only one group"),
        (lambda: compare_groups({"a": [1, 2, 3], "b": [1]}), "Too few patients in b"),
        (lambda: compare_groups({"a": [0, 0, 0], "b": [0, 0, 0]}), "constant"),
        (lambda: pearson([1, 2, 3], [0.1, 0.1, 0.1]), "constant"),
        (lambda: fisher_exact([[3, 4], [0, 0]]), "only one group"),
        (lambda: two_way_anova([1, 2, 3, 4], "aaaa", "xxyy"), "only one group"),
        (lambda: two_way_anova([1, 2, 3, 4], "aabb", "xyxx"), "both b and y"),
        (lambda: two_way_anova([1, 2, 3, 4], "aabb", "xyxy"), "Too few patients"),
        (lambda: two_way_anova([1] * 8, "aaaabbbb", "xxyyxxyy"), "constant"),
    ],
)
def test_a_reason_instead_of_a_number(compute, reason):
    with pytest.raises(NotComputable, match=reason):
        compute()


@pytest.mark.parametrize(
    "compute",
    [
        lambda: compare_paired([1, 2, 3], [1, 2]),
        lambda: pearson([1, 2, np.nan], [1, 2, 3]),
        lambda: repeated_correlation("ab", [1, 2, 3], [1, 2, 3]),
        lambda: two_way_anova([1, 2, 3], "ab", "xyx"),
        lambda: fisher_exact([[1, 2], [3]]),
        lambda: fisher_exact([[1.5, 2], [3, -1]]),
    ],
)
def test_bad_input(compute):
    with pytest.raises(BadInput):
        compute()
