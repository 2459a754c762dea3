"""Recordings to files. A new format is one writer and one row of `FORMATS`."""

from dataclasses import dataclass
from pathlib import Path

from algorithms.errors import BadInput
from algorithms.recording import Recording


@dataclass(frozen=True)
class ExportFormat:
    name: str
    suffix: str
    writer: str
    """`module.function` in this package, loaded when used. It takes a recording and a path."""


FORMATS = (
    ExportFormat("CSV", ".csv", "csv_writer.write_csv_recording"),
    ExportFormat("EDF+", ".edf", "edf_writer.write_edf"),
    ExportFormat("C3D", ".c3d", "c3d_writer.write_c3d"),
    ExportFormat("OpenSim motion", ".mot", "opensim_writer.write_mot"),
)


def write_recording(recording: Recording, path: Path) -> list[str]:
    """In the format that the name ends with. Returns sentences on what that format could not keep."""
    from importlib import import_module

    chosen = next((each for each in FORMATS if each.suffix == path.suffix.lower()), None)
    if chosen is None:
        raise BadInput(f"{path.name} must end in one of {', '.join(each.suffix for each in FORMATS)}.")
    module, function = chosen.writer.split(".")
    return list(getattr(import_module(f"devices.files.{module}"), function)(recording, path))
