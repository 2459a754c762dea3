import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QImage

from algorithms.recording import Channel, Gap
from algorithms.signals.display import extremes_between, moving_rms, outline, round_range
from widgets.live.review_plot import ReviewPlot, Trace
from widgets.live.sweep_plot import SWEEP_S, SweepPlot
from widgets.theme import theme

RATE_HZ = 2000


def emg(samples):
    return Channel("EMG", "left_emg_ta", "mV", RATE_HZ, samples)


def spikes(duration_s, times_s):
    samples = np.zeros(round(duration_s * RATE_HZ))
    samples[np.round(np.array(times_s) * RATE_HZ).astype(int)] = 1.0
    return emg(samples)


def shown(qtbot, plot):
    qtbot.addWidget(plot)
    plot.resize(900, 300)
    plot.show()
    return plot


def ink(plot):
    """Where the screen has the left side's colour, by row and column of the plotting area."""
    image = plot.grab(plot._plot.toRect()).toImage().convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1)
    return pixels == QColor(theme().left).rgb()


def peaks_drawn(plot):
    """Where the ink reaches the top of the lane, from 0 to 1."""
    top = ink(plot)[:6].any(axis=0)
    return np.flatnonzero(np.diff(top * 1, prepend=0) == 1) / len(top)


def sweep(plot, channel, start_s, end_s, delay_s=lambda now_s: 0.0):
    for now_s in np.arange(start_s, end_s, 0.037):
        plot.advance([channel.between(now_s - plot.wanted_s(now_s), now_s - delay_s(now_s))], now_s)


@pytest.mark.parametrize("delay_s", [lambda now_s: 0.0, lambda now_s: now_s % 0.5], ids=["steady", "bursts"])
def test_the_sweep_hides_no_peak_of_a_single_sample(qtbot, delay_s):
    times_s = np.arange(0.3, 14.4, 0.1735)
    plot = shown(qtbot, SweepPlot())
    sweep(plot, spikes(14.5, times_s), 0, 15.2, delay_s)
    on_screen_s = times_s[times_s > 15.4 - SWEEP_S]
    assert peaks_drawn(plot) == pytest.approx(np.sort(on_screen_s % SWEEP_S) / SWEEP_S, abs=0.003)


def test_the_sweep_redraws_after_a_resize_or_a_long_stall(qtbot):
    plot, channel = shown(qtbot, SweepPlot()), spikes(40, [2, 31, 35])
    sweep(plot, channel, 0, 3)
    plot.resize(700, 260)
    sweep(plot, channel, 3, 3.1)
    assert peaks_drawn(plot) == pytest.approx([0.2], abs=0.005)
    sweep(plot, channel, 38, 38.1)
    assert peaks_drawn(plot) == pytest.approx([0.1, 0.5], abs=0.005)


def test_a_silent_lane_looks_stale_within_a_second_and_its_gap_stays_blank(qtbot):
    channel = spikes(6, [0.5])
    channel.samples[2 * RATE_HZ : 4 * RATE_HZ] = np.nan
    plot = shown(qtbot, SweepPlot())
    sweep(plot, channel, 0, 2)
    assert (plot.stale_lanes, ink(plot).any()) == (set(), True)
    sweep(plot, channel, 2, 2.95)
    assert (plot.stale_lanes, ink(plot).any()) == ({0}, False)
    sweep(plot, channel, 3, 6)
    drawn = ink(plot).any(axis=0)
    times_s = np.linspace(0, SWEEP_S, len(drawn))
    assert not drawn[(times_s > 2.05) & (times_s < 3.95)].any()
    assert drawn[(times_s > 4.05) & (times_s < 5.9)].all()


def test_a_long_recording_keeps_its_peaks_at_every_zoom(qtbot):
    plot = shown(qtbot, ReviewPlot())
    plot.show_timeline((0, 600), [(50, "Marker 1")], [Gap(400, 420, "Unplugged")])
    plot.show_traces([Trace.of(spikes(600, [150.0005, 450.3]))])
    assert peaks_drawn(plot) == pytest.approx([0.25, 0.75], abs=0.003)

    qtbot.mouseClick(plot, Qt.MouseButton.LeftButton, pos=QPoint(*map(int, plot._plot.center().toTuple())))
    assert plot.cursor_s == pytest.approx(300, abs=1)
    for _ in range(9):
        qtbot.keyClick(plot, Qt.Key.Key_Plus)
    plot.move_cursor(150.2)
    start_s, end_s = plot.view_s
    assert end_s - start_s == pytest.approx(600 / 2**9)
    assert peaks_drawn(plot) == pytest.approx([(150.0005 - start_s) / (end_s - start_s)], abs=0.003)


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=300), st.integers(1, 400))
def test_columns_and_outlines_keep_both_extremes(values, columns):
    channel = emg(np.array(values))
    for source in (channel, outline(channel, 8)):
        lows, highs = extremes_between(source, np.linspace(0, source.end_s, columns + 1))
        assert (np.nanmin(lows), np.nanmax(highs)) == pytest.approx((min(values), max(values)))


@given(st.floats(-1e6, 1e6), st.floats(0, 1e6))
def test_a_round_range_holds_its_values(low, span):
    bottom, top = round_range(low, low + span, least_span=0.1)
    assert bottom - 1e-9 <= low <= low + span <= top + 1e-9
    assert 0.099 <= top - bottom <= 2 * max(span, 0.1)


def test_the_envelope_of_a_sine_is_its_rms_whatever_the_offset_and_a_gap_stays_a_gap():
    samples = 500 + 2 * np.sin(2 * np.pi * 100 * np.arange(2000) / RATE_HZ)
    samples[1000] = np.nan
    envelope = moving_rms(emg(samples)).samples
    assert envelope[199:1000] == pytest.approx(np.sqrt(2))
    assert np.isnan(envelope[1000:1200]).all()
    assert np.isnan(moving_rms(emg(samples[:50])).samples).all()
