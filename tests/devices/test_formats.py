"""Each format's variants, names that must stay out, and damage."""

import json
import os
import struct
import time
from contextlib import suppress

import edfio
import ezc3d
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from algorithms.errors import BadInput
from devices.files.importing import read_recording
from devices.files.isolation import read_apart
from devices.files.names import usual_role

PLUX = {"sensor": ["EMGBITREV"], "column": ["nSeq", "A1"], "device": "bitalino_rev", "sampling rate": 100}
PLUX |= {"label": ["R Tib Ant"], "resolution": [4, 10]}
TEXTS = {
    "vicon": "Events\n100\nSubject,Context,Name,Time (s),Description\nDemo A,Left,Foot Strike,0.11,\n\n"
    "Model Outputs\n100\n,,Demo A:LKneeAngles,,\nFrame,Sub Frame,X,Y,Z\n,,deg,deg,deg\n"
    "11,0,10,1,1\n12,0,20,1,1\n14,0,40,1,1\n\n"
    "Devices\n200\n,,EMG - Voltage\nFrame,Sub Frame,RVL\n,,V\n11,0,0.001\n11,1,0.002\n12,0,0.003\n",
    "discover": "Application:; Trigno Discover (2.1)\nDate/Time:; 1\nCollection Length (seconds):; 1\n"
    "L Soleus (11); ; ; \nsensor mode: 40\nEMG 1 Time Series (s); EMG 1 (mV); ACC X Time Series (s); "
    "ACC X (G)\n"
    "; 1000 Hz; ; 500 Hz\n; 0,001 s; ; 0,002 s\n0; 0,5; 0; 1\n0,001; 0,6; 0,002; 1\n0,002; 0,7; ; \n",
    "emgworks": 'X[s],"R VASTUS LATERALIS: EMG 1",X[s],"R VASTUS LATERALIS: ACC.X 1"\n'
    "0,1e-3,0,1\n0.001,2e-3,0.002,1\n0.002,3e-3,0,0\n",
    "opensignals": f"# OpenSignals Text File Format\n# {json.dumps({'0': PLUX})}\n# EndOfHeader\n"
    "14\t512\n15\t768\n0\t512\n2\t512\n",
    "witmotion": "time\tDeviceName\tAngleX(°)\n"
    + "".join(f"2024-1-1 9:0:0.{ms}\t{name}\t{ms}\n" for ms in range(0, 200, 20) for name in "AB"),
    "moticon": "# Name: Demo A\n# time\tleft total force[N]\tleft steps[]\n"
    "0.00\t0\t\n0.01\t80\t11\n0.02\t90\t\n",
    "own": "time,left_knee,time_2,ecg,event_time_s,event_side,event,event_duration_s\n"
    "0,10,0,1,0.01,left,Foot Strike,0\n0.01,20,0.02,2,,,,\n",
    "opensim": "Speeds\nnRows=2\nendheader\ntime\tknee_angle_r\n0\t100\n0.01\t200\n",
}
EXPECTED = {
    "vicon": [("left_knee", 100, [10, 20, np.nan, 40]), ("right_emg_vl", 200, [1, 2, 3])],
    "discover": [("left_emg_sol", 1000, [0.5, 0.6, 0.7]), (None, 500, [1, 1])],
    "emgworks": [("right_emg_vl", 1000, [1, 2, 3]), (None, 500, [1, 1])],
    "opensignals": [("right_emg_ta", 100, [0, 0.825 / 1.009, 0, np.nan, 0])] * 2,
    "witmotion": [(None, 50, np.arange(0, 200, 20))] * 2,
    "moticon": [("left_force", 100, [0, 80, 90]), (None, 100, [np.nan, 11, np.nan])],
    "own": [("left_knee", 100, [10, 20]), ("ecg", 50, [1, 2])],
    "opensim": [(None, 100, [100, 200])] * 2,
}
FRAMES = b"".join(
    (body := struct.pack("<BB4h", 0x55, kind, 8192, 0, 0, 0)) + bytes([sum(body) % 256])
    for kind in (0x51, 0x53) * 8
)


def opened(folder, content, **options):
    (folder / "file").write_bytes(content)
    return read_recording([folder / "file"], **options)


def edf_bytes(**header):
    signal = edfio.EdfSignal(np.arange(30.0), 10, label="PLETH")
    return edfio.Edf([signal], annotations=[edfio.EdfAnnotation(1, None, "Demo coughs")], **header).to_bytes()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("kind", TEXTS)
def test_text_formats_give_roles_rates_and_units(tmp_path, kind, encoding):
    recording = opened(tmp_path, TEXTS[kind].replace("\n", "\r\n").encode(encoding))
    for index, (role, rate_hz, samples) in zip((0, -1), EXPECTED[kind], strict=True):
        channel = recording.channels[index]
        assert (channel.role, channel.rate_hz) == (role, pytest.approx(rate_hz))
        np.testing.assert_allclose(channel.samples, samples)
    assert len(recording.events) == (kind in ("vicon", "moticon", "own"))
    assert "Demo" not in repr(recording)


@pytest.mark.parametrize(
    ("name", "role"),
    [
        *[
            ("LKneeAngles", "left_knee"),
            ("RHipAngles_CGM_2.4 X", "right_hip"),
            ("Knee flexion LT", "left_knee"),
        ],
        *[
            ("R Tib Ant", "right_emg_ta"),
            ("VaLa_l", "left_emg_vl"),
            ("PLETH", "ppg"),
            ("EEG CP3-Ref", "eeg_cp3"),
        ],
        *[(name, None) for name in ("LKneeAngles Y", "LKneeMoment X", "RTIB", "LTOE X", "RF", "REST", "VL")],
    ],
)
def test_usual_names(name, role):
    assert usual_role(name) == (role and (role, False))


