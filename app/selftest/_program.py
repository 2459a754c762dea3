"""That the program is all there: its modules, its pages and its reports."""

import re
import sys
from datetime import date
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages
from time import monotonic, sleep
from typing import TYPE_CHECKING

from algorithms.roles import Side
from app.cli.qt import start_qt
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.selftest._expecting import expect
from app.services.gait import GaitService, Inputs, Part, StoredEvaluation
from app.services.gait_report import gather_report
from devices.simulators.gaits import hemiparetic
from devices.simulators.recordings import simulate_guided_evaluation

if TYPE_CHECKING:
    from app.window import MainWindow

_PACKAGES = ("algorithms", "app", "devices", "widgets")
# What only real hardware would load, and their libraries choose by name.
_BACKENDS = {
    "linux": ("bleak.backends.bluezdbus.client", "Xlib.ext.xtest", "Xlib.support.unix_connect"),
    "darwin": ("bleak.backends.corebluetooth.client", "pynput.mouse"),
    "win32": ("pynput.mouse",),  # There bleak must stay off the thread that Qt uses.
}
_PATIENCE_S = 180.0


def modules(_folder: Path) -> None:
    start_qt(on_screen=False)
    for package in _PACKAGES:
        for module in walk_packages(import_module(package).__path__, f"{package}."):
            if not module.name.endswith((".__main__", ".migrations.env")):  # These two are scripts.
                import_module(module.name)
    for name in ("serial.tools.list_ports", *_BACKENDS.get(sys.platform, ())):
        import_module(name)


def pages(folder: Path) -> None:
    start_qt(on_screen=False)
    from PySide6.QtCore import Qt, qInstallMessageHandler
    from shiboken6 import delete

    from app.faults import FaultWatch
    from app.window import MainWindow
    from widgets.theme import apply_theme

    apply_theme(start_qt(on_screen=False), "light")
    with Clinic(folder) as clinic:
        patient, _ = _evaluated_patient(clinic)
        window = MainWindow(clinic)
        watch, faults = FaultWatch(folder, window), list[str]()
        watch.occurred.connect(faults.append)
        window.workspace.tasks.failed.connect(faults.append)
        watch.start()
        qInstallMessageHandler(lambda _kind, _place, message: _pass_on(message))
        try:
            window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
            window.show()
            for opened in (None, patient):
                window.workspace.open_patient(opened)
                _paint_every_page(window, faults)
        finally:
            window.close()
            watch.stop()
            qInstallMessageHandler(None)
            delete(window)  # Left to the garbage collector, it might be freed on another thread.


def report(folder: Path) -> None:
    start_qt(on_screen=False)
    from app.reports.gait import write_gait_report

    path = folder / "report.pdf"
    with Clinic(folder / "record") as clinic:
        write_gait_report(gather_report(clinic, *_evaluated_patient(clinic)), path)
    content = path.read_bytes()
    expect(content.startswith(b"%PDF") and b"%%EOF" in content[-16:], "The report is not a whole PDF.")
    expect(re.search(rb"/Type /Page\b", content), "The report has no page.")
    expect(b"/FontFile" in content, "The report has no text. Install a font.")


def _pass_on(message: str) -> None:
    if "propagateSizeHints" not in message:  # Qt says so of every window that has no screen.
        print(message, file=sys.stderr)


def _evaluated_patient(clinic: Clinic) -> tuple[Patient, StoredEvaluation]:
    patient = clinic.patients.save(Patient("SELFTEST", "Demo A", affected_side=Side.RIGHT, simulated=True))
    visit = clinic.patients.visit_on(patient.id, date.today())
    recording_id = clinic.recordings.add(
        visit.id, simulate_guided_evaluation(hemiparetic(Side.RIGHT, 0.5), 25)
    )
    return patient, GaitService(clinic).evaluate(Inputs(Part(recording_id)), Side.RIGHT)


def _paint_every_page(window: "MainWindow", faults: list[str]) -> None:
    from PySide6.QtWidgets import QTabWidget

    from app.pages.registry import pages

    for entry in pages():
        page = window.show_page(entry.key)
        _paint_when_idle(window)
        for tabs in page.findChildren(QTabWidget):
            for index in range(tabs.count()) if tabs.isVisible() else ():
                tabs.setCurrentIndex(index)
                _paint_when_idle(window)
        expect(not faults, f"On the {entry.title} page: {' '.join(faults[:1])}")


def _paint_when_idle(window: "MainWindow") -> None:
    application, deadline_s = start_qt(on_screen=False), monotonic() + _PATIENCE_S
    application.processEvents()
    while not window.workspace.tasks.idle:
        expect(monotonic() < deadline_s, "A page's background work never ended.")
        sleep(0.005)
        application.processEvents()
    window.grab()
