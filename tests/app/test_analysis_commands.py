"""`gaitside inspect`, `evaluate` and `demo`, as a script sees them."""

import json
import os
import subprocess
import sys

import pytest
from pypdf import PdfReader

from app.cli.main import main
from app.records.clinic import Clinic
from app.services.gait import GaitService
from tests.shared_data import needs_data
from tests.validation import recordings
from tests.walks import keeping, walk, write_csv


@pytest.fixture
def walk_file(tmp_path):
    return write_csv(tmp_path / "walk.csv", walk("hemiparetic-moderate"))


def run_json(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def run_apart(*arguments, **environment):
    bare = {
        name: value
        for name, value in os.environ.items()
        if name not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    }
    return subprocess.run(
        [sys.executable, *map(str, arguments)], env=bare | environment, capture_output=True, text=True
    )


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def test_inspect_lists_channels(capsys, walk_file):
    document = run_json(capsys, "inspect", walk_file)
    knee = next(channel for channel in document["channels"] if channel["role"] == "left_knee")
    assert (knee["name"], knee["unit"], knee["rate_hz"], knee["samples"]) == ("left_knee", "deg", 100, 3000)
    assert -3 < knee["min"] < 3 < 55 < knee["max"] < 70
    assert (document["events"], document["warnings"]) == ([], [])
    assert main(["inspect", str(walk_file)]) == 0
    assert "left_knee" in capsys.readouterr().out


def test_evaluate_keeps_the_keys_that_scripts_rely_on(capsys, walk_file):
    document = run_json(capsys, "evaluate", walk_file, "--affected", "right")
    scores, leg = document["scores"], document["legs"]["right"]
    assert scores["total"] == pytest.approx(
        0.123 * scores["rom"] + 0.32 * scores["trajectory"] + 0.557 * scores["phase"], abs=0.1
    )
    assert (leg["strides"], leg["phase_score"]) == (len(leg["contacts_s"]) - 1, scores["phase"])
    assert sum(leg["phase_percent"][:3]) == pytest.approx(leg["stance_percent"], abs=1)
    assert (len(leg["hip_range_deg"]), len(leg["knee_range_deg"])) == (2, 2)
    assert (
        run_json(capsys, "evaluate", walk_file, "--affected", "right", "--profile", "published")["profile"]
        == "published"
    )


def test_the_parts_may_come_in_separate_files(capsys, tmp_path):
    angles = write_csv(tmp_path / "angles.csv", keeping(walk(), "hip", "knee"))
    rom = write_csv(tmp_path / "rom.csv", keeping(walk("stiff-knee"), "hip", "knee"))
    loads = write_csv(tmp_path / "loads.csv", keeping(walk("flat-foot"), "heel", "meta", "toe"))
    alone = run_json(capsys, "evaluate", angles, "--affected", "right")
    assert (alone["scores"]["phase"], alone["scores"]["total"]) == (None, None)
    assert any("No right insole" in warning for warning in alone["warnings"])
    scores = run_json(capsys, "evaluate", angles, "--affected", "right", "--rom", rom, "--pressure", loads)[
        "scores"
    ]
    assert (scores["rom"] < 85, scores["trajectory"] > 99, scores["phase"]) == (True, True, 0)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["evaluate", "absent.csv", "--affected", "left"], "absent.csv cannot be read"),
        (["evaluate", "WALK"], "--affected"),
        (["evaluate", "WALK", "--affected", "both"], "invalid choice"),
        (["evaluate", "WALK", "--affected", "left", "--report", "absent/report.pdf"], "cannot be written"),
        (["evaluate", "WALK", "--affected", "left", "--report", "WALK"], "another kind of file"),
        (["inspect", "WALK", "--rate", "1e9"], "at most"),
        (["inspect", "WALK", "--map", "99=left_hip"], "no column '99'"),
        ([], "no display"),
    ],
)
def test_bad_input_is_one_line_and_status_2(qapp, capsys, walk_file, arguments, cause):
    assert main([str(walk_file) if each == "WALK" else each for each in arguments]) == 2
    output = capsys.readouterr()
    assert (output.out, output.err.count("\n")) == ("", 1)
    assert cause in output.err


@needs_data
def test_the_stroke_recording_gives_a_report_that_names_its_faults(qapp, capsys, tmp_path):
    mapping = [word for choice in recordings.STROKE_FORCES for word in ("--map", choice)]
    run_json(
        capsys,
        "evaluate",
        *recordings.STROKE,
        *mapping,
        "--affected",
        "right",
        "--report",
        tmp_path / "r.pdf",
    )
    text = pdf_text(tmp_path / "r.pdf")
    assert "jumps by 180° at 43.0 s" in text
    assert "glitches at" in text
    assert "Partial total" in text


def test_with_no_display_the_demo_prints_scores_and_writes_its_report(tmp_path):
    finished = run_apart("-m", "app", "demo", "--data-dir", tmp_path)
    assert finished.returncode == 0, finished.stderr
    assert "Total" in finished.stdout
    report = finished.stdout.rpartition("Report: ")[2].strip()
    assert len(PdfReader(report).pages) <= 2
    assert not any(page.images for page in PdfReader(report).pages)
    for words in (
        "SIMULATED DATA",
        "Demo A",
        "Since the visit of",
        "default profile, method version 1",
        "not a certified medical device",
    ):
        assert words in pdf_text(report)
    with Clinic(tmp_path) as clinic:
        patients = clinic.patients.search()
        histories = [GaitService(clinic).history(patient.id) for patient in patients]
    assert all(patient.simulated for patient in patients)
    assert [len(history) for history in histories] == [4, 3, 3, 3, 3]
    totals = [stored.evaluation.scores.total for stored in histories[0]]
    assert totals == sorted(totals, reverse=True)


def test_a_missing_system_library_gets_the_line_that_installs_it(tmp_path, walk_file):
    (tmp_path / "PySide6.py").write_text("raise ImportError('libEGL.so.1: cannot open shared object file')")
    finished = run_apart(
        "-m",
        "app",
        "evaluate",
        walk_file,
        "--affected",
        "left",
        "--report",
        tmp_path / "r.pdf",
        PYTHONPATH=str(tmp_path),
    )
    assert finished.returncode == 2
    assert "Qt needs libEGL.so.1" in finished.stderr
    assert "Run: sudo" in finished.stderr
