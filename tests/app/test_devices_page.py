from contextlib import closing
from time import perf_counter

import numpy as np
import pytest
from PySide6.QtWidgets import QInputDialog, QPushButton, QWidget

from app.pages.devices.calibration import FilmDialog, ScaleDialog
from app.pages.devices.device_dialog import DeviceDialog
from app.pages.evaluation.guided import GuidedDialog
from app.records.patients import Patient
from app.services.setups import SavedSetups
from devices.links.link import LinkKind
from devices.setup import Assignment, DeviceSetup, Setup
from devices.simulators.rig import worn_device
from devices.simulators.simulator import Simulator
from tests.app.live_driving import answer, simulating, wait, wait_for_text
from tests.driving import click, settle, visible, visible_text


class Bench:
    """Holds every sensor at one level, with a ripple; the toe is not loaded at all."""

    level = 20.0

    def sample(self, roles, times_s):
        ripple = 0.2 * np.sin(9 * times_s)
        return np.column_stack([(self.level + ripple) * ("toe" not in role) for role in roles])


def add(qtbot, page, title, setup):
    click(qtbot, page, "Add a device")
    dialog = visible(page, DeviceDialog)
    dialog.kind.setCurrentText(title)
    dialog.link.setCurrentIndex(int(setup.link is LinkKind.TCP))
    dialog.address.setEditText(setup.address)
    click(qtbot, dialog, "Connect")
    return dialog


def cells(page, row):
    return [page.panel.table.item(row, column).text() for column in range(4)]


def place(page, name):
    return next(each for each in page.findChildren(QPushButton) if each.accessibleName() == name)


@pytest.fixture
def bench():
    return Bench()


@pytest.fixture
def leg_unit(bench):
    with closing(Simulator(worn_device("Leg", "leg-unit"), bench, perf_counter)) as simulator:
        yield simulator


def test_with_a_saved_set_up_the_fourth_click_records_the_evaluation(
    qtbot, open_window, clinic, patient, leg_unit
):
    SavedSetups(clinic).save("Gym", Setup((leg_unit.setup,)))
    window = open_window(clinic)
    window.show_page("patients").table.selectRow(0)
    click(qtbot, window, "Evaluate gait")
    settle(qtbot, window)
    click(qtbot, window, "Guided evaluation")
    wait(qtbot, visible(window, GuidedDialog).next_button.isEnabled)
    click(qtbot, window, "Start")
    live = window.workspace.live
    wait(qtbot, lambda: live.recorder)
    live.stop_recording()
    wait(qtbot, lambda: not live.is_busy)
    settle(qtbot, window)


def test_tab_passes_every_control_and_comes_back(qtbot, open_window, clinic, patient):
    window = open_window(clinic)
    simulating(qtbot, window, patient)
    page = window.show_page("devices")
    wait(qtbot, page.panel.table.rowCount)
    window.activateWindow()
    wait(qtbot, window.isActiveWindow)
    page.panel.picker.roles.setFocus()
    passed = []
    while window.focusWidget() not in passed:
        passed.append(window.focusWidget())
        window.focusNextChild()
    assert {place(page, "left shank"), window.rail.buttons.checkedButton(), page.devices} <= set(passed)


def test_a_leg_unit_is_added_placed_zeroed_saved_and_reconnected(qtbot, open_window, clinic, leg_unit):
    window = open_window(clinic)
    page, live = window.show_page("devices"), window.workspace.live
    assert "No sensors are connected" in visible_text(page)
    add(qtbot, page, "Leg unit", leg_unit.setup)
    wait(qtbot, lambda: cells(page, 0) == ["Thigh", "left thigh", "20°", "✓ Good"])
    wait(qtbot, lambda: cells(page, 5)[3] == "! Flat")
    wait_for_text(qtbot, page, "Toe: Press on this sensor")
    assert all(word in page.devices.item(0).text() for word in ("Left leg", "Hz", "% lost", "Battery"))

    place(page, "left shank").click()
    assert (cells(page, 0)[1], cells(page, 1)[1]) == ("left shank", "not used")
    assert "Shank (Left leg) had that place" in visible_text(window.notice)
    click(qtbot, page, "Reverse sign")
    wait(qtbot, lambda: cells(page, 0)[1:3] == ["left shank, reversed", "−20°"])
    click(qtbot, page, "Zero angles")
    wait(qtbot, lambda: cells(page, 0)[2] == "0°")
    assert not live.needs_zero
    window.workspace.open_patient(clinic.patients.save(Patient("T-2", "Demo B")))
    assert "then zero the angles" in visible_text(page)

    click(qtbot, page, "Save set-up")
    settle(qtbot, window)
    dialog = visible(page, QInputDialog)
    dialog.setTextValue("Gym")
    click(qtbot, dialog, "Save")
    wait_for_text(qtbot, window.notice, "“Gym” is saved")
    made = live.session.setup
    answer("Disconnect")
    click(qtbot, page, "Disconnect all")
    wait_for_text(qtbot, page, "connect a saved set-up")
    click(qtbot, page, "Connect")
    wait(qtbot, lambda: live.is_streaming)
    assert (live.session.setup, live.needs_zero) == (made, True)


