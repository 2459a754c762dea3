"""What every reader gives: a file's columns, before anyone has said what they mean."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Event, Floats, Gap
from devices.files.table import Table


@dataclass(frozen=True)
class Head:
    """The beginning of a file, by which its format is told."""

    start: bytes

    @cached_property
    def text(self) -> str:
        """Good for ASCII words in any encoding, and for others in UTF-8 and GBK."""
        content = self.start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe\r\n").replace(b"\r", b"\n")
        text = content.decode("utf-8", "replace")
        return (content.decode("gbk", "replace") if "\ufffd\ufffd" in text else text).replace("\n\n", "\n")


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    unit: str
    samples: Floats
    rate_hz: float | None = None
    """None if it is timed by a time column, or by a rate that the user gives."""
    start_s: float = 0.0
    role: str | None = None
    """What the format itself says it measures. None leaves that to its name, and "" says no role."""
    flipped: bool = False
    """Whether the format's sign is the opposite of the role's."""
    guess: str | None = None
    """A role that the file hints at elsewhere than in the name."""
    gains: Mapping[str, float] = field(default_factory=dict)
    """Of an amplifier that the file does not name: what to divide by if this is `ecg`, `emg` or `eeg`."""
    number: int | None = None
    """Its place in a text file's rows, from 1, where columns of time or text are not among the signals."""


@dataclass(frozen=True)
class SourceFile:
    name: str
    table: Table
    """Names and units only, with no rows, where the columns are not those of one table."""
    format: str = "Table"
    own_columns: tuple[Column, ...] = ()
    events: tuple[Event, ...] = ()
    gaps: tuple[Gap, ...] = ()
    notes: tuple[str, ...] = ()
    simulated: bool = False
    answers: Mapping[str, str] = field(default_factory=dict)
    """Those that it was opened with."""

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """The same for every format."""
        return self.own_columns or columns_of(self.table)

    @property
    def is_timed(self) -> bool:
        """Whether the format states every rate, so that neither a time column nor a rate is needed."""
        return all(column.rate_hz for column in self.columns)

    def index_of(self, number: int) -> int | None:
        """Which of `columns` a user means who counts the file's own, from 1."""
        numbers = [column.number for column in self.columns]
        numbers = numbers if any(numbers) else [*range(1, len(numbers) + 1)]
        return numbers.index(number) if number in numbers else None

    def filled_table(self) -> Table:
        """With its rows, for what is no recording: trials, loads, averaged traces."""
        if len(self.table.values):
            return self.table
        if len({(column.rate_hz, len(column.samples)) for column in self.columns}) > 1:
            raise BadInput(f"The columns of {self.name} differ in rate or length. Save it as one table.")
        values = np.column_stack([column.samples for column in self.columns])
        return replace(self.table, values=values, line_numbers=range(1, len(values) + 1))


def columns_of(table: Table) -> tuple[Column, ...]:
    return tuple(
        Column(name, table.unit(index), table.values[:, index]) for index, name in enumerate(table.names)
    )


def from_columns(
    name: str,
    columns: Iterable[Column],
    *,
    events: Iterable[Event] = (),
    gaps: Iterable[Gap] = (),
    notes: Iterable[str] = (),
    simulated: bool = False,
) -> SourceFile:
    """For formats whose columns have their own rates and lengths."""
    own = tuple(columns)
    if not any(len(column.samples) for column in own):
        raise BadInput(f"{name} holds no samples. Export it again, with its signals.")
    names, units = tuple(each.name for each in own), tuple(each.unit for each in own)
    return SourceFile(
        name,
        Table(names, units, np.empty((0, len(own))), (), True),
        own_columns=own,
        events=tuple(sorted(events, key=lambda event: event.time_s)),
        gaps=tuple(gaps),
        notes=tuple(notes),
        simulated=simulated,
    )
