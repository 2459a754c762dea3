"""Which column means what: roles proposed from names, and the user's `COLUMN=ROLE` choices."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.errors import BadInput
from algorithms.roles import DEGREES, JOINTS, Side, is_role, require_role
from devices.files.names import usual_role
from devices.files.opensim import opensim_role
from devices.files.source import SourceFile
from devices.files.table import Table, split_unit
from devices.files.time_column import is_time_column

TIME = "time"
_NONE = "none"
"""As a choice, takes a proposed role away."""
_SAMPLED_ROWS = 20_000
_TIME_NAMES = ("time", "t", "timestamp")
_NUMBER = re.compile(r"(?:column )?(\d{1,9})", re.I)
_COUNTER = re.compile(r"frame|sample|index|count", re.I)
_LEAST_KNEE_BEND_DEG, _STRAIGHT_KNEE_DEG, _DEEPEST_KNEE_DEG = 20.0, 25.0, 130.0


@dataclass(frozen=True)
class Assignment:
    role: str
    """A role, or `TIME`."""
    flipped: bool = False


Assignments = dict[int, Assignment]
"""By column, counted from 0."""


def propose_roles(table: Table | SourceFile) -> Assignments:
    """What the format or a role's own name says; then, once for each role still free, the usual names."""
    file = _as_file(table)
    proposed = _clocks(file) | _stated(file)
    taken = {each.role for each in proposed.values()}
    for index, guess in (*_guesses(file), *_sagittal_angles(file)):
        if index not in proposed and guess.role not in taken:
            proposed[index] = guess
            taken.add(guess.role)
    return dict(sorted(proposed.items()))


def assign_roles(
    tables: Sequence[Table | SourceFile], choices: Sequence[str], *, other_trials: int = 0
) -> list[Assignments]:
    """Proposals for each table, overruled by choices such as `3=left_heel` or `Knee L=-left_knee`.

    The tables are parts of one recording, except that the last `other_trials` are each one of their own.
    A number counts in the tables whose columns are not recognised by name, or else in the first.
    """
    files = [_as_file(each) for each in tables]
    proposals = [propose_roles(file) for file in files]
    chosen: list[Assignments] = [{} for _ in files]
    for choice in choices:
        name, assignment = _parse_choice(choice)
        places = _named(files, name) or _named(files, f"{name} X")  # A model's angle stands for its flexion.
        if not places and (number := _NUMBER.fullmatch(name)):
            places = _numbered(files, proposals, int(number[1]))
        # A format that states its rates has used up its columns of time.
        if not places and not (assignment.role == TIME and all(file.is_timed for file in files)):
            raise _no_such_column(files, name)
        for index, column in places:
            chosen[index][column] = assignment
    parts = len(files) - other_trials
    trials = [slice(parts), *(slice(index, index + 1) for index in range(parts, len(files)))]
    return [each for trial in trials for each in _settled(files[trial], proposals[trial], chosen[trial])]


def _settled(
    files: Sequence[SourceFile], proposals: Sequence[Assignments], chosen: Sequence[Assignments]
) -> Iterator[Assignments]:
    """Within one recording, a guess gives way to what any of the files, or the user, says for certain."""
    certain = [_stated(file) for file in files]
    taken = {each.role for found in (*chosen, *certain) for each in found.values()} - {TIME}
    taken |= {_made_of_segments(each.role) for found in chosen for each in found.values()}
    for found, stated, own in zip(proposals, certain, chosen, strict=True):
        kept = {index: each for index, each in found.items() if index in stated or each.role not in taken}
        taken |= {each.role for each in kept.values()} - {TIME}
        yield {index: each for index, each in _overruled(kept, own).items() if each.role != _NONE}


def _as_file(table: Table | SourceFile) -> SourceFile:
    return table if isinstance(table, SourceFile) else SourceFile("", table)


def _named(files: Sequence[SourceFile], name: str) -> list[tuple[int, int]]:
    stem, unit = split_unit(name)
    return [
        (index, position)
        for index, file in enumerate(files)
        for position, column in enumerate(file.columns)
        if _key(name) in (_key(column.name), _key(split_unit(column.name)[0]))
        or (_key(stem), unit) == (_key(column.name), column.unit)
    ]


