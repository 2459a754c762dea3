"""From launch to a painted window that lists the patients, against a bare PySide6 and pyqtgraph window.

The target is a ratio of 0.5 or more.
"""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory
from time import perf_counter

ROUNDS = 7

BARE = """
import os
from PySide6.QtWidgets import QApplication
import pyqtgraph
application = QApplication([])
window = pyqtgraph.PlotWidget()
window.resize(1366, 768)
window.show()
application.processEvents()
window.repaint()
os._exit(0)
"""

# The real command, with the event loop ended as soon as the window is usable.
OURS = """
import os, sys, time
from PySide6.QtWidgets import QApplication
from app.cli import clinic, main

def until_usable(application):
    (window,) = (each for each in application.topLevelWidgets() if each.isVisible())
    while not window.show_page("patients").table.rowCount():
        application.processEvents()
        time.sleep(0.001)
    window.repaint()
    os._exit(0)

QApplication.exec = until_usable
clinic.has_display = lambda: True
main.main(["demo", "--data-dir", sys.argv[1]])
"""


def launch_s(script, *arguments):
    environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ}
    began_s = perf_counter()
    subprocess.run(
        [sys.executable, "-c", script, *arguments], env=environment, check=True, capture_output=True
    )
    return perf_counter() - began_s


def run():
    with TemporaryDirectory() as folder:
        launch_s(OURS, folder)  # The first start generates the demo.
        bare_s, ours_s = map(
            min, zip(*((launch_s(BARE), launch_s(OURS, folder)) for _ in range(ROUNDS)), strict=True)
        )
    return {"ratio": bare_s / ours_s, "bare_s": bare_s, "ours_s": ours_s}
