import csv
import io
from datetime import date, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.errors import BadInput
from devices.files.cells import read_cells
from devices.files.questions import Ambiguous
from devices.files.writing import csv_bytes
from tests.devices.test_tables import QUICK, write_workbook

CLEAN = "patient,date,value\nDemo A,2026-03-04,0.85\nDemo B,2026-03-25,-1250.5\nDemo B,2026-04-03,\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
DAYS = [date(2026, 3, 4), date(2026, 3, 25), date(2026, 4, 3)]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("cells") / "scores.csv"

    def read_content(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_cells(path, **options)

    return read_content


def assert_is_clean(cells):
    assert (cells.texts("patient"), cells.dates("date")) == (["Demo A", "Demo B", "Demo B"], DAYS)
    np.testing.assert_array_equal(cells.numbers("value"), [0.85, -1250.5, np.nan])


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        SEMICOLONS.encode("utf-16"),
        "Ward 7, March\nBy the team, on paper\n\n" + SEMICOLONS,
        "Ward 7,,\nPrinted,2026-05-01,\n,,\n" + CLEAN,
        "Ward,Seven,Scores\n" + CLEAN,
        "sep=|\n" + CLEAN.replace(",", "|"),
        CLEAN.replace("patient,date,value", " PATIENT , Date ,Value (m/s),"),
        CLEAN.replace("value\n", "value\n,yyyy-mm-dd,m/s\n"),
        CLEAN.replace("-1250.5", '"(1,250.5)"'),
        CLEAN + "Mean,,-624.8\nSD,,884.8\n",
        CLEAN.replace("0.85\n", "0.85\npatient,date,value\n"),
    ],
)
def test_scores_read_the_same_however_they_were_saved(read, content):
    assert_is_clean(read(content))


def test_a_workbook_keeps_its_dates_and_numbers(tmp_path):
    rows = [["Demo A", DAYS[0], "0,85"], ["Demo B", datetime(2026, 3, 25, 9, 30), -1250.5], ["Demo B", 46115]]
    path = write_workbook(tmp_path / "scores", Scores=[["Ward 7"], ["Patient", "Date", "Value"], *rows])
    cells = read_cells(path)
    assert_is_clean(cells)
    assert cells.line_numbers == (3, 4, 5)


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y %H:%M", "%d-%b-%y", "%B %d %Y", "%Y%m%d"])
def test_one_date_settles_the_order_of_its_column(read, form):
    content = "n,date\n" + "".join(f"1,{day:{form}}\n" for day in DAYS)
    assert read(content).dates("date", day_first=True) == DAYS


def test_an_order_that_nothing_settles_is_asked_about(read):
    content = "n,date\n1,03/03/2026\n2,03/04/2026\n"
    with pytest.raises(Ambiguous, match=r"Line 3 .* 3 April 2026 or 4 March 2026") as asked:
        read(content).dates("date")
    answered = [read(content, answers={asked.value.topic: key}).dates(1)[1] for key in asked.value.choices]
    assert answered == [date(2026, 4, 3), date(2026, 3, 4)]
    assert read(content).dates("date", day_first=False)[1] == date(2026, 3, 4)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace("0.85", "about 1"), "Line 2 .* 'about 1' under value"),
        (CLEAN.replace("0.85", "0,85"), "Line 2 .* 4 cells"),
        (CLEAN.replace("03-25", "02-30"), "Line 3 .* not a date"),
        ("date,value\n13/03/2026,1\n03/14/2026,2\n", "day and month change places"),
        (CLEAN.replace("Demo A", '"Demo A'), "never closed"),
        (CLEAN.replace("patient", "VALUE").replace("value", "Value"), "two columns called value"),
        (CLEAN.replace("value", "score"), "no column 'value'. Its columns are patient, date, score"),
        (",,\n", "is empty"),
    ],
)
def test_bad_cells_are_named(read, content, cause):
    def read_scores():
        cells = read(content)
        return cells.dates("date"), cells.numbers("value")

    with pytest.raises(BadInput, match=cause):
        read_scores()


TYPED = st.text("=+-@'\",;|\t\n aé歩1.", min_size=1, max_size=8).filter(lambda each: each == each.rstrip())


@QUICK
@given(st.lists(st.tuples(TYPED, st.floats(allow_infinity=False)), min_size=1, max_size=5))
def test_what_is_written_is_no_formula_and_reads_back_as_typed(read, rows):
    content = csv_bytes(["remark", "score"], rows)
    cells = read(content, expected=["remark", "score"])
    assert cells.texts("remark") == [remark for remark, _ in rows]
    np.testing.assert_array_equal(cells.numbers("score"), [score for _, score in rows])
    written = csv.reader(io.StringIO(content.decode("utf-8-sig")))
    assert not any(remark.startswith(tuple("=+-@\t")) for remark, _ in written)
