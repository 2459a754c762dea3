"""One stored recording in the live view, with a cursor that the figure and the feet follow."""

from dataclasses import dataclass
from time import perf_counter

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QSizePolicy, QSlider, QWidget

from algorithms.cardio.heart_rate import heart_rate
from algorithms.gait.live import HISTORY_S
from algorithms.gait.posture import PostureReader, with_derived_channels
from algorithms.recording import Event, EventKind, Recording
from algorithms.roles import is_emg
from algorithms.signals.display import moving_rms
from app.workspace import Workspace
from widgets.controls import STRETCH, button, column, label, row
from widgets.icons import icon
from widgets.live.posture_view import PostureView
from widgets.live.review_plot import ReviewPlot, Trace
from widgets.live.signal_view import SignalView
from widgets.live.ticker import FRAME_MS, Ticker

_SLIDER_STEPS_A_SECOND = 100
_RELEARN_AFTER_S = 1.0
_PULSE_WINDOW_S = 10.0


@dataclass(frozen=True)
class Prepared:
    """All that is slow to work out for a long recording. Make it off the GUI thread."""

    stored: Recording
    derived: Recording
    traces: dict[str, Trace]

    @classmethod
    def of(cls, stored: Recording) -> "Prepared":
        derived = with_derived_channels(stored)
        traces: dict[str, Trace] = {}
        for channel in derived.channels:
            is_first = channel.role and channel.role not in traces
            traces[str(channel.role) if is_first else f"{channel.name} {len(traces):04}"] = Trace.of(channel)
        return cls(stored, derived, traces)


