"""Saying which of a table's averaged traces is which."""

from datetime import date
from typing import cast

from PySide6.QtWidgets import QWidget

from algorithms.evoked.paired_pulse import EPOCH_MS, Responses
from algorithms.roles import Side
from devices.files.averages import TRACES, averaged_responses, propose_traces, traces_in_columns
from devices.files.table import Table
from widgets.controls import form
from widgets.visit_day import VisitDay
from widgets.vitals.fields import Choice, NumberField


class AveragesForm(QWidget):
    def __init__(self, table: Table) -> None:
        super().__init__()
        self._table = traces_in_columns(table)
        columns: dict[int | None, str] = {None: self.tr("Not recorded")}
        columns.update(enumerate(self._table.names))
        names = (
            self.tr("CP3, single"),
            self.tr("CP3, paired"),
            self.tr("CP4, single"),
            self.tr("CP4, paired"),
        )
        self.traces = {trace: Choice(name, columns) for trace, name in zip(TRACES, names, strict=True)}
        for trace, column in propose_traces(self._table).items():
            self.traces[trace].set_value(column)
        self.rate_hz = NumberField(self.tr("Sample rate, if there is no time column (Hz)"))
        self.start_ms = NumberField(self.tr("First sample, from the stimulus (ms)"), EPOCH_MS[0])
        self._day = VisitDay()
        self._day.setAccessibleName(self.tr("Day of the visit"))
        fields = (*self.traces.values(), self.rate_hz, self.start_ms, self._day)
        self.setLayout(form(*((field.accessibleName(), field) for field in fields)))

    def responses(self) -> dict[Side, Responses]:
        chosen = {trace: column for trace, box in self.traces.items() if (column := box.value()) is not None}
        return averaged_responses(
            self._table, chosen, rate_hz=self.rate_hz.value(), start_ms=self.start_ms.value() or 0.0
        )

    def day(self) -> date:
        return cast(date, self._day.date().toPython())
