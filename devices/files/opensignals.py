"""OpenSignals text files from BITalino and biosignalsplux: a JSON header over raw converter counts.

The transfer functions are those of PLUX's sensor data sheets.
"""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.errors import BadInput
from algorithms.recording import Floats, Gap
from devices.files.source import Column, Head, SourceFile, from_columns
from devices.files.text import read_lines
from devices.files.vendor_text import delimiter_of, gaps_between, is_blank, numbers_in, spread

_BITALINO_GAINS = {"ecg": 1100.0, "emg": 1009.0, "eeg": 41782.0, "eog": 2040.0}
_PLUX_GAINS = {"ecg": 1019.0, "emg": 1000.0, "eeg": 41990.0, "eog": 2040.0}
_LINEAR = {
    "EDA": ("µS", 0.0, 3.0 / 0.12),
    "EDABITREV": ("µS", 0.0, 3.3 / 0.132),
    **dict.fromkeys(("RESPIRATION", "RESP", "RESPBIT", "PZT", "RIP"), ("%", -50.0, 100.0)),
}
"""By sensor: the unit, the value at a count of 0, and the span."""
_ROLES = {"ecg": "ecg", "bvp": "ppg", "pul": "ppg", "ppg": "ppg"}


def recognises(head: Head) -> bool:
    return head.text.lstrip('"# ').lower().startswith("opensignals")


def read(path: Path) -> SourceFile:
    lines = read_lines(path)
    first = next(
        (row for row, line in enumerate(lines) if line[:1] != "#" and not is_blank(line)), len(lines)
    )
    try:
        header = json.loads(next(line for line in lines[:first] if "{" in line).strip("#\t;, "))
        devices = sorted(header.values(), key=lambda device: device.get("position", 0))
        width = sum(len(device["column"]) for device in devices)
        delimiter = delimiter_of("".join(lines[first : first + 1]))
        values = numbers_in(lines, range(first, len(lines)), delimiter, width, path.name)
        columns: list[Column] = []
        gaps: list[Gap] = []
        for number, device in enumerate(devices, 1):
            own, values = np.hsplit(values, [len(device["column"])])
            rate_hz = float(device["sampling rate"])
            slots = _slots(own[:, 0]) if device["column"][0] == "nSeq" else np.arange(len(own))
            prefix, before = (
                f"Device {number} " if devices[1:] else "",
                width - values.shape[1] - own.shape[1],
            )
            columns += _columns(device, spread(own, slots, path.name), prefix, before)
            gaps += gaps_between(slots, rate_hz, 0.0, "Samples were lost")
    except BadInput:
        raise
    except (StopIteration, ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        raise BadInput(f"The OpenSignals header of {path.name} is damaged. Export it again.") from error
    return from_columns(path.name, columns, gaps=dict.fromkeys(gaps))


def _is_bitalino(device: dict[str, Any]) -> bool:
    return "bitalino" in device.get("device", "").lower()


def _slots(sequence: Floats) -> NDArray[np.intp]:
    """From the device's counter, unless that does not count."""
    if len(sequence) > 1 and (np.abs(sequence) < 2**32).all():
        steps = (np.diff(sequence) - 1) % max(16, 2 ** int(sequence.max()).bit_length()) + 1
        if (steps == 1).mean() > 0.5:
            return np.append(0, np.cumsum(steps)).astype(np.intp)
    return np.arange(len(sequence))


def _columns(device: dict[str, Any], values: Floats, prefix: str, columns_before: int) -> list[Column]:
    """The sensors are the last columns; before them come the counter and the digital lines."""
    names, sensors, rate_hz = device["column"], device["sensor"], float(device["sampling rate"])
    first = len(names) - len(sensors)
    supply_v, gains = (3.3, _BITALINO_GAINS) if _is_bitalino(device) else (3.0, _PLUX_GAINS)
    columns = []
    for index, sensor in enumerate(sensors):
        label = (device.get("label") or names[first:])[index] or names[first + index]
        kind, samples, unit = sensor[:3].lower(), values[:, first + index], "counts"
        if device.get("convertedValues"):
            unit = ("µV" if kind == "eeg" else "mV") if kind in gains else _LINEAR.get(sensor, ("",))[0]
        elif sensor in _LINEAR and (sensor != "EDA" or not _is_bitalino(device)):
            unit, least, span = _LINEAR[sensor]
            samples = least + span * samples / 2.0 ** device["resolution"][index - len(sensors)]
        elif kind in gains or kind == "raw":
            bits = device["resolution"][index - len(sensors)]
            samples, unit = (samples / 2.0**bits - 0.5) * supply_v, "V"
            if kind in gains:
                unit, scale = ("µV", 1e6) if kind == "eeg" else ("mV", 1e3)
                samples *= scale / gains[kind]
        column = Column(prefix + label, unit, samples, rate_hz, number=columns_before + first + index + 1)
        columns.append(replace(column, guess=_ROLES.get(kind), gains=gains if unit == "V" else {}))
    return columns + [
        Column(prefix + name, "", values[:, index], rate_hz, number=columns_before + index + 1)
        for index, name in enumerate(names[:first])
        if name != "nSeq"
    ]
