"""Intel C3D files that list no scale or no offset for their analog channels, which crash ezc3d 1.7.

The `c3d` library for Python writes such files unless it is told otherwise.
"""

import struct
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.recording import Floats
from devices.files.limits import MOST_CHANNELS

BLOCK_BYTES = 512
_TYPES = {1: "u1", 2: "<i2", 4: "<f4"}


def unscaled_parameters(path: Path) -> dict[str, Any] | None:
    """By `GROUP:NAME`, with scales of 1 and offsets of 0 filled in. None if ezc3d can read the file."""
    with path.open("rb") as file:
        file.seek((file.read(1)[0] - 1) * BLOCK_BYTES)
        try:
            parameters = _parameters(file.read(255 * BLOCK_BYTES))
            count = int(parameters["ANALOG:USED"].item())
        except (struct.error, ValueError, LookupError, AttributeError, OverflowError):
            return None
    missing = {
        key: np.full(count, usual)
        for key, usual in (("ANALOG:SCALE", 1.0), ("ANALOG:OFFSET", 0.0))
        if 0 < count <= MOST_CHANNELS and not np.size(parameters.get(key, ()))
    }
    return parameters | missing if missing else None


def read_frames(path: Path, parameters: dict[str, Any], frames: int) -> tuple[Floats, Floats, float, float]:
    """Points by axis, point and frame; analog samples by channel; and the rate of each."""
    with path.open("rb") as file:
        count, words, scale, data_block, frame_hz = struct.unpack("<2x2H6xfH2xf", file.read(24))
        file.seek((data_block - 1) * BLOCK_BYTES)
        stored = np.fromfile(file, "<i2" if scale > 0 else "<f4", frames * (4 * count + words))
    rows = stored.reshape(frames, 4 * count + words).astype(float)
    points = rows[:, : 4 * count].reshape(frames, count, 4).T
    points = np.where(points[3] < 0, np.nan, points[:3] * (scale if scale > 0 else 1))
    scales = np.ravel(parameters["ANALOG:SCALE"]) * np.prod(parameters.get("ANALOG:GEN_SCALE", 1))
    analogs = (rows[:, 4 * count :].reshape(-1, len(scales)) - parameters["ANALOG:OFFSET"]) * scales
    return points, analogs.T, frame_hz, frame_hz * words / len(scales)


def _parameters(section: bytes) -> dict[str, Any]:
    groups, members, place = {}, [], 4
    while name_bytes := abs(struct.unpack_from("b", section, place)[0]):
        group, name, step = struct.unpack_from(f"<xb{name_bytes}sH", section, place)
        body = place + 4 + name_bytes
        if group < 0:
            groups[-group] = name.decode()
        else:
            members.append((group, name.decode(), _value(section, body)))
        if not step:
            break
        place = body - 2 + step
    return {f"{groups[group]}:{name}".upper(): value for group, name, value in members}


def _value(section: bytes, place: int) -> Any:
    kind, rank = struct.unpack_from("bB", section, place)
    shape, first = tuple(section[place + 2 : place + 2 + rank]), place + 2 + rank
    if kind > 0:
        return np.frombuffer(section, _TYPES[kind], prod(shape), first).reshape(shape or 1, order="F")
    text, width = section[first : first + prod(shape)], max((*shape[:1], 1))
    return [text[at : at + width].decode("utf-8", "surrogateescape") for at in range(0, len(text), width)]
