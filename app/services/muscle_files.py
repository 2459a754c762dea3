"""Reading the files of a muscle analysis, and scoring one muscle from them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from algorithms.emg.muscles import muscle_name, muscle_of, usual_key
from algorithms.emg.outcome import Pattern
from algorithms.emg.pattern import pattern_warnings, score_patterns
from algorithms.emg.reference import HealthyReference, default_reference
from algorithms.emg.reference_building import HealthyCycles, build_reference, healthy_cycles
from algorithms.emg.walk import read_walk
from algorithms.errors import BadInput, GaitsideError
from algorithms.gait.norm import CYCLE
from algorithms.gait.options import Options, Trials
from algorithms.recording import Recording
from algorithms.roles import Side, is_role
from devices.files.columns import assign_roles
from devices.files.events import holds_events, read_events
from devices.files.importing import open_file, read_recording
from devices.files.table import Table

_ONE_CYCLE_ROWS = range(20, 202)
_CYCLE_AXES = ("time", "percent", "point", "cycle", "phase", "index", "%")


@dataclass(frozen=True)
class FileOptions:
    """How the user's files are to be read."""

    rate_hz: float | None = None
    choices: Sequence[str] = ()
    is_raw: bool | None = None


def read_emg(paths: Sequence[Path], options: FileOptions, events: Path | None = None) -> Recording:
    """A file of nothing but events may be among the paths. Unnamed feet are those of the leg with EMG."""
    event_paths = [path for path in paths if holds_events(path)]
    if not (signal_paths := [path for path in paths if path not in event_paths]):
        raise BadInput(f"{paths[0].name} holds only events. Give the file with the EMG as well.")
    recording = read_recording(signal_paths, rate_hz=options.rate_hz, choices=options.choices)
    sides = {found[0] for channel in recording.channels if (found := muscle_of(channel.role))}
    if not sides:
        raise BadInput(
            f"No column of {recording.source} is EMG. Give the muscles roles, as in --map 2=left_emg_vl, "
            "or name them so in the header."
        )
    for path in [*event_paths, *filter(None, [events])]:
        listed = read_events(path, next(iter(sides)) if len(sides) == 1 else None)
        if not any(recording.start_s <= event.time_s <= recording.end_s for event in listed):
            raise BadInput(
                f"No event of {path.name} falls within the EMG ({recording.start_s:g} to "
                f"{recording.end_s:g} s). Give them in seconds, on the same clock."
            )
        recording = replace(recording, events=(*recording.events, *listed))
    return recording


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
    table = open_file(path).table
    options = replace(options, choices=[each for each in options.choices if _applies(each, table)])
    if role and not events and (cycle := _one_cycle(table, options, role)):
        return cycle
    recording = read_emg([path], options, events)
    # The same leg's muscle if it is there; otherwise either leg's will do.
    roles = [role] if role and recording.channel(role) else None
    return healthy_cycles(
        read_walk(Trials(recording), Options(Side.RIGHT), roles=roles, is_raw=options.is_raw)
    )


def _applies(choice: str, table: Table) -> bool:
    """The patient's columns need not all be in the reference."""
    with suppress(BadInput):
        return bool(assign_roles([table], [choice]))
    return False


def _one_cycle(table: Table, options: FileOptions, role: str) -> HealthyCycles | None:
    """A short table with the muscle's curve and nothing that could time strides."""
    roles = {column: each.role for column, each in assign_roles([table], options.choices)[0].items()}
    curves = [
        column
        for column, name in enumerate(table.names)
        if roles.get(column) != "time"
        and (column in roles or not any(each in name.lower() for each in _CYCLE_AXES))
    ]
    if len(table.values) not in _ONE_CYCLE_ROWS or not all(
        muscle_of(roles[column]) for column in curves if column in roles
    ):
        return None
    side, muscle = require_muscle(role)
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
    return HealthyCycles(
        {usual_key(muscle): CubicSpline(np.linspace(0, 1, len(points)), points)(CYCLE)[None]}
    )
