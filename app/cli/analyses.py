"""Looking into files and evaluating them without a window."""

from argparse import Namespace
from pathlib import Path

from app.cli.options import (
    Commands,
    add_files,
    add_json,
    add_offsets,
    add_profile,
    print_json,
)


def register(commands: Commands) -> None:
    inspect = commands.add_parser("inspect", help="list a recording's channels and events")
    add_files(inspect)
    add_offsets(inspect)
    add_json(inspect)
    inspect.set_defaults(run=_inspect)

    evaluate = commands.add_parser("evaluate", help="score a walk")
    add_files(evaluate)
    add_offsets(evaluate)
    add_json(evaluate)
    evaluate.add_argument("--affected", required=True, type=str.lower, choices=("left", "right"))
    evaluate.add_argument("--neutral", type=Path, metavar="FILE", help="a neutral stance, to zero the angles")
    evaluate.add_argument("--rom", type=Path, metavar="FILE", help="a range-of-motion trial")
    evaluate.add_argument("--pressure", type=Path, metavar="FILE", help="a separate walk with insoles")
    evaluate.add_argument(
        "--reference", choices=("sound", "norm"), default="sound", help="for the trajectory"
    )
    add_profile(evaluate)
    evaluate.add_argument("--trim", nargs=2, type=float, metavar=("FROM_S", "TO_S"), help="the part to keep")
    evaluate.add_argument("--report", type=Path, metavar="PDF", help="also write the report")
    evaluate.add_argument("--strides", type=Path, metavar="CSV", help="also write the strides and scores")
    evaluate.add_argument("--note", default="", help="the therapist's note, for the report")
    evaluate.set_defaults(run=_evaluate)


def _inspect(options: Namespace) -> None:
    from app.cli.printing import print_recording
    from app.services.files import describe, read_files

    description = describe(
        read_files(options.files, rate_hz=options.rate, choices=options.map, offsets_s=options.offset)
    )
    (print_json if options.json else print_recording)(description)


def _evaluate(options: Namespace) -> None:
    from algorithms.gait.evaluation import evaluate
    from algorithms.gait.findings import findings
    from algorithms.gait.options import Options, Profile, Reference
    from algorithms.gait.strides import Trial
    from algorithms.plain_data import to_plain
    from algorithms.roles import Side
    from app.cli.printing import print_evaluation
    from app.services.files import read_trials

    trims_s = {Trial.WALK: tuple(options.trim)} if options.trim else {}
    chosen = Options(
        Side(options.affected), Profile(options.profile), Reference(options.reference), trims_s=trims_s
    )
    parts = {name: getattr(options, name) for name in ("neutral", "rom", "pressure")}
    trials = read_trials(
        options.files, **parts, rate_hz=options.rate, choices=options.map, offsets_s=options.offset
    )
    evaluation = evaluate(trials, chosen)
    if options.strides:
        from app.services.stride_export import write_stride_table

        write_stride_table(evaluation, options.strides)
    if options.report:
        from app.cli.qt import start_qt

        start_qt(on_screen=False)
        from app.reports.gait import write_gait_report
        from app.services.gait_report import GaitReport

        write_gait_report(
            GaitReport(evaluation, source=trials.walk.source, note=options.note), options.report
        )
    if options.json:
        report = str(options.report) if options.report else None
        print_json(to_plain(evaluation) | {"findings": findings(evaluation), "report": report})
        return
    print_evaluation(evaluation)
    if options.report:
        print(f"\nReport: {options.report}")
