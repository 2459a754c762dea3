from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta
from time import perf_counter

import numpy as np
import pytest

from algorithms.clinical.entry_check import UEBA_LIMITS, EntryCheck, Limit, Limits, Risks
from algorithms.clinical.orthostatic import Posture, Reading, orthostatic_test
from app.pages.vitals.cuff_wizard import CuffWizard
from app.pages.vitals.safety_sheet import safety_sheet
from app.services.entries import enter
from app.services.safety import AdverseEvent, Incident, SafetyService, known_risks
from devices.simulators.rig import worn_device
from devices.simulators.simulator import Simulator
from tests.app.live_driving import wait
from tests.app.test_devices_page import Bench, add
from tests.driving import click
from widgets.vitals.orthostatic_form import OrthostaticForm


def stood(lying_mmhg, standing_mmhg, **options):
    readings = Reading(Posture.LYING, 300, lying_mmhg, 70), Reading(Posture.STANDING, 180, standing_mmhg, 70)
    return orthostatic_test(readings, **options)


@pytest.fixture
def service(qapp, clinic, patient):
    service = SafetyService(clinic)
    service.save_check(patient, EntryCheck({"pulse_bpm": 70}, Limits({"pulse_bpm": Limit(40, 120)})))
    return service


def sheet_of(service, patient):
    days = service.days(patient.id)
    return safety_sheet(days, known_risks(patient, days), UEBA_LIMITS)


@pytest.mark.parametrize("pressures", [(128.3, 108.3), (128.2, 108.2)])
def test_a_fall_of_exactly_20_in_decimals_is_on_the_edge(pressures):
    assert (stood(*pressures).by_paper, stood(*pressures).by_consensus) == (False, True)


@pytest.mark.parametrize(
    ("diagnosis", "is_named"),
    [
        ("Left basal ganglia hemorrhage", True),
        ("Intracerebral haematoma", True),
        ("Stroke (haemorrhagic)", True),
        ("Non-haemorrhagic stroke", False),
    ],
)
def test_a_haemorrhage_is_read_from_the_diagnosis(patient, diagnosis, is_named):
    assert known_risks(replace(patient, diagnosis=diagnosis), []).haemorrhage is is_named


def test_the_stage_comes_from_progress_unless_the_entry_check_gives_one(clinic, service, patient):
    def stage(*as_of):
        return service.risks(patient, service.days(patient.id), *as_of).brunnstrom

    today, last_week = date.today(), date.today() - timedelta(7)
    enter(clinic, patient, today, {"brunnstrom": 4})
    enter(clinic, patient, last_week, {"brunnstrom": 2})
    assert (stage(), stage(last_week), stage(last_week - timedelta(1))) == (4, 2, None)
    enter(clinic, patient, today, {"brunnstrom": None})
    assert stage() == 2
    service.save_check(patient, EntryCheck({"pulse_bpm": 70}, risks=Risks(brunnstrom=5)))
    assert stage() == 5


def test_a_stage_entered_on_progress_raises_the_caution(qtbot, open_window, clinic, patient):
    window = open_window(clinic)
    window.workspace.open_patient(patient)
    enter(clinic, patient, date.today(), {"brunnstrom": 2})
    window.workspace.record_changed.emit()
    qtbot.waitUntil(lambda: "Brunnstrom 2" in window.banner.caution.text())


def test_a_simulated_alert_is_no_adverse_event_of_a_real_patient(service, patient):
    service.log(patient, AdverseEvent(Incident.HEART_RATE, simulated=True))
    sheet = sheet_of(service, patient)
    assert (sheet.tone, sheet.figures[-1].value) == ("good", "0")
    assert any("simulated" in note for note in sheet.notes)


def test_dizziness_or_an_earlier_positive_test_is_never_all_clear(service, patient):
    service.save_test(patient, stood(120, 118, symptoms=True))
    assert sheet_of(service, patient).tone == "warning"
    service.save_test(patient, stood(120, 90))
    service.save_test(patient, stood(120, 118))
    assert "earlier orthostatic test" in sheet_of(service, patient).sentence


def test_going_back_to_lying_restarts_the_timer(qtbot):
    clock_s = [0.0]
    form = OrthostaticForm(lambda: clock_s[0])
    qtbot.addWidget(form)
    form.show()
    for wait_s, action in ((300, "Now sitting"), (400, "Remove last"), (10, "Add reading")):
        clock_s[0] += wait_s
        form.fields[0].set_value(120)
        form.fields[1].set_value(80)
        click(qtbot, form, action)
    assert [(each.posture, each.after_s) for each in form.readings] == [(Posture.LYING, 10)]


def test_a_board_that_prints_numbers_serves_as_the_cuff(qtbot, open_window, clinic):
    bench = Bench()
    bench.sample = lambda roles, times_s: np.full((len(times_s), len(roles)), 20.0)
    with closing(Simulator(worn_device("Board", "text"), bench, perf_counter)) as board:
        window = open_window(clinic)
        page = window.show_page("devices")
        add(qtbot, page, "Microcontroller printing numbers", board.setup)
        wait(qtbot, lambda: "no input placed" in page.devices.item(0).text())
        for row in range(4):
            page.panel.table.selectRow(row)
            roles = page.panel.picker.roles
            roles.setCurrentIndex(roles.findData(f"cuff_strain_{row + 1}"))
            roles.activated.emit(roles.currentIndex())
        wizard = CuffWizard(window.workspace)
        qtbot.addWidget(wizard)
        wizard.show()
        wait(qtbot, lambda: wizard.loads or click(qtbot, wizard, "Take reading"))
    assert wizard.loads[0].strains == pytest.approx([20] * 4, abs=0.1)
