"""Real files of each format."""

import csv
import json

import c3d
import numpy as np
import pyedflib
import pytest

from app.cli.main import main
from devices.files.importing import open_file, read_recording
from devices.files.names import side_of
from tests.shared_data import DATA, needs_data

pytestmark = needs_data

SHAPES = {
    "formats/c3d/1123x01EMG.c3d": {(1000, 4564, "mV")},
    "formats/c3d/Qualisys.c3d": {(200, 340, "mm"), (2000, 3400, "N")},
    "formats/delsys/discover142.csv": {(1259.26, 250, "mV"), (148.15, 250, "deg/s"), (4444.44, 250, "V")},
    "formats/delsys/discover164_basic.csv": {(1925.93, 250, "mV"), (74.07, 250, "G")},
    "formats/delsys/discover170.csv": {(1259.26, 200, "mV"), (518.52, 200, "%")},
    "formats/delsys/emgworks.csv": {(1925.93, 200, "V"), (148.15, 200, "g")},
    "formats/edf/MB0400FU.EDF": {(200, 5800, "uV")},
    "formats/edf/test_bdf_stim_channel.bdf": {(500, 5000, "uV")},
    "formats/opensignals/SampleECG.txt": {(1000, 22350, "V")},
    "formats/opensignals/SampleEMG.txt": {(1000, 24150, "V")},
    "formats/vicon/Movement_trial.csv": {(120, 323, "deg")},
    "formats/vicon/analogs_first2s.csv": {(2000, 4000, "V")},
    "formats/witmotion/pc_log_jy901b_a.txt": {(100, 766, "deg")},
    "formats/witmotion/raw_0x61_WIT18.TXT": {(20, 2197, "deg")},
    "formats/witmotion/raw_11byte_wt901sd.TXT": {(77, 2017, "deg")},
    "emg/arm/Test1.mat": {(77, 209_800, "")},
    "emg/slope/subject_00_cond_5_run_00_jointAngles.csv": {(1000, 4287, "deg")},
    "insole/moticon/230927_102114.txt": {(100, 1751, "N/cm²"), (100, 1751, "N")},
    "walking/opensim/subject01_walk1_grf.mot": {(600, 1501, "N"), (600, 1501, "m"), (600, 1501, "N·m")},
}
"""The files that state no rate are given 77 Hz."""


@pytest.mark.parametrize("name", SHAPES)
def test_rates_lengths_and_units(name):
    channels = read_recording([DATA / name], rate_hz=77).channels
    assert SHAPES[name] <= {(round(each.rate_hz, 2), len(each.samples), each.unit) for each in channels}


NUMBERED = {
    "formats/delsys/*": (",", 0),
    "formats/vicon/*": (",", 0),
    "formats/witmotion/pc_log*": ("\t", 0),
    "formats/opensignals/*": ("\t", 1),
    "insole/moticon/*.txt": ("\t", 0),
    "walking/opensim/*": (None, 0),
    "walking/stroke/*": (None, 0),
}
"""The delimiter, and how many signals come first and are converted from counts."""


@pytest.mark.parametrize("pattern", NUMBERED)
def test_a_columns_number_and_last_sample_are_those_in_the_file(pattern):
    delimiter, converted = NUMBERED[pattern]
    for path in DATA.glob(pattern):
        file, last = open_file(path), path.read_text(errors="replace").strip("\r\n").splitlines()[-1]
        found = {
            index: float(cell)
            for number, cell in enumerate(last.split(delimiter), 1)
            if (index := file.index_of(number)) is not None and cell.strip()
        }
        assert len(found) >= len(file.columns) / 3
        assert all(file.columns[index].samples[-1] == found[index] for index in found if index >= converted)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "name", ["1123x01EMG", "CGM24_Walking01", "PlugInC3D", "Qualisys", "treadmill_events"]
)
def test_c3d_agrees_with_an_independent_reader(name):
    path = DATA / f"formats/c3d/{name}.c3d"
    ours = open_file(path)
    with path.open("rb") as file:
        theirs = c3d.Reader(file)
        _, points, analogs = zip(*theirs.read_frames(), strict=True)
    expected = {
        label.strip(): (theirs.analog_rate, samples)
        for label, samples in zip(theirs.analog_labels, np.hstack(analogs), strict=False)
    }
    for index, point in enumerate(np.swapaxes(points, 0, 1)):
        for axis, samples in zip("XYZ", np.where(point[:, 3] < 0, np.nan, point[:, :3].T), strict=True):
            label = theirs.point_labels[index].strip().rpartition(":")[2]
            expected[f"{label} {axis}"] = theirs.point_rate, samples
    for column in (each for each in ours.columns if not each.name.startswith("Plate")):
        rate_hz, samples = expected[column.name]
        assert (column.rate_hz, column.start_s) == pytest.approx(
            (rate_hz, (theirs.first_frame - 1) / theirs.point_rate)
        )
        np.testing.assert_allclose(np.nan_to_num(column.samples), np.nan_to_num(samples), atol=1e-4)
    if contexts := theirs.get("EVENT:CONTEXTS"):
        kinds = {"Foot Strike": "contact", "Foot Off": "toe_off"}
        events = zip(
            theirs.get("EVENT:TIMES").float_array @ [60, 1],
            contexts.string_array,
            theirs.get("EVENT:LABELS").string_array,
            strict=True,
        )
        assert {(round(each.time_s, 3), each.side, each.kind) for each in ours.events} == {
            (round(time_s, 3), side_of(side.strip()), kinds.get(label.strip(), "marker"))
            for time_s, side, label in events
        }


