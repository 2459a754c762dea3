"""Options and output that several subcommands share."""

import json
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, _SubParsersAction
from collections.abc import Sequence
from datetime import date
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


def add_offsets(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--offset",
        action="append",
        default=[],
        type=float,
        metavar="SECONDS",
        help="move a FILE later; give it once for each FILE",
    )


def add_profile(parser: ArgumentParser, remark: str | None = None) -> None:
    parser.add_argument("--profile", choices=("default", "published"), default="default", help=remark)


def day(text: str) -> date:
    """The type of an option that takes a day."""
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"“{text}” is not a day; write it as 2026-03-31") from None


def figure(value: float | None, unit: str = "", *, decimals: int = 2) -> str:
    return "missing" if value is None else f"{value:.{decimals}f} {unit}".strip()


def print_list(title: str, sentences: Sequence[str]) -> None:
    """Nothing, if there are none."""
    if sentences:
        print(f"\n{title}:", *(f"  - {sentence}" for sentence in sentences), sep="\n")


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, allow_nan=False), flush=True)
