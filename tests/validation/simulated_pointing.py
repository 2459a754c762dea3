"""The simulated user calibrates and hits 80 targets in each mode, through the Trigno driver and the screen.

It runs in real time, about ten minutes: `python -m tests.validation.simulated_pointing`.
"""

from dataclasses import replace

from algorithms.pointing.calibration import CalibrationOptions, Effort
from algorithms.pointing.settings import Mode
from algorithms.pointing.targets import Task
from app.services.pointing_flow import Stage
from tests.pointing import press, run_until, simulated_sitting

SET_UPS = ((Mode.PUBLISHED, Effort.MAXIMAL, 300), (Mode.PROPORTIONAL, Effort.COMFORTABLE, 600))


def run_block(page, mode, effort, speed_px_s):
    state = page.state
    state.choose(replace(state.settings, mode=mode, speed_px_s=speed_px_s), CalibrationOptions(effort))
    page.tabs.setCurrentWidget(page.calibrate)
    press(page.calibrate, "Calibrate")
    run_until(lambda: not state.control_problem(), 90)
    page.tabs.setCurrentWidget(page.handover)
    page.handover.simulated_task.setCurrentIndex(list(Task).index(Task.RANDOM))
    press(page.handover, "Start with EMG")
    run_until(lambda: page.handover.sitting.flow.stage is Stage.FINISHED, 900)
    page.handover.sitting.end()
    run_until(lambda: page.tabs.currentWidget() is page.results and page.results.blocks)
    return page.results.blocks[0]


def describe(block):
    from widgets.pointing.words import block_sentence, headlines, input_name

    assert block.is_complete
    assert block.plan.simulated
    figures = "; ".join(
        f"{name} {figure} ({remark})" for name, figure, remark in headlines(block.performance)
    )
    return f"{input_name(block.plan)}: {block_sentence(block)} {figures}"


if __name__ == "__main__":
    with simulated_sitting() as pointing_page:
        for set_up in SET_UPS:
            print(describe(run_block(pointing_page, *set_up)), flush=True)
