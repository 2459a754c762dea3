import numpy as np
import pytest

from devices.files.importing import read_recording


def write(path, columns, header=""):
    np.savetxt(path, np.column_stack(columns), delimiter=",", header=header, comments="", fmt="%.6f")
    return path


@pytest.mark.parametrize("rate_hz", [None, 200])
def test_each_channel_follows_its_own_stamps_in_microseconds(tmp_path, rate_hz):
    first_us = 23e6 + np.cumsum(np.where(np.arange(2000) % 400 < 20, 6000, 5000))
    second_us = first_us + 900
    path = write(
        tmp_path / "board.csv", [first_us, np.sin(first_us / 1e5), second_us, np.sin(second_us / 1e5)]
    )
    recording = read_recording([path], rate_hz=rate_hz, choices=["2=ppg", "4=ecg"])
    assert [channel.clock for channel in recording.channels] == [0, 0]
    assert "microseconds" in recording.notes[0]
    for channel in recording.channels:
        assert channel.samples == pytest.approx(np.sin(10 * channel.times_s()), abs=1e-3)


@pytest.mark.parametrize(("late_s", "clocks"), [(0.0, [0, 0]), (0.4, [0, 1])])
def test_files_share_a_clock_only_if_their_times_agree(tmp_path, clinic, visit, late_s, clocks):
    times_s = np.arange(500) / 100
    ecg = write(tmp_path / "a.csv", [times_s, np.sin(times_s)], "time,ecg")
    ppg = write(tmp_path / "b.csv", [times_s + late_s, np.cos(times_s)], "time,ppg")
    stored = clinic.recordings.load(clinic.recordings.add(visit.id, read_recording([ecg, ppg])))
    assert [channel.clock for channel in stored.channels] == clocks
    assert stored.channels[1].start_s == late_s
