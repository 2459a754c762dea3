import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.errors import BadInput
from devices.files import limits, text
from devices.files.questions import Ambiguous, Topic
from devices.files.table import parse_table, read_table

CLEAN = "time,knee,heel\n0.00,10.5,1200.25\n0.01,20.5,-3\n0.02,30.5,0\n"
VALUES = [[0, 10.5, 1200.25], [0.01, 20.5, -3], [0.02, 30.5, 0]]
QUICK = settings(max_examples=60, deadline=None, derandomize=True)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.dat"

    def read_content(content, **answers):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, answers)

    return read_content


def write_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("-3", "(3)"),
        CLEAN.replace("-3", "3.0-"),
        CLEAN.replace("1200.25", '="1200.25"'),
        CLEAN.replace("1200", "1\u202f200").replace(",", ";").replace(".", ","),
        CLEAN.replace("heel\n", "heel\nseconds,degrees,N/kg\n"),
        CLEAN.replace("heel\n", "heel\n----,----,----\n"),
        "Walk 3,,\n2026,,\n,,\n" + CLEAN,
        '"Walk 3\nof ward 7",,\n' + CLEAN,
        CLEAN + "\nEnd of export\n",
        CLEAN.rstrip() + "\x1a",
        CLEAN.encode("utf-32"),
        CLEAN.encode("utf-16-be"),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    table = read(content)
    assert (table.names, table.values.tolist()) == (("time", "knee", "heel"), VALUES)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Zeit", "Größe (°)", "Füße")),
        ("cp1251", ("Время", "Левое колено", "Правое колено")),
        ("shift_jis", ("時間", "左ひざの角度", "右ひざの角度")),
        ("gbk", ("时间", "左膝关节角度", "右膝关节角度")),
        ("cp949", ("시간", "왼쪽 무릎 각도", "오른쪽 무릎 각도")),
    ],
)
def test_names_survive_a_code_page(read, encoding, names):
    assert read(CLEAN.replace("time,knee,heel", ",".join(names)).encode(encoding)).names == names


@QUICK
@given(
    st.lists(
        st.tuples(st.integers(-(10**7), 10**7), st.none() | st.integers(-999, 999)), min_size=2, max_size=9
    ),
    st.sampled_from([",.", ";,", ";.", "\t,", "|."]),
    st.sampled_from(["-{}", "({})", "{}-", "−{}"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.sampled_from(["", "Ward 7, morning\n", "# exported\n\n"]),
    st.sampled_from([16, 33, 2**19]),
)
def test_numbers_survive_any_saving(read, rows, dialect, negative, encoding, ending, title, block_bytes):
    delimiter, mark = dialect

    def spelled(hundredths):
        digits = "" if hundredths is None else f"{abs(hundredths) / 100:.2f}".replace(".", mark)
        return negative.format(digits) if (hundredths or 0) < 0 else digits

    rows = [(at, *row) for at, row in enumerate(rows)]
    lines = [delimiter.join("tab"), *(delimiter.join(map(spelled, row)) for row in rows)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "_BLOCK_BYTES", block_bytes)
        table = read((title + ending.join(lines)).encode(encoding))
    assert table.names == ("t", "a", "b")
    np.testing.assert_array_equal(table.values, np.array(rows, float) / 100)


@QUICK
@given(st.binary(max_size=60), st.integers(0, len(CLEAN)), st.integers(0, len(CLEAN)))
def test_a_damaged_file_is_read_or_refused_in_words(read, noise, start, end):
    try:
        table = read(CLEAN[:start].encode() + noise + CLEAN[end:].encode())
        is_sound = table.values.shape == (len(table.line_numbers), len(table.names))
    except BadInput as error:
        is_sound = "table.dat" in str(error)
    assert is_sound


def test_what_comes_late_in_a_long_file_is_treated_like_what_comes_early(read, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 500)
    rows = [f"{row};{row % 7}" for row in range(1000)]
    rows[700:703] = ["700;0,5", "", "702;"]
    table = read("n;load\n" + "\n".join(rows))
    np.testing.assert_array_equal(table.values[699:703, 1], [6, 0.5, np.nan, 3])
    assert table.line_numbers[700:702] == (702, 704)
    for late, cause in (("900;oops", "Line 902 .* 'oops'"), ("900;1;2", "Line 902 .* 3 cells")):
        with pytest.raises(BadInput, match=cause):
            read("n;load\n" + "\n".join([*rows[:900], late, *rows[901:]]))


def test_a_file_that_breaks_off_is_refused(read):
    with pytest.raises(BadInput, match="cut short"):
        read("time,a,b\n" + "".join(f"{row},10.5,20.5\n" for row in range(50)) + "50,1")


def test_true_and_false_are_a_switch():
    assert parse_table(["t,on", "0,TRUE", "1,false"], "x").values[:, 1].tolist() == [1, 0]


@pytest.mark.parametrize("cell", ["1,234", "1.234"])
def test_a_mark_that_may_be_thousands_is_asked_about(read, cell):
    content = f"n;load\n1;{cell}\n2;7\n"
    with pytest.raises(Ambiguous, match="decimal or thousands") as asked:
        read(content)
    assert asked.value.topic is Topic.DECIMAL_MARK
    readings = {mark: read(content, decimal_mark=mark).values[0, 1] for mark in asked.value.choices}
    assert readings == {mark: 1.234 if mark in cell else 1234 for mark in ".,"}
    assert read(content + f"3;0{cell[1]}5\n", decimal_mark=",").values[0, 1] == 1.234


def test_a_workbook_is_told_by_content_and_its_sheet_is_asked_for(tmp_path):
    walk = [["Walk 3"], [], ["time", "knee", "heel"], [0, "10,5", 1200.25], *VALUES[1:]]
    path = write_workbook(tmp_path / "w.csv", Notes=[["By ward 7"]], Walk=walk, Rest=[["a", "b"], [1, 2]])
    with pytest.raises(Ambiguous, match="Walk, Rest") as asked:
        read_table(path)
    table = read_table(path, {asked.value.topic: "Walk"})
    assert (table.values.tolist(), table.line_numbers) == (VALUES, (4, 5, 6))
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(BadInput, match="damaged"):
        read_table(path)


def test_limits_are_refused_before_the_file_is_read(read, tmp_path, monkeypatch):
    with pytest.raises(BadInput, match=r"Line 2 .* longer than the limit"):
        read("a,b\n" + "1" * (limits.LONGEST_LINE + 1))
    with pytest.raises(BadInput, match="limit is 10,000"):
        read("1," * (limits.MOST_CHANNELS + 1))
    (tmp_path / "large").write_text(CLEAN)
    with pytest.raises(BadInput, match="too large"):
        limits.require_size(tmp_path / "large", 10)
    monkeypatch.setattr(limits, "MOST_SAMPLES", 1500)
    monkeypatch.setattr(text, "_BLOCK_BYTES", 2000)
    with pytest.raises(BadInput, match="limit is 1,500"):
        read("1,2\n" * 1000 + "\0 is never reached")


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("ecg\n1,5\n-2\n0,25\n", [[1.5], [-2], [0.25]]),
        ("1,5\n0,05\n", [[1.5], [0.05]]),
        ("a,b\n1,5\n", [[1, 5]]),
    ],
)
def test_one_column_with_decimal_commas_is_not_two(read, content, rows):
    assert read(content).values.tolist() == rows
