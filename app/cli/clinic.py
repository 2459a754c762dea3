"""Opening the window, on the clinic's record or on the demo."""

from argparse import ArgumentParser

from app.cli.options import Commands, add_data_dir


def register_default(parser: ArgumentParser) -> None:
    add_data_dir(parser)
    parser.set_defaults(data_dir=None)


def register(commands: Commands) -> None:
    add_data_dir(commands.add_parser("demo", help="open the demo clinic"))
