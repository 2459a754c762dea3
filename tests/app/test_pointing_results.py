from dataclasses import replace

from pypdf import PdfReader
from PySide6.QtCore import QRect

from algorithms.pointing.check import ActionCheck
from algorithms.pointing.settings import PUBLISHED_MUSCLES, Action, ControlSettings
from algorithms.pointing.targets import Target, Task
from app.reports.pointing import write_pointing_report
from app.services.pointing import Check, PointingRecord
from tests.pointing import CALIBRATION, lawful_block
from widgets.charts.canvas import ChartView
from widgets.pointing.charts import LearningChart
from widgets.pointing.screen import PatientScreen, Scene
from widgets.pointing.words import headlines


def test_an_index_that_may_be_chance_is_called_doubtful_and_kept_off_the_curve(qapp):
    sound = lawful_block(Task.RANDOM)
    chance = replace(sound.performance, index_of_performance_bps=90.0, index_interval_bps=(4.0, None))
    described = LearningChart(sound, [replace(sound, performance=chance), sound]).description
    assert "2.00" in described
    assert "90.00" not in described
    assert "doubtful" in headlines(chance)[0][0]


def test_each_speed_has_its_own_learning_curve(qtbot):
    block = lawful_block(Task.RANDOM)
    speeds = range(100, 900, 100)
    history = [
        replace(block, plan=replace(block.plan, settings=ControlSettings(speed_px_s=each))) for each in speeds
    ]
    chart, view = LearningChart(block, history), ChartView(400, 400)
    qtbot.addWidget(view)
    view.show_chart(chart)
    view.grab()
    assert all(f"{each} px/s" in chart.description for each in speeds)


def test_the_report_leaves_out_a_check_of_other_pairs(qapp, clinic, patient, tmp_path):
    block, path = lawful_block(Task.PRACTICE), tmp_path / "report.pdf"
    other = ControlSettings(PUBLISHED_MUSCLES | {Action.RIGHT: ("right_emg_biceps",)})
    for settings, is_printed in ((other, False), (ControlSettings(speed_px_s=500), True)):
        check = Check({Action.RIGHT: ActionCheck(5, 5, 300, 100, 0, 25)}, settings, CALIBRATION, True)
        PointingRecord(clinic, patient.id).add_check(check)
        write_pointing_report(clinic, patient, block, [block], path)
        assert ("Crosstalk" in PdfReader(path).pages[0].extract_text()) is is_printed


def test_the_bars_buttons_do_not_cover_the_count_on_a_narrow_screen(qtbot):
    screen = PatientScreen(None, by_emg=True, simulated=False)
    qtbot.addWidget(screen)
    screen.resize(800, 600)
    scene = Scene(buttons=(("pause", "Pause"), ("lock", "Lock")), target=Target((99, 99), 50))
    pictures = []
    for status in ("", "Ring: 10 of 52"):
        screen.show_state(replace(scene, status=status), (0, 0))
        edge_px = round(screen.button_boxes()["lock"].right())
        pictures.append((screen.grab(QRect(edge_px, 0, 8, 600)).toImage(), screen.grab().toImage()))
    (bare_edge, bare), (edge, counted) = pictures
    assert edge == bare_edge
    assert counted != bare
