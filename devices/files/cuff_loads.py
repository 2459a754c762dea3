"""A table of the known loads that calibrate a cuff, a row for each."""

from pathlib import Path

import numpy as np

from algorithms.cuff.calibration import STRAIN_ROLES, Load, bending
from algorithms.errors import BadInput
from algorithms.recording import Floats
from devices.files.formats import open_table
from devices.files.questions import NO_ANSWERS, Answers
from devices.files.table import split_unit

_UNITS = {"force": ("", "n"), "angle": ("", "deg", "degree", "degrees", "°")}


def read_loads(path: Path, answers: Answers = NO_ANSWERS) -> list[Load]:
    """Columns: `force_n`, `angle_deg` and the cuff's strains. A negative force pulls."""
    table = open_table(path, answers)
    columns: dict[str, Floats] = {}
    for name, stated, values in zip(table.names, table.units, table.values.T, strict=True):
        key, unit = split_unit(name.strip().casefold())
        if (unit := stated.casefold() or unit) not in _UNITS.get(key, (unit,)):
            raise BadInput(f"The {key} in {path.name} is in {unit!r}. Give newtons and degrees.")
        columns[key.replace(" ", "_")] = values
    gauges = [columns[role] for role in STRAIN_ROLES if role in columns]
    if not (gauges and _UNITS.keys() <= columns.keys()):
        raise BadInput(
            f"{path.name} needs the columns force_n, angle_deg and cuff_strain_1 to 4. Name them so."
        )
    rows = np.column_stack((columns["force"], columns["angle"], bending(np.column_stack(gauges))))
    if (gappy := np.flatnonzero(np.isnan(rows).any(axis=1))).size:
        raise BadInput(
            f"Line {table.line_numbers[gappy[0]]} of {path.name} lacks a number. Fill it in or remove it."
        )
    return [Load(force_n, angle_deg, tuple(strains)) for force_n, angle_deg, *strains in rows.tolist()]
