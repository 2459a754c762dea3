"""Recordings as OpenSim motion files: one table at the fastest rate, with the events in its header."""

import io
import re
from pathlib import Path
from urllib.parse import quote

import numpy as np

from algorithms.recording import Channel, Recording
from algorithms.roles import split_role
from devices.files.marks import marks_of
from devices.files.opensim import COLUMN_KEY, EVENT_KEY
from devices.files.placement import place, rate_changes
from devices.files.writing import write_whole

_NAMES = {
    "hip": "hip_flexion_{}",
    "knee": "knee_angle_{}",
    "ankle": "ankle_angle_{}",
    "force": "ground_force_{}_vy",
}


def write_mot(recording: Recording, path: Path) -> list[str]:
    channels = recording.channels
    rate_hz, start_s = max(channel.rate_hz for channel in channels), recording.start_s
    placements = [place(channel, rate_hz, start_s) for channel in channels]
    rows = max(2, *(placement.length for placement in placements))
    names = ["time"]
    for name in map(_name, channels):
        names.append(f"{name}_{len(names)}" if name.lower() in map(str.lower, names) else name)
    header = ["Gaitside", "version=1", f"nRows={rows}", f"nColumns={len(names)}", "inDegrees=yes"]
    header += [
        _line(COLUMN_KEY, number, channel.role or "", channel.unit, channel.name, str(placement))
        for number, (channel, placement) in enumerate(zip(channels, placements, strict=True), 1)
    ]
    header += [
        _line(EVENT_KEY, number, f"{mark.time_s:.12g}", mark.side or "", mark.text, f"{mark.duration_s:.12g}")
        for number, mark in enumerate(marks_of(recording), 1)
    ]
    table = np.column_stack(
        [
            start_s + np.arange(rows) / rate_hz,
            *(
                placement.laid_out(each.samples, rows)
                for each, placement in zip(channels, placements, strict=True)
            ),
        ]
    )
    content = io.BytesIO()
    np.savetxt(
        content, table, "%.12g", "\t", header="\n".join([*header, "endheader", "\t".join(names)]), comments=""
    )
    write_whole(path, content.getvalue())
    notes = rate_changes(placements)
    if any(name.startswith("knee_angle_") for name in names):
        notes.append(
            "Knee flexion is positive, as in the Rajagopal model; gait2392 and its kin expect it negative."
        )
    return notes


def _name(channel: Channel) -> str:
    side, part = split_role(channel.role or "")
    if side and part in _NAMES:
        return _NAMES[part].format(side[0])
    return re.sub(r"\W+", "_", channel.role or f"other_{channel.name}", flags=re.ASCII).strip("_")


def _line(key: str, number: int, *parts: str) -> str:
    return f"{key}_{number}={'|'.join(quote(part, safe=':') for part in parts)}"
