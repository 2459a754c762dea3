"""Runs pytest. Outside CI, a system that cannot load Qt still runs the tests that do not need it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

PROBE = "from app.cli.qt import start_qt; start_qt(on_screen=False)"

arguments = sys.argv[1:]
probe = subprocess.run([sys.executable, "-c", PROBE], capture_output=True, text=True)
remedy = probe.stderr.partition("MissingSystemLibrary: ")[2]
if remedy and not os.environ.get("CI"):
    needs_qt = ("qtbot", "qapp", "PySide6", "from widgets", "app.pages", "app.reports")
    tests = Path(__file__).parent.rglob("test_*.py")
    skipped = [path for path in tests if any(word in path.read_text(encoding="utf-8") for word in needs_qt)]
    arguments += ["-p", "no:pytest-qt", *(f"--ignore={path}" for path in skipped)]
if len(sys.argv) == 1:
    arguments += ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The workers already fill the cores.
status = pytest.main(arguments)
if remedy:
    print(f"The tests of the window and the report cannot run. {remedy}", file=sys.stderr)
sys.exit(status)