def test_a_plain_table_loses_its_subject_prefix(tmp_path):
    recording = opened(tmp_path, b"time,Demo A:LKneeAngles:X,Demo A:LTOE:X\n0,10,1\n0.01,20,1\n")
    assert [(each.name, each.role) for each in recording.channels] == [
        ("LKneeAngles:X", "left_knee"),
        ("LTOE:X", None),
    ]


def test_a_unit_or_a_direction_in_the_name_counts():
    assert usual_role("Knee extension RT") == ("right_knee", True)
    assert usual_role("Knee flexion LT", "deg/s") is None


def test_edf_pauses_become_gaps_and_names_stay_out(tmp_path):
    content = edf_bytes(patient=edfio.Patient(name="Demo_A")).replace(b"EDF+C", b"EDF+D")
    recording = opened(tmp_path, content.replace(b"+2\x14\x14", b"+5\x14\x14"))
    samples = recording.channel("ppg").samples
    assert [(gap.start_s, gap.end_s) for gap in recording.gaps] == [(2, 5)]
    assert np.flatnonzero(np.isnan(samples)).tolist() == list(range(20, 50))
    assert samples[50] == pytest.approx(20, abs=0.01)
    assert [event.label for event in recording.events] == ["… coughs"]


def test_a_header_beyond_the_limits_is_refused_unread(tmp_path):
    content = bytearray(edf_bytes())
    content[236:244] = b"99999999"
    content[256 + 432 : 256 + 440] = b"9999    "
    with pytest.raises(BadInput, match="the limit is"):
        opened(tmp_path, content)


def test_c3d_subject_prefixes_stay_out(tmp_path):
    file = ezc3d.c3d()
    file["parameters"]["POINT"]["RATE"]["value"] = [100]
    file["parameters"]["POINT"]["LABELS"]["value"] = ["Demo A:RKneeAngles_PiG"]
    file["data"]["points"] = np.full((4, 1, 20), 30.0)
    file.add_event([0, 0.1], "Right", "Foot Strike", subject="Demo A")
    file.write(str(tmp_path / "walk.c3d"))
    recording = read_recording([tmp_path / "walk.c3d"])
    assert recording.channel("right_knee").samples.tolist() == [30] * 20
    assert [(event.time_s, event.kind, event.side) for event in recording.events] == [
        (0.1, "contact", "right")
    ]
    assert "Demo" not in repr(recording)


@pytest.mark.parametrize(("kind", "offset", "stored"), [("SIGNED", -100, 50), ("UNSIGNED", 32768, 32918)])
def test_c3d_integer_analogs_take_their_offset(tmp_path, kind, offset, stored):
    from devices.files.c3d_writer import _in_blocks, _parameters, _real, _signal_groups

    groups = _signal_groups({}, {}, 4, 100, 1)
    groups["POINT"] |= {"SCALE": _real(1), "DATA_START": np.array(4, "<i2")}
    groups["ANALOG"] |= {"USED": np.array(1, "<i2"), "LABELS": ["A"], "UNITS": ["V"], "DESCRIPTIONS": [""]}
    groups["ANALOG"] |= {"SCALE": _real([0.5]), "OFFSET": np.array([offset]).astype("<i2"), "FORMAT": kind}
    header = _in_blocks(struct.pack("<BB5HfHHf", 2, 0x50, 0, 1, 1, 4, 0, 1, 4, 1, 100))
    content = header + _parameters(groups, 2).ljust(1024, b"\0") + np.full(256, stored, "<u2").tobytes()
    assert opened(tmp_path, content).channels[0].samples.tolist() == [75] * 4


def test_matlab_structures_give_labels_and_rate(tmp_path):
    trial = {"fs": 50, "labels": ["ECG", "PLETH"], "data": np.arange(20).reshape(2, 10), "patient": "Demo A"}
    savemat(tmp_path / "a.mat", {"Demo": trial})
    recording = read_recording([tmp_path / "a.mat"])
    assert (recording.channel("ppg").rate_hz, recording.channel("ppg").samples[0]) == (50, 10)
    assert "Demo" not in repr(recording)
    with pytest.raises(BadInput, match="cut short"):
        opened(tmp_path, (tmp_path / "a.mat").read_bytes()[:300])


def test_witmotion_frames_need_a_rate(tmp_path):
    with pytest.raises(BadInput, match="--rate"):
        opened(tmp_path, FRAMES)
    found = opened(tmp_path, FRAMES, rate_hz=10, choices=["AngleX=left_thigh"])
    assert found.channel("left_thigh").samples.tolist() == [45] * 8


def crash(_):
    os.abort()


def hang(_):
    time.sleep(60)


@pytest.mark.parametrize(("read", "timeout_s", "words"), [(crash, 60, "damaged"), (hang, 0.3, "no answer")])
def test_a_reader_that_dies_takes_nothing_along(tmp_path, read, timeout_s, words):
    with pytest.raises(BadInput, match=words):
        read_apart(read, tmp_path, timeout_s=timeout_s)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@settings(max_examples=400, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.sampled_from([*(text.encode() for text in TEXTS.values()), FRAMES, edf_bytes()]),
    st.integers(0, 1000),
    st.sampled_from([0, 1, 3, 20, 10_000]),
    st.sampled_from([b"", b"\n", b",", b"-", b"0", b"9e9", b'"', b"x", b"\xff"]),
)
def test_damage_gives_a_recording_or_a_clear_error(tmp_path, content, place, length, patch):
    place %= len(content)
    with suppress(BadInput):
        recording = opened(tmp_path, content[:place] + patch + content[place + length :], rate_hz=100)
        assert recording.channels
        assert not any(np.isinf(channel.samples).any() for channel in recording.channels)
