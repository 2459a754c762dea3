"""EDF, EDF+ and BDF (Kemp and Olivan 2003; BioSemi), read by edfio.

Annotations are parsed here: edfio does not give each record's own start, which EDF+D needs.
"""

import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from algorithms.errors import BadInput
from algorithms.recording import Floats, Gap
from algorithms.roles import is_role
from devices.files.limits import require_channels, require_samples
from devices.files.marks import Mark, with_marks, without_names
from devices.files.placement import restored
from devices.files.source import Column, Head, SourceFile, from_columns
from devices.files.vendor_text import spread

EDF_START, _BDF_START = b"0       ", b"\xffBIOSEMI"
MISSING = -32768
"""In a file that Gaitside wrote."""
_HEADER_BYTES = 256
_TIMED = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?))?")
_NOT_A_NAME = re.compile(r"[XMF]|Startdate|\d\d-[A-Z]{3}-\d{4}", re.I)


def recognises(head: Head) -> bool:
    is_one_line = not re.search(rb"[\r\n]", head.start[:_HEADER_BYTES])
    return head.start.startswith(_BDF_START) or (head.start.startswith(EDF_START) and is_one_line)


def read(path: Path) -> SourceFile:
    try:
        return _read(path)
    except BadInput:
        raise
    except (ValueError, ArithmeticError, IndexError, AttributeError) as error:
        raise BadInput(f"The EDF header of {path.name} is damaged or cut short. Export it again.") from error


