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
from devices.files.importing import build_recording, open_file


def read_trials(
    walk: Sequence[Path],
    *,
    neutral: Path | None = None,
    rom: Path | None = None,
    pressure: Path | None = None,
    rate_hz: float | None = None,
    choices: Sequence[str] = (),
) -> Trials:
    """The rate and the `COLUMN=ROLE` choices serve all the files."""
    paths = list(dict.fromkeys([*walk, *filter(None, (neutral, rom, pressure))]))
    files = {path: open_file(path) for path in paths}
    assigned = dict(zip(paths, assign_roles([files[path].table for path in paths], choices), strict=True))

    def build(parts: Sequence[Path]) -> Recording:
        recording = build_recording(
            [files[path] for path in parts], [assigned[path] for path in parts], rate_hz=rate_hz
        )
        require_roles(recording)
        return recording

    return Trials(build(walk), *(build([path]) if path else None for path in (neutral, rom, pressure)))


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
        "channels": [_describe_channel(channel) for channel in recording.channels],
        "events": to_plain(recording.events),
        "gaps": to_plain(recording.gaps),
        "warnings": [*recording.notes, *(f"The column {name} holds no numbers." for name in empty)],
    }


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
