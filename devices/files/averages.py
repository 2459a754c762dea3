"""Evoked responses that another program averaged: a trace in each column, or in each row."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from algorithms.errors import BadInput
from algorithms.evoked.paired_pulse import ELECTRODES, EPOCH_MS, Responses, from_averages
from algorithms.recording import Floats
from algorithms.roles import Side
from devices.files.table import Table, split_unit
from devices.files.units import SECONDS, time_unit, voltage_factors

TRACES = tuple(
    f"{electrode}_{pulses}" for electrode in ELECTRODES.values() for pulses in ("single", "paired")
)

_MICROVOLTS = voltage_factors("µV")


def traces_in_columns(table: Table) -> Table:
    """A table with no header that is wider than a montage, and wider than long, has a trace in each row."""
    rows, columns = table.values.shape
    if table.has_header or columns <= max(rows, 32):
        return table
    names = tuple(f"row {number}" for number in range(1, rows + 1))
    return replace(table, names=names, units=("",) * rows, values=table.values.T)


def propose_traces(table: Table) -> dict[str, int]:
    """For each of `TRACES` that a column is named after, that column, counted from 0."""
    words = [set(re.split(r"[\W_]+", name.casefold())) for name in table.names]
    return {
        trace: column
        for trace in TRACES
        for column, each in enumerate(words)
        if set(trace.split("_")) <= each
    }


def choose_traces(table: Table, choices: Sequence[str]) -> dict[str, int]:
    """The proposals, overruled by choices such as `54=cp3_single`."""
    chosen, names = propose_traces(table), [name.casefold() for name in table.names]
    for choice in choices:
        name, _, trace = (part.strip() for part in choice.casefold().rpartition("="))
        column = names.index(name) if name in names else int(name) - 1 if name.isdecimal() else -1
        if trace not in TRACES or not 0 <= column < len(names):
            raise BadInput(
                f"{choice!r} names no trace. Give a name or a number from 1 to {len(names)}, "
                f"then = and one of {', '.join(TRACES)}."
            )
        chosen[trace] = column
    return chosen


def averaged_responses(
    table: Table, traces: dict[str, int], *, rate_hz: float | None = None, start_ms: float = EPOCH_MS[0]
) -> dict[Side, Responses]:
    """The rate and the start serve a table that has no time column."""
    if (timing := _timing(table)) is None and not rate_hz:
        raise BadInput(
            "The traces have no time column. Give their sample rate and the time at which they start."
        )
    if len(set(traces.values())) < len(traces):
        raise BadInput("One trace was chosen twice. Choose a different one for each response.")

    def trace_uv(name: str) -> Floats:
        return table.values[:, traces[name]] * _MICROVOLTS.get(table.unit(traces[name]).casefold(), 1.0)

    responses = {}
    for side, electrode in ELECTRODES.items():
        paired_uv = trace_uv(f"{electrode}_paired") if f"{electrode}_paired" in traces else None
        if f"{electrode}_single" in traces:
            single_uv = trace_uv(f"{electrode}_single")
            responses[side] = from_averages(single_uv, paired_uv, *(timing or (rate_hz or 0.0, start_ms)))
        elif paired_uv is not None:
            raise BadInput(f"The paired trace at {electrode.upper()} needs its single one. Choose that too.")
    if not responses:
        raise BadInput(f"No trace is chosen. Choose, or name the columns, {', '.join(TRACES)}.")
    return responses


def _timing(table: Table) -> tuple[float, float] | None:
    """The rate and the start in milliseconds. With no unit, an epoch longer than 10 is in milliseconds."""
    names = [split_unit(name)[0].strip().casefold() for name in table.names]
    if (
        column := next((names.index(name) for name in ("time", "t", "latency") if name in names), None)
    ) is None:
        return None
    times = table.values[:, column]
    if np.isnan(times).any():
        raise BadInput("The time column of the traces has cells that are not numbers. Correct them.")
    even = np.linspace(times[0], times[-1], len(times))
    if not (times[-1] > times[0] and np.abs(times - even).max() < 0.5 * (even[1] - even[0])):
        raise BadInput("The time of the traces does not advance evenly. Export them again, with more digits.")
    to_ms = 1e3 * SECONDS[time_unit(table.unit(column)) or ("ms" if np.ptp(times) > 10 else "s")]
    return float(1000 / (to_ms * (even[1] - even[0]))), float(to_ms * times[0])
