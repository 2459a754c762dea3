"""One device's inputs: what each measures, how good its signal is, and its zero and calibration."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QWidget

from algorithms.roles import DEGREES, describe_role, is_emg
from algorithms.signals.quality import NO_SIGNAL, Quality, Verdict
from app.live_control import LiveControl
from app.pages.devices.calibration import FilmDialog, ScaleDialog
from app.workspace import Workspace
from devices.drivers.driver import Input
from devices.live.device import DeviceStatus
from devices.setup import Assignment, DeviceSetup, Setup
from widgets.controls import STRETCH, Card, TextTable, button, label, restyle, row, scrolling
from widgets.live.lanes import with_unit
from widgets.live.role_picker import RolePicker
from widgets.theme import theme

_READING_S = 0.25
_NOW, _SIGNAL = 2, 3


class DevicePanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._live: LiveControl = workspace.live
        self._device: DeviceSetup | None = None
        self._inputs: tuple[Input, ...] = ()
        self._title, self._advice = label(kind="heading"), label(wrap=True)
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        headers = [self.tr("Input"), self.tr("Place"), self.tr("Now"), self.tr("Signal")]
        self.table = TextTable(self.tr("Inputs"), headers)
        header = self.table.horizontalHeader()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        for position, width_px in ((_NOW, 80), (_SIGNAL, 104)):
            header.setSectionResizeMode(position, QHeaderView.ResizeMode.Fixed)
            header.resizeSection(position, width_px)
        self._flip = button(self.tr("Reverse sign"), self._toggle_sign, "swap-vertical")
        self._flip.setCheckable(True)
        self._zero = button(self.tr("Zero input"), self._zero_input, "numeric-0-circle-outline")
        self._calibrate = button(self.tr("Calibrate"), self._open_calibration, "scale")
        self.picker = RolePicker()
        actions = row(self._flip, self._zero, self._calibrate, STRETCH)
        places = Card(scrolling(self.picker), margin=8)
        self.picker.setAutoFillBackground(False)
        places.setFixedWidth(410)
        self.setLayout(row(Card(self._title, self.table, self._advice, actions, margin=8), places))

        self.table.itemSelectionChanged.connect(self._show_input)
        self.picker.chosen.connect(self._assign)

    def show_device(self, device: DeviceSetup) -> None:
        is_same = self._device is not None and self._device.name == device.name
        driver = self._live.session.driver_of(device.name)
        first_used = min(map(driver.column_of, device.assignments), default=0)
        chosen = max(self.table.currentRow(), 0) if is_same else first_used
        self._device, self._inputs = device, driver.inputs
        where = self.tr("simulated") if device.simulated else device.address
        self._title.setText(f"{device.name} · {driver.title} · {where}")
        self.table.blockSignals(True)
        self.table.show_rows(
            [
                (source.name, self._place(device.assignments.get(source.name)), "", "")
                for source in self._inputs
            ]
        )
        self.table.selectRow(min(chosen, len(self._inputs) - 1))
        self.table.blockSignals(False)
        self._show_input()

    def show_signals(self, status: DeviceStatus, verdicts: dict[str, Verdict]) -> None:
        """A role with no verdict has not been judged yet."""
        assert self._device is not None
        words = {
            Quality.GOOD: self.tr("✓ Good"),
            Quality.NO_SIGNAL: self.tr("✕ No signal"),
            Quality.FLAT: self.tr("! Flat"),
            Quality.CLIPPED: self.tr("! Clipped"),
            Quality.MAINS_HUM: self.tr("! Mains hum"),
            Quality.NOISY: self.tr("! Noisy"),
        }
        faults = []
        for index, source in enumerate(self._inputs):
            given = self._device.assignments.get(source.name)
            now, signal = self.table.item(index, _NOW), self.table.item(index, _SIGNAL)
            if given and now and signal and (verdict := verdicts.get(given.role)):
                now.setText(self._reading(given.role))
                signal.setText(words[verdict.quality])
                colours = {Quality.GOOD: theme().good, NO_SIGNAL.quality: theme().bad}
                signal.setForeground(QColor(colours.get(verdict.quality, theme().warning)))
                if verdict.advice:
                    faults.append((index != self.table.currentRow(), f"{source.name}: {verdict.advice}"))
        fault = min(faults, key=lambda each: each[0], default=(False, ""))[1]
        self._advice.setText(status.problem or fault or self._live.session.driver_of(status.name).advice)
        restyle(self._advice, kind="bad" if status.problem else "warning" if fault else "muted")

    def _place(self, given: Assignment | None) -> str:
        if given is None:
            return self.tr("not used")
        place = describe_role(given.role).removesuffix(" EMG")
        return self.tr("{place}, reversed").format(place=place) if given.flipped else place

    def _reading(self, role: str) -> str:
        signals = self._live.session.signals
        channel = None if signals.is_stale(role) else signals.latest(role, 1.0)
        if channel is None:
            return "–"
        samples = channel.between(channel.end_s - _READING_S, channel.end_s).samples
        if not (samples := samples[np.isfinite(samples)]).size:
            return "–"
        value = float(samples.std() if is_emg(role) else samples[-1])
        is_whole = channel.unit in (DEGREES, "N") or abs(value) >= 100
        return with_unit(str(round(value)) if is_whole else f"{value:.2f}", channel.unit)

    @property
    def _input(self) -> Input:
        return self._inputs[max(self.table.currentRow(), 0)]

    @property
    def _given(self) -> Assignment | None:
        return self._device.assignments.get(self._input.name) if self._device else None

    def _show_input(self) -> None:
        source, given, is_free = self._input, self._given, not self._live.is_busy
        self.picker.show_input(
            source.name, source.roles, given.role if given else None, self._live.session.setup.roles
        )
        self.picker.setEnabled(is_free)
        self._flip.setChecked(bool(given and given.flipped))
        for each in (self._flip, self._zero):
            each.setEnabled(is_free and given is not None)
        self._calibrate.setEnabled(is_free and given is not None and (source.is_film or source.unit is None))

    def _assign(self, role: str) -> None:
        given = self._given
        if role and given and given.role == role:
            self._show_input()
        elif role:
            # A film's calibration belongs to the sensor; zero, sign and scale belong to its place.
            self._change(Assignment(role, film=given.film if given else None))
        else:
            self._change(None)

    def _change(self, assignment: Assignment | None) -> None:
        """Any other input in the same place gives it up."""
        assert self._device is not None
        devices, displaced = [], ""
        for device in self._live.session.setup.devices:
            for name, given in device.assignments.items():
                is_other = (device.name, name) != (self._device.name, self._input.name)
                if assignment and given.role == assignment.role and is_other:
                    device, displaced = device.assigning(name, None), f"{name} ({device.name})"
            is_this = device.name == self._device.name
            devices.append(device.assigning(self._input.name, assignment) if is_this else device)
        if not self._live.change(lambda: self._live.session.connect(Setup(tuple(devices)))):
            self._show_input()
        elif displaced:
            self._workspace.warn(
                self.tr("{input} had that place and is now not used. Give it another.").format(
                    input=displaced
                )
            )

    def _toggle_sign(self) -> None:
        if given := self._given:
            self._change(replace(given, flipped=not given.flipped))

    def _zero_input(self) -> None:
        if (given := self._given) and self._live.change(partial(self._live.session.zero, [given.role])):
            self._workspace.tell(self.tr("The {place} is zeroed.").format(place=describe_role(given.role)))

    def _open_calibration(self) -> None:
        if self._device and (given := self._given):
            read = partial(self._live.session.steady_reading, self._device.name, self._input.name)
            dialog = FilmDialog(given, read, self) if self._input.is_film else ScaleDialog(given, self)
            dialog.calibrated.connect(self._change)
            dialog.open()
