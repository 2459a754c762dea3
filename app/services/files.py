"""Reading files for an analysis, and describing what was read."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.errors import BadInput
from algorithms.gait.options import Trials
from algorithms.plain_data import to_plain
from algorithms.recording import Channel, Recording
from devices.files.columns import assign_roles
from devices.files.events import signals_and_events, with_events
from devices.files.importing import build_recording, open_file, read_recording


def read_files(
    paths: Sequence[Path],
    *,
    rate_hz: float | None = None,
    choices: Sequence[str] = (),
    offsets_s: Sequence[float] = (),
) -> Recording:
    """A file of nothing but events may be among the paths; it takes no offset."""
    signals, events = _signals_and_events(paths) if rate_hz or choices else signals_and_events(paths)
    return with_events(read_recording(signals, rate_hz=rate_hz, choices=choices, offsets_s=offsets_s), events)


def read_trials(
    walk: Sequence[Path],
    *,
    neutral: Path | None = None,
    rom: Path | None = None,
    pressure: Path | None = None,
    rate_hz: float | None = None,
    choices: Sequence[str] = (),
    offsets_s: Sequence[float] = (),
) -> Trials:
    """The rate and the `COLUMN=ROLE` choices serve all the files, and the offsets those of the walk."""
    walk, events = _signals_and_events(walk)
    paths = list(dict.fromkeys([*walk, *filter(None, (neutral, rom, pressure))]))
    files = {path: open_file(path) for path in paths}
    roles = assign_roles(list(files.values()), choices, other_trials=len(paths) - len(set(walk)))
    assigned = dict(zip(paths, roles, strict=True))

    def build(parts: Sequence[Path], offsets_s: Sequence[float] = ()) -> Recording:
        recording = build_recording(
            [files[path] for path in parts],
            [assigned[path] for path in parts],
            rate_hz=rate_hz,
            offsets_s=offsets_s,
        )
        require_roles(recording)
        return recording

    return Trials(
        with_events(build(walk, offsets_s), events),
        *(build([path]) if path else None for path in (neutral, rom, pressure)),
    )


def require_roles(recording: Recording) -> None:
    if not any(channel.role for channel in recording.channels):
        raise BadInput(
            f"No column of {recording.source} has a role. Give the columns roles, as in --map 2=left_heel, "
            "or name them so in the header."
        )


def describe(recording: Recording) -> dict[str, Any]:
    empty = [channel.name for channel in recording.channels if not np.isfinite(channel.samples).any()]
    return {
        "duration_s": recording.duration_s,
        "simulated": recording.simulated,
        "channels": [_describe_channel(channel) for channel in recording.channels],
        "events": to_plain(recording.events),
        "gaps": to_plain(recording.gaps),
        "warnings": [*recording.notes, *(f"The column {name} holds no numbers." for name in empty)],
    }


def _signals_and_events(paths: Sequence[Path]) -> tuple[list[Path], list[Path]]:
    return signals_and_events(paths) if len(paths) > 1 else (list(paths), [])


def _describe_channel(channel: Channel) -> dict[str, Any]:
    known = channel.samples[np.isfinite(channel.samples)]
    return {
        "name": channel.name,
        "role": channel.role,
        "unit": channel.unit,
        "rate_hz": channel.rate_hz,
        "start_s": channel.start_s,
        "samples": len(channel.samples),
        "missing": len(channel.samples) - len(known),
        "min": float(known.min()) if known.size else None,
        "max": float(known.max()) if known.size else None,
    }
