"""Two-way analysis of variance with interaction, as Tan and others (2020) use it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import fdtrc

from algorithms.cohort.samples import NotComputable, Numbers, finite, require_patients, varies
from algorithms.errors import BadInput
from algorithms.recording import Floats

_MOST_CATEGORIES = 20


@dataclass(frozen=True)
class Effect:
    sum_of_squares: float
    df: int
    f: float
    p: float
    partial_eta_squared: float


@dataclass(frozen=True)
class TwoWayAnova:
    first: Effect
    second: Effect
    interaction: Effect
    residual_squares: float
    residual_df: int
    smallest_cell: int


def two_way_anova(values: Numbers, first: Sequence[str], second: Sequence[str]) -> TwoWayAnova:
    """Type II sums of squares: each factor is adjusted for the other, so their order does not matter."""
    (y,) = finite(values)
    if not len(y) == len(first) == len(second):
        raise BadInput("The values do not pair up. Give both categories for every value.")
    require_patients(len(y))
    (rows, row_of), (columns, column_of) = _categories(first), _categories(second)
    cell_of = row_of * len(columns) + column_of
    counts = np.bincount(cell_of, minlength=len(rows) * len(columns))
    for (row, column), count in zip(product(rows, columns), counts, strict=True):
        if not count:
            raise NotComputable(f"No patient is both {row} and {column}; every combination needs one.")
    residual_df = len(y) - len(counts)
    if residual_df < 2:
        raise NotComputable(
            f"Too few patients: {len(y)} in {len(counts)} combinations, and it takes {len(counts) + 2} or "
            "more."
        )
    residuals = y - (np.bincount(cell_of, y) / counts)[cell_of]
    if not varies(residuals, y):
        raise NotComputable("The measure is constant within every combination, so F is undefined.")
    residual = float(residuals @ residuals)

    def effect(squares: float, df: int) -> Effect:
        squares = max(squares, 0.0)
        f = squares / df / (residual / residual_df)
        return Effect(squares, df, f, float(fdtrc(df, residual_df, f)), squares / (squares + residual))

    by_row, by_column = np.eye(len(rows))[row_of], np.eye(len(columns))[column_of]
    additive = _unexplained(y, np.hstack([by_row, by_column[:, 1:]]))
    return TwoWayAnova(
        effect(_unexplained(y, by_column) - additive, len(rows) - 1),
        effect(_unexplained(y, by_row) - additive, len(columns) - 1),
        effect(additive - residual, (len(rows) - 1) * (len(columns) - 1)),
        residual,
        residual_df,
        int(counts.min()),
    )


def _categories(labels: Sequence[str]) -> tuple[list[str], np.typing.NDArray[np.intp]]:
    names, which = np.unique(list(labels), return_inverse=True)
    if len(names) < 2:
        raise NotComputable(f"A factor has only one group ({names[0]}), and each needs two or more.")
    if len(names) > _MOST_CATEGORIES:
        raise NotComputable(
            f"A factor has {len(names)} categories; choose one with {_MOST_CATEGORIES} or fewer."
        )
    return names.tolist(), which


def _unexplained(y: Floats, design: Floats) -> float:
    centred = y - y.mean()
    residuals = centred - design @ np.linalg.lstsq(design, centred)[0]
    return float(residuals @ residuals)
