"""C3D, EDF and MATLAB files as other programs write them."""

import io

import c3d
import ezc3d
import numpy as np
import pyedflib
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from devices.files._c3d_unscaled import unscaled_parameters
from devices.files.importing import read_recording

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

KNEE_DEG = 30 + 25 * np.sin(np.arange(200) / 10)
LOAD_N = np.repeat(np.r_[np.zeros(50), 700 * np.hanning(100), np.zeros(50)], 2)
CALIBRATION = np.diag([2.0, 3, 400, 5, 6, 7]) + np.triu(np.ones((6, 6)), 1)


def plate_channels(kind):
    """What a plate of this type stores under `LOAD_N`, which points down."""
    other = np.linspace(-20, 30, len(LOAD_N))
    if kind == 3:
        return np.array([*[other] * 4, *(-share * LOAD_N for share in (0.1, 0.2, 0.3, 0.4))])
    forces = np.array([other, other, -LOAD_N, 9 * other, 9 * other, 9 * other])
    return np.linalg.solve(CALIBRATION, forces) if kind == 4 else forces


def test_c3d_plates_of_every_type_give_the_load(tmp_path):
    kinds = [1, 2, 3, 4]
    analogs = [plate_channels(kind) for kind in kinds]
    numbers = np.zeros((8, 4))
    for plate, each in enumerate(analogs):
        numbers[: len(each), plate] = 1 + sum(map(len, analogs[:plate])) + np.arange(len(each))
    file = ezc3d.c3d()
    file["parameters"]["POINT"]["RATE"]["value"] = [100]
    file["parameters"]["POINT"]["LABELS"]["value"] = ["LKneeAngles"]
    file["parameters"]["ANALOG"]["RATE"]["value"] = [200]
    file["parameters"]["ANALOG"]["LABELS"]["value"] = [f"A{number}" for number in range(26)]
    file["data"]["points"], file["data"]["analogs"] = np.ones((4, 1, 200)), np.vstack(analogs)[None]
    file.add_parameter("FORCE_PLATFORM", "USED", [4])
    file.add_parameter("FORCE_PLATFORM", "TYPE", kinds)
    file.add_parameter("FORCE_PLATFORM", "CHANNEL", numbers)
    file.add_parameter("FORCE_PLATFORM", "CAL_MATRIX", np.dstack([*[np.eye(6)] * 3, CALIBRATION]))
    file.write(str(tmp_path / "plates.c3d"))
    loads = [each for each in read_recording([tmp_path / "plates.c3d"]).channels if "load" in each.name]
    assert [(each.unit, each.rate_hz) for each in loads] == [("N", 200)] * 4
    np.testing.assert_allclose([each.samples for each in loads], [LOAD_N] * 4, atol=1e-3)


@pytest.mark.parametrize(("scale", "unit", "first_frame"), [(0.01, "deg", 6501), (-1.0, "rad", 40_001)])
def test_c3d_angles_and_events_share_a_clock_that_starts_late(tmp_path, scale, unit, first_frame):
    writer = c3d.Writer(point_rate=100, analog_rate=200, point_scale=scale)
    points = np.zeros((200, 2, 5), np.float32)
    points[:, 0, 0] = np.radians(KNEE_DEG) if unit == "rad" else KNEE_DEG
    writer.add_frames([(point, np.array([[0.5, -1.0]])) for point in points])
    writer.set_point_labels(["Demo_RKneeAngles", "Demo_RTOE"])
    writer.set_analog_labels(["Voltage.R_Tib_Ant"])
    if scale > 0:  # The writer lists no offsets, and no scales either unless it is given them.
        writer.set_analog_scales([0.25])
    writer.set_start_frame(first_frame)
    writer.analog_group.set_str("UNITS", "", "V", 1, 1)
    writer.point_group.add_str("ANGLE_UNITS", "", unit, 3)
    writer.get_create("SUBJECTS").add_str("LABEL_PREFIXES", "", "Demo_", 5, 1)
    start_s, events = (first_frame - 1) / 100, writer.get_create("EVENT")
    events.add("USED", "", 2, "<h", 2)
    events.add_str("LABELS", "", "Foot Off   Foot Strike", 11, 2)
    events.add_str("CONTEXTS", "", "Left Right", 5, 2)
    events.add_array("TIMES", "", np.array([divmod(start_s + each, 60) for each in (1.5, 0.25)], "<f4"))
    with (tmp_path / "walk.c3d").open("wb") as file:
        writer.write(file)
    recording = read_recording([tmp_path / "walk.c3d"])
    knee, emg = recording.channel("right_knee"), recording.channel("right_emg_ta")
    assert (knee.start_s, knee.rate_hz, emg.start_s, emg.rate_hz) == (start_s, 100, start_s, 200)
    np.testing.assert_allclose(knee.samples, KNEE_DEG, atol=0.011)
    np.testing.assert_allclose(emg.samples, [500, -1000] * 200, rtol=1e-6)
    assert [(event.time_s - start_s, event.kind, event.side) for event in recording.events] == [
        (0.25, "contact", "right"),
        (1.5, "toe_off", "left"),
    ]
    assert "Demo" not in repr(recording)


