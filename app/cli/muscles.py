"""Scoring muscle patterns and synergies without a window."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from app.cli.options import (
    Commands,
    add_files,
    add_json,
    add_offsets,
    add_profile,
    figure,
    print_json,
    print_list,
)

if TYPE_CHECKING:
    from algorithms.emg.outcome import MuscleAnalysis
    from app.services.muscle_files import FileOptions

_IS_RAW = {"auto": None, "raw": True, "envelope": False}


def register(commands: Commands) -> None:
    ddtw = commands.add_parser("ddtw", help="score a muscle's pattern against a healthy one")
    _add_shared(ddtw)
    ddtw.add_argument("--muscle", required=True, type=str.lower, metavar="ROLE", help="such as right_emg_vl")
    ddtw.set_defaults(run=_ddtw)

    synergies = commands.add_parser("synergies", help="find each leg's muscle synergies, and their symmetry")
    _add_shared(synergies)
    synergies.add_argument("--affected", required=True, type=str.lower, choices=("left", "right"))
    synergies.add_argument("--report", type=Path, metavar="PDF", help="also write the report")
    synergies.set_defaults(run=_synergies)


def _add_shared(parser: ArgumentParser) -> None:
    add_files(parser)
    add_offsets(parser)
    add_json(parser)
    parser.add_argument("--events", type=Path, metavar="FILE", help="contact and toe-off times, in seconds")
    for name, purpose in (
        ("--reference", "a healthy person's walk, or one healthy cycle; repeat it for more people"),
        ("--reference-events", "the events of each reference"),
    ):
        parser.add_argument(name, type=Path, action="append", default=[], metavar="FILE", help=purpose)
    parser.add_argument("--signal", choices=tuple(_IS_RAW), default="auto", help="what the EMG columns hold")
    add_profile(parser)


def _file_options(options: Namespace) -> "FileOptions":
    from app.services.muscle_files import FileOptions

    return FileOptions(options.rate, options.map, _IS_RAW[options.signal], options.offset)


def _ddtw(options: Namespace) -> None:
    from algorithms.emg.outcome import METHOD_VERSION
    from app.services.muscle_files import read_emg, read_reference, require_muscle, score_muscle

    role, reading = options.muscle, _file_options(options)
    require_muscle(role)
    recording = read_emg(options.files, reading, options.events)
    reference = read_reference(options.reference, options.reference_events, reading, role)
    pattern, warnings = score_muscle(recording, role, reference, is_raw=reading.is_raw)
    if options.json:
        print_json(
            {
                "muscle": role,
                "score": pattern and pattern.score,
                "per_cycle": pattern.per_cycle if pattern else [],
                "cycle_starts_s": pattern.cycle_starts_s if pattern else [],
                "mean_cycle_score": pattern and pattern.mean_cycle_score,
                "healthy": pattern and pattern.healthy,
                "reference_name": reference.name,
                "profile": options.profile,
                "method_version": METHOD_VERSION,
                "simulated": recording.simulated,
                "warnings": warnings,
            }
        )
        return
    print(f"DDTW of {role} against {reference.name}; 0 is the same shape.\n")
    print(f"  Score       {figure(pattern.score if pattern else None)}")
    if pattern:
        healthy = " (healthy {:.2f} to {:.2f})".format(*pattern.healthy) if pattern.healthy else ""
        print(f"  Mean cycle  {pattern.mean_cycle_score:.2f}{healthy}")
        print("  Each cycle ", *map(figure, pattern.per_cycle))
    print_list("Warnings", warnings)


def _synergies(options: Namespace) -> None:
    from algorithms.emg.analysis import analyse_muscles
    from algorithms.emg.findings import findings
    from algorithms.gait.options import Options, Profile, Trials
    from algorithms.roles import Side
    from app.services.muscle_files import read_emg, read_reference

    reading = _file_options(options)
    recording = read_emg(options.files, reading, options.events)
    reference = read_reference(options.reference, options.reference_events, reading)
    chosen = Options(Side(options.affected), Profile(options.profile))
    analysis = analyse_muscles(Trials(recording), chosen, reference, is_raw=reading.is_raw)
    if options.report:
        from app.cli.qt import start_qt

        start_qt(on_screen=False)
        from app.reports.muscles import write_muscle_report
        from app.services.muscles import MuscleReport

        write_muscle_report(MuscleReport(analysis, recording.source), options.report)
    if options.json:
        report = str(options.report) if options.report else None
        print_json(_as_json(analysis) | {"findings": findings(analysis), "report": report})
        return
    _print_synergies(analysis)
    print_list("Findings", findings(analysis))
    print_list("Warnings", analysis.warnings)
    if options.report:
        print(f"\nReport: {options.report}")


def _as_json(analysis: "MuscleAnalysis") -> dict[str, Any]:
    """The stored form, with the symmetries and each leg's synergies brought up a level."""
    from algorithms.plain_data import to_plain

    plain: dict[str, Any] = to_plain(analysis)
    for leg in plain["legs"].values():
        found = leg.pop("synergies") or {"count": None, "vaf_percent": [], "strides": 0, "synergies": []}
        leg |= {"synergy_strides": found.pop("strides"), **found}
    symmetry = plain.pop("symmetry")
    return {
        "synergy_symmetry": symmetry["weights"],
        "timing_symmetry": symmetry["timing"],
        "stance_timing_symmetry": symmetry["stance_timing"],
        "pairs": symmetry["pairs"],
        **plain,
    }


def _print_synergies(analysis: "MuscleAnalysis") -> None:
    marking = "SIMULATED DATA. " if analysis.simulated else ""
    print(f"{marking}Affected leg: {analysis.affected}. Trial {analysis.grade}. {analysis.grade_reason}\n")
    for name, value in (
        ("Weight symmetry", analysis.symmetry.weights),
        ("Timing symmetry", analysis.symmetry.timing),
        ("  in stance", analysis.symmetry.stance_timing),
        ("Stance ratio", analysis.stance_ratio),
    ):
        print(f"  {name:<16} {figure(value)}")
    for side, leg in analysis.legs.items():
        print(f"\n  {side.capitalize()} leg")
        print(f"    Synergies      {leg.synergies.count if leg.synergies else 'missing'}")
        if leg.synergies:
            print("    VAF by rank   ", *(f"{percent:.1f}" for percent in leg.synergies.vaf_percent), "%")
        print(f"    Walk-DMC       {figure(leg.walk_dmc, decimals=0)}")
        print(f"    Combined DDTW  {figure(leg.combined.score if leg.combined else None)}")
