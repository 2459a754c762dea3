"""What is written reads back equal, here and in an independent reader."""

import csv
import json
from dataclasses import replace

import c3d
import numpy as np
import pyedflib
import pytest

from algorithms.errors import BadInput
from algorithms.recording import Channel, Event, EventKind, Gap, Recording
from algorithms.roles import Side
from app.cli.main import main
from devices.files.exporting import FORMATS, write_recording
from devices.files.importing import read_recording

SUFFIXES = [each.suffix for each in FORMATS]
KNEE = 30 + 25 * np.sin(np.arange(300) / 16)
EMG = np.random.default_rng(0).normal(0, 0.1, 3000)
STEPS = (Event(0.5, EventKind.CONTACT, Side.LEFT), Event(1.125, EventKind.TOE_OFF, Side.RIGHT))
PLAIN = Recording(
    (Channel("Knee", "left_knee", "deg", 100, KNEE), Channel("VL", "right_emg_vl", "mV", 1000, EMG)), STEPS
)


def awkward(start_s):
    holed = np.where(np.arange(300) // 20 == 5, np.nan, KNEE)
    events = (
        *STEPS,
        Event(1.2, EventKind.WALK, duration_s=1.5),
        Event(1.3, EventKind.MARKER, label='=LHS, "é"'),
        Event(1.4, EventKind.MARKER, label="LHS"),
    )
    return Recording(
        (
            Channel("Knee", "left_knee", "deg", 100, holed, start_s),
            Channel("VL", "right_emg_vl", "mV", 17 / 0.0135, EMG, start_s + 0.0123),
            Channel("Heel", "left_heel", "N/cm²", 74.3, KNEE[:200], start_s + 0.3),
            Channel("Température", None, "°C", 10, np.full(30, 36.5), start_s),
        ),
        tuple(replace(event, time_s=event.time_s + start_s) for event in events),
        (Gap(start_s + 1, start_s + 1.2, "The link dropped"),),
        simulated=True,
    )


def assert_same(back, written, suffix):
    for one, other in zip(back.channels, written.channels, strict=True) if suffix != ".csv" else ():
        assert one.name == other.name
    by_key = {each.role or each.name: each for each in back.channels}
    for channel in written.channels:
        found = by_key[channel.role or channel.name]
        assert found.unit == channel.unit
        assert (found.rate_hz, found.start_s) == pytest.approx((channel.rate_hz, channel.start_s), 1e-6, 1e-6)
        step = (np.nanmax(channel.samples) - np.nanmin(channel.samples)) / 60_000 + 1e-5
        np.testing.assert_allclose(found.samples, channel.samples, 1e-6, step if suffix == ".edf" else 1e-9)
    assert [(each.kind, each.side, each.label) for each in back.events] == [
        (each.kind, each.side, each.label) for each in written.events
    ]
    for spans in (lambda r: [e.span_s for e in r.events], lambda r: [(g.start_s, g.end_s) for g in r.gaps]):
        np.testing.assert_allclose(spans(back), spans(written), atol=1e-4)
    assert back.simulated == written.simulated


@pytest.mark.parametrize("start_s", [0.62, -2.0])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_rates_starts_holes_events_and_marking_come_back(tmp_path, suffix, start_s):
    write_recording(awkward(start_s), path := tmp_path / f"out{suffix}")
    assert_same(read_recording([path.rename(tmp_path / "no-suffix")]), awkward(start_s), suffix)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_long_walk_keeps_every_event(tmp_path, suffix):
    steps = tuple(Event(number * 0.55, EventKind.CONTACT, list(Side)[number % 2]) for number in range(600))
    long = Recording((replace(PLAIN.channels[0], samples=np.tile(KNEE, 112)),), steps)
    write_recording(long, path := tmp_path / f"out{suffix}")
    assert_same(read_recording([path]), long, suffix)


@pytest.mark.parametrize("suffix", [".edf", ".c3d", ".mot"])
def test_a_cut_file_is_refused(tmp_path, suffix):
    write_recording(PLAIN, path := tmp_path / f"out{suffix}")
    content = path.read_bytes()
    for length in (100, len(content) // 2):
        path.write_bytes(content[:length])
        with pytest.raises(BadInput, match="cut short"):
            read_recording([path])


def test_pyedflib_opens_the_edf(tmp_path):
    write_recording(PLAIN, path := tmp_path / "out.edf")
    with pyedflib.EdfReader(str(path)) as file:
        assert file.getSignalLabels() == ["left_knee", "right_emg_vl"]
        assert file.getSampleFrequencies().tolist() == [100, 1000]
        np.testing.assert_allclose(file.readSignal(0), KNEE, atol=1e-3)
        onsets_s, _, texts = file.readAnnotations()
    assert (onsets_s.tolist(), texts.tolist()) == ([0.5, 1.125], ["Left Foot Strike", "Right Foot Off"])


def test_the_c3d_package_opens_the_c3d(tmp_path):
    write_recording(PLAIN, path := tmp_path / "out.c3d")
    with path.open("rb") as file:
        reader = c3d.Reader(file)
        frames = list(reader.read_frames())
    assert [label.strip() for label in reader.point_labels] == ["LKneeAngles"]
    assert (reader.point_rate, reader.analog_rate) == (100, 1000)
    np.testing.assert_allclose([points[0, 0] for _, points, _ in frames], KNEE, 1e-6)
    np.testing.assert_allclose(np.concatenate([analog[0] for *_, analog in frames]), EMG, 1e-6)
    assert [each.strip() for each in reader.get("EVENT:CONTEXTS").string_array] == ["Left", "Right"]


def test_csv_and_mot_are_plain_tables(tmp_path):
    for suffix in (".csv", ".mot"):
        write_recording(replace(PLAIN, channels=PLAIN.channels[:1]), tmp_path / f"out{suffix}")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [float(row["left_knee"]) for row in rows] == KNEE.tolist()
    assert (rows[1]["time"], rows[1]["event_side"], rows[1]["event"]) == ("0.01", "right", "Foot Off")
    names, *lines = (tmp_path / "out.mot").read_text().partition("endheader\n")[2].splitlines()
    assert names == "time\tknee_angle_l"
    np.testing.assert_allclose(np.loadtxt(lines)[:, 1], KNEE)


def test_convert_never_replaces_a_recording_unasked(tmp_path, capsys):
    source, output = str(tmp_path / "walk.csv"), str(tmp_path / "walk.edf")
    write_recording(PLAIN, tmp_path / "walk.csv")
    assert main(["convert", source, output, "--json", "--offset", "2"]) == 0
    assert json.loads(capsys.readouterr().out)["events"] == 2
    assert read_recording([tmp_path / "walk.edf"]).events[0].time_s == 2.5
    assert main(["convert", source, output]) == main(["convert", source, source, "--overwrite"]) == 2
    assert main(["convert", source, str(tmp_path / "walk.xyz")]) == 2
    assert main(["convert", source, output, "--overwrite"]) == 0
