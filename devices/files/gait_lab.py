"""What C3D files and Vicon's exports share: subject prefixes, sets of model angles, and force plates."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from algorithms.gait.contacts import footfalls_from_load
from algorithms.recording import Channel, Event, EventKind, Floats
from algorithms.roles import Side
from devices.files.names import angle_set, usual_role
from devices.files.source import Column
from devices.files.table import Table

_PREFIXED_ANGLE = re.compile(r"([^:]+:)[LR](Hip|Knee|Ankle)Angles")
_LEAST_LOAD_N = 50.0
_SAME_CONTACT_S = 0.1
_LEAST_BELT_CONTACTS = 3
_MOST_OF = 0.8


def without_subjects(labels: Sequence[str], prefixes: Sequence[str] = ()) -> tuple[list[str], list[str]]:
    """The labels with no `Name:` before them, and the names. Several subjects are numbered instead."""
    split = []
    for label in labels:
        prefix = max((each for each in prefixes if each and label.startswith(each)), key=len, default="")
        subject, _, bare = label.partition(":")
        is_prefixed = bare and bare.upper() not in ("X", "Y", "Z")
        split.append(
            (prefix, label[len(prefix) :]) if prefix else (subject, bare) if is_prefixed else ("", label)
        )
    subjects = list(dict.fromkeys(subject for subject, _ in split if subject))
    modelled = {subject for subject, bare in split if angle_set(f"{bare} X") is not None}
    repeats = len({bare for _, bare in split}) < len(set(split))
    is_numbered = len(modelled) > 1 or (repeats and not modelled)
    return [
        f"Subject {subjects.index(subject) + 1} {bare}" if subject and is_numbered else bare
        for subject, bare in split
    ], subjects


def without_subject_prefix(table: Table) -> Table:
    """For a plain table made from a gait model's output, with names such as `Name:LKneeAngles`."""
    subjects = {found[1] for name in table.names if (found := _PREFIXED_ANGLE.match(name))}
    return replace(table, names=tuple(without_subjects(table.names, [*subjects])[0])) if subjects else table


def with_one_angle_set(columns: Sequence[Column]) -> tuple[list[Column], list[str]]:
    """All joints come from one model, the fullest and then the first; with a note if there was a choice."""
    sets: dict[str, list[Column]] = {}
    for column in columns:
        suffix = angle_set(column.name)
        if suffix is not None and usual_role(column.name, column.unit) and np.isfinite(column.samples).any():
            sets.setdefault(suffix, []).append(column)
    if len(sets) < 2:
        return list(columns), []
    chosen, *others = sorted(sets.values(), key=len, reverse=True)
    unused = [column for other in others for column in other]
    note = (
        f"There are {len(sets)} sets of joint angles. The one with {chosen[0].name} is proposed, "
        f"not the one with {unused[0].name}."
    )
    return [replace(column, role="") if column in unused else column for column in columns], [note]


def plate_loads(
    vertical_forces: Sequence[Floats], rate_hz: float, start_s: float, events: Sequence[Event]
) -> list[Column]:
    """Load positive. A plate is a foot's load only if its landings are that foot's contacts: a belt."""
    loads = []
    for number, force in enumerate(vertical_forces, 1):
        if np.isfinite(force).any():
            load = -force if -np.nanmin(force) > np.nanmax(force) else force
            side = _foot_on(Channel("", None, "N", rate_hz, load, start_s), events)
            role = side.role("force") if side else ""
            loads.append(Column(f"Plate {number} load", "N", load, rate_hz, start_s, role))
    roles = [load.role for load in loads]
    return [load if roles.count(load.role) == 1 else replace(load, role="") for load in loads]


def _foot_on(load: Channel, events: Sequence[Event]) -> Side | None:
    if np.nanmax(load.samples) < _LEAST_LOAD_N:
        return None
    landings_s = footfalls_from_load(load).contacts_s
    for side in Side:
        contacts_s = [each.time_s for each in events if (each.kind, each.side) == (EventKind.CONTACT, side)]
        if min(len(contacts_s), len(landings_s)) >= _LEAST_BELT_CONTACTS:
            marked_s = landings_s[
                (landings_s > min(contacts_s) - _SAME_CONTACT_S)
                & (landings_s < max(contacts_s) + _SAME_CONTACT_S)
            ]
            matched = sum(np.abs(landings_s - time_s).min() < _SAME_CONTACT_S for time_s in contacts_s)
            if matched >= max(_MOST_OF * len(contacts_s), _MOST_OF * len(marked_s), _LEAST_BELT_CONTACTS):
                return side
    return None
