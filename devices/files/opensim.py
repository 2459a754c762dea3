"""OpenSim motion and storage files (`.mot`, `.sto`): a header, then a table."""

import re
from dataclasses import replace

from algorithms.roles import Side
from devices.files.table import Table, parse_table

_SIDES = {"l": Side.LEFT, "r": Side.RIGHT}
_PARTS = {
    r"hip_flexion_([lr])": "hip",
    r"knee_angle_([lr])": "knee",
    r"ankle_angle_([lr])": "ankle",
    r"ground_force_([lr])_vy": "force",
    r"([lr])_ground_force_vy": "force",
}


def header_length(lines: list[str]) -> int:
    """0 if this is not an OpenSim file."""
    return next(
        (number for number, line in enumerate(lines[:200], 1) if line.strip(' \t;,"').lower() == "endheader"),
        0,
    )


def parse_opensim(lines: list[str], source: str) -> Table:
    """`nRows` and `nColumns` are often wrong, so the table itself is believed."""
    length = header_length(lines)
    table = parse_table([""] * length + lines[length:], source)
    if not any(re.match(r"\s*indegrees\s*=\s*no", line, re.I) for line in lines[:length]):
        return table
    is_angle = [
        (role := opensim_role(name)) is not None and not role.endswith("force") for name in table.names
    ]
    return replace(table, units=tuple("rad" if angle else "" for angle in is_angle))


def opensim_role(name: str) -> str | None:
    for pattern, part in _PARTS.items():
        if found := re.fullmatch(pattern, name.lower()):
            return _SIDES[found[1]].role(part)
    return None
