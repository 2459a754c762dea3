"""Choices of role across formats and trials, vendors' quirks, and the formats that each command takes."""

import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from algorithms.errors import BadInput
from app.cli.main import main
from app.services.files import read_files, read_trials
from devices.files.cuff_loads import read_loads
from devices.files.exporting import write_recording
from devices.files.importing import read_recording
from devices.simulators.evoked import simulated_eeg
from tests.devices.test_formats import PLUX, TEXTS, opened


def written(folder, **texts):
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    return [folder / name for name in texts]


def table(*names):
    return "\n".join(
        [",".join(["time", *names]), *(f"{row / 100}" + f",{row}" * len(names) for row in range(9))]
    )


def run(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("kind", "column", "name"),
    [
        ("vicon", "4", "LKneeAngles Y"),
        ("vicon", "8", "RVL"),
        ("discover", "4", "L Soleus: ACC X"),
        ("emgworks", "2", "R VASTUS LATERALIS: EMG 1"),
        ("opensignals", "2", "R Tib Ant"),
        ("opensignals", "column 2", "R Tib Ant"),
        ("witmotion", "3", "Sensor 1 AngleX"),
        ("witmotion", "Sensor 2 AngleX(°)", "Sensor 2 AngleX"),
        ("own", "4", "ecg"),
    ],
)
def test_a_number_counts_the_files_own_columns(tmp_path, kind, column, name):
    recording = opened(tmp_path, TEXTS[kind].encode(), choices=["1=time", f"{column}=stimulus"])
    assert recording.channel("stimulus").name == name


def test_a_unit_counts_in_full_width_brackets(tmp_path):
    recording = opened(tmp_path, table("R Tib Ant \uff08uV\uff09").encode())
    assert recording.channel("right_emg_ta").samples[1] == 0.001


def test_each_trial_gets_its_own_proposals_and_numbers(tmp_path):
    walk, rom = written(tmp_path, walk=table("LKneeAngles", "other"), rom=table("LKneeAngles", "other"))
    trials = read_trials([walk], rom=rom, choices=["3=left_hip"])
    for recording in (trials.walk, trials.rom):
        assert [channel.role for channel in recording.channels] == ["left_knee", "left_hip"]


def test_a_number_passes_over_a_file_that_names_its_roles(tmp_path):
    paths = written(tmp_path, angles=table("left_knee"), insole=TEXTS["moticon"], emg=table("R Tib Ant"))
    assert (
        read_recording(paths[:2], choices=["2=left_heel"]).channel("left_heel").name.startswith("left total")
    )
    with pytest.raises(BadInput, match=r"may be left total force.* or R Tib Ant in emg"):
        read_recording(paths, choices=["2=left_heel"])


def test_discover_leaves_out_linked_devices_and_doubts_a_short_file(tmp_path):
    text = TEXTS["discover"].replace("500 Hz", "-1 Hz").replace("(seconds):; 1", "(seconds):; 12,5")
    recording = opened(tmp_path, text.replace("L Soleus (11); ; ;", "L Soleus (11); ; Strap (5);").encode())
    assert [channel.role for channel in recording.channels] == ["left_emg_sol"]
    assert recording.notes == (
        "Strap has no steady rate, and was left out.",
        "file holds 0.0 s, but its header says 12.5 s. It may be cut short.",
    )


def test_emgworks_labels_give_rate_unit_and_length(tmp_path):
    label = (
        "Label: L SOLEUS: EMG 1 Sampling frequency: 1.925926e+003 Number of points: 9 X start: 0 Unit: Volts"
    )
    text = f"{label} Domain Unit: s\nX [s],L SOLEUS: EMG 1\n0,1e-3\n0.0005,2e-3\n0.0010,3e-3\n"
    recording = opened(tmp_path, text.encode())
    emg = recording.channel("left_emg_sol")
    assert (emg.rate_hz, emg.samples.tolist()) == (1925.926, [1, 2, 3])
    assert "may be cut short" in recording.notes[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "gbk"])
def test_a_chinese_witmotion_log_runs_on_the_sensors_clock(tmp_path, encoding):
    rows = (
        f" 9:00:00.{100 * (row // 5):03},WT901,2015-1-1 0:0:0:{20 * row},0.1,{row},10080.1.20\n"
        for row in range(20)
    )
    text = "时间,设备名称,片上时间(),加速度X(g),角度X(°),版本号()\n" + "".join(rows)
    thigh = opened(tmp_path, text.encode(encoding), choices=["5=left_thigh"]).channel("left_thigh")
    assert (thigh.rate_hz, thigh.samples.tolist()) == (50, list(range(20)))


