"""Text logs of WitMotion's PC program and phone app. The rows of several sensors may be interleaved."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from algorithms.errors import BadInput
from algorithms.recording import Floats, Gap
from devices.files.limits import require_channels, require_samples
from devices.files.source import Column, Head, SourceFile, from_columns
from devices.files.table import split_unit
from devices.files.text import read_lines
from devices.files.vendor_text import (
    cells_of,
    delimiter_of,
    gaps_between,
    is_blank,
    number_in,
    padded,
    require_whole_last_line,
    spread,
)

_HEADER = re.compile(
    r"^(?=.*(address|Device ?name|Chip ?Time|设备名称|片上时间)).*(Angle ?X|角度X|ax\(g\)|AccX\(g\))",
    re.I | re.M,
)
_DEVICE = re.compile(r"address|device ?name|设备名称|地址", re.I)
_CHIP_TIME = re.compile(r"chip ?time|片上时间", re.I)
_HOST_TIME = re.compile(r"time|时间", re.I)
_CLOCK = re.compile(r"(\d{1,2}):(\d{1,2}):(\d{1,2})(?:[.:,](\d{1,9}))?$")
_DAY_S = 86400
_LONGEST_BURST_S = 1.0


def recognises(head: Head) -> bool:
    return any(_HEADER.match(line[:2000]) for line in head.text.splitlines()[:5])


def read(path: Path) -> SourceFile:
    lines = read_lines(path)
    header = next((row for row, line in enumerate(lines[:9]) if _HEADER.match(line[:2000])), 0)
    delimiter = delimiter_of(lines[header])
    names = cells_of(lines[header].rstrip(f"{delimiter} "), delimiter)
    require_channels(len(names), path.name)
    require_samples(len(names) * len(lines), path.name)
    if not is_blank(lines[-1]):
        require_whole_last_line(lines[-3:], delimiter, path.name)
    device, chip, host = (
        next((index for index, name in enumerate(names) if pattern.match(name)), None)
        for pattern in (_DEVICE, _CHIP_TIME, _HOST_TIME)
    )
    sensors: dict[str, list[list[str]]] = {}
    for line in lines[header + 1 :]:
        if not is_blank(line):
            cells = padded(cells_of(line, delimiter), len(names))
            sensors.setdefault("" if device is None else cells[device], []).append(cells)
    hosts_s = {key: _clock_s(rows, host) for key, rows in sensors.items()}
    origin_s = min((times_s[0] for times_s in hosts_s.values() if len(times_s)), default=0.0)
    columns: list[Column] = []
    gaps: list[Gap] = []
    notes: list[str] = []
    for number, (key, rows) in enumerate(sorted(sensors.items()), 1):
        timing = on_own_clock(_clock_s(rows, chip))
        if timing is None:
            timing = _by_arrival(hosts_s[key], path.name)
            notes = [
                "The sensor's own clock is missing or unsteady; the rate comes from the times of arrival."
            ]
        (slots, rate_hz), start_s = timing, float(sum(hosts_s[key][:1] - origin_s))
        gaps += gaps_between(slots, rate_hz, start_s, "Samples were lost")
        for index in (index for index in range(len(names)) if index not in (device, chip, host)):
            samples = np.array([number_in(cells[index]) for cells in rows], float)
            name, unit = split_unit(names[index])
            name = f"Sensor {number} {name}" if len(sensors) > 1 else name
            if np.isfinite(samples).any():
                even, place = spread(samples, slots, path.name), (number - 1) * len(names) + index + 1
                columns.append(Column(name, unit, even, rate_hz, start_s, "", number=place))
    return from_columns(path.name, columns, gaps=gaps, notes=notes)


def on_own_clock(times_s: Floats) -> tuple[NDArray[np.intp], float] | None:
    """Each sample's place, and the rate, from a sensor's time of day. None if that clock is not steady."""
    steps_s = np.diff(np.unwrap(times_s, period=_DAY_S))
    if not len(steps_s) or not (steps_s > 0).all():
        return None
    usual_s = float(np.median(steps_s))
    steps = np.maximum(np.rint(steps_s / usual_s), 1)
    if (steps == 1).mean() < 0.8 or np.percentile(np.abs(steps_s / usual_s - steps), 90) > 0.25:
        return None
    return np.append(0, np.cumsum(steps)).astype(np.intp), float(f"{1 / steps_s[steps == 1].mean():.6g}")


def _by_arrival(times_s: Floats, source: str) -> tuple[NDArray[np.intp], float]:
    """Samples arrive in bursts, so only a long silence is taken for loss."""
    steps_s = np.diff(times_s)
    flowing = steps_s < _LONGEST_BURST_S + 1e-3
    if (steps_s < -_LONGEST_BURST_S).any() or not steps_s[flowing].sum() > 0:
        raise BadInput(f"{source} has no time that advances. Record it again with the time switched on.")
    rate_hz = float(f"{1 / steps_s[flowing].mean():.6g}")
    return np.append(0, np.cumsum(np.where(flowing, 1, np.ceil(steps_s * rate_hz)))).astype(np.intp), rate_hz


def _clock_s(rows: list[list[str]], column: int | None) -> Floats:
    """Empty unless every row has a time."""
    if column is None:
        return np.empty(0)
    clocks = [found.groups("0") for cells in rows if (found := _CLOCK.search(cells[column]))]
    if len(clocks) < len(rows):
        seconds = np.array([number_in(cells[column]) for cells in rows], float)
        return seconds if (np.abs(seconds) < 1e10).all() else np.empty(0)
    # The app writes 20 ms as `.20`.
    fractions = {fraction for *_, fraction in clocks}
    is_unpadded = max(map(len, fractions)) == 3 and not any(
        each[0] == "0" and int(each) for each in fractions
    )
    times_s = [
        3600 * int(hour)
        + 60 * int(minute)
        + int(second)
        + int(part) / 10 ** (3 if is_unpadded else len(part))
        for hour, minute, second, part in clocks
    ]
    return np.unwrap(times_s, period=_DAY_S)
