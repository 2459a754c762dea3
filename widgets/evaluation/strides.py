"""The strides of a walk, one stride's signals, and the controls that exclude it or trim the walk."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from algorithms.gait.options import Options
from algorithms.gait.outcome import Evaluation
from algorithms.gait.phases import Phase
from algorithms.gait.stride_signals import StrideSignals
from algorithms.gait.strides import Stride
from algorithms.recording import Channel, Span
from algorithms.roles import Side, describe_role
from widgets.charts.canvas import ChartView
from widgets.charts.phases import PHASE_COLOURS, PhaseLegend
from widgets.charts.words import leg_name, phase_name
from widgets.controls import STRETCH, Card, button, label, row
from widgets.evaluation.stride_table import StrideTable, verdict
from widgets.signal_plot import Line, SignalPlot
from widgets.theme import theme

_FAR_S = 1e9


class StridesPanel(QWidget):
    stride_selected = Signal(Stride)
    revised = Signal(object)
    """A function from the present options to the new ones."""

    def __init__(self) -> None:
        super().__init__()
        self._evaluation: Evaluation | None = None
        self._options: Options | None = None
        self.leg = QComboBox()
        self.leg.setAccessibleName(self.tr("Leg"))
        self.table = StrideTable()
        legend = ChartView(390, 20)
        legend.setFixedHeight(20)
        legend.show_chart(PhaseLegend())
        self._kept = label(kind="muted")
        self.untrim_button = button(
            self.tr("Undo trim"), lambda: self.revised.emit(lambda options: replace(options, trims_s={}))
        )
        listing = Card(
            row(self.leg, legend), self.table, row(self._kept, STRETCH, self.untrim_button), margin=8
        )

        self.verdict = label(wrap=True)
        self.angles, self.loads = SignalPlot(with_time_axis=False), SignalPlot(with_time_axis=False)
        self.memberships = SignalPlot()
        for plot in (self.loads, self.memberships):
            plot.plot.setXLink(self.angles.plot)
        self.toggle_button = button("", self._toggle)
        self.trim_start_button = button(self.tr("Start walk here"), self._trim_start, "ray-start-arrow")
        self.trim_end_button = button(self.tr("End walk here"), self._trim_end, "ray-end-arrow")
        actions = row(self.toggle_button, STRETCH, self.trim_start_button, self.trim_end_button)
        self._detail = Card(
            self.verdict, self.angles, self.loads, self.memberships, actions, spacing=2, margin=8
        )
        layout = row(listing, self._detail)
        layout.setContentsMargins(0, 8, 0, 0)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)

        self.leg.activated.connect(self._list)
        self.table.itemSelectionChanged.connect(self._select)

    def show_evaluation(self, evaluation: Evaluation, options: Options) -> None:
        self._evaluation, self._options = evaluation, options
        index = max(self.leg.currentIndex(), 0)
        self.leg.clear()
        self.leg.addItems([leg_name(side, evaluation.affected) for side in self._sides()])
        self.leg.setCurrentIndex(index)
        self.untrim_button.setVisible(bool(options.trims_s))
        self._list()

    def show_signals(self, signals: StrideSignals) -> None:
        span_s = (signals.stride.start_s, signals.stride.end_s)
        load_unit = signals.loads[0].unit if signals.loads else ""
        for plot, channels, title, absent in (
            (self.angles, signals.angles, self.tr("Raw angles (°)"), self.tr("No angles were recorded")),
            (
                self.loads,
                signals.loads,
                self.tr("Raw load ({unit})").format(unit=load_unit),
                self.tr("No load was recorded"),
            ),
        ):
            plot.show_lines(title if channels else absent, _lines(channels), span_s)
        if signals.memberships is None:
            self.memberships.show_lines(self.tr("No phases for this stride"), [], span_s)
        else:
            times_s, colours = signals.membership_times_s, (*PHASE_COLOURS[:3], theme().outline)
            lines = [
                Line(phase_name(each), times_s, signals.memberships[:, each], colours[each], each % 2 == 1)
                for each in Phase
            ]
            self.memberships.show_lines(self.tr("Membership (0–1)"), lines, span_s)
        self.angles.plot.setXRange(*span_s, padding=0.15)

    def _sides(self) -> list[Side]:
        return [self._evaluation.affected, self._evaluation.affected.other] if self._evaluation else []

    def _list(self) -> None:
        if self._evaluation is None:
            return
        strides = list(self._evaluation.legs[self._sides()[self.leg.currentIndex()]].stride_details)
        used = [stride for stride in strides if not stride.left_out]
        abnormal = sum(bool(stride.phases and stride.phases.faults) for stride in used)
        counts = self.tr("{used} of {all} strides in use").format(used=len(used), all=len(strides))
        if any(stride.phases for stride in used):
            counts += self.tr(", {abnormal} abnormal").format(abnormal=abnormal)
        self._kept.setText(
            counts if strides else self.tr("No strides were found for this leg; the Summary says why.")
        )
        self.table.show_strides(strides)
        self._select()

    def _select(self) -> None:
        stride = self.table.selected()
        self._detail.setEnabled(stride is not None)
        self.toggle_button.setText(
            self.tr("Use this stride") if stride and stride.left_out else self.tr("Exclude this stride")
        )
        self.verdict.setText(verdict(stride) if stride else "")
        if stride is None:
            for plot in (self.angles, self.loads, self.memberships):
                plot.show_lines("", [])
            return
        self.toggle_button.setEnabled(stride.left_out is None or stride.left_out.can_be_overruled)
        self.stride_selected.emit(stride)

    def _toggle(self) -> None:
        if stride := self.table.selected():
            self.revised.emit(lambda options: options.toggling(stride))

    def _trim_start(self) -> None:
        if stride := self.table.selected():
            last_s = self._present_trim_s(stride)[1]
            self._trim(stride.start_s, last_s if last_s >= stride.end_s else _FAR_S)

    def _trim_end(self) -> None:
        if stride := self.table.selected():
            first_s = self._present_trim_s(stride)[0]
            self._trim(first_s if first_s <= stride.start_s else -_FAR_S, stride.end_s)

    def _present_trim_s(self, stride: Stride) -> Span:
        return (self._options.trims_s if self._options else {}).get(stride.trial, (-_FAR_S, _FAR_S))

    def _trim(self, first_s: float, last_s: float) -> None:
        if stride := self.table.selected():
            self.revised.emit(
                lambda options: replace(options, trims_s=options.trims_s | {stride.trial: (first_s, last_s)})
            )


def _lines(channels: list[Channel]) -> list[Line]:
    colours = (theme().text, PHASE_COLOURS[0], theme().accent, theme().bad, theme().warning)
    return [
        Line(
            describe_role(channel.role or "").partition(" ")[2],
            channel.times_s(),
            channel.samples,
            colours[index],
            index % 2 == 1,
        )
        for index, channel in enumerate(channels)
    ]
