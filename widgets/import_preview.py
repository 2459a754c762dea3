"""Two plots of a recording as it was understood, and a slider that moves along it."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider, QWidget

from algorithms.recording import Channel, EventKind, Recording
from algorithms.roles import DEGREES, describe_role, split_role
from widgets.controls import column
from widgets.signal_plot import Line, SignalPlot
from widgets.theme import theme

_SHOWN_S = 15.0
_TELLING_PARTS = ("knee", "shank", "heel", "force")


class ImportPreview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plots = (SignalPlot(with_time_axis=False), SignalPlot())
        self._recording = Recording(())
        self._groups: Sequence[Sequence[Channel]] = ()
        self._slider = QSlider(Qt.Orientation.Horizontal)
        self._slider.setPageStep(round(_SHOWN_S))
        self._slider.setAccessibleName(self.tr("Seconds into the recording"))
        self._slider.valueChanged.connect(self._draw)
        self.setLayout(column(*self.plots, self._slider, spacing=2))
        self.plots[0].plot.setXLink(self.plots[1].plot)
        self.show_channels(self._recording, [])

    def show_channels(self, recording: Recording, groups: Sequence[Sequence[Channel]]) -> None:
        """A group for each plot. The upper one also marks the foot contacts."""
        self._recording, self._groups = recording, groups
        self._slider.setMaximum(max(int(np.ceil(recording.duration_s - _SHOWN_S)), 0))
        self._slider.setVisible(self._slider.maximum() > 0)
        self._draw()

    def _draw(self) -> None:
        start_s = self._recording.start_s + self._slider.value()
        end_s = min(start_s + _SHOWN_S, self._recording.end_s)
        for plot, group in zip(self.plots, [*self._groups, (), ()], strict=False):
            lines = [_line(channel.between(start_s, end_s), index > 0) for index, channel in enumerate(group)]
            if plot is self.plots[0]:
                lines += self._contacts(lines, start_s, end_s)
            unit = group[0].unit.replace(DEGREES, "°") or self.tr("no unit") if group else ""
            title = self.tr("As read ({unit})").format(unit=unit) if group else self.tr("Nothing to plot yet")
            plot.show_lines(title, lines)
        for plot in self.plots:
            plot.plot.setXRange(start_s, end_s if end_s > start_s else start_s + 1, padding=0)

    def _contacts(self, lines: list[Line], start_s: float, end_s: float) -> list[Line]:
        """Ticks that rise from the foot of the plot."""
        contacts = self._recording.events_of(EventKind.CONTACT)
        times_s = [event.time_s for event in contacts if start_s <= event.time_s <= end_s]
        values = np.concatenate([[], *(line.values[np.isfinite(line.values)] for line in lines)])
        if not (times_s and values.size):
            return []
        tick = [values.min(), values.min() + 0.2 * np.ptp(values), np.nan]
        return [Line(self.tr("contacts"), np.repeat(times_s, 3), np.tile(tick, len(times_s)), theme().text)]


def telling_groups(channels: Sequence[Channel]) -> list[list[Channel]]:
    """For each unit, both sides of the part that shows most plainly whether it was understood."""
    by_part: dict[str, list[Channel]] = {part: [] for part in _TELLING_PARTS}
    for channel in sorted(channels, key=lambda each: (each.role or "").startswith("right")):
        if channel.role:
            by_part.setdefault(split_role(channel.role)[1], []).append(channel)
    by_unit: dict[str, list[Channel]] = {}
    for group in filter(None, by_part.values()):
        by_unit.setdefault(group[0].unit, group)
    return list(by_unit.values()) if len(by_unit) > 1 else list(filter(None, by_part.values()))


def _line(channel: Channel, dashed: bool) -> Line:
    name = describe_role(channel.role) if channel.role else channel.name
    colour = theme().side(split_role(channel.role or "")[0])
    return Line(name, channel.times_s(), channel.samples, colour, dashed)
