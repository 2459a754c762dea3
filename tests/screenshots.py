"""Redraws the pictures in docs/images from a fresh demo clinic."""

from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtTest import QTest

from app.cli.qt import start_qt
from app.services.demo import generate_demo
from app.services.demo_folder import open_demo
from app.window import MainWindow
from widgets.theme import apply_theme

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"


def settle(window):
    QTest.qWait(100)
    while not window.workspace.tasks.idle:
        QTest.qWait(100)


if __name__ == "__main__":
    apply_theme(start_qt(on_screen=False), "light")
    with TemporaryDirectory() as folder, open_demo(Path(folder)) as clinic:
        generate_demo(clinic)
        window = MainWindow(clinic)
        window.show()
        window.workspace.open_patient(clinic.patients.search("Demo A")[0])
        window.show_page("evaluation").setFocus()
        settle(window)
        IMAGES.mkdir(exist_ok=True)
        window.grab().save(str(IMAGES / "evaluation.png"))
        window.close()
