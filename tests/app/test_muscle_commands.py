import json

import numpy as np
import pytest
from pypdf import PdfReader

from app.cli.main import main
from tests.algorithms.emg import plain
from tests.algorithms.emg.planted import PLAIN, STRIDE_S, Leg, activation, planted_walk
from tests.walks import keeping, write_csv


@pytest.fixture
def run(capsys):
    def printed(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return printed


@pytest.fixture
def walk(tmp_path):
    return write_csv(tmp_path / "walk.csv", planted_walk(strides=5))


def test_synergies_prints_the_agreed_keys_and_a_report(run, walk, tmp_path, qapp):
    found = run("synergies", walk, "--affected", "left", "--report", tmp_path / "r.pdf")
    assert [found[f"{key}_symmetry"] for key in ("synergy", "timing", "stance_timing")] == pytest.approx(
        [1] * 3
    )
    assert found["legs"]["left"]["count"] == 4
    assert found["legs"]["left"]["vaf_percent"] == sorted(found["legs"]["left"]["vaf_percent"])
    assert "Santuz" in "".join(page.extract_text() for page in PdfReader(tmp_path / "r.pdf").pages)


def test_ddtw_against_one_cycle_is_the_papers_score(run, tmp_path):
    def scaled(curve):
        return 100 * (curve - curve.min()) / np.ptp(curve)

    cycle, late = np.linspace(0, 1, 101), Leg(centres=(0.2, 0.4, 0.66, 0.88))
    healthy = activation(PLAIN, cycle)[2] + 0.5 * activation(PLAIN, cycle)[5]
    np.savetxt(tmp_path / "healthy.csv", healthy)
    envelopes = keeping(planted_walk(None, late, raw=False, rate_hz=200, strides=4), "emg")
    columns = np.column_stack([each.samples for each in envelopes.channels])
    np.savetxt(tmp_path / "robot.csv", columns, delimiter=",")
    np.savetxt(tmp_path / "steps.csv", STRIDE_S * (0.25 + np.arange(5)), header="contact_s", comments="")
    files = tmp_path / "robot.csv", tmp_path / "steps.csv", "--reference", tmp_path / "healthy.csv"
    found = run("ddtw", *files, "--rate", 200, "--map", "3=right_emg_vm", "--muscle", "right_emg_vm")
    expected = plain.ddtw(scaled(activation(late, cycle)[2]), scaled(healthy))
    assert found["per_cycle"] == pytest.approx([expected] * 4, rel=0.02)
    assert found["score"] == pytest.approx(np.mean(found["per_cycle"]))


@pytest.mark.parametrize(
    ("rows", "header"),
    [(111, "time,right_emg_vm,right_contact"), (1101, "time,right_emg_vm"), (1001, "percent,right_emg_vm")],
)
def test_one_cycle_is_a_reference_however_it_was_cut_out(run, tmp_path, rows, header):
    cycle = np.linspace(0, 1, rows)
    columns = {
        "time": STRIDE_S * cycle,
        "percent": 100 * cycle,
        "right_emg_vm": activation(PLAIN, cycle)[2],
        "right_contact": cycle % 1 < 0.6,
    }
    table = np.column_stack([columns[name] for name in header.split(",")])
    np.savetxt(tmp_path / "cycle.csv", table, delimiter=",", header=header, comments="")
    robot = write_csv(tmp_path / "robot.csv", keeping(planted_walk(left=None, raw=False, strides=3), "emg"))
    np.savetxt(tmp_path / "steps.csv", STRIDE_S * (0.25 + np.arange(4)), header="contact_s", comments="")
    files = robot, tmp_path / "steps.csv", "--reference", tmp_path / "cycle.csv"
    found = run("ddtw", *files, "--muscle", "right_emg_vm")
    assert found["score"] == pytest.approx(0, abs=0.01)  # The walk is written to four decimals.


def test_a_scrap_of_raw_emg_is_not_taken_for_a_healthy_cycle(walk, tmp_path, capsys):
    np.savetxt(tmp_path / "raw.csv", np.random.default_rng(0).normal(size=200))
    assert main(["ddtw", str(walk), "--muscle", "left_emg_vm", "--reference", str(tmp_path / "raw.csv")]) == 2
    assert "not raw EMG" in capsys.readouterr().err


def test_the_other_legs_recording_serves_as_a_reference(run, walk, tmp_path):
    healthy = write_csv(tmp_path / "healthy.csv", planted_walk(right=None, strides=5))
    found = run("ddtw", walk, "--muscle", "right_emg_add", "--reference", healthy)
    assert found["mean_cycle_score"] == pytest.approx(0, abs=1e-6)
    assert len(found["per_cycle"]) == 5


def test_plain_output_names_the_figures(walk, capsys):
    assert main(["ddtw", str(walk), "--muscle", "left_emg_vm"]) == 0
    assert main(["synergies", str(walk), "--affected", "left"]) == 0
    printed = capsys.readouterr().out
    assert all(words in printed for words in ("Each cycle", "Weight symmetry  1.00", "Few left strides"))


@pytest.mark.parametrize(
    ("muscle", "reason"),
    [("left_knee", "not a muscle"), ("left_emg_rf", "has no left_emg_rf"), ("left_emg_add", "no adductors")],
)
def test_a_muscle_that_cannot_be_scored_is_refused_in_one_line(walk, capsys, muscle, reason):
    assert main(["ddtw", str(walk), "--muscle", muscle]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert reason in line


def test_events_on_another_clock_are_refused(walk, tmp_path, capsys):
    (tmp_path / "steps.csv").write_text("left_contact_s\n1000\n2100\n")
    assert main(["synergies", str(walk), "--events", str(tmp_path / "steps.csv"), "--affected", "left"]) == 2
    assert "same clock" in capsys.readouterr().err
