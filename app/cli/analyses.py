"""Looking into files and evaluating them without a window."""

from app.cli.options import Commands, add_files


def register(commands: Commands) -> None:
    add_files(commands.add_parser("inspect", help="list a recording's channels and events"))
