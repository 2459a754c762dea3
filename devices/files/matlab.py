"""MATLAB files of plain arrays, also inside structures, read by scipy in a child process.

Time runs along an array's longer side. A number named like `fs` gives the rate, and lists named like
`labels` and `units` describe a matrix's columns. No other text is read, since it may name the patient.
"""

import re
import struct
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.errors import BadInput
from devices.files.isolation import read_apart
from devices.files.limits import require_channels, require_samples
from devices.files.source import Column, Head, SourceFile, from_columns
from devices.files.table import Table, split_unit

_RATE = re.compile(r"(fs|sr|srate|rate|sampl(e|ing)?_?(rate|freq(uency)?)|fsample)(_?hz)?", re.I)
_LABELS = re.compile(
    r"((chan(nel)?|col(umn)?|muscle|signal|var(iable)?)_?(names?|labels?|s)|labels?|names|headers?)", re.I
)
_UNITS = re.compile(r"units?", re.I)
_TIME = re.compile(r"t|times?|timestamps?", re.I)
_LEAST_SAMPLES = 3


def recognises(head: Head) -> bool:
    if head.start.startswith(b"MATLAB") and (
        head.start[126:128] in (b"IM", b"MI") or b"MAT-file" in head.start[:20]
    ):
        return True
    # Version 4 has no signature, only a first variable's type, shape and name.
    kind, rows, _, is_complex, name_bytes = struct.unpack("<5i", head.start[:20].ljust(20))
    has_name = re.fullmatch(rb"[A-Za-z]\w*\0", head.start[20 : 20 + min(max(name_bytes, 0), 64)])
    return bool(0 <= kind <= 52 and rows > 0 and is_complex in (0, 1) and has_name)


def read(path: Path) -> SourceFile:
    with path.open("rb") as file:
        if file.read(10) == b"MATLAB 7.3":
            raise BadInput(f"{path.name} is a MATLAB 7.3 file. Save it again with save(name, '-v7').")
    found = read_apart(_load, path)
    if not found:
        raise BadInput(
            f"{path.name} holds no plain arrays of numbers. Save the signals as vectors or a matrix."
        )
    columns, notes = _of_one_length(found)
    if all(column.rate_hz for column in columns) and not any(map(_is_time, columns)):
        return from_columns(path.name, columns, notes=notes)
    values = np.column_stack([column.samples for column in columns])
    names, units = tuple(each.name for each in columns), tuple(each.unit for each in columns)
    is_bare_matrix = len(columns) > 1 and len({re.sub(r" \d+$", "", name) for name in names}) == 1
    table = Table(names, units, values, tuple(range(1, len(values) + 1)), not is_bare_matrix)
    return SourceFile(path.name, table, notes=tuple(notes))


def _is_time(column: Column) -> bool:
    return bool(_TIME.fullmatch(split_unit(column.name)[0]))


def _of_one_length(columns: list[Column]) -> tuple[list[Column], list[str]]:
    """A rate or a time serves arrays of one length; what the others were sampled at is not known."""
    clock = next(filter(_is_time, columns), None)
    if clock or not any(column.rate_hz for column in columns):
        columns = [replace(column, rate_hz=None) for column in columns]
    amounts: dict[float | None, Counter[int]] = {}
    for column in [clock] if clock else columns:
        amounts.setdefault(column.rate_hz, Counter())[len(column.samples)] += len(column.samples)
    if len(amounts) > 1:
        amounts.pop(None, None)
    lengths = {rate_hz: counts.most_common(1)[0][0] for rate_hz, counts in amounts.items()}
    kept = [column for column in columns if lengths.get(column.rate_hz) == len(column.samples)]
    left_out = len(columns) - len(kept)
    note = f"Columns of another length, whose rate is not known, were left out: {left_out}."
    return kept, [note] if left_out else []


def _load(path: Path) -> list[Column]:
    from scipy.io import loadmat, whosmat

    with path.open("rb") as file:
        require_samples(sum(prod(shape) for _, shape, _ in whosmat(file)), path.name)
        file.seek(0)
        columns = list(_columns(loadmat(file, simplify_cells=True), "", None, path.name))
    require_channels(len(columns), path.name)
    short = Counter(column.name.rpartition("\0")[2] for column in columns)
    # A structure is named only where it must be, since it is often called after the patient.
    scopes = list(dict.fromkeys(column.name.rpartition("\0")[0] for column in columns))
    named = []
    for column in columns:
        scope, _, name = column.name.rpartition("\0")
        named.append(
            replace(column, name=name if short[name] == 1 else f"Part {scopes.index(scope) + 1} {name}")
        )
    return named


def _columns(fields: dict[str, Any], scope: str, rate_hz: float | None, source: str) -> Iterator[Column]:
    for name, value in fields.items():
        if _RATE.fullmatch(name) and isinstance(value, int | float | np.number) and 0 < float(value) < np.inf:
            rate_hz = float(value)
    labels, units = (_texts(fields, pattern) for pattern in (_LABELS, _UNITS))
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _columns(value, f"{scope}.{name}", rate_hz, source)
        elif (
            isinstance(value, np.ndarray)
            and value.dtype.kind in "fiub"
            and value.ndim in (1, 2)
            and name[0] != "_"
        ):
            matrix = np.atleast_2d(value)
            if (len(labels) in matrix.shape[1:] and len(labels) != len(matrix) and value.ndim == 2) or (
                len(labels) != len(matrix) and len(matrix) >= matrix.shape[1]
            ):
                matrix = matrix.T
            require_channels(len(matrix), source)
            if matrix.shape[1] < _LEAST_SAMPLES:
                continue
            names = _column_names(name, labels, len(matrix))
            for index, (own, samples) in enumerate(zip(names, matrix.astype(float), strict=True)):
                unit = units[index] if len(units) == len(matrix) > 1 else split_unit(own)[1]
                yield Column(
                    f"{scope}\0{own}", unit, np.where(np.isfinite(samples), samples, np.nan), rate_hz
                )


def _column_names(variable: str, labels: list[str], count: int) -> list[str]:
    if count == 1:
        return [variable]
    return labels if len(labels) == count else [f"{variable} {number}" for number in range(1, count + 1)]


def _texts(fields: dict[str, Any], pattern: re.Pattern[str]) -> list[str]:
    for name, value in fields.items():
        if (
            pattern.fullmatch(name)
            and isinstance(value, np.ndarray | list)
            and all(isinstance(each, str) for each in value)
        ):
            return [str(each).replace("\0", " ").strip() for each in value]
    return []
