import pytest
from PySide6.QtCore import Qt

from algorithms.errors import UnusableSignal
from algorithms.gait.feedback import Attempt, Goal, Measure, Tally
from algorithms.roles import Side
from app.pages.live.biofeedback import FeedbackRun
from app.services.biofeedback import sessions_of, store_session, visit_sentences
from devices.simulators.emitter import Faults
from tests.app.live_driving import simulating, wait, wait_for_text
from tests.driving import click, visible, visible_text

KNEE = Goal(Measure.KNEE_FLEXION, Side.RIGHT, 45)
LOST = Attempt(None, None, "The knee angle was lost during the stride.")


def test_a_session_is_stored_with_its_goal_and_told_in_a_sentence(clinic, patient, visit):
    attempts = [Attempt(50, True), Attempt(47, True), LOST, Attempt(46, True), Attempt(30, False)]
    store_session(clinic, patient.id, KNEE, attempts, simulated=True)
    assert visit_sentences(clinic, patient.id, visit.id) == [
        "Biofeedback (simulated): 3 of 4 strides (75 %) met the goal of right knee flexion of at least 45°; "
        "1 more could not be judged."
    ]
    assert visit_sentences(clinic, patient.id, patient.id) == []
    assert sessions_of(clinic, patient.id)[0].goal == KNEE


def test_a_session_with_no_judged_stride_is_not_stored_as_zero(clinic, patient):
    with pytest.raises(UnusableSignal, match="was lost"):
        store_session(clinic, patient.id, KNEE, [LOST], simulated=False)
    assert sessions_of(clinic, patient.id) == []


def test_the_patient_walks_to_a_goal_and_the_therapist_sees_the_share(qtbot, open_window, clinic, patient):
    window = open_window(clinic)
    page = simulating(qtbot, window, patient)
    page.tabs.setCurrentIndex(2)
    page.biofeedback.measure.setCurrentText("Peak knee flexion")
    click(qtbot, page, "Start full screen")
    run = visible(page, FeedbackRun)
    assert run.isFullScreen()
    wait(qtbot, lambda: Tally.of(run.attempts).met >= 2)
    assert "Bend your right knee" in visible_text(run)
    assert patient.name not in visible_text(run)
    window.workspace.live.session.inject("Right leg", Faults(silent=True))
    wait_for_text(qtbot, run, "No signal from the sensors")
    qtbot.keyClick(run, Qt.Key.Key_Escape)

    wait(qtbot, page.biofeedback.history.rowCount)
    (session,) = sessions_of(clinic, patient.id)
    assert (session.goal, session.simulated, session.tally.met_percent) == (KNEE, True, 100)
    assert page.biofeedback.history.item(0, 1).text() == "Peak knee flexion ≥ 45°, right"
    wait_for_text(qtbot, page, "The right knee is not measured")