@pytest.mark.parametrize("name", ["supine_1min.edf", "test_bdf_stim_channel.bdf"])
def test_edf_agrees_with_an_independent_reader(name):
    with pyedflib.EdfReader(str(DATA / "formats/edf" / name)) as theirs:
        for index, column in enumerate(open_file(DATA / "formats/edf" / name).columns[:3]):
            assert (column.rate_hz, column.unit) == (
                theirs.getSampleFrequency(index),
                theirs.getPhysicalDimension(index),
            )
            np.testing.assert_allclose(column.samples, theirs.readSignal(index))


@pytest.mark.parametrize(
    ("pattern", "rate_hz", "is_timed", "header_lines"),
    [
        ("insole/gaitpdb/??Co0[13]*", 100, True, 0),  # The phase validation opens the others.
        ("insole/mobilised/*", 100, False, 1),
        ("walking/nonan/*", 200, True, 1),
        ("emg/santuz/*raw_emg.csv", 1000, True, 1),
        ("emg/slope/*.csv", 1000, True, 1),
        ("emg/myo/*", 200, False, 0),
        ("pulse/capnobase/*signal.csv", 300, False, 1),
        ("pulse/arduino/*", 200, True, 0),
    ],
)
def test_plain_tables_keep_their_rate_and_rows(pattern, rate_hz, is_timed, header_lines):
    for path in sorted(DATA.glob(pattern)) or [DATA / pattern]:
        rows = len(path.read_bytes().strip().splitlines()) - header_lines
        for channel in read_recording([path], rate_hz=None if is_timed else rate_hz).channels:
            assert (channel.rate_hz, len(channel.samples)) == (pytest.approx(rate_hz, rel=0.002), rows)


def test_converted_counts_match_the_vendors_own_edf():
    ours, theirs = (
        read_recording([DATA / "formats" / name]).channel("ecg")
        for name in ("opensignals/supine_1min.txt", "edf/supine_1min.edf")
    )
    # The vendor's EDF clips at 1.47 mV.
    np.testing.assert_allclose(ours.samples.clip(max=1.47), theirs.samples, atol=1e-3)


@pytest.mark.parametrize(
    ("name", "source", "strides", "knee_deg"),
    [
        ("formats/c3d/PlugInC3D.c3d", "events", 1, (38, 82)),
        ("formats/c3d/CGM24_Walking01.c3d", "events", 4, (3, 62)),
        ("formats/c3d/treadmill_events.c3d", "events", 10, (10, 75)),
        ("walking/opensim/normal.mot", "angles", 1, (2, 58)),
        ("walking/opensim/crouch1.mot", "angles", 1, (58, 69)),
        ("walking/opensim/subject01_walk1_ik.mot", "angles", 1, (-1, 70)),
    ],
)
def test_ranges_need_no_mapping(name, source, strides, knee_deg, capsys, tmp_path):
    table = tmp_path / "strides.csv"
    assert main(["evaluate", str(DATA / name), "--affected", "right", "--json", "--strides", str(table)]) == 0
    result = json.loads(capsys.readouterr().out)
    leg = result["legs"]["right"]
    assert (leg["contact_source"], leg["strides"]) == (source, strides)
    assert leg["knee_range_deg"] == pytest.approx(knee_deg, abs=2.5)
    assert any("right curves and ranges rest on a single stride" in each for each in result["warnings"]) == (
        strides == 1
    )
    rows = [row for row in csv.DictReader(table.read_text().splitlines()) if row["side"] == "right"]
    assert sum(row["used"] == "yes" for row in rows) == strides
    assert (float(rows[0]["rom_score"]), rows[0]["total_score"]) == (
        pytest.approx(result["scores"]["rom"]),
        "",
    )


def test_a_laboratorys_muscles_come_in_millivolts():
    recording = read_recording([DATA / "emg/slope/subject_00_cond_5_run_00_emg.csv"])
    assert all(channel.role for channel in recording.channels)
    assert recording.channel("left_emg_ta").samples.max() == pytest.approx(0.8, abs=0.01)


def test_each_belt_is_its_foots_load():
    recording = read_recording([DATA / "formats/c3d/treadmill_events.c3d"])
    for side in ("left", "right"):
        contacts_s = np.array([event.time_s for event in recording.events_of("contact", side)][1:-1])
        load = recording.channel(f"{side}_force")
        # Medians, because a few steps land partly on the other belt.
        assert np.median(load.at(contacts_s - 0.1)) < 30
        assert np.median(load.at(contacts_s + 0.2)) > 400
