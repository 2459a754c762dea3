"""Signals as they arrive, with the controls for recording them."""

from uuid import UUID

import numpy as np
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from algorithms.gait.posture import with_derived_channels
from algorithms.recording import Channel, Recording
from algorithms.roles import DEGREES, INSOLE_SITES, Side, is_emg, split_role, unit_of
from algorithms.signals.display import moving_rms
from app.pages.live.posture import LivePosture
from app.services.recorder import RecorderState
from app.workspace import Workspace
from devices.live.device import DeviceState
from widgets.controls import STRETCH, button, column, label, restyle, row
from widgets.icons import icon
from widgets.live.lanes import clock_text
from widgets.live.signal_view import SignalView
from widgets.live.sweep_plot import SweepPlot
from widgets.live.ticker import FRAME_MS, Ticker
from widgets.theme import theme

_STATUS_MS = 250
_HEART_RATE_MS = 500


class Monitor(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._live = live = workspace.live
        self._markers = 0
        self.plot = SweepPlot()
        self._view = SignalView(self.plot, LivePosture(live))
        self._record = button("", self._toggle_recording, primary=True)
        self._pause = button("", self._toggle_pause)
        self._mark = button(self.tr("Marker (M)"), self._add_marker, "flag")
        self._zero = button(self.tr("Zero angles"), live.zero, "human-male")
        self._elapsed, self._counts = label(kind="title"), label()
        self._advice = label(kind="warning", wrap=True)
        for each in (self._record, self._pause):
            each.setMinimumWidth(116)
        controls = (self._record, self._pause, self._mark, self._elapsed, self._counts, STRETCH, self._zero)
        layout = column(row(*controls, spacing=10), self._advice, self._view)
        layout.setStretchFactor(self._view, 1)
        self.setLayout(layout)

        QShortcut(QKeySequence("M"), self, self._add_marker, autoRepeat=False)
        self._view.choice_changed.connect(self.plot.clear)
        live.devices_changed.connect(self._offer_signals)
        live.recording_changed.connect(self._show_controls)
        workspace.patient_changed.connect(self._show_controls)
        Ticker(self, FRAME_MS, self._draw)
        Ticker(self, _STATUS_MS, self._show_status)
        Ticker(self, _HEART_RATE_MS, self._measure_heart_rate)
        self._offer_signals()

    def _offer_signals(self) -> None:
        measured = self._live.session.setup.roles
        blank = Recording(tuple(map(_blank, measured)))
        self._view.offer(measured, [channel.name for channel in with_derived_channels(blank).channels])
        self._view.show_heart_rate(None)
        self._show_controls()

    def _draw(self) -> None:
        now_s = self._live.session.now_s()
        seconds = self.plot.wanted_s(now_s)
        self.plot.advance([self._read(role, seconds) or _blank(role) for role in self._view.chosen], now_s)

    def _read(self, role: str, seconds: float) -> Channel | None:
        channel = self._live.session.signals.latest(role, seconds)
        side, part = split_role(role)
        if channel is None and side and part == "force":
            return self._live.recent(seconds, map(side.role, INSOLE_SITES)).channel(role)
        return moving_rms(channel) if channel and self._view.wants_envelope and is_emg(role) else channel

    def _measure_heart_rate(self) -> None:
        if {"ecg", "ppg"} & set(self._live.session.setup.roles):
            self._view.show_heart_rate(self._live.session.signals.heart_rate())

    def _show_controls(self) -> None:
        live, recorder = self._live, self._live.recorder
        paused = recorder is not None and recorder.state is RecorderState.PAUSED
        self._markers = self._markers if recorder else 0
        self._record.setText(self.tr("Stop") if recorder else self.tr("Record"))
        self._record.setIcon(icon("stop" if recorder else "record", theme().surface))
        self._record.setEnabled(bool(recorder or (self._workspace.patient and not live.is_busy)))
        self._pause.setText(self.tr("Resume") if paused else self.tr("Pause"))
        self._pause.setIcon(icon("play" if paused else "pause"))
        self._pause.setEnabled(recorder is not None)
        self._mark.setEnabled(recorder is not None)
        self._zero.setEnabled(DEGREES in map(unit_of, live.session.setup.roles) and not live.is_busy)
        self._show_status()

    def _show_status(self) -> None:
        recorder, strides = self._live.recorder, self._live.strides
        self._elapsed.setText(f"{clock_text(recorder.elapsed_s)} min" if recorder else "")
        counts = self.tr("Strides: {left} left, {right} right · Markers: {markers}").format(
            left=strides[Side.LEFT] if self._counts_strides(Side.LEFT) else "–",
            right=strides[Side.RIGHT] if self._counts_strides(Side.RIGHT) else "–",
            markers=self._markers,
        )
        self._counts.setText(counts if recorder else "")
        advice, is_fault = self._advise()
        self._advice.setText(advice)
        self._advice.setVisible(bool(advice))
        restyle(self._advice, kind="bad" if is_fault else "warning")

    def _counts_strides(self, side: Side) -> bool:
        roles = set(self._live.session.setup.roles)
        return bool(roles & {side.role("force"), side.role("shank")}) or roles >= set(
            map(side.role, INSOLE_SITES)
        )

    def _advise(self) -> tuple[str, bool]:
        """The one thing most worth saying, and whether it is a fault."""
        for status in self._live.session.statuses():
            if status.state in (DeviceState.STALE, DeviceState.RECONNECTING):
                silent = self.tr("No signal from {name}.").format(name=status.name)
                return f"{silent} {status.problem or ''}", True
        if not self._live.session.setup.roles:
            return self.tr("No input has a place on the body yet. Give them one on the Devices page."), False
        if self._live.needs_zero:
            if self._live.recorder:
                return self.tr("The angles were not zeroed, so they may be offset."), False
            return self.tr(
                "The angles are not zeroed. Let the patient stand upright, then press Zero angles."
            ), False
        if self._workspace.patient is None:
            return self.tr("To record, first choose a patient on the Patients page."), False
        return "", False

    def _toggle_recording(self) -> None:
        if self._live.recorder:
            self._live.stop_recording(self._tell_stored)
        else:
            self._live.start_recording()

    def _tell_stored(self, _recording_id: UUID) -> None:
        self._workspace.tell(self.tr("The recording is saved to today's visit. Find it under Recordings."))

    def _toggle_pause(self) -> None:
        if recorder := self._live.recorder:
            self._live.set_paused(recorder.state is RecorderState.RECORDING)

    def _add_marker(self) -> None:
        if (recorder := self._live.recorder) and recorder.is_active:
            self._markers += 1
            recorder.mark(self.tr("Marker {n}").format(n=self._markers))
            self._show_status()


def _blank(role: str) -> Channel:
    """Stands in for a channel that has sent nothing yet."""
    return Channel(role, role, unit_of(role) or "", 1.0, np.empty(0))