def test_moticon_doubts_a_file_shorter_than_its_header_says(tmp_path):
    assert "says 77.5 s" in opened(tmp_path, f"# Duration: 01:17.5\n{TEXTS['moticon']}".encode()).notes[0]


def test_opensignals_devices_lie_side_by_side_in_their_positions(tmp_path):
    hub = {"sensor": ["ECG", "EDA", "RESPIRATION"], "column": ["nSeq", "DI", "CH1", "CH2", "CH3"]}
    hub |= {"device": "biosignalsplux", "sampling rate": 100, "resolution": [16] * 3, "position": 0}
    header = json.dumps({"b": PLUX | {"position": 1}, "a": hub})
    rows = "".join(f"{row}\t0\t49152\t16384\t49152\t{row}\t768\t\n" for row in range(3))
    recording = opened(
        tmp_path, f"# OpenSignals Text File Format\n# {header}\n{rows}".encode(), choices=["7=left_emg_vl"]
    )
    assert [
        (each.role, each.unit, round(each.samples[0], 3)) for each in recording.channels if each.unit
    ] == [
        ("ecg", "mV", 0.736),
        (None, "µS", 6.25),
        (None, "%", 25),
        ("left_emg_vl", "mV", 0.818),
    ]


@pytest.mark.parametrize(
    ("header", "column", "stored", "expected"),
    [
        ("Coordinates\ninDegrees=no", "/jointset/walker_knee_r/knee_angle_r/value", np.radians(60), 60),
        ("Coordinates\nAngles are in radians.", "knee_angle_r", -np.radians(60), 60),
        ("Coordinates\ninDegrees=no", "knee_angle_r", 60, 60),
        ("ActuatorForces\ninDegrees=no", "knee_angle_r", 60, None),
    ],
)
def test_opensim_knees_come_in_degrees_of_flexion(tmp_path, header, column, stored, expected):
    rows = "".join(f"{row / 100}\t{stored}\n" for row in range(9))
    knee = opened(tmp_path, f"{header}\nendheader\ntime\t{column}\n{rows}".encode()).channel("right_knee")
    assert (knee and round(knee.samples[0], 6)) == expected


def test_a_nexus_heading_alone_and_events_alone_are_no_recording(tmp_path):
    heading, events = written(tmp_path, heading="Devices,,,\n2000,,", events="l_heel_strike: [1, 2]\n")
    for path, words in ((heading, "holds no samples"), (events, "holds only events")):
        with pytest.raises(BadInput, match=words):
            read_files([path])


def test_events_may_come_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["left_contact_s", "left_toe_off_s"], [0.01, 0.03], [0.05, 0.07]):
        book.active.append(row)
    book.save(tmp_path / "events.xlsx")
    recording = read_files([*written(tmp_path, walk=table("left_knee")), tmp_path / "events.xlsx"])
    assert [event.time_s for event in recording.events] == [0.01, 0.03, 0.05, 0.07]


def test_loads_may_come_from_matlab(tmp_path):
    savemat(
        tmp_path / "loads.mat",
        {
            "force_n": [0, 5, 9],
            "angle_deg": [0, 0, 30],
            **{f"cuff_strain_{gauge}": [0, 1, 2] for gauge in range(1, 5)},
        },
    )
    assert [load.force_n for load in read_loads(tmp_path / "loads.mat")] == [0, 5, 9]


def test_sep_takes_an_eeg_as_edf_and_averages_with_their_own_rate(tmp_path, capsys):
    eeg = simulated_eeg((0.5, 0.5), pairs=60)
    write_recording(replace(eeg, simulated=False), tmp_path / "eeg.edf")
    assert run(capsys, "sep", tmp_path / "eeg.edf")["hemispheres"]["left"]["epochs"]["paired"]["used"] > 40
    time_ms = np.arange(-20, 150, 0.5)
    wave = np.exp(-(((time_ms - 26) / 2) ** 2)) - np.exp(-(((time_ms - 20) / 2) ** 2))
    savemat(tmp_path / "averages.mat", {"fs": 2000, "cp3_single": 2 * wave})
    (found,) = run(capsys, "sep", tmp_path / "averages.mat")["hemispheres"].values()
    assert found["n20_ms"] == pytest.approx(20, abs=0.6)
