"""Gait patterns in a cohort, and what drives them."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli.access import add_record_options
from app.cli.options import Commands, add_json, add_profile, day

_ITEMS = ("load", "hip", "knee", "trunk_pitch", "trunk_roll", "hip_torque", "knee_torque", "other")


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "cluster",
        help="find a cohort's gait patterns, and what drives them",
        description="With no FILE, the cohort is chosen from the record. Several FILEs are recordings, "
        "each of another person. One FILE is a table with a row for each cycle (patient, visit, p0 to "
        "p100), or for "
        "each recording (patient, visit, file).",
    )
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE")
    add("--rate", type=float, metavar="HZ", help="sample rate of recordings with no time column")
    add("--map", action="append", default=[], metavar="COLUMN=ROLE", help="give a recording's column a role")
    add(
        "--item",
        action="append",
        default=[],
        choices=_ITEMS,
        help="only this item; or the one that a table holds",
    )
    add("--count", type=int, metavar="N", help="the number of clusters, instead of the paper's rule")
    add("--resamples", type=int, default=50, metavar="N", help="of patients, for stability (default 50)")
    add_profile(parser)
    add("--seed", type=int, default=0)
    add("--export", type=Path, metavar="FOLDER", help="write each table as CSV, each figure as SVG and PNG")
    add("--report", type=Path, metavar="PDF", help="also write the report")
    add_json(parser)
    _add_cohort(parser)
    _add_regression(parser)
    parser.set_defaults(run=_cluster)


def _add_cohort(parser: ArgumentParser) -> None:
    add_record_options(parser)
    add = parser.add_argument_group("on the record").add_argument
    add("--demo", action="store_true", help="the demo's folder, unless another is named")
    add("--diagnosis", action="append", default=[], metavar="TEXT", help="only patients with it; repeatable")
    add("--group", action="append", default=[], metavar="NAME", help="only patients in it; repeatable")
    add("--from", dest="first_day", type=day, metavar="YYYY-MM-DD", help="the first day")
    add("--until", dest="last_day", type=day, metavar="YYYY-MM-DD", help="the last day")
    add("--least-visits", type=int, default=1, metavar="N", help="only patients with so many visits")
    add("--save", metavar="NAME", help="keep the clusters in the record, as a model for the Progress page")


def _add_regression(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("what drives them").add_argument
    add("--regress", action="store_true", help="run the Bayesian multinomial regression")
    add(
        "--type",
        action="append",
        default=[],
        metavar="TEXT",
        help="a diagnosis to set against the rest; repeatable",
    )
    add("--by-group", action="store_true", help="--type names groups instead")
    add("--chains", type=int, default=4, metavar="N")
    add("--warm-up", type=int, default=2000, metavar="N")
    add("--draws", type=int, default=2000, metavar="N")


def _cluster(options: Namespace) -> None:
    from app.cli.cluster_run import run

    run(options)
