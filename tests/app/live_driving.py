"""Shared steps of the tests that work the Devices and Live pages."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from tests.driving import click, settle, visible_text

PATIENCE_MS = 30_000


def wait(qtbot, condition):
    qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)


def wait_for_text(qtbot, widget, text):
    def shows_it():
        assert text in visible_text(widget)

    qtbot.waitUntil(shows_it, timeout=PATIENCE_MS)


def answer(text):
    """Answers the next question, which blocks until it is answered."""

    def press():
        if box := QApplication.activeModalWidget():
            next(each for each in box.buttons() if text in each.text()).click()
        else:
            QTimer.singleShot(10, press)

    QTimer.singleShot(0, press)


def simulating(qtbot, window, patient):
    """The Live page, once the simulated patient has been zeroed and walks."""
    window.workspace.open_patient(patient)
    page = window.show_page("live")
    click(qtbot, page, "Start simulated sensors")
    wait(qtbot, lambda: window.workspace.live.is_streaming and not window.workspace.live.needs_zero)
    return page


def record(qtbot, window, page, seconds):
    live = window.workspace.live
    click(qtbot, page, "Record")
    settle(qtbot, window)
    wait(qtbot, lambda: live.recorder and live.recorder.elapsed_s > seconds)
