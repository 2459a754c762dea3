import json
import shlex

import pytest
from hypothesis import HealthCheck, given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from pypdf import PdfReader

from app.cli.main import main
from tests.published_tables import TAN, UEBA, tan_rows


def _table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def _long(header, first, second, *extra):
    """The later visit comes first, so that order in the file cannot stand in for order in time."""
    rows = [
        (who, group, visit, *extra, value)
        for who, group, before, after in tan_rows()
        for visit, value in ((second, after), (first, before))
    ]
    return _table(header, rows)


WIDE = _table("id,group,pre,post", tan_rows())
LONG = _long("id,group,when,fim", "pre", "post")
SCORES = _long("patient,group,date,measure,value", "2026-01-30", "2026-02-20", "fim_motor")
SIDE_BY_SIDE = _table("hal,usual", zip(*(scores["fim_motor"][0] for scores in TAN.values()), strict=True))
COUNTS = _table("stroke,no,yes", [(name, *row) for name, row in zip("ABC", UEBA, strict=True)])
CELLS = [
    (kind, fell, count)
    for kind, row in zip("ABC", UEBA, strict=True)
    for fell, count in zip(("no", "yes"), row, strict=True)
]
RAW = _table("stroke,oh", [cell[:2] for cell in CELLS for _ in range(cell[2])])


@pytest.fixture
def stats(tmp_path, capsys):
    def run(table, arguments, status=0):
        (path := tmp_path / "table.csv").write_text(table)
        test, *flags = shlex.split(arguments)
        assert main(["stats", test, str(path), *flags, "--json"]) == status
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    return run


@pytest.mark.parametrize(
    ("table", "flags"),
    [
        (WIDE, ""),
        (WIDE, "--before pre --after post"),
        (WIDE, "--subject id --x pre --y post"),
        (WIDE, "--x 3 --y 4"),
        (LONG, "--subject id --x when --y fim"),
        (LONG, "--subject id --time when --value fim"),
        (LONG, "--value fim --before pre --after post"),
        (_long("id,group,visit,fim", 2, 10), "--subject id --x visit --y fim"),
        (_long("id,group,visit,fim", "T2", "T10"), "--value fim"),
        (_long("id,group,visit,fim", "6 weeks", "3 months"), "--value fim"),
        (_long("id,group,visit,fim", "Baseline", "Follow-up"), "--value fim"),
        (SCORES, "--measure fim_motor"),
        (WIDE + "Mean,,50,70\n", ""),
    ],
)
def test_paired_in_every_layout(stats, table, flags):
    printed = stats(table, f"paired {flags} --where group=robot")
    assert (printed["n"], round(printed["signed_rank"]["p"], 4)) == (9, 0.0091)
    assert printed["signed_rank"]["interval"] == [13, 28.5]
    assert printed["t_test"]["difference"] == pytest.approx(183 / 9)


def test_paired_in_each_group(stats):
    printed = stats(
        _table("id,group,pre,post", tan_rows("fim_locomotion")), "paired --group group --profile published"
    )
    intervals = {name: each["signed_rank"]["interval"] for name, each in printed["by_group"].items()}
    assert (printed["n"], intervals) == (18, {"robot": [2.5, 4.5], "control": [1, 3.5]})
    assert "only 90 %" in printed["by_group"]["robot"]["warnings"][0]


@pytest.mark.parametrize(
    ("table", "flags"),
    [
        (WIDE, "--group group --value pre"),
        (WIDE, "--subject id --x group --y pre"),
        (WIDE, "--x pre --y group"),
        (WIDE, "--group group --y pre"),
        (WIDE.replace("robot", "1").replace("control", "0"), "--x group --y pre"),
        (LONG, "--group group --value fim --time when --at first"),
        (LONG, "--group group --value fim --where when=pre"),
        (SCORES, "--group group --value fim_motor --at first"),
        (SIDE_BY_SIDE, ""),
        (SIDE_BY_SIDE, "--x hal --y usual"),
        (WIDE + "X1,other,1,2\n", "--group group --value pre --levels robot control"),
    ],
)
def test_groups_in_every_layout(stats, table, flags):
    printed = stats(table, f"groups {flags}")
    assert (printed["n"], round(printed["mann_whitney"]["p"], 4), printed["warnings"]) == (18, 0.8944, [])


@pytest.mark.parametrize(
    ("table", "flags"),
    [(WIDE, "--before pre --after post"), (WIDE, "--x pre --y post"), (LONG, "--value fim --time when")],
)
def test_groups_compared_by_their_change(stats, table, flags):
    assert stats(table, f"groups --group group {flags}")["t_test"]["difference"] == pytest.approx(15 / 9)


