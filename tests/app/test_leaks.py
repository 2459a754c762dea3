"""Pages, dialogs and the patient's screens leave nothing behind, however often they are opened."""

import gc
import os
import threading
import tracemalloc
from datetime import date, timedelta

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QObject, QPoint, QRect, Qt, QTimer
from PySide6.QtWidgets import QApplication

from algorithms.roles import Side
from app.pages.importing import import_paths
from app.pages.registry import pages
from app.records.patients import Patient
from app.services.demo_visit import complete_demo_visits
from app.services.entries import enter
from app.services.gait import GaitService, Inputs, Part
from app.services.visits import Topic, visit_summaries
from devices.simulators import gaits
from devices.simulators.recordings import simulate_guided_evaluation
from tests.app.live_driving import simulating, wait
from tests.driving import click, settle

PAGE_ROUNDS = 100
DIALOG_ROUNDS = int(os.environ.get("LEAK_ROUNDS", 30))
"""Objects are counted exactly, so a few rounds show a leak. A hundred take a minute."""
TRACED = 20
"""Caches swing by up to 100 kB, which over fewer rounds would pass for a leak."""
MOST_BYTES_EACH = 10_000


def census(qtbot, window):
    settle(qtbot, window)
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    threads = [each.name for each in threading.enumerate() if not each.name.startswith(("task", "Dummy"))]
    running = sum(timer.isActive() and not timer.isSingleShot() for timer in window.findChildren(QTimer))
    # Wrappers that outlive their Qt object show as Python objects of our own classes.
    ours = sum(
        issubclass(kind, QObject) and kind.__module__.startswith(("app.", "widgets."))
        for kind in map(type, gc.get_objects())
    )
    return threads, running, len(window.findChildren(QObject)), len(QApplication.allWidgets()), ours


def traced_bytes():
    """Without what the simulators and their links have in flight."""
    in_flight = [
        tracemalloc.Filter(False, f"*{os.sep}{name}{os.sep}*") for name in ("links", "simulators", "numpy")
    ]
    return sum(trace.size for trace in tracemalloc.take_snapshot().filter_traces(in_flight).traces)


def assert_nothing_leaks(qtbot, window, open_and_close, rounds=DIALOG_ROUNDS):
    def repeat(times):
        for _ in range(times):
            open_and_close()
            QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        return census(qtbot, window)

    repeat(1)
    before = repeat(2)
    window.setUpdatesEnabled(False)  # Painting is most of the cost, and the traced rounds do paint.
    assert repeat(rounds - TRACED - 5) == before
    window.setUpdatesEnabled(True)
    tracemalloc.start()
    try:
        repeat(2)
        held_bytes = traced_bytes()
        repeat(TRACED)
        assert traced_bytes() - held_bytes < TRACED * MOST_BYTES_EACH
    finally:
        tracemalloc.stop()


def escape_from(qtbot, window):
    def others():
        return [each for each in QApplication.topLevelWidgets() if each.isVisible() and each is not window]

    wait(qtbot, others)
    (opened,) = others()
    qtbot.keyClick(opened, Qt.Key.Key_Escape)
    assert not others()


@pytest.fixture
def fully_measured(clinic):
    clinic.settings.put("demo", {"generated": True})
    patient = clinic.patients.save(Patient("DEMO-A", "Demo A", affected_side=Side.RIGHT, simulated=True))
    visit = clinic.patients.visit_on(patient.id, date.today() - timedelta(days=1))
    walk = clinic.recordings.add(visit.id, simulate_guided_evaluation(gaits.healthy(), 16))
    GaitService(clinic).evaluate(Inputs(Part(walk)), Side.RIGHT)
    enter(clinic, patient, visit.day, {"berg": 40})
    complete_demo_visits(clinic, patient)
    (summary,) = visit_summaries(clinic, patient.id)
    assert set(summary.topics) == set(Topic) - {Topic.BIOFEEDBACK}
    return patient


def test_opening_every_page_leaks_nothing(qtbot, open_window, clinic, fully_measured, monkeypatch):
    def tour():
        for entry in pages():
            window.show_page(entry.key)
            QCoreApplication.processEvents()
        window.show_page("patients")

    monkeypatch.setattr("app.pages.cohort.page.ensure_demo_cohort", lambda *_: None)
    window = open_window(clinic)
    window.workspace.open_patient(fully_measured)
    for entry in pages():
        window.show_page(entry.key)
        settle(qtbot, window)
    assert_nothing_leaks(qtbot, window, tour, PAGE_ROUNDS)
    assert QRect(0, 0, 1280, 690).contains(QRect(QPoint(), window.minimumSizeHint()))


@pytest.mark.parametrize(
    ("key", "tab", "text"),
    [
        ("patients", None, "Edit"),
        ("progress", 0, "Enter scale"),
        ("vitals", 0, "Explain"),
        ("pointing", 3, "Start with a mouse, as the baseline"),
        ("live", 2, "Start full screen"),
    ],
)
def test_a_dialog_or_a_patients_screen_leaks_nothing(qtbot, open_window, clinic, patient, key, tab, text):
    def open_and_close():
        if tab is not None:
            page.tabs.setCurrentIndex(tab)
        click(qtbot, page, text)
        escape_from(qtbot, window)
        while not window.workspace.tasks.idle:
            qtbot.wait(1)

    window = open_window(clinic)
    window.workspace.open_patient(patient)
    page = simulating(qtbot, window, patient) if key == "live" else window.show_page(key)
    settle(qtbot, window)
    assert_nothing_leaks(qtbot, window, open_and_close)


def test_the_import_dialog_leaks_nothing(qtbot, open_window, clinic, patient, tmp_path):
    def open_and_close():
        import_paths(window.workspace, window, [path], print)
        escape_from(qtbot, window)

    path = tmp_path / "walk.csv"
    path.write_text("time,left_knee\n" + "".join(f"{step / 100},{step % 60}\n" for step in range(200)))
    window = open_window(clinic)
    window.workspace.open_patient(patient)
    assert_nothing_leaks(qtbot, window, open_and_close)
