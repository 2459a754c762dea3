"""The frozen build's size, and its start against a bare frozen PySide6 and pyqtgraph window.

The targets are 400 MB or less, and a ratio of 0.5 or more. Both programs are timed from outside, on Xvfb: a
window is usable when its picture has stopped changing, which for ours is when the patients are listed.
A build in dist/ is used unless the source is newer.
"""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import numpy as np

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "dist" / "gaitside"
BARE_FOLDER = ROOT / "build" / "bare"
ROUNDS = 7
SETTLED_S = 1.0
PATIENCE_S = 120
SAMPLED_EVERY = 61
LEAST_CHANGE = 5
"""In sampled pixels. A blinking caret changes fewer."""

BARE = """
from PySide6.QtWidgets import QApplication
import pyqtgraph
application = QApplication([])
window = pyqtgraph.PlotWidget(background="w")
window.resize(1366, 768)
window.show()
application.exec()
"""


def build_ours():
    program = FOLDER / "gaitside"
    packages = ("algorithms", "app", "devices", "packaging", "resources", "widgets")
    newest = max(path.stat().st_mtime for package in packages for path in (ROOT / package).rglob("*.py"))
    if not program.exists() or program.stat().st_mtime < newest:
        subprocess.run(
            [sys.executable, "packaging/build.py", "--folder-only"], cwd=ROOT, stdout=2, check=True
        )
    return program


def build_bare():
    program = BARE_FOLDER / "dist" / "bare" / "bare"
    if not program.exists():
        BARE_FOLDER.mkdir(parents=True, exist_ok=True)
        (BARE_FOLDER / "bare.py").write_text(BARE)
        optional = (f"--exclude-module={name}" for name in ("scipy", "numba", "matplotlib", "h5py", "pandas"))
        command = [sys.executable, "-m", "PyInstaller", "-y", "--log-level=ERROR", *optional, "bare.py"]
        subprocess.run(command, cwd=BARE_FOLDER, stdout=2, check=True)
    return program


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def launch_s(command, environment, screen):
    sleep(0.3)  # The last window leaves the screen.
    shown, changed_s, began_s = screen.copy(), None, perf_counter()
    with running(command, env=environment) as process:
        while changed_s is None or perf_counter() < changed_s + SETTLED_S:
            if process.poll() is not None or perf_counter() > began_s + PATIENCE_S:
                sys.exit(f"{command[0]} showed no window.")
            if np.count_nonzero(screen != shown) >= LEAST_CHANGE:
                shown, changed_s = screen.copy(), perf_counter()
            sleep(0.005)
    return changed_s - began_s


def run():
    if not shutil.which("Xvfb"):
        print("The benchmark `frozen` needs Linux and Xvfb.", file=sys.stderr)
        return {}
    bare, ours = [build_bare()], [build_ours(), "demo"]
    server = [
        "Xvfb",
        "-displayfd",
        "1",
        "-screen",
        "0",
        "1366x768x24",
        "-nolisten",
        "tcp",
        "-noreset",
        "-fbdir",
    ]
    with TemporaryDirectory() as home, running([*server, home], stdout=subprocess.PIPE, text=True) as xvfb:
        environment = {"HOME": home, "DISPLAY": f":{xvfb.stdout.readline().strip()}", "PATH": os.defpath}
        screen = np.memmap(Path(home, "Xvfb_screen0"), np.uint32, "r")[::SAMPLED_EVERY]
        launch_s(ours, environment, screen)  # The first start generates the demo.
        rounds = [[launch_s(each, environment, screen) for each in (bare, ours)] for _ in range(ROUNDS)]
    bare_s, ours_s = map(min, zip(*rounds, strict=True))
    size_mb = sum(path.lstat().st_size for path in FOLDER.rglob("*")) / 1e6
    return {"ratio": bare_s / ours_s, "bare_s": bare_s, "ours_s": ours_s, "size_mb": size_mb}
