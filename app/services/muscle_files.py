"""Reading the files of a muscle analysis, and scoring one muscle from them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from algorithms.emg.envelope import is_envelope
from algorithms.emg.muscles import muscle_name, muscle_of, usual_key
from algorithms.emg.outcome import Pattern
from algorithms.emg.pattern import pattern_warnings, score_patterns
from algorithms.emg.reference import HealthyReference, default_reference
from algorithms.emg.reference_building import HealthyCycles, build_reference, healthy_cycles
from algorithms.emg.walk import read_walk
from algorithms.errors import BadInput, GaitsideError
from algorithms.gait.norm import CYCLE
from algorithms.gait.options import Options, Trials
from algorithms.recording import Channel, Recording
from algorithms.roles import Side, is_role
from devices.files.columns import assign_roles
from devices.files.events import signals_and_events, with_events
from devices.files.importing import SourceFile, open_file, read_recording
from devices.files.table import Table

_LEAST_CYCLE_ROWS, _MOST_UNTIMED_ROWS = 20, 201
_LONGEST_CYCLE_S = 2.0
_CYCLE_AXES = ("time", "percent", "point", "cycle", "phase", "index", "%")


@dataclass(frozen=True)
class FileOptions:
    """How the user's files are to be read."""

    rate_hz: float | None = None
    choices: Sequence[str] = ()
    is_raw: bool | None = None
    offsets_s: Sequence[float] = ()
    """Of the patient's files of signals."""


def read_emg(paths: Sequence[Path], options: FileOptions, events: Path | None = None) -> Recording:
    """A file of nothing but events may be among the paths."""
    signal_paths, event_paths = signals_and_events(paths)
    recording = read_recording(
        signal_paths, rate_hz=options.rate_hz, choices=options.choices, offsets_s=options.offsets_s
    )
    if not any(muscle_of(channel.role) for channel in recording.channels):
        raise BadInput(
            f"No column of {recording.source} is EMG. Give the muscles roles, as in --map 2=left_emg_vl, "
            "or name them so in the header."
        )
    return with_events(recording, [*event_paths, *filter(None, [events])])


def read_reference(
    paths: Sequence[Path], events: Sequence[Path], options: FileOptions, role: str | None = None
) -> HealthyReference:
    """Each file is one healthy person's walk, or one cycle. With `role`, only that muscle is needed."""
    if events and len(events) != len(paths):
        raise BadInput("Give --reference-events once for each --reference, or not at all.")
    if not paths:
        return default_reference()
    people = []
    for index, path in enumerate(paths):
        try:
            people.append(_healthy_person(path, events[index] if events else None, options, role))
        except GaitsideError as error:
            raise BadInput(f"In the reference {path.name}: {error}") from error
    return build_reference(", ".join(path.name for path in paths), people)


def score_muscle(
    recording: Recording, role: str, reference: HealthyReference, *, is_raw: bool | None = None
) -> tuple[Pattern | None, list[str]]:
    """With the warnings, which say why if there is no score."""
    side, muscle = require_muscle(role)
    if recording.channel(role) is None:
        there = ", ".join(each.role for each in recording.channels if each.role and muscle_of(each.role))
        raise BadInput(f"{recording.source} has no {role}. Its muscles are {there}.")
    if not reference.has(muscle):
        raise BadInput(
            f"The reference has no {muscle_name(muscle)}, only {', '.join(reference.patterns)}. "
            "Give a healthy recording of it with --reference."
        )
    walk = read_walk(Trials(recording), Options(side), roles=[role], is_raw=is_raw)
    patterns = score_patterns(walk.legs[side], reference)
    return patterns.get(muscle), [*walk.warnings, *pattern_warnings(walk.legs[side], patterns, reference)]


def require_muscle(role: str) -> tuple[Side, str]:
    if not (is_role(role) and (found := muscle_of(role))):
        raise BadInput(f"{role!r} is not a muscle's role. Try one like right_emg_vl.")
    return found


def _healthy_person(path: Path, events: Path | None, options: FileOptions, role: str | None) -> HealthyCycles:
    file = open_file(path)
    options = replace(
        options, choices=[each for each in options.choices if _applies(each, file)], offsets_s=()
    )
    if role and not events and not file.is_timed and (cycle := _one_cycle(file.table, options, role)):
        return cycle
    recording = read_emg([path], options, events)
    # The same leg's muscle if it is there; otherwise either leg's will do.
    roles = [role] if role and recording.channel(role) else None
    return healthy_cycles(
        read_walk(Trials(recording), Options(Side.RIGHT), roles=roles, is_raw=options.is_raw)
    )


def _applies(choice: str, file: SourceFile) -> bool:
    """The patient's columns need not all be in the reference."""
    with suppress(BadInput):
        return bool(assign_roles([file], [choice]))
    return False


def _one_cycle(table: Table, options: FileOptions, role: str) -> HealthyCycles | None:
    """A short table with the muscle's curve, in which nothing times more than one stride."""
    side, muscle = require_muscle(role)
    roles = {column: each.role for column, each in assign_roles([table], options.choices)[0].items()}
    curves = [
        column
        for column, name in enumerate(table.names)
        if roles.get(column) not in ("time", *(each.role("contact") for each in Side))
        and (column in roles or not any(each in name.lower() for each in _CYCLE_AXES))
    ]
    if not _spans_one_cycle(table, roles, side) or not all(
        muscle_of(roles[column]) for column in curves if column in roles
    ):
        return None
    named = [
        column
        for each in (side, side.other)
        for column in curves
        if muscle_of(roles.get(column)) == (each, muscle)
    ]
    if not named and (len(curves) != 1 or curves[0] in roles):
        raise BadInput(f"No column is the {muscle_name(muscle)}. Name it {role}.")
    points = table.values[:, (named or curves)[0]]
    if not (np.isfinite(points).all() and np.ptp(points)):
        raise BadInput("The cycle is flat or has empty cells. Give an envelope from contact to contact.")
    if not is_envelope(Channel(role, role, "", len(CYCLE), points - points.min())):
        raise BadInput("One cycle must be an envelope, not raw EMG. Give a walk with its contacts instead.")
    return HealthyCycles(
        {usual_key(muscle): CubicSpline(np.linspace(0, 1, len(points)), points)(CYCLE)[None]}
    )


def _spans_one_cycle(table: Table, roles: dict[int, str], side: Side) -> bool:
    columns = {role: table.values[:, column] for column, role in roles.items()}
    switch = columns.get(side.role("contact"), columns.get(side.other.role("contact")))
    if switch is not None:
        loaded = switch[:-1] > 0.5  # The last row may be the next contact.
        if not (loaded[:1].all() and np.count_nonzero(np.diff(loaded)) == 1):
            return False
    is_brief = "time" in columns and np.ptp(columns["time"]) <= _LONGEST_CYCLE_S
    axis = table.values[:, 0]
    in_percent = "time" not in columns and np.allclose(axis, np.linspace(0, 100, len(axis)), atol=0.1)
    rows = len(table.values)
    return rows >= _LEAST_CYCLE_ROWS and bool(rows <= _MOST_UNTIMED_ROWS or is_brief or in_percent)
