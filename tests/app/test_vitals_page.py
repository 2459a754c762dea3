from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from threading import Event

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QCheckBox, QDateEdit, QFileDialog, QLineEdit
from shiboken6 import isValid

from algorithms.clinical.entry_check import UEBA_LIMITS, Limit, Limits
from algorithms.cuff.calibration import STRAIN_ROLES
from algorithms.errors import BadInput
from algorithms.evoked.paired_pulse import from_averages, inhibition
from algorithms.recording import Channel, Recording
from algorithms.roles import Side
from app.pages.asking import QuestionDialog
from app.pages.importing import ImportDialog
from app.pages.vitals.cuff_wizard import CuffWizard
from app.pages.vitals.dialog import SaveDialog
from app.records.patients import Patient
from app.services.evoked import EvokedOptions, EvokedService, Stage
from app.services.safety import SafetyService
from devices.simulators.evoked import simulated_eeg
from devices.simulators.heart import SimulatedHeart
from tests.app.live_driving import wait, wait_for_text
from tests.driving import click, settle, visible, visible_text
from widgets.controls import TextTable
from widgets.vitals.entry_form import EntryForm, LimitsForm
from widgets.vitals.evoked_sheet import ratio_figure
from widgets.vitals.marks import MarksEditor
from widgets.vitals.orthostatic_form import OrthostaticForm

COMMA = "The comma: 1,5 is one and a half"


@pytest.fixture
def window(open_window, clinic, patient):
    window = open_window(clinic)
    window.workspace.open_patient(clinic.patients.save(replace(patient, height_cm=170, weight_kg=70)))
    yield window
    window.workspace.shut_down()


@pytest.fixture
def open_tab(qtbot, window):
    def open_named(name):
        page = window.show_page("vitals")
        page.tabs.setCurrentWidget(getattr(page, name))
        settle(qtbot, window)
        return getattr(page, name)

    return open_named


@pytest.fixture
def printed(qtbot, window, tmp_path, monkeypatch):
    def text_of(tab):
        path = tmp_path / "report.pdf"
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        monkeypatch.setattr("app.pages.saving.QDesktopServices.openUrl", lambda _url: True)
        click(qtbot, tab, "Report")
        settle(qtbot, window)
        assert window.minimumSizeHint().width() <= 1280
        assert window.minimumSizeHint().height() <= 690
        return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())

    return text_of


def press(qtbot, window, parent, text):
    click(qtbot, parent, text)
    settle(qtbot, window)


def save(qtbot, window):
    press(qtbot, window, visible(window, SaveDialog), "Save")


def outcomes(clinic, patient, kind):
    return [entry.result.outcome for entry in clinic.results.of_patient(patient.id, kind)]


def heartbeats(seconds, rate_hz=250, **heart):
    columns = SimulatedHeart(**heart).sample(["ecg", "ppg"], np.arange(seconds * rate_hz) / rate_hz).T
    roles = zip(("ecg", "ppg"), columns, strict=True)
    return Recording(tuple(Channel(role, role, "", rate_hz, samples) for role, samples in roles))


def test_an_entry_check_informs_and_an_override_keeps_its_reason(
    qtbot, window, open_tab, printed, clinic, patient
):
    tab = open_tab("safety")
    press(qtbot, window, tab, "Entry check")
    form = visible(window, EntryForm)
    for key, text in {"systolic_mmhg": "172", "pulse_bpm": "80", "temperature_c": "368"}.items():
        qtbot.keyClicks(form.fields[key], text)
    form.haemorrhage.setChecked(True)
    form.brunnstrom.set_value(2)
    save(qtbot, window)
    assert "Temperature is 368" in visible_text(window)
    form.fields["temperature_c"].setText("36,8")
    save(qtbot, window)
    assert "Not met: Systolic pressure." in visible_text(tab)
    assert "haemorrhage, Brunnstrom 2" in window.banner.caution.text()

    press(qtbot, window, tab, "Train anyway")
    save(qtbot, window)
    assert "needs its reason" in visible_text(window)
    visible(window, QLineEdit).setText("<b>Physician</b> agreed")
    save(qtbot, window)
    (check,) = outcomes(clinic, patient, "entry_check")
    assert (check["override_reason"], check["values"]["temperature_c"]) == ("<b>Physician</b> agreed", 36.8)
    assert "<b>Physician</b> agreed" in printed(tab)

    window.workspace.open_patient(clinic.patients.save(Patient("T-2", "Demo B")))
    assert "Systolic" not in visible_text(window)
    assert not window.banner.caution.isVisible()


