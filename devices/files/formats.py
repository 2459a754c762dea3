"""Telling a file's format from its content. A new format is one module and one row of `_FORMATS`.

Such a module has `recognises(head)` and `read(path)`, and loads any heavy library inside `read`.
"""

from dataclasses import replace
from pathlib import Path

from algorithms.errors import BadInput
from devices.files import (
    c3d,
    delsys,
    edf,
    matlab,
    moticon,
    opensignals,
    opensim,
    own_csv,
    vicon,
    witmotion_bytes,
    witmotion_log,
)
from devices.files.gait_lab import without_subject_prefix
from devices.files.limits import beyond_memory, require_size, unreadable
from devices.files.questions import NO_ANSWERS, Answers
from devices.files.source import Head, SourceFile
from devices.files.table import Table, read_table
from devices.files.workbook import is_workbook

_FORMATS = (
    ("EDF", edf.recognises, edf.read),
    ("MATLAB", matlab.recognises, matlab.read),
    ("C3D", c3d.recognises, c3d.read),
    ("WitMotion capture", witmotion_bytes.recognises, witmotion_bytes.read),
    ("OpenSim", opensim.recognises, opensim.read),
    ("Vicon Nexus", vicon.recognises, vicon.read),
    ("Delsys", delsys.recognises, delsys.read),
    ("OpenSignals", opensignals.recognises, opensignals.read),
    ("Moticon", moticon.recognises, moticon.read),
    ("WitMotion log", witmotion_log.recognises, witmotion_log.read),
    ("Gaitside CSV", own_csv.recognises, own_csv.read),
)
_HEAD_BYTES = 65_536
_OTHER_KINDS = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x89HDF": "an HDF5 file",
    b"SQLite format": "a database",
    b"\x1f\x8b": "a compressed archive",
}


def open_file(path: Path, answers: Answers = NO_ANSWERS) -> SourceFile:
    """Whatever no format claims is read as a table. `answers` settle what `Ambiguous` asked."""
    require_size(path)
    try:
        head = _head(path)
        for start, kind in _OTHER_KINDS.items():
            if head.start.startswith(start):
                raise BadInput(
                    f"{path.name} is {kind}, not a text table or a recording. Export it as CSV, EDF or C3D."
                )
        is_sheet = is_workbook(path)
        for name, recognises, read in () if is_sheet else _FORMATS:
            if recognises(head):
                return replace(read(path), format=name, answers=dict(answers))
    except OSError as error:
        raise unreadable(path, error) from error
    except MemoryError as error:
        raise beyond_memory(path) from error
    table = without_subject_prefix(read_table(path, answers))
    return SourceFile(path.name, table, "Workbook" if is_sheet else "Table", answers=dict(answers))


def open_table(path: Path, answers: Answers = NO_ANSWERS) -> Table:
    """Numbers that are no recording, such as trials or loads, from any format that can hold them."""
    return open_file(path, answers).filled_table()


def _head(path: Path) -> Head:
    if not path.is_file():  # A pipe can be read only once.
        return Head(b"")
    with path.open("rb") as file:
        return Head(file.read(_HEAD_BYTES))
