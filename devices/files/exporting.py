"""Recordings to files. A new format is one writer and one row of `FORMATS`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from algorithms.errors import BadInput
from algorithms.recording import Recording
from devices.files.c3d_writer import write_c3d
from devices.files.edf_writer import write_edf
from devices.files.opensim_writer import write_mot
from devices.files.own_csv import write_csv


@dataclass(frozen=True)
class ExportFormat:
    name: str
    suffix: str
    write: Callable[[Recording, Path], list[str]]


FORMATS = (
    ExportFormat("CSV", ".csv", write_csv),
    ExportFormat("EDF+", ".edf", write_edf),
    ExportFormat("C3D", ".c3d", write_c3d),
    ExportFormat("OpenSim motion", ".mot", write_mot),
)


def format_of(path: Path) -> ExportFormat:
    """The one that the name ends with."""
    for each in FORMATS:
        if each.suffix == path.suffix.lower():
            return each
    raise BadInput(f"{path.name} must end in one of {', '.join(each.suffix for each in FORMATS)}.")


def write_recording(recording: Recording, path: Path) -> list[str]:
    """Returns sentences on how other programs will see the file. It holds nothing about the patient."""
    chosen = format_of(path)
    channels = tuple(channel for channel in recording.channels if len(channel.samples) > 1)
    if not channels:
        raise BadInput("This recording holds no samples, so there is nothing to export.")
    empty = [
        f"{each.name} was left out: it holds no samples."
        for each in recording.channels
        if each not in channels
    ]
    return empty + chosen.write(replace(recording, channels=channels), path)