def test_the_clinic_edits_its_limits(qtbot, window, open_tab, clinic):
    press(qtbot, window, open_tab("safety"), "Clinic's limits")
    visible(window, LimitsForm).rows["pulse_bpm"][1].setText("110")
    save(qtbot, window)
    assert SafetyService(clinic).limits().of("pulse_bpm") == Limit(40, 110)


def test_the_orthostatic_test_is_timed_and_raises_a_caution(
    qtbot, window, open_tab, printed, clinic, patient
):
    tab = open_tab("safety")
    press(qtbot, window, tab, "Orthostatic test")
    form = visible(window, OrthostaticForm)
    for pressure, wait_s, action in (
        ((130, 80), 300, "Now sitting"),
        ((122, 78), 30, "Now standing"),
        ((104, 72), 185, "Add reading"),
    ):
        form.now_s = partial(float, form.now_s() + wait_s)
        for field, value in zip(form.fields, pressure, strict=False):
            field.set_value(value)
        click(qtbot, form, action)
    assert "The pressure has fallen" in visible_text(form)
    save(qtbot, window)
    (test,) = outcomes(clinic, patient, "orthostatic_test")
    assert (test["by_paper"], test["by_consensus"], round(test["readings"][-1]["after_s"])) == (
        True,
        True,
        185,
    )
    assert "earlier episode" in window.banner.caution.text()
    assert "104/72 mmHg" in printed(tab)


def test_an_adverse_event_takes_two_taps_on_any_page(qtbot, window, open_tab, clinic, patient):
    click(qtbot, window.banner, "Adverse event")
    menu = window.banner.incidents
    qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(menu.actions()[0]).center())
    settle(qtbot, window)
    assert outcomes(clinic, patient, "adverse_event")[0]["incident"] == "orthostatic hypotension"
    assert window.banner.caution.isVisible()

    press(qtbot, window, open_tab("safety"), "Amend an event")
    visible(window, QCheckBox).setChecked(True)
    save(qtbot, window)
    assert not window.banner.caution.isVisible()


def test_the_heart_rate_alert_shows_on_any_page_and_is_logged(qtbot, window, clinic, patient):
    SafetyService(clinic).set_limits(Limits(UEBA_LIMITS.by_sign | {"pulse_bpm": Limit(40, 90)}))
    window.workspace.record_changed.emit()
    window.safety.timer.setInterval(50)
    window.workspace.live.replay(heartbeats(20, rate_bpm=102))
    wait_for_text(qtbot, window, "the limit is 40 to 90 /min")
    settle(qtbot, window)
    (event,) = outcomes(clinic, patient, "adverse_event")
    assert (event["incident"], event["simulated"]) == ("heart-rate alert", True)


def test_transit_time_from_a_file_with_its_repeats(
    qtbot, window, open_tab, printed, clinic, patient, tmp_path, monkeypatch
):
    ecg, ppg = heartbeats(60).channels
    path = tmp_path / "pulse.csv"
    np.savetxt(
        path, np.c_[ecg.times_s(), ecg.samples, ppg.samples], "%.4f", ",", header="time,ecg,ppg", comments=""
    )
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
    tab = open_tab("transit")
    press(qtbot, window, tab, "Import files")
    press(qtbot, window, visible(window, ImportDialog), "Import")
    assert "85 cm, estimated from height" in visible_text(tab)
    tab.path_cm.setText("110")
    press(qtbot, window, tab, "Apply site, path and method")
    (measured,) = outcomes(clinic, patient, "pulse_transit")
    assert [each["ptt_ms"] for each in measured["transit"]["windows"]] == pytest.approx([220, 220], abs=1)
    report = printed(tab)
    assert "110 cm, as entered" in report
    assert "2 repeats" in report
    assert "not a carotid-femoral" in report


