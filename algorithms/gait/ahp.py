"""Weights from pairwise judgements, by the analytic hierarchy process (Huo, Guo, Guo and Fu, III.A)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.errors import BadInput

PARTS = ("rom", "trajectory", "phase")
PART_NAMES = {"rom": "range of motion", "trajectory": "trajectory", "phase": "phase"}
PAIRS = ((0, 1), (0, 2), (1, 2))
"""The matrix's upper triangle; the rest follows from it."""

Matrix = tuple[tuple[float, ...], ...]
PUBLISHED_MATRIX: Matrix = ((1, 1 / 3, 1 / 4), (3, 1, 1 / 2), (4, 2, 1))
MOST_INCONSISTENCY = 0.1
_RANDOM_INDEX = 0.58  # Saaty's, for three criteria.


@dataclass(frozen=True)
class Weighting:
    weights: tuple[float, ...]
    """In the order of `PARTS`."""
    eigenvalue: float
    consistency_index: float
    consistency_ratio: float

    def total(self, scores: Sequence[float]) -> float:
        return float(np.dot(self.weights, scores))


class InconsistentJudgements(BadInput):
    def __init__(self, message: str, revisit: tuple[int, int]) -> None:
        super().__init__(message)
        self.revisit = revisit
        """Row and column of the judgement to look at again."""


def matrix_from(judgements: Sequence[float]) -> Matrix:
    """From how much more the first of each of `PAIRS` matters than the second."""
    if len(judgements) != len(PAIRS) or min(judgements) <= 0:
        raise BadInput(f"Got the judgements {list(judgements)}; give three numbers from 1/9 to 9.")
    matrix = np.ones((len(PARTS), len(PARTS)))
    for (row, column), judgement in zip(PAIRS, judgements, strict=True):
        matrix[row, column], matrix[column, row] = judgement, 1 / judgement
    return tuple(map(tuple, matrix.tolist()))


def weigh(matrix: Sequence[Sequence[float]]) -> Weighting:
    """Column normalisation (equations 1 to 7). Refuses judgements that contradict each other."""
    if [len(row) for row in matrix] != [len(PARTS)] * len(PARTS):
        raise BadInput("The pairwise matrix must have three rows of three numbers.")
    judgements = np.array(matrix, dtype=float)
    if not ((judgements >= 0.11) & (judgements <= 9.1)).all():
        raise BadInput(f"Got the matrix {judgements.tolist()}; each judgement must lie between 1/9 and 9.")
    if not np.allclose(judgements * judgements.T, 1, atol=0.02):
        raise BadInput(
            "The matrix is not reciprocal: if A matters 3 times as much as B, B over A must be 1/3."
        )
    weights = (judgements / judgements.sum(axis=0)).mean(axis=1)
    eigenvalue = float(np.mean(judgements @ weights / weights))
    index = (eigenvalue - len(PARTS)) / (len(PARTS) - 1)
    weighting = Weighting(tuple(weights.tolist()), eigenvalue, index, index / _RANDOM_INDEX)
    if weighting.consistency_ratio >= MOST_INCONSISTENCY:
        raise _inconsistency(matrix, weighting.consistency_ratio)
    return weighting


def judgement_text(judgement: float) -> str:
    return f"{judgement:.2g}" if judgement >= 0.995 else f"1/{1 / judgement:.2g}"


def _inconsistency(matrix: Sequence[Sequence[float]], ratio: float) -> InconsistentJudgements:
    # Three judgements share one contradiction equally, so point at the one whose mending is the mildest.
    def implied(pair: tuple[int, int]) -> float:
        row, column = pair
        third = 3 - row - column
        return matrix[row][third] * matrix[third][column]

    row, column = revisit = min(PAIRS, key=lambda pair: abs(np.log(implied(pair))))
    return InconsistentJudgements(
        f"The judgements contradict each other (consistency ratio {ratio:.2f}; it must be under "
        f"{MOST_INCONSISTENCY}). Revisit {PART_NAMES[PARTS[row]]} against {PART_NAMES[PARTS[column]]}: it is "
        f"{judgement_text(matrix[row][column])}, and the other two imply {judgement_text(implied(revisit))}.",
        revisit,
    )
