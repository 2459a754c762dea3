import csv
import json
from dataclasses import replace
from datetime import date, datetime, timedelta

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from algorithms.errors import BadInput
from algorithms.recording import Recording
from app.cli.main import main
from app.records.audit import Action
from app.records.clinic import Clinic
from app.records.measurements import Measurement
from app.records.patients import Patient
from app.records.recordings import RecordingState
from app.records.streaming import RecordingWriter
from app.services.exchange.score_table import read_score_table
from app.services.exchange.table_import import import_table, preview_table
from app.services.measures import Catalog

HEADER = "patient,date,measure,value\n"
ROWS = [
    ["007", "2025-03-02", "10mwt_speed", "0.5263157894736842"],
    ["007", "2025-03-02", "berg", "41"],
    ["007", "2025-03-16", "ashworth", "1+"],
    ["007", "2025-03-16", "walking_aid", "none"],
    ["山田, <b>", "2025-03-17", "asia", "C"],
    ["山田, <b>", "2025-03-17", "mrs", "0"],
]


@pytest.fixture
def sheet(tmp_path):
    def write(text):
        (path := tmp_path / "scores.csv").write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def run(clinic, capsys):
    def command(*arguments, status=0):
        assert main([*map(str, arguments), "--data-dir", str(clinic.folder), "--json"]) == status
        out, err = capsys.readouterr()
        return json.loads(out or "{}") | {"error": err.splitlines()[-1] if status else ""}

    return command


def values(clinic):
    return [
        (str(each.day), each.measurement.measure, each.measurement.value)
        for each in clinic.measurements.of_clinic()
    ]


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_the_rows_of_new_patients_come_back_and_twice_adds_nothing(clinic, run, sheet, tmp_path):
    path = sheet(HEADER + "".join(f'"{code}",{",".join(rest)}\n' for code, *rest in ROWS))
    assert run("import-table", path, "--preview")["new_patients"] == ["007", "山田, <b>"]
    assert clinic.patients.everyone() == []
    assert [run("import-table", path)["added"] for _ in range(2)] == [6, 0]
    for _ in range(2):
        run("export-table", tmp_path / "out.csv")
    assert read_csv(tmp_path / "out.csv") == [HEADER.strip().split(","), *ROWS]
    trail = [entry.action for entry in clinic.audit.entries(clinic.patients.everyone()[0].id)]
    assert (trail.count(Action.IMPORTED), trail.count(Action.EXPORTED)) == (1, 2)


def test_a_wide_workbook_with_a_title_units_and_gaps(clinic, run, tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Ward 3"],
        ["Patient", "Date", "Name", "BBS (0-56)", "TUG (sec)", "Modified Ashworth"],
        [12, datetime(2025, 4, 3), "Demo A", 41, 18.25, "1+"],
        [12, datetime(2025, 4, 10), "Demo A", None, "n/a", 2],
    ):
        book.active.append(row)
    book.save(tmp_path / "wide.xlsx")
    assert run("import-table", tmp_path / "wide.xlsx")["warnings"] == ["Columns that are not imported: Name."]
    assert set(values(clinic)) == {
        ("2025-04-03", "berg", 41),
        ("2025-04-03", "tug", 18.25),
        ("2025-04-03", "ashworth", "1+"),
        ("2025-04-10", "ashworth", "2"),
    }
    assert [each.code for each in clinic.patients.everyone()] == ["12"]