def _numbered(
    files: Sequence[SourceFile], proposals: Sequence[Assignments], number: int
) -> list[tuple[int, int]]:
    """Files with no proposal come first; then tables, and then other files, that do not name their roles."""
    unnamed = [
        index for index, file in enumerate(files) if not any(_role_named(each.name) for each in file.columns)
    ]
    places = [
        (index, column) for index in unnamed or [0] if (column := files[index].index_of(number)) is not None
    ]
    if unknown := [at for at in places if all(each.role == TIME for each in proposals[at[0]].values())]:
        return unknown
    places = [at for at in places if not files[at[0]].is_timed] or places
    if len({files[index].columns[column].name for index, column in places}) > 1:
        meanings = " or ".join(
            f"{files[at].columns[column].name} in {files[at].name}" for at, column in places
        )
        raise BadInput(f"Column {number} may be {meanings}. Map it by its name.")
    return places


def _no_such_column(files: Sequence[SourceFile], name: str) -> BadInput:
    names = [
        f"{column.name} ({column.number})" if column.number else column.name
        for file in files
        for column in file.columns
    ]
    listed = ", ".join(names[:12]) + (f" and {len(names) - 12} more" if len(names) > 12 else "")
    return BadInput(f"There is no column {name!r} to map. The columns are {listed}.")


def _made_of_segments(role: str) -> str:
    """The joint that is worked out from a segment, and so must not be guessed if the segment is chosen."""
    return role.replace("_thigh", "_hip").replace("_shank", "_knee") if role != TIME else ""


def _clocks(file: SourceFile) -> Assignments:
    table = file.table
    if file.is_timed:
        return {}
    found = [column for column in range(len(table.names)) if is_time_column(table, column)]
    if found:
        # Seconds are better than frames, and than a clock that may show only whole seconds.
        names = {column: _key(split_unit(table.names[column])[0]) for column in found}
        best = min(
            found, key=lambda each: (names[each] not in _TIME_NAMES, bool(_COUNTER.search(names[each])))
        )
        return {best: Assignment(TIME)}
    steps = np.diff(table.values[:, 0])
    if table.has_header or len(table.names) < 2 or not steps.size:
        return {}
    is_clock = (steps >= 0).all() and (steps > 0).mean() > 0.9
    return dict.fromkeys([0, *_further_clocks(table)], Assignment(TIME)) if is_clock else {}


def _stated(file: SourceFile) -> Assignments:
    stated = {}
    for index, column in enumerate(file.columns):
        if role := column.role if column.role is not None else _role_named(column.name):
            stated[index] = Assignment(role, column.flipped and bool(column.role))
    return stated


def _role_named(name: str) -> str | None:
    key = _key(split_unit(name)[0])
    return key if is_role(key) else opensim_role(key)


def _guesses(file: SourceFile) -> Iterator[tuple[int, Assignment]]:
    for index, column in enumerate(file.columns):
        if column.role is None:
            name, unit = split_unit(column.name)
            hinted = (column.guess, column.flipped) if column.guess else None
            found = usual_role(name if unit == column.unit else column.name, column.unit) or hinted
            if found and not (len(column.samples) and np.isnan(column.samples).all()):
                yield index, Assignment(*found)


def _sagittal_angles(file: SourceFile) -> Iterator[tuple[int, Assignment]]:
    """EUROBENCH's `l_knee_y`. Other programs name positions so, hence the knee must look like a knee."""
    indices = {
        _key(split_unit(each.name)[0]): index for index, each in enumerate(file.columns) if each.role is None
    }
    for side in Side:
        knees = [file.columns[indices[key]] for axis in "yxz" if (key := f"{side[0]}_knee_{axis}") in indices]
        if len(knees) < 3 or not all(np.isfinite(knee.samples).any() for knee in knees):
            continue
        (least, most), *others = (np.nanpercentile(knee.samples, [1, 99]) for knee in knees)
        is_widest = most - least > max(_LEAST_KNEE_BEND_DEG, *(high - low for low, high in others))
        if (
            is_widest
            and abs(least) < _STRAIGHT_KNEE_DEG
            and most < _DEEPEST_KNEE_DEG
            and knees[0].unit in ("", DEGREES)
        ):
            for joint in JOINTS:
                if (key := f"{side[0]}_{joint}_y") in indices:
                    yield indices[key], Assignment(side.role(joint))


def _further_clocks(table: Table) -> list[int]:
    """Columns that tick along with the first, as when each channel has its own stamps."""
    steps = np.diff(table.values[:_SAMPLED_ROWS], axis=0)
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
    return name, Assignment(
        bare if bare in (TIME, _NONE) else require_role(bare), flipped=role.startswith("-")
    )


def _key(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())
