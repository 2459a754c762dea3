"""Options and output that several subcommands share."""

import json
from argparse import SUPPRESS, ArgumentParser, _SubParsersAction
from pathlib import Path
from typing import Any, TypeAlias

Commands: TypeAlias = "_SubParsersAction[Any]"


def add_data_dir(parser: ArgumentParser) -> None:
    # No default here, so that a folder named before the subcommand survives.
    parser.add_argument(
        "--data-dir", type=Path, default=SUPPRESS, metavar="FOLDER", help="the record's folder"
    )


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_files(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="the parts of one recording")
    parser.add_argument("--rate", type=float, metavar="HZ", help="sample rate of a table with no time column")
    parser.add_argument(
        "--map",
        action="append",
        default=[],
        metavar="COLUMN=ROLE",
        help="give a column (a name, or a number from 1) a role; COLUMN=-ROLE flips its sign",
    )


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, allow_nan=False), flush=True)
