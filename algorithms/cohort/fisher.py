"""Fisher's exact test on a table of any size (Freeman and Halton's extension), as Ueba and others use it.

p is the chance, given the totals, of a table no likelier than the one observed. A table's probability is a
constant over the product of its cells' factorials, so each is scored by minus the log of that product.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from algorithms.cohort.samples import NotComputable, require_patients
from algorithms.errors import BadInput
from algorithms.recording import Floats

_Counts = NDArray[np.int64]
_MOST_PARTIAL_TABLES = 1_000_000
_MOST_ENDINGS = 5_000_000
_MOST_CATEGORIES = 20
_MOST_COUNTED = 1_000_000
_DRAWS = 100_000
_TIE = 1e-7


@dataclass(frozen=True)
class FisherTest:
    p: float
    odds_ratio: float | None
    """Of a 2 × 2 table in which it is finite: ad / bc."""
    draws: int | None = None
    """Set if there were too many tables to count, and p was estimated from this many random ones."""


class _TooManyTables(Exception):
    pass


def fisher_exact(counts: Sequence[Sequence[float]]) -> FisherTest:
    """Rows and columns that count no one are ignored."""
    table = _checked(counts)
    odds_ratio = None
    if table.shape == (2, 2) and table[0, 1] and table[1, 0]:
        odds_ratio = float(table[0, 0] * table[1, 1] / (table[0, 1] * table[1, 0]))
    table = table if len(table) <= table.shape[1] else table.T
    rows, columns = table.sum(axis=1), np.sort(table.sum(axis=0))
    threshold = float(_score(table.ravel())) + _TIE
    try:
        return FisherTest(min(1.0, _exact_p(rows, columns, threshold)), odds_ratio)
    except _TooManyTables:
        return FisherTest(_sampled_p(rows, columns, threshold), odds_ratio, _DRAWS)


def _checked(counts: Sequence[Sequence[float]]) -> _Counts:
    if len({len(row) for row in counts}) > 1:
        raise BadInput("The rows of counts differ in length. Give every row a count for every column.")
    table = np.array(counts, dtype=float, ndmin=2)
    if not ((table >= 0) & (table == np.floor(table))).all() or table.sum() > _MOST_COUNTED:
        raise BadInput(f"Counts must be whole numbers from 0, adding up to {_MOST_COUNTED:,} at most.")
    require_patients(int(table.sum()))
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    if min(table.shape) < 2:
        raise NotComputable("The patients fall into only one group or category, and each side needs two.")
    if max(table.shape) > _MOST_CATEGORIES:
        raise NotComputable(
            f"There are {max(table.shape)} categories; the test takes {_MOST_CATEGORIES} at most."
        )
    return table.astype(np.int64)


def _exact_p(rows: _Counts, columns: _Counts, threshold: float) -> float:
    """Fills column after column, merging partial tables that have the same score and the same rest."""
    rests, scores, copies = rows[None], np.zeros(1), np.ones(1)
    for total in columns[:-2]:
        parent, cells = _fillings(rests, total)
        rests, scores = np.sort(rests[parent] - cells), scores[parent] + _score(cells)
        order, starts = _runs(np.column_stack([np.round(scores, 9), rests]))
        copies = np.add.reduceat(copies[parent][order], starts)
        rests, scores = rests[order[starts]], scores[order[starts]]
    constant = float(_score(rows.sum(keepdims=True)) - _score(rows) - _score(columns))
    p, endings_tried, (order, starts) = 0.0, 0, _runs(rests)
    for alike in np.split(order, starts[1:]):
        rest = rests[alike[:1]]
        _, cells = _fillings(rest, columns[-2])
        if (endings_tried := endings_tried + len(cells)) > _MOST_ENDINGS:
            raise _TooManyTables
        endings = np.sort(_score(cells) + _score(rest - cells))
        log_sums = np.concatenate([[-np.inf], np.logaddexp.accumulate(endings)])
        unlikely = np.searchsorted(endings, threshold - scores[alike], side="right")
        p += float(copies[alike] @ np.exp(constant + scores[alike] + log_sums[unlikely]))
    return p


def _fillings(rests: _Counts, total: int) -> tuple[_Counts, _Counts]:
    """Every column that adds up to `total` within each rest of the row totals, and which rest it is of."""
    parent, cells = np.arange(len(rests)), np.zeros((len(rests), 0), dtype=np.int64)
    for row in range(rests.shape[1]):
        needed = total - cells.sum(axis=1)
        least = np.maximum(needed - rests[parent, row + 1 :].sum(axis=1), 0)
        choices = np.minimum(needed, rests[parent, row]) - least + 1
        if choices.sum() > _MOST_PARTIAL_TABLES:
            raise _TooManyTables
        which = np.repeat(np.arange(len(parent)), choices)
        chosen = least[which] + np.arange(len(which)) - (choices.cumsum() - choices)[which]
        parent, cells = parent[which], np.column_stack([cells[which], chosen])
    return parent, cells


def _runs(keys: Floats | _Counts) -> tuple[_Counts, _Counts]:
    """An order that brings equal rows together, and where in it each run starts."""
    order = np.lexsort(keys.T)
    return order, np.flatnonzero(np.concatenate([[True], np.diff(keys[order], axis=0).any(axis=1)]))


def _sampled_p(rows: _Counts, columns: _Counts, threshold: float) -> float:
    generator = np.random.default_rng(0)
    rests, scores = np.repeat(rows[:, None], _DRAWS, axis=1), np.zeros(_DRAWS)
    for total in columns:
        needed, below = np.full(_DRAWS, total), rests.sum(axis=0)
        for rest in rests:
            below -= rest
            cell = generator.hypergeometric(rest, below, needed)
            rest -= cell
            needed -= cell
            scores -= gammaln(cell + 1)
    return (int((scores <= threshold).sum()) + 1) / (_DRAWS + 1)


def _score(cells: _Counts) -> Floats:
    return np.asarray(-gammaln(cells + 1).sum(axis=-1))