def test_a_film_sensor_is_calibrated_with_known_weights(qtbot, open_window, clinic, leg_unit, bench):
    window = open_window(clinic)
    page, signals = window.show_page("devices"), window.workspace.live.session.signals
    add(qtbot, page, "Leg unit", leg_unit.setup)
    page.panel.table.selectRow(2)
    click(qtbot, page, "Calibrate")
    dialog = visible(page, FilmDialog)
    for text, button, remedy in (("heavy", "Take reading", "above 0"), ("", "Apply", "different loads")):
        dialog.number.setText(text)
        click(qtbot, dialog, button)
        assert remedy in visible_text(dialog)

    def has_settled():
        load, angle = (signals.latest(role, 1.3) for role in ("left_heel", "left_thigh"))
        return load and len(load.samples) > 120 and np.allclose(angle.samples, bench.level, atol=1)

    for weight_kg in (3, 7, 15):
        bench.level = weight_kg * 9.81
        wait(qtbot, has_settled)
        dialog.number.setText(str(weight_kg))
        click(qtbot, dialog, "Take reading")
    click(qtbot, dialog, "Apply")
    heel = signals.latest("left_heel", 1.0)
    assert (heel.unit, np.nanmean(heel.samples)) == ("N", pytest.approx(15 * 9.81, rel=0.02))


def test_a_printed_column_is_given_a_role_and_a_scale(qtbot, open_window, clinic, bench):
    with closing(Simulator(worn_device("Board", "text"), bench, perf_counter)) as board:
        window = open_window(clinic)
        page = window.show_page("devices")
        add(qtbot, page, "Microcontroller printing numbers", board.setup)
        wait(qtbot, lambda: "no input placed" in page.devices.item(0).text())
        place(page, "right knee").click()
        click(qtbot, page, "Calibrate")
        dialog = visible(page, ScaleDialog)
        dialog.number.setText("0,5")
        click(qtbot, dialog, "Apply")
        wait(qtbot, lambda: cells(page, 0)[1:3] == ["right knee", "10°"])


@pytest.mark.parametrize(("typed", "zero"), [("0.5", 12.0), ("2", 0.0)])
def test_only_another_scale_drops_the_zero(qtbot, typed, zero):
    parent, applied = QWidget(), []
    qtbot.addWidget(parent)
    dialog = ScaleDialog(Assignment("right_knee", zero=12.0, scale=0.5), parent)
    dialog.calibrated.connect(applied.append)
    dialog.open()
    dialog.number.setText(typed)
    click(qtbot, dialog, "Apply")
    assert applied == [Assignment("right_knee", zero=zero, scale=float(typed))]


def test_a_missing_port_and_a_port_in_use_say_what_to_try(qtbot, open_window, clinic, tmp_path):
    window = open_window(clinic)
    page = window.show_page("devices")
    absent = DeviceSetup("Leg", "leg-unit", LinkKind.SERIAL, str(tmp_path / "port"))
    add(qtbot, page, "Leg unit", absent)
    wait_for_text(qtbot, page, "Plug the device in")
    assert cells(page, 0)[2:] == ["–", "✕ No signal"]
    dialog = add(qtbot, page, "Leg unit", absent)
    assert "Left leg uses that port" in visible_text(dialog)
    click(qtbot, dialog, "Cancel")
    click(qtbot, page, "Remove")
    assert "No sensors are connected" in visible_text(page)
