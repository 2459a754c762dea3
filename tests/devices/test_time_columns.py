from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.errors import BadInput
from devices.files.questions import Ambiguous, Topic
from devices.files.table import parse_table
from devices.files.time_base import time_base
from devices.files.time_column import column_time_base, is_time_column
from tests.devices.test_tables import QUICK

ROWS = np.arange(300)


def timed(name, stamps, rate_hz=None, **answers):
    table = parse_table([f"{name};value", *(f"{stamp};{row}" for row, stamp in enumerate(stamps))], "x")
    assert [is_time_column(table, column) for column in (0, 1)] == [True, False]
    base = column_time_base(table, 0, "x", rate_hz, answers)
    return base, base.resample(table.values[:, 1])


def clock(start, form, cut=0):
    return [f"{start + timedelta(seconds=row / 100):{form}}"[: -cut or None] for row in ROWS.tolist()]


@pytest.mark.parametrize(
    ("name", "stamps"),
    [
        ("Time (seconds)", ROWS / 100),
        ("TimeMs", ROWS * 10),
        ("millis", ROWS * 10 + 777),
        ("time [µs]", ROWS * 10_000),
        ("time", ROWS * 10),
        ("timestamp", ROWS * 10 + 1_790_000_000_000),
        ("timestamp", ROWS * 10**7 + 1_790_000_000 * 10**9),
        ("when", clock(datetime(2026, 3, 4, 23, 59, 59), "%H:%M:%S.%f", 3)),
        ("when", clock(datetime(2026, 3, 4, 12, 59, 59), "%d/%m/%Y %I:%M:%S,%f %p")),
        ("when", clock(datetime(2026, 3, 4, 9), "%Y-%m-%dT%H:%M:%S.%fZ")),
        ("when", clock(datetime(2026, 3, 4, 9, 59, 58, 400_000), "%M:%S.%f", 5)),
        ("when", clock(datetime(2026, 3, 4, 9, 0, 0, 600_000), "%H:%M:%S")),
        ("time", ["" if row in (0, 7, 8) else row / 100 for row in ROWS]),
    ],
)
def test_any_kind_of_time_gives_the_rate_and_every_sample(name, stamps):
    base, samples = timed(name, stamps)
    assert (base.rate_hz, samples.tolist()) == (100, ROWS.tolist())


def test_frames_need_a_rate_and_skipped_ones_are_a_gap():
    frames = [11, 12, 13, 16, 17]
    with pytest.raises(Ambiguous, match="--rate") as asked:
        timed("Frame No", frames)
    assert asked.value.topic is Topic.RATE
    base, samples = timed("Frame No", frames, 50)
    np.testing.assert_array_equal(samples, [0, 1, 2, np.nan, np.nan, 3, 4])
    assert [(gap.start_s, gap.end_s) for gap in base.gaps()] == [(0.04, 0.1)]


@pytest.mark.parametrize(("step", "rows"), [(1, 300), (0.5, 2500)])
def test_a_step_that_fits_several_units_is_asked_about(step, rows):
    stamps = np.arange(rows) * step
    with pytest.raises(Ambiguous, match="frames or milliseconds") as asked:
        timed("time", stamps)
    assert asked.value.choices["ms"] == f"Milliseconds: {1000 / step:,.0f} Hz"
    assert timed("time", stamps, time_unit="ms")[0].rate_hz == 1000 / step
    assert timed("time", stamps, time_unit="s")[0].rate_hz == 1 / step
    assert timed("time", stamps, 60)[0].rate_hz == 60


def test_an_assumed_unit_is_noted():
    assert timed("time", ROWS * 10)[0].notes == ("The time in x was taken to be in milliseconds.",)


@QUICK
@given(
    st.sampled_from([50, 60, 75, 90, 120, 128, 200, 256, 1000, 2048]), st.integers(2, 5), st.floats(0, 1e4)
)
def test_rounding_changes_neither_the_rate_nor_a_sample(rate_hz, decimals, start_s):
    rows = np.arange(10 * rate_hz)
    base = time_base(np.round(start_s + rows / rate_hz, decimals), rows, "x")
    assert (base.rate_hz, base.row_positions) == (pytest.approx(rate_hz, rel=1e-4), None)


@QUICK
@given(st.integers(10, 280), st.integers(1, 9), st.sampled_from([0, 0.001]))
def test_lost_rows_are_a_gap_and_move_nothing(first, count, jitter_s):
    kept = np.delete(ROWS, slice(first, first + count))
    times_s = kept / 100 + np.random.default_rng(first).uniform(-jitter_s, jitter_s, len(kept))
    base = time_base(times_s, kept, "x")
    samples = base.resample(kept / 100)
    assert np.nanmax(np.abs(samples - base.start_s - np.arange(len(samples)) / base.rate_hz)) < 0.003
    assert len(base.gaps()) == 1


def test_packets_that_share_a_stamp_keep_their_samples_around_a_lost_one():
    kept = np.delete(ROWS, slice(100, 110))
    base, samples = timed("time", kept // 10 / 10)
    assert base.rate_hz == 100
    assert np.flatnonzero(np.isnan(samples)).tolist() == list(range(100, 110))


def test_a_row_with_no_time_is_refused_where_its_time_is_in_doubt():
    with pytest.raises(BadInput, match="Line 5 of x has no time"):
        timed("time", [0, 0.01, 0.02, "", 0.09, 0.1, 0.11])


def test_a_first_row_with_no_time_moves_no_other():
    assert timed("time", ["", 1.01, 1.02, 1.03])[0].start_s == pytest.approx(1)
