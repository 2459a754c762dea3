"""Bringing the window up in a running application."""

import gc
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from app.faults import FaultWatch
from app.records.clinic import Clinic
from app.window import MainWindow
from widgets.theme import apply_theme

_COLLECT_EVERY_MS = 1000


def enter_clinic(application: QApplication, folder: Path, name: str, *, to_restore: bool) -> Clinic | None:
    from app.pages.access.entry import enter

    if not application.styleSheet():
        apply_theme(application)
    return enter(application, folder, name, to_restore=to_restore)


def open_window(application: QApplication, clinic: Clinic) -> MainWindow:
    apply_theme(application, clinic.settings.get("general").get("appearance", "system"))
    window = MainWindow(clinic)
    _show_unexpected_errors(window)
    _collect_garbage_on_gui_thread(window)
    window.workspace.screens.restore(window)
    window.show()
    return window


def _show_unexpected_errors(window: MainWindow) -> None:
    watch = FaultWatch(window.workspace.clinic.folder, window)
    watch.occurred.connect(window.workspace.warn)
    watch.interrupted.connect(window.close)
    window.workspace.closing.connect(watch.stop)
    watch.start()


def _collect_garbage_on_gui_thread(window: MainWindow) -> None:
    """Left to itself the collector runs on any thread, and a Qt object freed on the wrong one crashes."""

    def collect() -> None:
        counts = zip(gc.get_count(), gc.get_threshold(), strict=True)
        gc.collect(max((age for age, (count, limit) in enumerate(counts) if count > limit), default=0))

    gc.disable()
    gc.freeze()
    timer = QTimer(window, interval=_COLLECT_EVERY_MS)
    timer.timeout.connect(collect)
    timer.start()