def test_a_timed_measurement_ends_on_any_page(qtbot, window, open_tab, clinic, patient):
    tab = open_tab("transit")
    tab.seconds = 0.5
    click(qtbot, tab, "Measure")
    assert "Waiting for the sensors" in visible_text(tab)
    click(qtbot, tab, "Use simulated sensors")
    wait(qtbot, lambda: window.workspace.live.recorder)
    window.show_page("patients")
    wait(qtbot, lambda: outcomes(clinic, patient, "pulse_transit"))
    (transit,) = (each["transit"] for each in outcomes(clinic, patient, "pulse_transit"))
    assert transit["simulated"]
    assert "too short" in transit["windows"][0]["reason"]


def test_two_devices_are_refused_before_recording(qtbot, window, open_tab):
    ecg, ppg = heartbeats(5).channels[0], heartbeats(5, rate_hz=100).channels[1]
    window.workspace.live.replay(Recording((ecg, ppg)))
    tab = open_tab("transit")
    click(qtbot, tab, "Measure")
    wait_for_text(qtbot, tab, "share no clock")
    assert not window.workspace.live.is_busy


def test_a_simulated_cuff_is_calibrated_and_its_swing_recorded(
    qtbot, window, open_tab, printed, clinic, patient
):
    tab = open_tab("cuff")
    click(qtbot, tab, "Calibrate")
    wizard = visible(window, CuffWizard)
    click(qtbot, wizard, "Use a simulated cuff")
    wait(qtbot, lambda: wizard.loads or click(qtbot, wizard, "Take reading"))
    save(qtbot, window)
    assert "takes 18 loads or more" in visible_text(window)
    click(qtbot, wizard, "Simulate the rest")
    save(qtbot, window)
    tab.swing.setCurrentIndex(1)
    tab.limit.setValue(15)
    click(qtbot, tab, "Record")
    wait_for_text(qtbot, tab, "The wearer lags")
    wait(qtbot, lambda: window.workspace.live.recorder.elapsed_s > 3)
    press(qtbot, window, tab, "Finish")
    (swing,) = (each["interaction"] for each in outcomes(clinic, patient, "cuff_force"))
    assert (swing["timing"], swing["joint"], swing["peak_n"]) == (
        "lags",
        "right_knee",
        pytest.approx(23, abs=2),
    )
    report = printed(tab)
    assert "SIMULATED" in report
    assert "Over the limit of 15 N" in report


def test_before_stands_beside_after_and_marks_can_be_dragged(
    qtbot, window, open_tab, printed, clinic, patient, visit
):
    for stage, ratios in ((Stage.BEFORE, (1.0, 1.0)), (Stage.AFTER, (0.5, 0.7))):
        recording_id = clinic.recordings.add(visit.id, simulated_eeg(ratios, pairs=40, noise_uv=0.02))
        EvokedService(clinic).measure(recording_id, EvokedOptions(stage))
    tab = open_tab("evoked")
    assert [float(each.value) for each in tab.view.sheet.figures] == pytest.approx([1, 0.5, 1, 0.7], abs=0.05)
    click(qtbot, tab, "Move the marks")
    editor = visible(window, MarksEditor)
    editor.chart.grab()
    x_px = next(x for x in range(editor.chart.width()) if editor.chart.chart.across_at(x) >= 53.5)
    qtbot.mouseClick(editor.chart, Qt.MouseButton.LeftButton, pos=QPoint(x_px, 100))
    save(qtbot, window)
    moved = outcomes(clinic, patient, "paired_pulse")[0]["inhibitions"]
    assert moved[Side.LEFT]["second"]["p25_ms"] == pytest.approx(53.5, abs=0.3)
    assert moved[Side.LEFT]["ratio"] < 0.45
    assert not moved[Side.RIGHT]["moved"]
    assert "marks moved by the user" in printed(tab)


def test_averaged_traces_are_imported(qtbot, window, open_tab, clinic, patient, tmp_path, monkeypatch):
    times_ms = np.arange(-20, 100, 0.5)
    single = np.exp(-((times_ms - 25) ** 2) / 8) - np.exp(-((times_ms - 20) ** 2) / 5)
    path = tmp_path / "averages.csv"
    columns = np.c_[times_ms, single, single + 0.4 * np.roll(single, 60)]
    np.savetxt(path, columns, "%.5f", ",", header="time_ms,CP4 single,CP4 paired", comments="")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    tab = open_tab("evoked")
    press(qtbot, window, tab, "Import averages")
    save(qtbot, window)
    assert "Right hemisphere (CP4): 0.40, suppression." in visible_text(tab)
    assert list(outcomes(clinic, patient, "paired_pulse")[0]["inhibitions"]) == ["right"]


