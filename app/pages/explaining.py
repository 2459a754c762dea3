"""The Explain button that every page with scores has, at the right of its tabs."""

from collections.abc import Callable, Sequence
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QPushButton, QTabWidget, QWidget

from algorithms.clinical.measures import Measure, shown_measures
from algorithms.plain_data import from_plain
from resources import read_json
from widgets.charts.words import tr
from widgets.controls import button, holding, row
from widgets.explanations import ExplanationDialog

GAIT = (
    *("gait_total", "gait_rom", "gait_trajectory", "gait_phase", "gait_difference", "gait_size"),
    *("gait_cadence", "gait_stance", "gait_double_support", "gait_stance_ratio", "gait_stride_variability"),
    *("gait_hip_range", "gait_knee_range"),
)
MUSCLES = (
    *("muscle_knee_extensor", "muscle_combined", "muscle_synergies", "muscle_weights", "muscle_timing"),
    *("muscle_stance_timing", "muscle_walk_dmc", "muscle_cocontraction", "muscle_vaf", "gait_stance_ratio"),
)
SAFETY = (
    *("limits_met", "orthostatic_fall", "orthostatic_consensus", "adverse_events", "systolic_mmhg"),
    *("diastolic_mmhg", "pulse_bpm", "spo2_percent", "temperature_c", "weight_kg"),
)
TRANSIT = ("transit_finger", "transit_toe", "pulse_wave_velocity", "heart_rate")
CUFF = ("cuff_timing", "cuff_peak", "cuff_in_phase")
EVOKED = ("paired_pulse_left", "paired_pulse_right")
POINTING_CHECK = ("pointing_detected", "pointing_crosstalk", "pointing_false_triggers")
POINTING = (
    *("pointing_index", "pointing_fit", "pointing_throughput", "pointing_errors", "pointing_efficiency"),
    *("pointing_reentries", "mouse_throughput"),
)
SIGNALS = ("live_angles", "live_load", "live_phase", "live_envelope", "heart_rate")
BIOFEEDBACK = ("feedback_stance_symmetry", "feedback_knee_flexion", "feedback_heel_first")


def offer_explanations(tabs: QTabWidget, *keys_by_tab: Sequence[str]) -> None:
    """The last keys also serve the tabs that follow."""

    def of_tab() -> list[Measure]:
        keys, measures = keys_by_tab[min(tabs.currentIndex(), len(keys_by_tab) - 1)], shown_measures()
        return [measures[key] for key in keys]

    offer_to_explain(tabs, of_tab)


def cohort_figures(topic: Literal["treatment", "patterns"]) -> list[Measure]:
    return list(from_plain(tuple[Measure, ...], read_json("cohort_figures.json")[topic]))


def offer_to_explain(tabs: QTabWidget, shown: Callable[[], Sequence[Measure]]) -> None:
    """For a page whose scores depend on the record."""
    others = [corner] if (corner := tabs.cornerWidget()) else []
    tabs.setCornerWidget(holding(row(*others, explain_button(tabs, shown))))
    for each in others:
        each.show()


def explain_button(page: QWidget, shown: Callable[[], Sequence[Measure]]) -> QPushButton:
    """F1 presses it while it is shown."""

    def explain() -> None:
        ExplanationDialog([each for each in dict.fromkeys(shown()) if each.what], page).open()

    control = button(tr("Explain"), explain, "help-circle-outline")
    control.setFlat(True)
    control.setAccessibleName(tr("Explain the scores (F1)"))
    control.setToolTip(control.accessibleName())
    control.setShortcut(QKeySequence(Qt.Key.Key_F1))
    return control
