"""Which column means what: roles proposed from names, and the user's `COLUMN=ROLE` choices."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.errors import BadInput
from algorithms.roles import is_role, require_role
from devices.files.opensim import opensim_role
from devices.files.source import SourceFile
from devices.files.table import Table, split_unit

TIME = "time"


@dataclass(frozen=True)
class Assignment:
    role: str
    """A role, or `TIME`."""
    flipped: bool = False


Assignments = dict[int, Assignment]
"""By column, counted from 0."""


def propose_roles(table: Table | SourceFile) -> Assignments:
    table = table.table if isinstance(table, SourceFile) else table
    if not table.has_header:
        steps = np.diff(table.values[:, 0])
        is_clock = (
            table.values.shape[1] > 1 and (steps >= 0).all() and (steps > 0).mean() > 0.9
            if steps.size
            else False
        )
        return dict.fromkeys([0, *_further_clocks(table)], Assignment(TIME)) if is_clock else {}
    proposed: Assignments = {}
    for column, name in enumerate(table.names):
        key = _key(split_unit(name)[0])
        if key in ("time", "t", "timestamp") and Assignment(TIME) not in proposed.values():
            proposed[column] = Assignment(TIME)
        elif role := (key if is_role(key) else opensim_role(key)):
            proposed[column] = Assignment(role)
    return proposed


def assign_roles(tables: Sequence[Table | SourceFile], choices: Sequence[str]) -> list[Assignments]:
    """Proposals for each table, overruled by choices such as `3=left_heel` or `Knee L=-left_knee`.

    A number counts in the tables whose columns are not recognised by name, or else in the first.
    """
    proposals = [propose_roles(table) for table in tables]
    tables = [each.table if isinstance(each, SourceFile) else each for each in tables]
    unnamed = [
        index for index, found in enumerate(proposals) if all(each.role == TIME for each in found.values())
    ]
    chosen: list[Assignments] = [{} for _ in tables]
    for choice in choices:
        name, assignment = _parse_choice(choice)
        places = [
            (index, column)
            for index, table in enumerate(tables)
            for column, candidate in enumerate(table.names)
            if _key(name) in (_key(candidate), _key(split_unit(candidate)[0]))
        ]
        if not places and name.isdecimal():
            places = [
                (index, int(name) - 1)
                for index in unnamed or [0]
                if 0 < int(name) <= len(tables[index].names)
            ]
        if not places:
            names = [each for table in tables for each in table.names]
            listed = ", ".join(names[:12]) + (f" and {len(names) - 12} more" if len(names) > 12 else "")
            raise BadInput(f"There is no column {name!r} to map. The columns are {listed}.")
        for index, column in places:
            chosen[index][column] = assignment
    return [_overruled(found, choice) for found, choice in zip(proposals, chosen, strict=True)]


def _further_clocks(table: Table) -> list[int]:
    """Columns that tick along with the first, as when each channel has its own stamps."""
    steps = np.diff(table.values, axis=0)
    alike = np.abs(steps - steps[:, :1]) < 0.1 * steps[:, :1]
    return [column for column in range(2, steps.shape[1] - 1, 2) if alike[:, column].mean() > 0.9]


def _overruled(proposed: Assignments, chosen: Assignments) -> Assignments:
    taken = {assignment.role for assignment in chosen.values()}
    return {column: each for column, each in proposed.items() if each.role not in taken} | chosen


def _parse_choice(choice: str) -> tuple[str, Assignment]:
    name, _, role = (part.strip() for part in choice.rpartition("="))
    if not name or not role:
        raise BadInput(f"{choice!r} is not of the form COLUMN=ROLE, as in 2=left_heel.")
    bare = role.removeprefix("-").lower()
    return name, Assignment(bare if bare == TIME else require_role(bare), flipped=role.startswith("-"))


def _key(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())
