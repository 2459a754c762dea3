import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.errors import BadInput
from algorithms.pointing.fitts import measure_performance
from algorithms.pointing.targets import Task
from app.cli.main import main
from devices.files.pointing import read_pointing, write_trials
from tests.pointing import lawful_block

HEADER = "from_x,from_y,to_x,to_y,select_x,select_y,mt_ms"


@pytest.mark.parametrize("task", [Task.RANDOM, Task.RING])
def test_an_export_gives_the_blocks_own_figures(task, tmp_path, capsys):
    block, path = lawful_block(task, void_at=4), tmp_path / "trials.csv"
    write_trials(block, path)
    assert main(["fitts", str(path), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    for key in ("index_of_performance_bps", "throughput_bps", "error_percent", "path_efficiency_percent"):
        assert printed[key] == pytest.approx(getattr(block.performance, key))
    assert len(printed["sequences"]) == (4 if task is Task.RING else 0)
    assert (printed["void_trials"], printed["simulated"]) == (1, True)
    assert main(["fitts", str(path)]) == 0
    assert "SIMULATED DATA" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2", "no column from_x"),
        (f"{HEADER}\n0,0,9,0,9,0,5\n0,0,9,0,8,0,6\n0,0,18,0,17,0,11", "sums the trials"),
        (f"{HEADER}\n0,0,9,0,9,0,-5", "Line 2"),
        (f"{HEADER}\n0,0,9,0,9,0,5\n0,0,0,0,9,0,5", "Line 3"),
        (f"{HEADER}\n0,0,9,0,9,0,5\n0,0,9,0,,0,5", "no number for select_x"),
        (f"{HEADER}\n0,0,90,0,91,0,0.4\n90,0,0,0,2,0,0.5", "give them in milliseconds"),
        (f"{HEADER},sequence\n0,0,90,0,91,0,400,A\n90,0,0,0,2,0,500,B", "no number for sequence"),
    ],
)
def test_a_bad_file_is_one_line_and_status_two(text, cause, tmp_path, capsys):
    (path := tmp_path / "trials.csv").write_text(text)
    assert main(["fitts", str(path)]) == 2
    assert cause in capsys.readouterr().err


def test_a_removed_gofitts_trial_hands_on_no_overshoot(tmp_path):
    rows = ["Trial,A,W,Ae,dx,MT(ms)", "0,200,20,205,5,700", "1,200,20,207,7,800", "3,200,20,198,-2,900"]
    (path := tmp_path / "trials.sd1").write_text("\n".join(rows))
    assert [each.effective_distance_px for each in read_pointing(path).movements] == [205, 212, 198]


def test_sequences_guessed_from_distance_alone_are_doubtful(tmp_path):
    rows = [f"0,0,{far},0,{far + off},0,{500 + off}" for far in (100, 300) for off in (-4, 1, 5)]
    (path := tmp_path / "trials.csv").write_text("\n".join([HEADER, *rows]))
    assert "may mix targets" in " ".join(measure_performance(read_pointing(path).movements).warnings)


@given(st.lists(st.lists(st.integers(-2, 500), min_size=8, max_size=8), min_size=1, max_size=8))
def test_any_table_of_numbers_is_scored_or_refused(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "any-trials.csv"
    path.write_text("\n".join([f"{HEADER},width", *(",".join(map(str, row)) for row in rows)]))
    try:
        performance = measure_performance(read_pointing(path).movements)
    except BadInput:
        return
    assert performance.trials == len(rows)
    for value in (performance.index_of_performance_bps, performance.throughput_bps):
        assert performance.warnings if value is None else 0 < value < float("inf")