@pytest.mark.parametrize(
    ("table", "flags"),
    [
        (RAW, ""),
        (RAW, "--x stroke --y oh"),
        (RAW, "--group stroke --value oh"),
        (COUNTS, ""),
        (COUNTS, "--x no --y yes"),
        ("9,0\n3,4\n6,0\n", ""),
        (",no,yes\nA,9,0\nB,3,4\nC,6,0\n", ""),
        ("stroke,no,yes,Total\nA,9,0,9\nB,3,4,7\nC,6,0,6\nTotal,18,4,22\n", ""),
        ("stage,no,yes\n1,9,0\n2,3,4\n3,6,0\n", "--counts --x stage"),
        (_table("stroke,oh,count", CELLS), ""),
        (_table("stroke,oh,count", CELLS), "--x stroke --y oh"),
        (_table("stroke,oh,patients", CELLS), "--x stroke --y oh --count patients"),
    ],
)
def test_fisher_in_every_layout(stats, table, flags):
    printed = stats(table, f"fisher {flags}")
    assert (round(printed["p"], 4), printed["n"], printed["counts"]) == (0.0068, 22, UEBA)


def test_pearson_and_anova(stats):
    assert stats("a,b\n1,2\n2,1\n3,4\n4,3\n", "pearson --x a --y b")["r"] == pytest.approx(0.6)
    table = _table("v,a,b", zip([1, 3, 5, 7, 3, 5, 11, 13], "ppppqqqq", "xxyyxxyy", strict=True))
    for flags in ("--value v --factors a b", "--value v --x a --y b"):
        assert stats(table, f"anova {flags}")["interaction"]["f"] == pytest.approx(4)


def test_repeated_rows_are_not_passed_off_as_patients(stats):
    assert "Several rows have the same id" in stats(LONG, "groups --group group --value fim")["warnings"][0]
    assert stats(LONG, "groups --subject id --group group --value fim")["n"] == 18


def test_missing_visits_are_named(stats):
    table = LONG + "X1,robot,pre,40\nX2,robot,pre,\nX3,robot,post,50\nX3,robot,post,51\n"
    printed = stats(table, "paired --time when --value fim")
    assert (printed["n"], printed["missing"]) == (18, 3)
    assert {each["subject"]: each["reason"] for each in printed["left_out"]} == {
        "X1": "Measured at only one visit",
        "X2": "No value of fim",
        "X3": "Different values for one visit",
    }
    assert stats(table, "groups --group group --time when --value fim --at last")["n"] == 18


def test_simulated_rows_are_marked_and_never_mixed_with_real_ones(stats):
    simulated = _table("id,group,pre,post,simulated", [(*row, "yes") for row in tan_rows()])
    assert stats(simulated, "paired")["simulated"]
    mixed = stats(simulated.replace("yes", "no", 5), "paired")
    assert (mixed["n"], mixed["simulated"]) == (5, False)
    assert any("are simulated" in warning for warning in mixed["warnings"])


@pytest.mark.parametrize(
    ("table", "arguments", "key", "reason"),
    [
        ("pre,post\n1,2\n2,4\n", "paired", "t_test", "Too few patients"),
        ("pre,post\n1,1\n1,1\n1,1\n", "paired", "signed_rank", "constant"),
        ("group,v\na,1\na,2\na,3\n", "groups --group group --value v", "mann_whitney", "only one group"),
        (
            "s,x,y\n1,1,5\n1,2,5\n2,3,5\n2,4,5\n3,1,5\n",
            "repeated --subject s --x x --y y",
            "within",
            "constant",
        ),
        ("s,x,y\n1,1,\n2,2,\n", "repeated --subject s --x x --y y", "between", "Too few patients"),
    ],
)
def test_null_with_a_reason(stats, table, arguments, key, reason):
    printed = stats(table, arguments)
    assert printed[key]["p"] is None
    assert any(reason in warning for warning in printed["warnings"])


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        (WIDE, "paired --before pre --after later", "no column 'later'"),
        (WIDE.replace(",46,", ",4b,", 1), "paired", "Line 2 of table.csv has '4b'"),
        (WIDE, "paired --before pre --after pre", "chosen twice"),
        (WIDE, "paired --where group=nobody", "Choose from robot, control"),
        (WIDE, "repeated --x pre", "unclear which columns"),
        ("a,b\n1,5\n2,6\n1,7\n2,9\n", "groups --x a --y b", "could name two groups"),
        ("a,b\n0,1\n1,1\n0,0\n1,0\n1,1\n", "fisher", "patients or counts"),
        (COUNTS.replace("6,0", "6,"), "fisher", "line 4, yes is missing"),
        (COUNTS.replace("9", "-9"), "fisher", "whole number"),
        (_long("id,group,date,fim", "03/04/2026", "04/03/2026"), "paired --value fim", "ambiguous date"),
        ("pre,post\n", "paired", "no rows"),
    ],
)
def test_bad_input_is_one_line(stats, table, arguments, message):
    error = stats(table, arguments, status=2)
    assert message in error
    assert error.count("\n") == 1