def test_every_bad_row_is_listed_and_nothing_is_imported(clinic, run, sheet):
    clinic.patients.save(Patient("007", "Demo A", birth_date=date(1990, 1, 1)))
    faults = {
        "A,2025-01-02,berg,57": "0 to 56",
        "A,2025-02-30,berg,5": "not a date",
        "A,2025-01-03,bergg,5": "Is it berg?",
        ",2025-01-04,berg,5": "patient is empty",
        "A,2025-01-05,ashworth,1.5": "1+",
        "A,2025-01-01,berg,41": "40 on line 2",
        f"A,{date.today() + timedelta(2)},berg,5": "future",
        "7,2025-01-01,berg,5": "“007” is",
        "007,1980-01-01,berg,5": "before the birth",
        "A,2025-01-06,10mwt (s),3": "kept in m/s",
    }
    found = run("import-table", sheet(HEADER + "A,2025-01-01,berg,40\n" + "\n".join(faults)), status=2)
    assert [each["line"] for each in found["problems"]] == list(range(3, 13))
    for problem, words in zip(found["problems"], faults.values(), strict=True):
        assert words in problem["message"]
    assert "Line 3" in found["error"]
    assert (values(clinic), len(clinic.patients.everyone())) == ([], 1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("patient,measure,value\nA,berg,3\n", "no column called date"),
        ("patient,date,gait speed (km/h)\nA,2025-01-01,2\n", "km/h"),
        ("patient;date;treadmill_distance\nA;2025-01-01;1.250\n", "two ways"),
    ],
)
def test_what_could_be_misread_is_refused(run, sheet, text, words):
    assert words in run("import-table", sheet(text), status=2)["error"]


@pytest.mark.parametrize(("flag", "day"), [("--day-first", "2025-04-03"), ("--month-first", "2025-03-04")])
def test_an_ambiguous_date_needs_a_flag(clinic, run, sheet, flag, day):
    path = sheet("patient;date;measure;value\nA;03/04/2025;tug;12,5\n")
    assert flag in run("import-table", path, status=2)["error"]
    run("import-table", path, flag)
    assert values(clinic) == [(day, "tug", 12.5)]


@pytest.mark.parametrize("correction", [45.0, None])
def test_a_corrected_or_withdrawn_value_does_not_come_back(clinic, run, sheet, correction):
    run("import-table", path := sheet(HEADER + "A,2025-01-01,berg,40\n"))
    (first,) = (entry.measurement for entry in clinic.measurements.of_clinic())
    clinic.measurements.add([Measurement(first.visit_id, "berg", correction, replaces_id=first.id)])
    assert run("import-table", path, "--on-difference", "replace")["values"]["superseded"] == 1
    assert [value for *_, value in values(clinic)] == ([45] if correction else [])


def test_a_differing_value_needs_a_choice_and_the_earlier_is_kept(clinic, run, sheet):
    run("import-table", sheet(HEADER + "A,2025-01-01,berg,40\n"))
    path = sheet(HEADER + "A,2025-01-01,berg,44\nA,2025-01-02,berg,46\n")
    assert run("import-table", path, status=2)["differences"] == [{"line": 2, "value": 44, "recorded": 40}]
    assert len(values(clinic)) == 1
    run("import-table", path, "--on-difference", "keep")
    assert [value for *_, value in values(clinic)] == [46, 40]
    run("import-table", path, "--on-difference", "replace")
    assert [value for *_, value in values(clinic)] == [46, 44]
    assert {"berg": (40, 44)} in [entry.changes for entry in clinic.audit.entries()]


def test_a_failure_half_way_leaves_nothing(clinic, sheet, monkeypatch):
    from app.records import merging

    plan = preview_table(clinic, sheet(HEADER + "A,2025-01-01,berg,40\nB,2025-01-01,berg,41\n"))
    add = merging.add_in_order

    def fail_at_second(session, entries):
        add(session, entries)
        if entries[0].number == 41:
            raise OSError("disk full")

    monkeypatch.setattr(merging, "add_in_order", fail_at_second)
    with pytest.raises(OSError, match="disk full"):
        import_table(clinic, plan)
    assert (clinic.patients.everyone(), values(clinic), clinic.audit.entries()) == ([], [], [])


def test_a_preview_that_no_longer_holds_is_not_imported(clinic, sheet):
    plan = preview_table(clinic, sheet(HEADER + "A,2025-01-01,berg,40\n"))
    import_table(clinic, plan)
    with pytest.raises(BadInput, match="changed since the preview"):
        import_table(clinic, plan)


def test_a_large_table_goes_in_during_a_recording(clinic, visit, sheet):
    rows = (f"A,{date(2015, 1, 1) + timedelta(day)},berg,40\n" for day in range(2100))
    plan = preview_table(clinic, sheet(HEADER + "".join(rows)))
    writer = RecordingWriter(clinic.database, visit.id, Recording(()), [])
    import_table(clinic, plan)
    writer.finish(RecordingState.COMPLETE)
    assert (len(values(clinic)), clinic.recordings.entry(writer.id).state) == (2100, RecordingState.COMPLETE)


