"""Writing a recording in another format."""

from argparse import Namespace
from pathlib import Path

from algorithms.errors import BadInput
from app.cli.options import Commands, add_files, add_json, add_offsets, print_json

_CHILD_COMMAND = "read-apart"
"""As in `devices.files.isolation`, which is not loaded at start-up."""


def register(commands: Commands) -> None:
    convert = commands.add_parser("convert", help="write a recording as CSV, EDF+, C3D or OpenSim .mot")
    add_files(convert)
    convert.add_argument("output", type=Path, metavar="OUTPUT", help="ends in .csv, .edf, .c3d or .mot")
    add_offsets(convert)
    convert.add_argument("--overwrite", action="store_true", help="replace OUTPUT if it exists")
    add_json(convert)
    convert.set_defaults(run=_convert)

    commands.add_parser(_CHILD_COMMAND).set_defaults(run=_serve)


def _convert(options: Namespace) -> None:
    from app.services.files import read_files
    from devices.files.exporting import format_of, write_recording

    output: Path = options.output
    chosen = format_of(output)
    if output.exists():
        if any(path.exists() and output.samefile(path) for path in options.files):
            raise BadInput(f"{output} is one of the files to read. Choose another name for the output.")
        if not options.overwrite:
            raise BadInput(f"{output} exists, and was left alone. Choose another name, or add --overwrite.")
    recording = read_files(options.files, rate_hz=options.rate, choices=options.map, offsets_s=options.offset)
    warnings = [*recording.notes, *write_recording(recording, output)]
    counts = {"channels": len(recording.channels), "events": len(recording.events)}
    if options.json:
        print_json({"output": str(output), "format": chosen.name, **counts, "warnings": warnings})
    else:
        print(f"{output}: {chosen.name}, {counts['channels']} channels, {counts['events']} events")
        for warning in warnings:
            print(f"  - {warning}")


def _serve(_: Namespace) -> None:
    """A frozen build starts itself with this to read a file in a child process."""
    from devices.files.isolation import serve

    serve()