def _read(path: Path) -> SourceFile:
    import edfio

    header, annotations, records = _layout(path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # All that it warns of is checked here.
        is_bdf = header.startswith(_BDF_START)
        signals: Any = (edfio.read_bdf if is_bdf else edfio.read_edf)(path, header_encoding="latin-1").signals
        columns = [_column(signal, number, is_bdf) for number, signal in enumerate(signals, 1)]
    starts_s, marks = _annotations(annotations)
    gaps: list[Gap] = []
    if header[192:197] in (b"EDF+D", b"BDF+D"):
        if len(starts_s) != records:
            raise BadInput(f"{path.name} is discontinuous but does not time its records. Export it again.")
        columns, gaps = _with_pauses(columns, np.array(starts_s), float(header[244:252]), path.name)
    origin_s = 0.0
    if own := restored(columns, [signal.prefiltering for signal in signals]):
        marked = [
            replace(each, samples=np.where(signal.digital == MISSING, np.nan, each.samples))
            for each, signal in zip(columns, signals, strict=True)
        ]
        columns, origin_s = restored(marked, [signal.prefiltering for signal in signals]) or own
        columns = [
            _as_written(each, signal.transducer_type) for each, signal in zip(columns, signals, strict=True)
        ]
    marks = [replace(mark, time_s=round(mark.time_s + origin_s, 9)) for mark in marks]
    file = with_marks(from_columns(path.name, columns, gaps=gaps), marks)
    return file if own else without_names(file, _people(header))


def _layout(path: Path) -> tuple[bytes, list[list[bytes]], int]:
    """The header, the annotation bytes by signal and record, and the count of records, all checked."""
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        count, stated, width = int(header[252:256]), int(header[236:244]), 3 if header[0] == 0xFF else 2
        require_channels(count, path.name)
        fields = file.read(max(count, 0) * _HEADER_BYTES)
        sizes = [width * int(fields[216 * count + 8 * index :][:8]) for index in range(count)]
        data_start = _HEADER_BYTES * (count + 1)
        if min(sizes) <= 0 or int(header[184:192]) != data_start or not 0 <= float(header[244:252]) < 1e8:
            raise ValueError(sizes)
        records = (path.stat().st_size - data_start) // sum(sizes)
        require_samples(max(stated, records) * sum(sizes) / width, path.name)
        if records < max(stated, 1):  # A recorder that was not stopped states -1.
            raise BadInput(
                f"{path.name} is cut short: it holds {max(records, 0)} of {max(stated, 1)} records. "
                "Export or copy it again."
            )
        annotations: list[list[bytes]] = []
        for index in range(count):
            if fields[16 * index + 1 : 16 * index + 15] == b"DF Annotations":
                annotations.append([])
                for record in range(records):
                    file.seek(data_start + record * sum(sizes) + sum(sizes[:index]))
                    annotations[-1].append(file.read(sizes[index]))
    return header, annotations, records


def _column(signal: Any, number: int, is_bdf: bool) -> Column:
    name, rate_hz = (
        signal.label.strip(" \0") or f"Signal {number}",
        float(f"{signal.sampling_frequency:.10g}"),
    )
    if not 0 < rate_hz < np.inf:
        raise ValueError(rate_hz)
    if is_bdf and name == "Status":  # Trigger codes in the low 16 bits; the stated scale means nothing.
        return Column(name, "", (signal.digital & 0xFFFF).astype(float), rate_hz)
    span = (signal.digital_max - signal.digital_min) * (signal.physical_max - signal.physical_min)
    if not 0 < abs(span) < np.inf:
        return Column(name, "counts", signal.digital.astype(float), rate_hz)
    unit = signal.physical_dimension.strip(" \0").replace("Â", "")
    return Column(name, unit, np.asarray(signal.data, float), rate_hz)


def _as_written(column: Column, description: str) -> Column:
    """A label has 16 characters of ASCII, so Gaitside keeps the role, unit and name in a longer field."""
    role, unit, name = [*map(unquote, description.split("|")), "", ""][:3]
    return replace(column, role=role if is_role(role) else "", unit=unit, name=name or column.name)


def _annotations(signals: list[list[bytes]]) -> tuple[list[float], list[Mark]]:
    """When each record starts, and the marks; both from the start of the first record."""
    starts_s: list[float] = []
    marks = []
    for number, records in enumerate(signals):
        for record in records:
            for position, listed in enumerate(filter(None, record.split(b"\0"))):
                stamp, *texts = listed.split(b"\x14")
                if not (timed := _TIMED.fullmatch(stamp)):
                    continue
                if number == position == 0:
                    starts_s.append(float(timed[1]))
                for index, text in enumerate(texts):
                    # Nihon Kohden leaves out the zero that ends a record's own stamp.
                    if index == 1 and not texts[0] and (further := _TIMED.fullmatch(text)):
                        timed = further
                    elif text.strip():
                        marks.append(
                            Mark(float(timed[1]), _decoded(text).strip(), None, float(timed[2] or 0))
                        )
    first_s = starts_s[0] if starts_s else 0.0
    return [each - first_s for each in starts_s], [
        replace(each, time_s=each.time_s - first_s) for each in marks
    ]


def _with_pauses(
    columns: list[Column], starts_s: Floats, record_s: float, source: str
) -> tuple[list[Column], list[Gap]]:
    pauses_s = np.diff(starts_s) - record_s
    shortest_s = 0.5 / max((column.rate_hz or 1 for column in columns), default=1)
    if (pauses_s < -max(shortest_s, 1e-3)).any():
        raise BadInput(f"The records of {source} overlap in time. Export it again.")
    paused = pauses_s > shortest_s
    lost_s = np.append(0, np.cumsum(np.where(paused, pauses_s, 0)))
    require_samples(sum((starts_s[-1] + record_s) * (column.rate_hz or 0) for column in columns), source)

    def slots(column: Column) -> NDArray[np.intp]:
        lost = np.rint(lost_s * (column.rate_hz or 0)).astype(np.intp)
        count = len(column.samples)
        return np.asarray(np.arange(count) + np.repeat(lost, count // len(starts_s)), np.intp)

    gaps = [
        Gap(float(starts_s[record] + record_s), float(starts_s[record + 1]), "The recording was paused")
        for record in np.flatnonzero(paused)
    ]
    return [
        replace(each, samples=spread(each.samples, slots(each), source, most_stretch=1000))
        for each in columns
    ], gaps


def _people(header: bytes) -> list[str]:
    """The patient's code and name; in EDF+, also the study's code and the technician."""
    patient, study = (_decoded(header[first : first + 80]).split() for first in (8, 88))
    fields = patient + (study[2:4] if study[:1] == ["Startdate"] else [])
    return [field for field in fields if not _NOT_A_NAME.fullmatch(field)]


def _decoded(text: bytes) -> str:
    try:
        return text.decode("utf-8")
    except UnicodeDecodeError:
        return text.decode("latin-1")
