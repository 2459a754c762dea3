"""CPU a frame of the Live page's plot against stock pyqtgraph curves with peak downsampling.

Both draw the same 32 channels, a lane each, in a 10 s window at 1920×1080 and 30 frames a second, without a
GPU. The peer gets its best case: one plot, 1 px pens, fixed ranges, clipping to the view, no check for NaN.
Ours runs for a whole sweep, so that its rescaling and wrapping are paid for.
"""

import os
from time import process_time

import numpy as np

from algorithms.recording import Channel
from algorithms.roles import INSOLE_SITES, MUSCLES, SEGMENTS, Side, unit_of
from devices.simulators.gaits import healthy
from devices.simulators.patient import SimulatedPatient

SIZE_PX = (1920, 1080)
WINDOW_S = 10.0
FRAME_S = 1 / 30
DURATION_S = 2 * WINDOW_S + 1


def full_load():
    """16 EMG at 2 kHz, ECG and PPG at 1 kHz, 6 angles and 8 pressures at 100 Hz."""
    patient = SimulatedPatient(healthy())
    emg = [side.role(f"emg_{muscle}") for muscle in MUSCLES for side in Side]
    motion = [side.role(part) for part in (*SEGMENTS, *INSOLE_SITES) for side in Side]
    channels = []
    for roles, rate_hz in (([*motion, "trunk_pitch", "trunk_roll"], 100), (emg, 2000)):
        columns = patient.sample(roles, np.arange(DURATION_S * rate_hz) / rate_hz).T.copy()
        channels += [
            Channel(role, role, unit_of(role), rate_hz, samples)
            for role, samples in zip(roles, columns, strict=True)
        ]
    beat_s = np.arange(DURATION_S * 1000) / 1000 % 0.8
    for role, at_s, width_s in (("ecg", 0.1, 0.012), ("ppg", 0.45, 0.12)):
        channels.append(Channel(role, role, unit_of(role), 1000, np.exp(-(((beat_s - at_s) / width_s) ** 2))))
    return channels


def ours(channels):
    from widgets.live.sweep_plot import SweepPlot

    plot = SweepPlot()

    def draw(now_s):
        start_s = now_s - plot.wanted_s(now_s)
        plot.advance([channel.between(start_s, now_s) for channel in channels], now_s)

    return plot, draw


def peer(channels):
    import pyqtgraph

    plot = pyqtgraph.PlotWidget()
    plot.setRange(xRange=(0, WINDOW_S), yRange=(0, len(channels)), padding=0)
    plot.setDownsampling(auto=True, mode="peak")
    plot.setClipToView(True)
    curves = [plot.plot(pen=pyqtgraph.mkPen(width=1), skipFiniteCheck=True) for _ in channels]
    stacked = [
        channel.with_samples(lane + (channel.samples - channel.samples.min()) / np.ptp(channel.samples))
        for lane, channel in enumerate(channels)
    ]
    axes_s = [np.arange(WINDOW_S * channel.rate_hz) / channel.rate_hz for channel in channels]

    def draw(now_s):
        for curve, channel, times_s in zip(curves, stacked, axes_s, strict=True):
            after = channel.index_at(now_s)
            curve.setData(times_s, channel.samples[after - len(times_s) : after])

    return plot, draw


def cpu_ms_a_frame(application, plot, draw, frames):
    from PySide6.QtCore import QEvent, QObject

    class PaintCounter(QObject):
        paints = 0

        def eventFilter(self, _watched, event):
            self.paints += event.type() == QEvent.Type.Paint
            return False

    plot.setFixedSize(*SIZE_PX)
    plot.show()
    application.processEvents()
    draw(WINDOW_S)
    application.processEvents()
    counter = PaintCounter()
    (plot.viewport() if hasattr(plot, "viewport") else plot).installEventFilter(counter)
    began_s = process_time()
    for frame in range(1, frames + 1):
        draw(WINDOW_S + frame * FRAME_S)
        while counter.paints < frame:
            application.processEvents()
    spent_s = process_time() - began_s
    assert counter.paints == frames, "each frame must be painted exactly once"
    plot.close()
    return 1000 * spent_s / frames


def run():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtWidgets import QApplication

    application = QApplication.instance() or QApplication([])
    channels = full_load()
    ours_ms = cpu_ms_a_frame(application, *ours(channels), frames=round(WINDOW_S / FRAME_S))
    peer_ms = cpu_ms_a_frame(application, *peer(channels), frames=60)
    return {"ratio": peer_ms / ours_ms, "ours_ms": ours_ms, "pyqtgraph_ms": peer_ms}
