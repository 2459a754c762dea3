"""Subcommands."""

from app.cli.options import Commands


def register(commands: Commands) -> None:
    pass
