"""Redraws the screenshots in docs/images from a fresh demo: `python -m tests.screenshots`."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PySide6.QtGui import QCursor, QImage

from app.cli.qt import start_qt
from app.pages.administration.backup import BackupTab
from app.services.demo import generate_demo
from app.services.demo_folder import open_demo
from app.window import MainWindow
from tests.pointing import press, run_for, run_until
from widgets.explanations import ExplanationDialog
from widgets.theme import apply_theme

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
_PATIENCE_S = 600


def settle(window):
    run_for(0.2)
    run_until(lambda: window.workspace.tasks.idle, _PATIENCE_S)
    run_for(0.2)


def save(widget, name):
    """With the 256 commonest colours, a picture is a third of the size and looks the same."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    colours, counts = np.unique(np.frombuffer(image.constBits(), np.uint32), return_counts=True)
    # The commonest shade in each coarse box of colour space, or the greys of text would take every place.
    by_count = colours[np.argsort(-counts, kind="stable")]
    firsts = np.sort(np.unique(by_count & 0xF0F0F0, return_index=True)[1])
    palette = list(dict.fromkeys([*by_count[:32].tolist(), *by_count[firsts].tolist()]))[:256]
    path = IMAGES / f"{name}.png"
    image.convertToFormat(QImage.Format.Format_Indexed8, palette).save(str(path), quality=0)
    print(f"{path.name}: {path.stat().st_size // 1000} kB")


def photograph(window):
    def show(key, tab=None):
        page = window.show_page(key)
        settle(window)
        if tab is not None:
            page.tabs.setCurrentIndex(tab)
        page.setFocus()
        settle(window)
        return page

    for key, tab in (
        ("patients", None),
        ("muscles", None),
        ("vitals", 1),
        ("pointing", 4),
        ("progress", None),
    ):
        show(key, tab)
        save(window, key)
    show("vitals", 0)
    save(window, "safety")
    show("settings").tabs.setCurrentWidget(window.findChild(BackupTab))
    settle(window)
    save(window, "settings")

    page = show("evaluation")
    save(window, "evaluation")
    press(page, "Explain")
    settle(window)
    dialog = page.findChild(ExplanationDialog)
    dialog.scores.setCurrentRow(3)
    settle(window)
    save(dialog, "explain")
    dialog.accept()

    page = show("cohort")
    page.tabs.setCurrentWidget(page.analyses[-1])
    settle(window)
    press(page, "Run the analysis")
    settle(window)
    save(window, "cohort")

    window.workspace.live.simulate("hemiparetic-moderate")
    for key, seconds in (("devices", 4), ("live", 9)):
        show(key)
        run_for(seconds)
        save(window, key)


if __name__ == "__main__":
    apply_theme(start_qt(on_screen=False), "light")
    IMAGES.mkdir(exist_ok=True)
    with TemporaryDirectory() as folder, open_demo(Path(folder)) as clinic:
        generate_demo(clinic)
        main_window = MainWindow(clinic)
        QCursor.setPos(-100, -100)  # Or the rail's first button looks hovered over.
        main_window.show()
        try:
            main_window.workspace.open_patient(clinic.patients.search("DEMO-A")[0])
            photograph(main_window)
        finally:
            main_window.close()
