"""Scoring a file of pointing trials."""

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli.options import Commands, add_json, add_profile, figure, print_json, print_list

if TYPE_CHECKING:
    from algorithms.pointing.fitts import Performance


def register(commands: Commands) -> None:
    fitts = commands.add_parser("fitts", help="score pointing trials by Fitts' law")
    fitts.add_argument("file", type=Path, metavar="FILE", help="our export, a GoFitts .sd1 or a table")
    add_profile(fitts, "both give the same figures")
    add_json(fitts)
    fitts.set_defaults(run=_fitts)


def _fitts(options: Namespace) -> None:
    from algorithms.plain_data import to_plain
    from algorithms.pointing.fitts import METHOD_VERSION, measure_performance
    from devices.files.pointing import read_pointing

    read = read_pointing(options.file)
    performance = measure_performance(read.movements, dwell_s=read.dwell_s)
    if options.json:
        facts = {
            "void_trials": read.void_trials,
            "simulated": read.simulated,
            "method_version": METHOD_VERSION,
        }
        print_json(to_plain(performance) | facts)
        return
    marking = "SIMULATED DATA. " if read.simulated else ""
    print(f"{marking}{performance.trials} trials, and {read.void_trials} void.\n")
    _print_performance(performance)


def _print_performance(performance: "Performance") -> None:
    index = figure(performance.index_of_performance_bps, "bit/s")
    if interval := performance.index_interval_bps:
        index += f" (95 %: {interval[0]:.2f} {'or more' if interval[1] is None else f'to {interval[1]:.2f}'})"
    rows = {
        "Index of performance": index,
        "R²": figure(performance.regression.r_squared if performance.regression else None),
        "ISO throughput": figure(performance.throughput_bps, "bit/s"),
        "Mean time": figure(performance.mean_time_s, "s"),
        "Errors": figure(performance.error_percent, "%"),
        "Path efficiency": figure(performance.path_efficiency_percent, "%"),
        "Re-entries": figure(performance.reentries_per_trial, "a trial"),
    }
    for number, sequence in enumerate(performance.sequences, 1):
        condition = f"{sequence.trials} trials over {sequence.distance_px:.0f} px"
        rows[f"Sequence {number}"] = f"{figure(sequence.throughput_bps, 'bit/s')} ({condition})"
    for name, text in rows.items():
        print(f"  {name:<22}{text}")
    print_list("Warnings", performance.warnings)
