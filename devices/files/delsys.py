"""Delsys Trigno Discover and EMGworks exports. Each column runs at its own rate, so a row is no instant."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Floats, Gap
from devices.files.marks import Mark, with_marks
from devices.files.source import Column, Head, SourceFile, from_columns
from devices.files.table import split_unit
from devices.files.text import read_lines
from devices.files.time_base import time_base
from devices.files.vendor_text import (
    cells_of,
    delimiter_of,
    doubt_of_length,
    filled_right,
    is_blank,
    number_in,
    numbers_in,
    padded,
    without_empty_end,
)

_DISCOVER = re.compile(r"\W*Application\W+Trigno Discover", re.I)
_TIME = re.compile(r"X ?\[s\].*|.*Time Series.*", re.I)
_EMGWORKS_HEADER = re.compile(r'^\W*X ?\[s\]"? *[,;\t]', re.I | re.M)
_LABEL = re.compile(r"Label: (.*?) Sampling frequency: (\S+) Number of points: (\d+).*? Unit: (.*?) Domain")
_RATE = re.compile(r"(-?\d+(?:[.,]\d+)?) ?Hz", re.I)
_LENGTH = re.compile(r"Collection Length \(seconds\)\W+(\d+(?:[.,]\d+)?)", re.I)
_FRAME_S = 0.0135
"""A Trigno sensor sends a whole number of samples in this time."""
_EMGWORKS_UNITS = {"EMG": "V", "EKG": "V", "Analog": "V", "ACC": "g", "GYRO": "deg/s"}
_DISCOVER_UNITS = _EMGWORKS_UNITS | {"EMG": "mV", "EKG": "mV"}


def recognises(head: Head) -> bool:
    return bool(
        _DISCOVER.match(head.text)
        or _EMGWORKS_HEADER.search(head.text)
        or _LABEL.match(head.text.lstrip('"'))
    )


def read(path: Path) -> SourceFile:
    lines = read_lines(path)
    is_discover = _DISCOVER.match(next(line for line in lines if line.strip()))
    return (_discover if is_discover else _emgworks)(lines, path.name)


def _discover(lines: list[str], source: str) -> SourceFile:
    rows = [row for row, line in enumerate(lines[:40]) if not is_blank(line)]
    modes = next((index for index, row in enumerate(rows) if "sensor mode" in lines[row].lower()), 4)
    if len(rows) < modes + 3:
        raise BadInput(f"{source} is cut short in its header. Export it again from Trigno Discover.")
    delimiter = delimiter_of(lines[rows[modes + 1]] + lines[rows[0]])
    signals = cells_of(lines[rows[modes + 1]].rstrip(f"{delimiter} "), delimiter)
    sensors = filled_right(padded(cells_of(lines[rows[modes - 1]], delimiter), len(signals)))
    further = [row for row in rows[modes + 2 : modes + 4] if re.search(r"\d ?(Hz|s)\b", lines[row], re.I)]
    rates = padded(cells_of(lines[further[0]], delimiter) if further else [], len(signals))
    first = [rows[modes + 1], *further][-1] + 1
    values = numbers_in(lines, range(first, len(lines)), delimiter, len(signals), source)
    columns, notes = [], []
    for index, (sensor, signal, rate) in enumerate(zip(sensors, signals, rates, strict=True)):
        name, unit = split_unit(signal)
        stated = _RATE.search(rate) or _RATE.search(signal)
        unit = _usual_unit(name, _DISCOVER_UNITS) if not unit or _RATE.search(unit) else unit
        name = re.sub(r"\s*\(\d+\)$", "", sensor) + ": " + name
        if stated and stated[1].startswith("-"):  # A linked device that reports at each breath or beat.
            notes.append(f"{name.partition(':')[0]} has no steady rate, and was left out.")
            continue
        rate_hz = _exact_rate_hz(stated[1]) if stated else None
        columns.append(Column(name, unit, values[:, index], rate_hz, number=index + 1))
    file = _timed(columns, source)
    if length := _LENGTH.search("\n".join(lines[: rows[modes]])):
        held_s = max(len(each.samples) / (each.rate_hz or 1) for each in file.columns)
        notes += doubt_of_length(held_s, number_in(length[1]) or 0.0, source)
    marks = _markers(lines[first - 1 :], delimiter, len(signals))
    return with_marks(replace(file, notes=tuple(dict.fromkeys(notes))), marks)


def _emgworks(lines: list[str], source: str) -> SourceFile:
    header = next((row for row, line in enumerate(lines) if _EMGWORKS_HEADER.match(line)), None)
    if header is None:
        raise BadInput(f"{source} is cut short in its header. Export it again from EMGworks.")
    delimiter = delimiter_of(lines[header])
    names = cells_of(lines[header].rstrip(f"{delimiter} "), delimiter)
    labels = {found[1]: found for line in lines[:header] if (found := _LABEL.search(line))}
    values = numbers_in(lines, range(header + 1, len(lines)), delimiter, len(names), source)
    columns = []
    for index, name in enumerate(names):
        stated = re.fullmatch(r"(?!X ?\[)(.+?)\s*\[(.*)\]", name)
        name, unit = (stated[1], stated[2]) if stated else (name, _usual_unit(name, _EMGWORKS_UNITS))
        column = Column(name, unit, values[:, index], number=index + 1)
        if label := labels.get(name):
            column = replace(
                column, unit=label[4], samples=column.samples[: int(label[3])], rate_hz=number_in(label[2])
            )
        columns.append(column)
    stated_rows = max((int(label[3]) for label in labels.values()), default=0)
    note = f"{source} holds {len(values)} rows, but its header says {stated_rows}. It may be cut short."
    return replace(_timed(columns, source), notes=(note,) if len(values) < stated_rows else ())


def _timed(columns: list[Column], source: str) -> SourceFile:
    """A stated rate is believed; otherwise the time column to the left gives it."""
    timed: list[Column] = []
    gaps: list[Gap] = []
    times_s: Floats = np.empty(0)
    for column in columns:
        if _TIME.fullmatch(column.name):
            times_s = _without_padding(column.samples)
            continue
        samples = without_empty_end(column.samples[: len(times_s) or None])
        if len(samples) < 2:
            continue
        if column.rate_hz and not _has_holes(times_s, column.rate_hz):
            timed.append(replace(column, samples=samples, start_s=float(sum(times_s[:1]))))
        elif len(times_s):
            base = time_base(times_s[: len(samples)], tuple(range(1, len(samples) + 1)), source)
            timed.append(
                replace(column, samples=base.resample(samples), rate_hz=base.rate_hz, start_s=base.start_s)
            )
            gaps += base.gaps()
        else:
            raise BadInput(
                f"{source} gives no rate for {column.name}. Export it with its headers or its time."
            )
    return from_columns(source, timed, gaps=dict.fromkeys(gaps))


def _has_holes(times_s: Floats, rate_hz: float) -> bool:
    """Stamps with few digits step unevenly, but then they also repeat."""
    steps = np.diff(times_s) * rate_hz
    return bool(len(steps) and steps.min() > 0 and steps.max() > 1.9)


def _without_padding(times_s: Floats) -> Floats:
    """A column that has run out is left empty, or filled with zeros."""
    return times_s[: np.nanargmax(times_s) + 1] if np.isfinite(times_s).any() else times_s[:0]


def _exact_rate_hz(stated: str) -> float | None:
    """Early versions round 1259.26 Hz to 1259, which would drift by 12 ms a minute."""
    rate_hz = number_in(stated) or 0.0
    exact_hz = round(rate_hz * _FRAME_S) / _FRAME_S
    return (
        exact_hz if abs(exact_hz - rate_hz) < (1 if stated.isdecimal() else 1e-3) and exact_hz else rate_hz
    ) or None


def _usual_unit(name: str, units: dict[str, str]) -> str:
    signal = name.rpartition(":")[2].strip().lower()
    return next((unit for kind, unit in units.items() if signal.startswith(kind.lower())), "")


def _markers(lines: list[str], delimiter: str, width: int) -> list[Mark]:
    """Discover 2 lists them to the right of the signals."""
    heading = cells_of(lines[0], delimiter)[width:]
    marks = []
    if {"Name", "Time (s)"} <= set(heading):
        for line in lines[1:]:
            cells = dict(zip(heading, cells_of(line, delimiter)[width:], strict=False))
            if (time_s := number_in(cells.get("Time (s)", ""))) is None:
                break
            marks.append(Mark(time_s, cells.get("Label") or cells.get("Name", "")))
    return marks
