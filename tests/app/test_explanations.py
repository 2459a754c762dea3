"""The Explain button, and the texts behind it."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

from algorithms.clinical.measures import sensor_measures, shown_measures
from algorithms.emg.measures import HEALTHY_WALK_DMC
from algorithms.gait.norm import healthy_band
from algorithms.roles import Side
from app.pages import explaining
from app.services.entries import enter
from app.services.gait import GaitService, Inputs, Part
from devices.simulators import gaits
from devices.simulators.recordings import simulate_walk
from tests.app.live_driving import wait
from tests.driving import click, settle, visible, visible_text
from widgets.explanations import ExplanationDialog


def test_every_score_is_explained_on_some_page():
    offered = {key for name, keys in vars(explaining).items() if name.isupper() for key in keys}
    assert offered == shown_measures().keys() >= {measure.key for measure in sensor_measures()}
    assert all(measure.what and measure.caution for measure in shown_measures().values())


def test_quoted_healthy_figures_are_those_of_the_norms():
    measures = shown_measures()
    for joint in ("hip", "knee"):
        assert f"{np.ptp(healthy_band(joint).mean_deg):.0f}°" in measures[f"gait_{joint}_range"].healthy
    assert "{:.0f} to {:.0f}".format(*HEALTHY_WALK_DMC) in measures["muscle_walk_dmc"].healthy


@pytest.mark.parametrize(
    ("key", "tab", "first"),
    [("vitals", 1, "transit_finger"), ("pointing", 4, "pointing_index"), ("live", 0, "live_angles")],
)
def test_a_tap_explains_the_scores_of_the_tab(qtbot, open_window, clinic, patient, key, tab, first):
    window = open_window(clinic)
    window.workspace.open_patient(patient)
    page = window.show_page(key)
    settle(qtbot, window)
    page.tabs.setCurrentIndex(tab)
    click(qtbot, page, "Explain")
    assert shown_measures()[first].caution in visible_text(visible(window, ExplanationDialog))
    settle(qtbot, window)


@pytest.mark.parametrize(
    ("key", "tab", "words"),
    [
        ("progress", 0, "Berg Balance Scale"),
        ("progress", 1, "10 m walk speed"),
        ("cohort", 1, "Cluster"),
        ("cohort", 3, "How to read it"),
    ],
)
def test_progress_and_cohort_explain_what_is_in_hand(
    qtbot, open_window, clinic, patient, visit, key, tab, words
):
    enter(clinic, patient, visit.day, {"berg": 40})
    window = open_window(clinic)
    window.workspace.open_patient(patient)
    page = window.show_page(key)
    settle(qtbot, window)
    page.tabs.setCurrentIndex(tab)
    click(qtbot, page, "Explain")
    assert words in visible_text(visible(window, ExplanationDialog))
    settle(qtbot, window)


def test_the_keyboard_opens_browses_and_closes(qtbot, open_window, clinic, patient, visit):
    walk = clinic.recordings.add(visit.id, simulate_walk(gaits.healthy(), 12))
    GaitService(clinic).evaluate(Inputs(Part(walk)), Side.RIGHT)
    window = open_window(clinic)
    window.workspace.open_patient(patient)
    window.show_page("vitals")  # Its hidden button must not take the key.
    page = window.show_page("evaluation")
    settle(qtbot, window)
    window.activateWindow()
    wait(qtbot, window.isActiveWindow)
    qtbot.keyClick(window, Qt.Key.Key_F1)
    wait(qtbot, lambda: bool(page.findChildren(ExplanationDialog)))
    dialog = visible(page, ExplanationDialog)
    qtbot.keyClick(dialog.scores, Qt.Key.Key_Down)
    assert shown_measures()["gait_rom"].healthy in visible_text(dialog)
    qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    wait(qtbot, lambda: not page.findChildren(ExplanationDialog))