@settings(suppress_health_check=list(HealthCheck))
@given(st.integers(4, 400), st.binary(min_size=1, max_size=4))
def test_damaged_c3d_parameters_are_whole_or_left_to_ezc3d(tmp_path, place, patch):
    writer, content = c3d.Writer(point_rate=100, analog_rate=100), io.BytesIO()
    writer.add_frames([(np.ones((2, 5), np.float32), np.ones((1, 1)))] * 3)
    writer.set_point_labels(["A", "B"])
    writer.set_analog_labels(["C"])
    writer.write(content)
    content.seek(512 + place)
    content.write(patch)
    (tmp_path / "walk.c3d").write_bytes(content.getvalue())
    found = unscaled_parameters(tmp_path / "walk.c3d")
    assert found is None or min(np.size(found[f"ANALOG:{key}"]) for key in ("SCALE", "OFFSET")) > 0


def test_a_c3d_trial_past_frame_65535_gains_no_frames(tmp_path):
    writer = c3d.Writer(point_rate=100)
    writer.add_frames([(np.ones((2, 5), np.float32), np.zeros((0, 0)))] * 203)
    writer.set_point_labels(["LKneeAngles", "LHipAngles"])
    writer.set_start_frame(65_400)
    with (tmp_path / "walk.c3d").open("wb") as file:
        writer.write(file)
    knee = read_recording([tmp_path / "walk.c3d"]).channel("left_knee")
    assert (knee.start_s, len(knee.samples)) == (653.99, 203)


@pytest.mark.parametrize("kind", [pyedflib.FILETYPE_EDFPLUS, pyedflib.FILETYPE_BDFPLUS])
def test_edf_signals_keep_their_roles_when_the_patients_field_repeats_them(tmp_path, kind):
    path = tmp_path / "recording"
    with pyedflib.EdfWriter(str(path), 2, kind) as writer:
        writer.setPatientName("Demo TA")
        writer.setPatientCode("ECG")
        limits = {"physical_min": -500, "physical_max": 500, "digital_min": -32768, "digital_max": 32767}
        writer.setSignalHeaders(
            [
                {
                    "label": label,
                    "dimension": "uV",
                    "sample_frequency": rate_hz,
                    "transducer": "",
                    "prefilter": "",
                }
                | limits
                for label, rate_hz in (("ECG", 20), ("L TA", 50))
            ]
        )
        writer.writeSamples([np.full(60, 100.0), np.full(150, -200.0)])
        writer.writeAnnotation(1.25, -1, "Left heel strike")
    if kind == pyedflib.FILETYPE_EDFPLUS:  # A recorder that was never stopped.
        content = path.read_bytes()
        path.write_bytes(content[:236] + b"-1      " + content[244:])
    recording = read_recording([path])
    assert [
        (each.role, each.rate_hz, len(each.samples), round(each.samples[0], 3)) for each in recording.channels
    ] == [
        ("ecg", 20, 60, 0.1),
        ("left_emg_ta", 50, 150, -0.2),
    ]
    assert [(event.time_s, event.kind, event.side) for event in recording.events] == [
        (1.25, "contact", "left")
    ]


TIME_S = 2 + np.arange(200) / 100


@pytest.mark.parametrize(
    ("arrays", "choices", "version"),
    [
        ({"left_knee": KNEE_DEG[:, None], "time": TIME_S}, [], "4"),
        ({"data": np.array([TIME_S, KNEE_DEG])}, ["2=left_knee"], "5"),
        (
            {"data": np.c_[KNEE_DEG, TIME_S], "labels": np.array(["Knee", "Time"], object)},
            ["1=left_knee"],
            "5",
        ),
        ({"Fs": 100, "trial": {"LKneeAngles": np.c_[KNEE_DEG, TIME_S, TIME_S]}, "mass": 70}, [], "5"),
    ],
)
def test_matlab_arrays_of_several_shapes(tmp_path, arrays, choices, version):
    savemat(tmp_path / "walk.mat", arrays, format=version)
    recording = read_recording([tmp_path / "walk.mat"], choices=choices)
    (knee,) = (channel for channel in recording.channels if channel.role)
    assert (knee.role, knee.rate_hz) == ("left_knee", pytest.approx(100))
    np.testing.assert_allclose(knee.samples, KNEE_DEG)
