"""Opening a record for a command: which folder, and as whom."""

from argparse import SUPPRESS, ArgumentParser, Namespace
from typing import TYPE_CHECKING

from algorithms.errors import BadInput
from app.cli.options import add_data_dir

if TYPE_CHECKING:
    from app.records.clinic import Clinic


def add_record_options(parser: ArgumentParser) -> None:
    add_data_dir(parser)
    parser.add_argument("--user", default=SUPPRESS, metavar="NAME", help="the account to log in as")


def open_record(options: Namespace) -> "Clinic":
    from app.records.clinic import DATABASE_NAME, Clinic, default_folder

    folder = options.data_dir or default_folder(demo=getattr(options, "demo", False))
    if not (folder / DATABASE_NAME).is_file():
        raise BadInput(f"{folder} holds no record. Name the record's folder with --data-dir, or use --demo.")
    return Clinic(folder)
