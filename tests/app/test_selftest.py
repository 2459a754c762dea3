import json
import os
import subprocess
import sys

from app.cli.main import main
from app.selftest.runner import CHECKS


def test_every_check_passes_and_leaves_nothing_behind(tmp_path):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    done = subprocess.run(
        [sys.executable, "-m", "app", "selftest", "--json"],
        env=os.environ | {"TMPDIR": str(scratch)},
        capture_output=True,
        text=True,
    )
    outcome = json.loads(done.stdout)
    assert (outcome["warnings"], outcome["ok"], done.returncode) == ([], True, 0)
    assert [check["name"] for check in outcome["checks"]] == list(CHECKS)
    assert not list(scratch.glob("gaitside*"))
    assert not (tmp_path / "user-data").exists()


def test_a_wrong_answer_fails_its_own_check_by_name(monkeypatch, capsys):
    monkeypatch.setattr("app.selftest._signals.ddtw", lambda *_: [0, 2.5])
    assert main(["selftest", "ddtw", "fitts", "--json"]) == 1
    printed = capsys.readouterr()
    assert [check["ok"] for check in json.loads(printed.out)["checks"]] == [False, True]
    assert "failed: ddtw." in printed.err


def test_an_unknown_check_is_bad_input(capsys):
    assert main(["selftest", "walking"]) == 2
    assert "choose from modules, gait" in capsys.readouterr().err
