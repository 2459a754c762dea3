import json
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

from algorithms.cohort.patterns.items import Item
from algorithms.errors import BadInput
from algorithms.gait.options import Profile
from app.cli.main import main
from app.services.cycle_files import cycles_of_table
from devices.files.writing import csv_bytes
from devices.simulators import gaits
from devices.simulators.recordings import simulate_walk
from tests.algorithms.cohort.planted_patterns import planted_visits, same_partition

KINDS = [0, 1, 2, 3, 4] * 4
POINTS = [f"p{point}" for point in range(0, 101, 4)]


@pytest.fixture
def table(tmp_path):
    rows = [
        [
            f"P{n % 10}",
            date(2025, 1, 1) + timedelta(n // 10 * 7),
            "myogenic" if kind < 2 else "neurogenic",
            50 + n * n / 9,
            *curve[::4],
        ]
        for n, (kind, visit) in enumerate(zip(KINDS, planted_visits(KINDS), strict=True))
        for curve in visit.items[Item.KNEE].curves[:10].round(2)
    ]
    path = tmp_path / "cycles.csv"
    path.write_bytes(csv_bytes(["patient", "date", "diagnosis", "2mwt", *POINTS], rows))
    return path


def cluster(capsys, *arguments):
    assert main(["cluster", "--resamples", "3", "--json", *map(str, arguments)]) == 0
    return json.loads(capsys.readouterr().out)


def test_a_table_of_cycles_is_clustered_regressed_and_written_out(table, tmp_path, capsys, qapp):
    report, folder = tmp_path / "report.pdf", tmp_path / "out"
    options = ["--item", "knee", "--type", "Myogenic", "--draws", 20, "--warm-up", 50]
    document = cluster(capsys, table, *options, "--report", report, "--export", folder)
    knee = document["items"]["knee"]
    assert same_partition(
        [label for each in knee["by_visit"] for label in each["labels"]], np.repeat(KINDS, 10)
    )
    assert (knee["count"], knee["patients"], len(knee["regression"]["effects"])) == (5, 10, 20)
    assert "did not converge" in document["warnings"][0]
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(report).pages).split())
    assert "4 chains of 50 warm-up and 20 kept draws" in text
    assert "NOT CONVERGED" in text
    assert "more cycles in" not in text
    assert {"knee_angle_dendrogram.svg", "knee_angle_forest_plot.png"} <= {
        each.name for each in folder.iterdir()
    }
    assert len((folder / "knee_angle_cycles_of_each_visit.csv").read_bytes().splitlines()) == 21


def test_recordings_are_clustered_alone_or_from_a_list_with_weights(tmp_path, capsys):
    paths = [tmp_path / f"{name}.csv" for name in ("healthy", "crouch", "flat-foot")]
    for path in paths:
        channels = simulate_walk(gaits.GAITS[path.stem](None), 25).channels
        columns = np.column_stack([channels[0].times_s(), *(each.samples for each in channels)])
        header = ",".join(["time", *(each.role for each in channels)])
        np.savetxt(path, columns, "%.2f", ",", header=header, comments="")
    alone = cluster(capsys, *paths)
    assert (alone["items"]["knee"]["cycles"], alone["items"]["hip_torque"]) == (90, None)
    assert any("No left hip torque was recorded" in each for each in alone["warnings"])
    listing = tmp_path / "list.csv"
    listing.write_bytes(
        csv_bytes(["patient", "weight_kg", "file"], [(each.stem, 70, each.name) for each in paths])
    )
    assert (alone["load_scale"], cluster(capsys, listing)["load_scale"]) == ("mean_load", "body_weight")


def test_the_plain_output_names_each_cluster(table, capsys):
    assert main(["cluster", str(table), "--resamples", "0"]) == 0
    assert "5 clusters in 200 cycles" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--count", "1"], "choose from 2 to 12"),
        (["--type", "stroke"], "The cohort has: myogenic, neurogenic"),
        (["--diagnosis", "stroke"], "only from the record"),
        (["--item", "load"], "four curves"),
    ],
)
def test_bad_options_are_refused_in_one_line(table, capsys, arguments, cause):
    assert main(["cluster", str(table), "--resamples", "0", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_a_cycle_with_an_empty_cell_is_left_out_and_counted(table):
    head, first, *rest = table.read_text("utf-8-sig").splitlines()
    table.write_text("\n".join([head, first.rpartition(",")[0] + ",", *rest]))
    found = cycles_of_table(table, Profile.DEFAULT)
    assert len(found.visits[0].items[Item.OTHER].curves) == 9
    assert found.notes == ["Cycles left out for an empty cell: 1."]


def test_points_and_visits_are_taken_in_their_own_order_not_the_tables(tmp_path):
    names = sorted(POINTS)
    rows = [
        ["A", visit, walk_m, 44, *(int(name[1:]) for name in names)]
        for visit, walk_m in (("post", 90), ("pre", 60))
    ]
    (path := tmp_path / "t.csv").write_bytes(csv_bytes(["id", "visit", "2mwt", "berg_t0", *names], rows))
    found = cycles_of_table(path, Profile.DEFAULT)
    assert found.visits[0].items[Item.OTHER].curves.tolist() == [list(range(0, 101, 4))]
    assert [
        (each.patient, facts.first_walk_m) for each, facts in zip(found.visits, found.facts, strict=True)
    ] == [("A", 60)] * 2


def test_cycles_in_two_units_are_refused(tmp_path):
    rows = [[name, unit, *range(len(POINTS))] for name, unit in (("A", "deg"), ("B", "rad"))]
    (path := tmp_path / "t.csv").write_bytes(csv_bytes(["patient", "unit", *POINTS], rows))
    with pytest.raises(BadInput, match="in rad, and earlier lines in deg"):
        cycles_of_table(path, Profile.DEFAULT)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.lists(st.sampled_from(["", "1", "2.5", "-3", "knee", "1e400"]), min_size=4, max_size=4), max_size=4
    )
)
def test_any_table_gives_whole_cycles_or_a_refusal(tmp_path, rows):
    path = tmp_path / "any.csv"
    lines = [["patient", "item", "weight_kg", *POINTS[:9]], *([*row, *"12345678"] for row in rows)]
    path.write_text("\n".join(map(",".join, lines)))
    try:
        found = cycles_of_table(path, Profile.DEFAULT)
    except BadInput:
        return
    assert all(np.isfinite(each.curves).all() for visit in found.visits for each in visit.items.values())
