"""Bringing the window up in a running application."""

import gc
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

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
    window.resize(window.size().boundedTo(window.screen().availableSize()))
    window.show()
    return window


def _show_unexpected_errors(window: MainWindow) -> None:
    def show(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            window.close()
            return
        sys.__excepthook__(kind, error, trace)
        message = window.tr("Something unexpected went wrong ({error!r}). What was saved is safe; try again.")
        window.workspace.warn(message.format(error=error))

    sys.excepthook = show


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