@hypothesis_settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.lists(st.sampled_from(["", "0", "1", "2", "3.5", "-7", "a", "b", "pre"]), min_size=3, max_size=3),
        max_size=9,
    ),
    st.sampled_from(["paired", "groups", "fisher", "pearson", "repeated", "anova"]),
    st.sampled_from(
        ["", "--x x --y y", "--subject id --x x --y y", "--time x --value y", "--group id --x x --y y"]
    ),
)
def test_any_table_gets_an_answer_or_a_refusal(tmp_path, rows, test, flags):
    (path := tmp_path / "any.csv").write_text(_table("id,x,y", rows))
    assert main(["stats", test, str(path), *flags.split(), "--json"]) in (0, 2)


def test_text_and_files(tmp_path, capsys, qapp):
    (table := tmp_path / "table.csv").write_text(WIDE)
    csv, svg, pdf = (tmp_path / name for name in ("out.csv", "out.svg", "out.pdf"))
    assert (
        main(["stats", "paired", str(table), "--csv", str(csv), "--figure", str(svg), "--report", str(pdf)])
        == 0
    )
    assert "mean change +19.5" in capsys.readouterr().out
    assert "Paired t,19.5," in csv.read_text()
    assert svg.read_text().count("<polyline") > 18
    assert "table.csv" in PdfReader(pdf).pages[0].extract_text()
    assert main(["stats", "paired", str(table), "--csv", str(table)]) == 2
    assert table.read_text() == WIDE


@pytest.mark.parametrize(
    "header", ["ashworth,later", "Ashworth (pre),Ashworth (post)", "ashworth_t0,ashworth_t1"]
)
def test_grades_before_and_after_are_on_one_scale_and_have_no_mean(stats, header):
    rows = [("2.0", 2), (3, 3), (4, 4), (2, 2), *[(3, 2)] * 7]
    found = stats(_table(header, rows), "paired --before 1 --after 2")
    assert (found["rose"], found["fell"], found["t_test"]["p"]) == (0, 7, None)
    assert (found["before"]["median"], found["change"]["median"]) == (None, -1)
    assert "fell, for the better" in found["findings"][0]


def test_a_column_with_the_grade_one_plus_is_ranked_whatever_its_name(stats):
    found = stats(_table("a,b", [(2, "1+"), (3, 2)] * 4), "paired --before a --after b")
    assert (found["fell"], found["signed_rank"]["shift"]) == (8, -1)


def test_one_patients_different_grades_are_not_averaged(stats):
    rows = [(who, "ab"[who % 2], who % 3) for who in range(8)]
    found = stats(
        _table("id,arm,ashworth", [*rows, (0, "a", 4)]), "groups --subject id --group arm --value ashworth"
    )
    assert [each["subject"] for each in found["left_out"]] == ["0"]


def test_ties_among_very_few_patients_make_no_claim(stats):
    found = stats(_table("arm,ashworth", [("a", 3), ("b", 2)] * 3), "groups --group arm --value ashworth")
    assert found["mann_whitney"]["p"] < 0.05
    assert found["findings"][0].startswith("No clear difference")
    assert any("this p is too small" in each for each in found["warnings"])


@pytest.mark.parametrize(("measure", "better"), [("tug", "a"), ("berg", "b")])
def test_a_difference_says_which_group_it_favours(stats, measure, better):
    rows = [(arm, 30, 30 + change + n) for arm, change in (("a", -9), ("b", -3)) for n in range(4)]
    found = stats(
        _table(f"arm,{measure}_pre,{measure}_post", rows), "groups --group arm --before 2 --after 3"
    )
    assert f"lower in a than in b, in favour of {better}" in found["findings"][0]


def test_a_score_beyond_its_scale_is_pointed_out(stats):
    rows = [("a", 40), ("a", 41), ("a", 999), ("b", 30), ("b", 31), ("b", 33)]
    assert (
        "Line 4 has 999" in stats(_table("arm,berg", rows), "groups --group arm --value berg")["warnings"][0]
    )


def test_a_measure_is_one_in_any_letter_case_but_not_in_two_units(stats):
    def table(unit):
        visits = (("2026-01-01", "TUG", 20, "s"), ("2026-02-01", "tug", 10, unit))
        rows = [(n, day, key, value + n * value, own) for n in range(4) for day, key, value, own in visits]
        return _table("patient,date,measure,value,unit", rows)

    assert stats(table("s"), "paired --value tug")["n"] == 4
    assert "in s and min" in stats(table("min"), "paired --value tug", 2)
