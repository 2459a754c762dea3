"""Pearson's correlation, and Bland and Altman's (1995) for patients who were measured repeatedly."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import atanh, sqrt, tanh

import numpy as np
from scipy.special import betainc, ndtri

from algorithms.cohort.samples import (
    CONFIDENCE,
    NotComputable,
    Numbers,
    attempt,
    finite,
    require_patients,
    varies,
)
from algorithms.errors import BadInput
from algorithms.recording import Floats


@dataclass(frozen=True)
class Correlation:
    r: float
    p: float
    df: int
    interval: tuple[float, float] | None
    """By Fisher's z; None with one degree of freedom, or if the points lie on a line."""
    f: float | None
    """On 1 and `df` degrees of freedom: the square of t. None if the points lie on a line."""
    slope: float
    """Of y on x."""
    explained_squares: float
    residual_squares: float


@dataclass(frozen=True)
class RepeatedCorrelation:
    within: Correlation | None
    """When a patient's x rises, does that patient's y?"""
    between: Correlation | None
    """Do patients with a high x have a high y?"""
    patients: int
    pairs: int
    reasons: tuple[str, ...] = ()


def pearson(x: Numbers, y: Numbers) -> Correlation:
    xs, ys = finite(x, y)
    require_patients(len(xs))
    if not (varies(xs) and varies(ys)):
        raise NotComputable("One of the measures is constant, so it cannot correlate with the other.")
    return _correlate(xs - xs.mean(), ys - ys.mean(), len(xs) - 2)


def repeated_correlation(patients: Sequence[str], x: Numbers, y: Numbers) -> RepeatedCorrelation:
    """As Namikawa, Kawamoto and Sankai (2021) relate the DDTW score to the 2-minute walk.

    Departures: their equation 6 lacks the square root of its denominator, and their t between patients
    counts visits, where Bland and Altman count patients. Both are slips, so no profile repeats them.
    """
    xs, ys = finite(x, y)
    if len(patients) != len(xs):
        raise BadInput("The values do not pair up. Name the patient of every pair.")
    _, whose, visits = np.unique(list(patients), return_inverse=True, return_counts=True)
    x_means, y_means = (np.bincount(whose, values) / visits for values in (xs, ys))

    def within() -> Correlation:
        df, repeated = len(xs) - len(visits) - 1, int((visits > 1).sum())
        if repeated < 2:
            raise NotComputable(
                f"Too few patients for a correlation within patients: {repeated} with both measures at more "
                "than one visit, and it takes 2 or more."
            )
        x_left, y_left = xs - x_means[whose], ys - y_means[whose]
        if not (varies(x_left, xs) and varies(y_left, ys)):
            raise NotComputable("One of the measures is constant within every patient.")
        return _correlate(x_left, y_left, df)

    def between() -> Correlation:
        require_patients(len(visits), " for a correlation between patients")
        if not (varies(x_means, xs) and varies(y_means, ys)):
            raise NotComputable("The patients' means of one of the measures are constant.")
        weights = np.sqrt(visits)
        return _correlate(weights * (x_means - xs.mean()), weights * (y_means - ys.mean()), len(visits) - 2)

    reasons: list[str] = []
    return RepeatedCorrelation(
        attempt(within, reasons), attempt(between, reasons), len(visits), len(xs), tuple(reasons)
    )


def _correlate(x: Floats, y: Floats, df: int) -> Correlation:
    """Of values that are already centred."""
    slope = float(x @ y / (x @ x))
    residuals = y - slope * x
    explained = slope**2 * float(x @ x)
    residual = float(residuals @ residuals) if varies(residuals, y) else 0.0
    r = float(np.sign(slope)) * sqrt(explained / (explained + residual))
    interval = None
    if df > 1 and abs(r) < 1:
        reach = float(ndtri((1 + CONFIDENCE) / 2)) / sqrt(df - 1)
        interval = (tanh(atanh(r) - reach), tanh(atanh(r) + reach))
    p = float(betainc(df / 2, 0.5, residual / (explained + residual)))
    return Correlation(
        r, p, df, interval, df * explained / residual if residual else None, slope, explained, residual
    )
