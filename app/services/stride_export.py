"""An evaluation as one table for a spreadsheet: a row for each stride, with the scores beside it."""

from dataclasses import asdict
from pathlib import Path

from algorithms.gait.outcome import Evaluation
from algorithms.gait.phases import Phase
from algorithms.gait.strides import Stride
from devices.files.writing import csv_bytes, write_whole

Cell = str | float | None

_STRIDE_COLUMNS = (
    *("side", "stride", "trial", "start_s", "toe_off_s", "end_s", "duration_s", "stance_percent"),
    *(f"{phase.name.lower()}_percent" for phase in Phase),
    *("phase_faults", "used", "left_out"),
)


def stride_table(evaluation: Evaluation) -> tuple[list[str], list[list[Cell]]]:
    """The header and the rows. What was not computed is None; with no stride, one row holds the scores."""
    shared: dict[str, Cell] = {
        "affected": evaluation.affected.value,
        **{f"{part}_score": score for part, score in asdict(evaluation.scores).items()},
        "grade": evaluation.grade.value,
        "missing": " ".join(dict.fromkeys(evaluation.missing.values())),
        "profile": evaluation.profile.value,
        "method_version": evaluation.method_version,
        "simulated": "yes" if evaluation.simulated else "no",
    }
    strides = [
        _cells(stride, number)
        for leg in evaluation.legs.values()
        for number, stride in enumerate(leg.stride_details, 1)
    ] or [[None] * len(_STRIDE_COLUMNS)]
    rows = [
        [round(cell, 6) if isinstance(cell, float) else cell for cell in (*cells, *shared.values())]
        for cells in strides
    ]
    return [*_STRIDE_COLUMNS, *shared], rows


def write_stride_table(evaluation: Evaluation, path: Path) -> None:
    """As CSV. It replaces an earlier table of strides, and never a recording."""
    write_whole(path, csv_bytes(*stride_table(evaluation)), may_replace=b"side,stride,")


def _cells(stride: Stride, number: int) -> list[Cell]:
    phases = stride.phases
    return [
        *(stride.side.value, number, stride.trial.value),
        *(stride.start_s, stride.toe_off_s, stride.end_s, stride.duration_s, stride.stance_percent),
        *(phases.percent if phases else [None] * len(Phase)),
        "; ".join(phases.faults) if phases else None,
        "no" if stride.left_out else "yes",
        stride.left_out.words if stride.left_out else None,
    ]
