import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from algorithms.recording import Channel, Recording
from app.cli.main import main
from app.records.clinic import DATABASE_NAME, Clinic
from app.services.recovery import recover_recordings
from app.services.setups import SavedSetups
from devices.links.link import LinkKind
from devices.setup import Setup
from devices.simulators.rig import worn_device
from tests.devices.virtual import wait_for

CHECKOUT = Path(__file__).parents[2]


@contextmanager
def running(*arguments, temporary_folder):
    command = [sys.executable, "-m", "app", *map(str, arguments)]
    environment = os.environ | {"TMPDIR": str(temporary_folder)}
    with subprocess.Popen(
        command, cwd=CHECKOUT, env=environment, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def check(folder, capsys):
    assert main(["check", "--json", "--data-dir", str(folder)]) == 0
    return json.loads(capsys.readouterr().out)


def test_a_killed_recording_is_recovered_to_its_last_instalment(tmp_path, capsys):
    folder = tmp_path / "demo"
    with running("record", "--demo", "--data-dir", folder, temporary_folder=tmp_path) as process:
        assert process.stdout.readline() == "recording\n"
        with Clinic(folder) as clinic:
            durations_s = set()

            def written_s():
                durations_s.add(duration_s := clinic.recordings.entries()[0].duration_s)
                return duration_s

            wait_for(lambda: written_s() > 2)
            assert recover_recordings(clinic) == []
        process.kill()

    # Measured in the recording's own time, and by the median, so that a busy computer cannot fail it.
    assert np.median(np.diff(sorted(durations_s))) < 1
    report = check(folder, capsys)
    (entry,) = report["recordings"]
    assert (report["ok"], entry["recovered"]) == (True, True)
    assert entry["duration_s"] >= max(durations_s)
    assert "have been recovered" in report["warnings"][0]
    assert check(folder, capsys) == report | {"warnings": []}
    with Clinic(folder) as clinic:
        recording = clinic.recordings.load(clinic.recordings.entries()[0].id)
    assert "Recovered" in recording.notes[0]
    assert len(recording.channels) == 32
    assert all(np.isfinite(channel.samples).sum() > channel.rate_hz for channel in recording.channels)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a process's file size")
def test_when_the_system_refuses_to_write_record_says_so_and_the_rest_is_readable(tmp_path, capsys):
    folder = tmp_path / "demo"
    Clinic(folder).close()
    limited = "import resource, runpy; resource.setrlimit(resource.RLIMIT_FSIZE, (700_000,) * 2); "
    command = [
        sys.executable,
        "-c",
        limited + "runpy.run_module('app')",
        "record",
        "--demo",
        "--seconds",
        "60",
    ]
    done = subprocess.run([*command, "--data-dir", folder], cwd=CHECKOUT, capture_output=True, text=True)

    assert done.returncode == 2
    assert "Recording stopped, and its first" in done.stderr
    assert "free space" in done.stderr
    report = check(folder, capsys)
    assert report["ok"]
    assert 0 < report["recordings"][0]["duration_s"] < 10


def test_a_saved_setup_records_a_separate_simulator_and_marks_it(tmp_path, clinic, patient, capsys):
    with running(
        "simulate", "leg-unit", "--worn", "Right leg", "--json", temporary_folder=tmp_path
    ) as process:
        port = json.loads(process.stdout.readline())
        device = worn_device("Leg", "leg-unit", "Right leg")
        SavedSetups(clinic).save(
            "Gym", Setup((replace(device, link=LinkKind(port["link"]), address=port["address"]),))
        )
        assert main(["record", "--patient", "T-1", "--seconds", "1.5", "--data-dir", str(clinic.folder)]) == 0

    assert capsys.readouterr().out.startswith("recording\nsaved")
    (entry,) = clinic.recordings.of_patient(patient.id)
    assert entry.simulated
    assert np.nanmax(clinic.recordings.load(entry.id).channel("right_heel").samples) > 100


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["record", "--demo"], "holds a clinic's record"),
        (["record"], "--patient CODE"),
        (["record", "--patient", "T"], "No patient has the code T."),
        (["record", "--patient", "T-1"], "No set-up is saved"),
        (["record", "--patient", "T-1", "--setup", "Gym"], "no set-up called 'Gym'"),
        (["record", "--demo", "--seconds", "nan"], "seconds above 0"),
        (["simulate", "toaster"], "choose from leg-unit"),
        (["simulate", "jy61", "--worn", "Nose"], "no preset"),
        (["simulate", "jy61", "--noise", "200"], "Noise must be"),
    ],
)
def test_bad_input_is_one_line(clinic, patient, capsys, arguments, cause):
    assert main(["--data-dir", str(clinic.folder), *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_check_makes_no_record_where_there_is_none(tmp_path, capsys):
    assert main(["check", "--data-dir", str(tmp_path)]) == 2
    assert "holds no record" in capsys.readouterr().err
    assert not (tmp_path / DATABASE_NAME).exists()


def test_check_reports_a_recording_that_cannot_be_read(clinic, visit, capsys):
    clinic.recordings.add(visit.id, Recording((Channel("a", None, "", 1, np.ones(4)),)))
    with closing(sqlite3.connect(clinic.database.path)) as connection, connection:
        connection.execute("UPDATE chunk SET samples = x'010203'")
    assert main(["check", "--json", "--data-dir", str(clinic.folder)]) == 1
    report = json.loads(capsys.readouterr().out)
    assert not report["ok"]
    assert "cannot be read" in report["warnings"][0]