def test_an_import_for_an_earlier_day_asks_its_question_and_is_then_shown(
    qtbot, window, open_tab, clinic, visit, tmp_path, monkeypatch
):
    recording_id = clinic.recordings.add(visit.id, simulated_eeg(pairs=40, noise_uv=0.02))
    EvokedService(clinic).measure(recording_id, EvokedOptions())
    times_ms = np.arange(-20, 100)
    single = np.exp(-((times_ms - 25) ** 2) / 8) - np.exp(-((times_ms - 20) ** 2) / 5)
    columns = zip(times_ms, 5 + single, 5 + single + 0.4 * np.roll(single, 30), strict=True)
    lines = (f"{at};{one:.3f};{pair:.3f}".replace(".", ",") for at, one, pair in columns)
    path = tmp_path / "averages.csv"
    path.write_text("\n".join(["time_ms;CP4 single;CP4 paired", *lines]))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    tab = open_tab("evoked")
    press(qtbot, window, tab, "Import averages")
    press(qtbot, window, visible(window, QuestionDialog), COMMA)
    day = visible(window, QDateEdit)
    day.setDate(day.date().addDays(-7))
    save(qtbot, window)
    assert tab.shown.day == visit.day - timedelta(7)
    assert "Right hemisphere (CP4): 0.40, suppression." in visible_text(tab)
    assert tab.shown.subject.outcome.inhibitions[Side.RIGHT].first_uv == pytest.approx(2, abs=0.1)


def test_a_table_of_loads_asks_its_question_and_a_removed_row_is_asked_for_again(
    qtbot, window, open_tab, tmp_path, monkeypatch
):
    path = tmp_path / "loads.csv"
    header = ";".join(["force_n", "angle_deg", *STRAIN_ROLES[:4]])
    path.write_text(f"{header}\n10;0;1,125;2,250;3,375;4,500\n-30;20;1,375;2,125;3,250;4,125\n")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    click(qtbot, open_tab("cuff"), "Calibrate")
    wizard = visible(window, CuffWizard)
    press(qtbot, window, wizard, "Read a table")
    press(qtbot, window, visible(window, QuestionDialog), COMMA)
    assert [load.strains[0] for load in wizard.loads] == [1.125, 1.375]
    click(qtbot, wizard, "Remove last")
    assert "Load 2 of 2: -30 N at 20°, as in the table" in visible_text(wizard)


def test_a_reading_taken_by_a_refused_save_is_listed(qtbot, window, open_tab):
    press(qtbot, window, open_tab("safety"), "Orthostatic test")
    form = visible(window, OrthostaticForm)
    for field, value in zip(form.fields, (130, 80), strict=False):
        field.set_value(value)
    save(qtbot, window)
    assert "Enter both" in visible_text(window)
    assert visible(form, TextTable).item(0, 2).text() == "130/80 mmHg"


def test_a_save_that_fails_after_its_dialog_was_closed_is_still_told(qtbot, window):
    may_end = Event()

    def fail():
        may_end.wait(30)
        raise BadInput("The disk is full.")

    dialog = SaveDialog(window.workspace, window, "Entry", QLineEdit(), lambda: fail)
    dialog.open()
    click(qtbot, dialog, "Save")
    dialog.done(0)
    wait(qtbot, lambda: not isValid(dialog))
    may_end.set()
    wait_for_text(qtbot, window, "The disk is full.")


def test_a_missing_ratio_gives_its_own_cause():
    times_ms = np.arange(-20, 100, 0.5)
    wave = np.exp(-((times_ms - 25) ** 2) / 8) - np.exp(-((times_ms - 20) ** 2) / 5)
    unlike = inhibition(from_averages(0.1 * wave, wave, 2000, -20))
    assert "do not share" in ratio_figure("After", Side.LEFT, (date.today(), unlike)).detail