def test_a_scripts_own_keys_come_back_as_they_went_in(run, sheet, tmp_path):
    given = {"10mwt": "0.55", "2mwt": "80", "ashworth": "1+", "asia": "C", "berg": "40", "fac": "3"}
    given |= {"fma_le": "20", "mmse": "28", "tug": "14.25", "wisci": "12"}
    rows = [["A", "2025-01-01", *each] for each in given.items()]
    run("import-table", sheet(HEADER + "".join(",".join(row) + "\n" for row in rows)))
    run("import-table", sheet(HEADER + "B,2025-01-01,wisci_ii,9\nB,2025-01-01,ashworth,2.0\n"))
    run("export-table", path := tmp_path / "out.csv")
    assert read_csv(path)[1:] == [
        *rows,
        ["B", "2025-01-01", "ashworth", "2"],
        ["B", "2025-01-01", "wisci", "9"],
    ]


def test_a_value_on_another_numbering_says_how_to_mend_the_whole_table(run, sheet):
    refused = run("import-table", sheet(HEADER + "A,2025-01-01,fac,6\nA,2025-01-01,10mwt,12.5\n"), status=2)
    fac, walk = (each["message"] for each in refused["problems"])
    assert ("one off every value" in fac, "10mwt_time" in walk) == (True, True)


def test_a_simulated_patient_stays_simulated_through_a_table(clinic, run, tmp_path):
    visit = clinic.patients.visit_on(
        clinic.patients.save(Patient("S", "Demo A", simulated=True)).id, date(2025, 1, 1)
    )
    clinic.measurements.add([Measurement(visit.id, "berg", 40)])
    run("export-table", path := tmp_path / "out.csv")
    with Clinic(tmp_path / "other") as other:
        import_table(other, preview_table(other, path))
        assert [each.simulated for each in other.patients.everyone()] == [True]


def test_formulas_go_out_as_text_and_come_back_as_typed(clinic, run, tmp_path):
    typed = ["=1+2", "+81 aid", "-cane", "@SUM(A1)", "'=quoted"]
    for text in typed:
        visit = clinic.patients.visit_on(clinic.patients.save(Patient(text, "Demo A")).id, date(2025, 1, 1))
        clinic.measurements.add([Measurement(visit.id, "walking_aid", text=text)])
    run("export-table", path := tmp_path / "out.csv")
    assert {cell for row in read_csv(path)[1:] for cell in (row[0], row[3])} == {f"'{text}" for text in typed}
    with Clinic(tmp_path / "other") as other:
        import_table(other, preview_table(other, path))
        assert (
            {each.code for each in other.patients.everyone()}
            == {each[2] for each in values(other)}
            == set(typed)
        )


def test_simulated_values_are_marked_and_never_reach_a_real_patient(clinic, run, patient, visit, tmp_path):
    clinic.measurements.add([Measurement(visit.id, "berg", 40)])
    clinic.patients.save(replace(patient, simulated=True))
    run("export-table", path := tmp_path / "out.csv", "--patient", patient.code, "--sensors")
    assert read_csv(path)[1][2:] == ["berg", "40", "points", "yes"]
    clinic.patients.save(patient)
    assert "is simulated" in run("import-table", path, status=2)["error"]


def test_an_export_does_not_overwrite_another_kind_of_file(run, sheet):
    assert "left alone" in run("export-table", sheet("time,left_knee\n0,1\n"), status=2)["error"]


CELLS = st.sampled_from(
    ["A", "berg", "tug", "ashworth", "2025-01-01", "3/4/25", "1+", "nan", "1e999", "", "12"]
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.lists(CELLS | st.text(max_size=5), min_size=3, max_size=4), max_size=5))
def test_any_table_gives_allowed_values_or_a_reason(sheet, rows):
    try:
        table = read_score_table(sheet(HEADER + "\n".join(map(",".join, rows))), catalog := Catalog())
    except BadInput:
        return
    assert all(catalog[row.measure].parse(row.value) == row.value for row in table.rows)
    assert not {row.line for row in table.rows} & {problem.line for problem in table.problems}
