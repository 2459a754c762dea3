import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from algorithms.errors import BadInput
from devices.files.columns import propose_roles
from devices.files.importing import SourceFile, build_recording, read_recording
from devices.files.table import parse_table

CLEAN = "time,left_knee,left_heel\n0.00,10.5,1200.25\n0.01,20.5,-3\n0.02,30.5,0\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read_texts(*contents, **options):
        paths = [tmp_path / f"part{number}.csv" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_recording(paths, **options)

    return read_texts


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("left_knee", "Left Knee (°)").encode("cp1252"),
        ("歩行の記録\n" + CLEAN).encode("shift_jis"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\r\n\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , "),
        CLEAN.replace("1200.25", '"1,200.25"').replace("-3", "−3"),
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS.replace("1200", "1.200"),
        "Walk 3, ward 7\n2026\n\n" + CLEAN,
        "# exported\n# " + CLEAN,
        CLEAN.replace("heel\n", "heel\ns,deg,N\n"),
        CLEAN.replace("time", "TIME [ms]").replace("0.00,", "0,").replace("0.01", "10").replace("0.02", "20"),
        CLEAN.replace("heel\n", "heel,remark\n").replace(".25\n", ".25,start\n"),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    recording = read(content)
    knee, heel = recording.channel("left_knee"), recording.channel("left_heel")
    assert (knee.rate_hz, knee.unit, knee.samples.tolist()) == (100, "deg", [10.5, 20.5, 30.5])
    assert heel.samples.tolist() == [1200.25, -3, 0]


@given(
    arrays(
        float,
        st.tuples(st.integers(2, 8), st.integers(2, 5)),
        elements=st.floats(-1e6, 1e6) | st.just(np.nan),
    ),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), (" ", ".")]),
    st.booleans(),
)
def test_numbers_survive_any_dialect(values, dialect, with_header):
    delimiter, mark = dialect
    values[:, 0] = np.arange(len(values))
    lines = [delimiter.join(f"{value:.17e}".replace(".", mark) for value in row) for row in values]
    header = [delimiter.join(f"c{column}" for column in range(values.shape[1]))] * with_header
    table = parse_table(header + lines, "x")
    np.testing.assert_array_equal(table.values, values)
    assert table.has_header == with_header


@given(st.lists(st.text('0123456789.,;\t -e"#timena', max_size=20), max_size=8))
def test_any_text_is_read_or_refused_in_words(lines):
    try:
        table = parse_table(lines, "x")
        outcome = build_recording([SourceFile("x", table)], [propose_roles(table)]).source
    except BadInput as error:
        outcome = str(error)
    assert "x" in outcome


def test_columns_are_mapped_flipped_and_averaged(read):
    choices = ["1=left_heel", "2=left_heel", "3=-right_hip"]
    recording = read("1 3 20\n3 5 30\n2 2 40\n", rate_hz=50, choices=choices)
    assert recording.channel("left_heel").samples.tolist() == [2, 4, 2]
    assert (recording.channel("right_hip").samples.tolist(), recording.duration_s) == ([-20, -30, -40], 0.06)


def test_a_number_maps_the_file_that_has_no_names(read):
    recording = read(CLEAN, "0.0 7\n0.1 8\n", choices=["2=right_heel"])
    assert [(each.role, each.rate_hz) for each in recording.channels] == [
        ("left_knee", 100),
        ("left_heel", 100),
        ("right_heel", 10),
    ]


def test_missing_rows_stay_a_gap(read):
    recording = read("time,left_hip\n" + "".join(f"{row / 100},{row}\n" for row in (0, 1, 2, 6, 7, 8)))
    np.testing.assert_array_equal(
        recording.channel("left_hip").samples, [0, 1, 2, np.nan, np.nan, np.nan, 6, 7, 8]
    )
    assert [(gap.start_s, gap.end_s) for gap in recording.gaps] == [(0.02, 0.06)]


@pytest.mark.parametrize(("rate_hz", "decimals"), [(600, 4), (120, 2), (1000, 2)])
def test_rounded_stamps_give_the_true_rate_and_every_sample(read, rate_hz, decimals):
    (channel,) = read(
        "time,ecg\n" + "".join(f"{row / rate_hz:.{decimals}f},{row}\n" for row in range(3001))
    ).channels
    assert channel.rate_hz == pytest.approx(rate_hz, rel=1e-3)
    assert channel.samples.tolist() == list(range(3001))


def test_opensim_radians_and_negative_knees_are_converted_and_named(read):
    rows = "".join(f"{row / 100}\t{-row / 10}\t{row}\n" for row in range(11))
    recording = read(f"Walk\nnRows=99\ninDegrees=no\nendheader\ntime\tknee_angle_r\tpelvis_tx\n{rows}")
    assert recording.channel("right_knee").samples[-1] == pytest.approx(57.296, abs=1e-3)
    assert recording.channels[1].samples[-1] == 10
    assert [word in " ".join(recording.notes) for word in ("radians", "negative")] == [True, True]


@pytest.mark.parametrize(
    ("contents", "options", "cause"),
    [
        ([""], {}, "is empty"),
        ([b"\x02P\x00\x01\xff\x10\x00\x07"], {}, "not a text table"),
        (["time,left_knee\n"], {}, "no rows of numbers"),
        ([CLEAN.replace("20.5", "oops")], {}, "Line 3 .* 'oops'"),
        ([CLEAN.replace("0.00", "#REF!")], {}, "Line 2 .* '#REF!'"),
        ([CLEAN.replace("0.02", "0.005")], {}, "backwards at line 4"),
        ([CLEAN.replace("0.02", "9e9")], {}, "leaps"),
        (["left_knee,left_hip\n5,1\n4,2\n"], {}, "no time column"),
        (["time,left_knee\n0,1\n10,2\n20,3\n"], {}, "frames or milliseconds"),
        (
            ["time\tleft_knee\n0,010\t1,234\n0,020\t2,345\n", "time;left_hip\n1;1,234\n2;2,345\n"],
            {},
            "decimal or thousands",
        ),
        ([CLEAN], {"choices": ["knee=left_hip"]}, "no column 'knee'"),
        ([CLEAN], {"choices": ["2=left_nee"]}, "Try one like left_knee"),
        ([CLEAN], {"choices": ["left_hip"]}, "COLUMN=ROLE"),
        ([CLEAN], {"rate_hz": 0}, "above 0"),
        ([CLEAN, "time,ecg\n5.0,1\n5.1,2\n"], {}, "share one time axis"),
        ([CLEAN, CLEAN], {}, "Both part0.csv and part1.csv"),
    ],
)
def test_bad_input_names_its_cause(read, contents, options, cause):
    with pytest.raises(BadInput, match=cause):
        read(*contents, **options)