class Review(QWidget):
    closed = Signal()
    replayed = Signal()

    def __init__(self, workspace: Workspace, *actions: QWidget) -> None:
        """`actions` stand beside the title."""
        super().__init__()
        self._workspace = workspace
        self._shown = Prepared.of(Recording(()))
        self._reader = PostureReader(self._shown.derived)
        self._learnt_at_s: float | None = None
        self._played_at_s: float | None = None
        self.plot, self._posture = ReviewPlot(), PostureView()
        self._slider = QSlider(Qt.Orientation.Horizontal)
        self._slider.setAccessibleName(self.tr("Time in the recording"))
        self._slider.setPageStep(_SLIDER_STEPS_A_SECOND)
        self._time = label()
        self._time.setMinimumWidth(130)
        self._play = button("", lambda: self._set_playing(self._played_at_s is None))
        self._play.setMinimumWidth(100)
        zoom_in = button(self.tr("Zoom in"), lambda: self.plot.zoom(2), "magnify-plus-outline")
        zoom_out = button(self.tr("Zoom out"), lambda: self.plot.zoom(0.5), "magnify-minus-outline")
        transport = row(self._play, self._slider, self._time, zoom_in, zoom_out)
        self._view = SignalView(self.plot, self._posture, transport)
        self._title, self._notes = label(kind="heading"), label(kind="muted")
        for text in (self._title, self._notes):
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        details = button(self.tr("Details"), self._show_details, "information-outline")
        self._simulated = label(self.tr("Simulated data"), "chip")
        self._simulated.setFixedHeight(30)
        back = button(self.tr("All recordings"), self.closed.emit, "arrow-left")
        replay = button(self.tr("Replay as a device"), self._replay, "replay")
        titles = column(self._title, self._notes, spacing=0)
        heading = row(back, titles, self._simulated, details, *actions, replay)
        heading.setStretch(1, 1)
        self.setLayout(column(heading, self._view))

        self._view.choice_changed.connect(self._show_traces)
        self.plot.cursor_moved.connect(self._follow)
        self._slider.valueChanged.connect(
            lambda step: self.plot.move_cursor(self._shown.stored.start_s + step / _SLIDER_STEPS_A_SECOND)
        )
        Ticker(self, FRAME_MS, self._play_on)

    def show_recording(self, prepared: Prepared, title: str) -> None:
        self._shown, self._learnt_at_s = prepared, None
        stored = prepared.stored
        marks = [(event.time_s, words) for event in stored.events if (words := self._describe(event))]
        counts = self.tr("Signals as recorded · Markers: {marks} · Gaps (hatched): {gaps}").format(
            marks=len(marks), gaps=len(stored.gaps)
        )
        self._title.setText(title)
        self._notes.setText(counts)
        self._simulated.setVisible(stored.simulated)
        self.plot.show_timeline((stored.start_s, stored.end_s), marks, stored.gaps)
        self._slider.setMaximum(round(stored.duration_s * _SLIDER_STEPS_A_SECOND))
        measured = [key for key, trace in prepared.traces.items() if trace.channel in stored.channels]
        self._view.offer(measured, list(prepared.traces))
        self._set_playing(False)
        self.plot.move_cursor(stored.start_s)

    def hideEvent(self, event: QHideEvent) -> None:
        self._set_playing(False)

    def _describe(self, event: Event) -> str:
        """Empty for foot contacts, which are too many to label."""
        words = {
            EventKind.MARKER: event.label or self.tr("Marker"),
            EventKind.NEUTRAL: self.tr("Standing"),
            EventKind.RANGE_OF_MOTION: f"{event.side or ''} {event.label}".strip().capitalize()
            or self.tr("Range"),
            EventKind.WALK: self.tr("Walk"),
        }
        return words.get(event.kind, "")

    def _show_details(self) -> None:
        stored = self._shown.stored
        gaps = [
            f"{gap.start_s - stored.start_s:.2f}–{gap.end_s - stored.start_s:.2f} s: {gap.reason}"
            for gap in stored.gaps
        ]
        text = QPlainTextEdit("\n".join([stored.source, *stored.notes, *gaps]), readOnly=True)
        text.setAccessibleName(self.tr("Source, notes and gaps"))
        dialog = QDialog(self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle(text.accessibleName())
        dialog.setLayout(column(text, row(STRETCH, button(self.tr("Close"), dialog.accept)), margin=16))
        dialog.resize(680, 380)
        dialog.open()

    def _show_traces(self) -> None:
        traces = [self._shown.traces[key] for key in self._view.chosen]
        self._workspace.tasks.cancel(self.plot)
        if not (self._view.wants_envelope and any(is_emg(trace.channel.role) for trace in traces)):
            self.plot.show_traces(traces)
            return
        self._workspace.tasks.run(
            lambda: [
                Trace.of(moving_rms(each.channel)) if is_emg(each.channel.role) else each for each in traces
            ],
            self.plot.show_traces,
            description=self.tr("Computing envelopes"),
            key=self.plot,
        )

    def _follow(self, time_s: float) -> None:
        recording = self._shown.derived
        since_start_s = time_s - recording.start_s
        self._time.setText(
            self.tr("{time:.2f} of {whole:.0f} s").format(time=since_start_s, whole=recording.duration_s)
        )
        self._slider.blockSignals(True)
        self._slider.setValue(round(since_start_s * _SLIDER_STEPS_A_SECOND))
        self._slider.blockSignals(False)
        if self._learnt_at_s is None or abs(time_s - self._learnt_at_s) > _RELEARN_AFTER_S:
            self._learnt_at_s = time_s
            self._reader = PostureReader(self._around(time_s, HISTORY_S))
            around = self._around(time_s, _PULSE_WINDOW_S)
            rates = [heart_rate(channel) for role in ("ecg", "ppg") if (channel := around.channel(role))]
            self._view.show_heart_rate(min(rates, key=lambda rate: rate.bpm is None, default=None))
        self._posture.show_posture(self._reader.read(recording, time_s, within_s=0.0))

    def _around(self, time_s: float, length_s: float) -> Recording:
        recording = self._shown.derived
        start_s = max(min(time_s - length_s / 2, recording.end_s - length_s), recording.start_s)
        return recording.between(start_s, start_s + length_s)

    def _set_playing(self, playing: bool) -> None:
        if playing and self.plot.cursor_s >= self._shown.stored.end_s:
            self.plot.move_cursor(self._shown.stored.start_s)
        self._played_at_s = perf_counter() if playing else None
        self._play.setText(self.tr("Pause") if playing else self.tr("Play"))
        self._play.setIcon(icon("pause" if playing else "play"))

    def _play_on(self) -> None:
        if self._played_at_s is not None:
            before_s, self._played_at_s = self._played_at_s, perf_counter()
            self.plot.move_cursor(self.plot.cursor_s + self._played_at_s - before_s)
            if self.plot.cursor_s >= self._shown.stored.end_s:
                self._set_playing(False)

    def _replay(self) -> None:
        if self._workspace.live.replay(self._shown.stored):
            self.replayed.emit()
