"""An evaluation as one table for a spreadsheet: a row for each stride, with the scores beside it."""

from pathlib import Path

from algorithms.gait.outcome import Evaluation

Cell = str | float | None


def stride_table(evaluation: Evaluation) -> tuple[list[str], list[list[Cell]]]:
    """The header and the rows. What was not computed is None."""
    return [], []


def write_stride_table(evaluation: Evaluation, path: Path) -> None:
    """As CSV."""
