"""Parses the command line and turns errors into one line and an exit status."""

import io
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from typing import NoReturn

from algorithms.errors import BadInput, GaitsideError
from app import __version__
from app.cli import (
    analyses,
    clinic,
    cluster,
    convert,
    devices,
    exchange,
    muscles,
    pointing,
    record,
    report,
    selftest,
    stats,
    vitals,
)

# Each module registers its subcommands, and imports what they need only when one runs.
_COMMAND_MODULES = (
    clinic,
    analyses,
    muscles,
    vitals,
    pointing,
    cluster,
    stats,
    convert,
    record,
    report,
    exchange,
    devices,
    selftest,
)


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise BadInput(f"{message}. See `{self.prog} --help`.")


def build_parser() -> ArgumentParser:
    parser = _Parser(
        prog="gaitside",
        description="A bedside workstation for lower-limb rehabilitation. With no command, opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"Gaitside {__version__}")
    clinic.register_default(parser)
    commands = parser.add_subparsers(metavar="COMMAND")
    for module in _COMMAND_MODULES:
        module.register(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A console's code page may lack ° or a patient's script.
    try:
        options = build_parser().parse_args(arguments)
        return int(options.run(options) or 0)
    except GaitsideError as error:
        print("gaitside:", " ".join(str(error).split()), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
