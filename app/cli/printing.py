"""Results as text for a terminal."""

from typing import Any

from algorithms.gait.ahp import PART_NAMES
from algorithms.gait.findings import findings
from algorithms.gait.outcome import Evaluation
from app.cli.options import print_list


def print_recording(description: dict[str, Any]) -> None:
    keys = ("name", "role", "unit", "rate_hz", "samples", "missing", "min", "max")
    rows = [keys, *(tuple(_cell(channel[key]) for key in keys) for channel in description["channels"])]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    print(
        f"\n{description['duration_s']:.2f} s, {len(description['events'])} events, "
        f"{len(description['gaps'])} gaps"
    )
    print_list("Warnings", description["warnings"])


def print_evaluation(evaluation: Evaluation) -> None:
    marking = "SIMULATED DATA. " if evaluation.simulated else ""
    print(
        f"{marking}Affected leg: {evaluation.affected}. Trial {evaluation.grade}. {evaluation.grade_reason}\n"
    )
    for part, name in {**PART_NAMES, "total": "total"}.items():
        score = getattr(evaluation.scores, part)
        print(f"  {name.capitalize():<16}", "missing" if score is None else f"{score:5.1f} / 100")
    if evaluation.scores.partial_total is not None:
        print(f"  {'Partial total':<16} {evaluation.scores.partial_total:5.1f} / 100 (two parts only)")
    print()
    if evaluation.cadence_steps_per_min is not None:
        print(f"  Cadence {evaluation.cadence_steps_per_min:.0f} steps/min")
    for side, leg in evaluation.legs.items():
        stance = "" if leg.stance_percent is None else f", stance {leg.stance_percent:.1f} %"
        phases = "/".join(f"{percent:.1f}" for percent in leg.phase_percent or ())
        print(
            f"  {side.capitalize()}: {leg.strides} strides{stance}"
            + (f", phases {phases} %" if phases else "")
        )
    print_list("Findings", findings(evaluation))
    print_list("Warnings", evaluation.warnings)


def _cell(value: object) -> str:
    return f"{value:.5g}" if isinstance(value, float) else str(value) if value not in (None, "") else "-"
