"""Made-up EMG and blocks, and a rig that puts the simulated user before the real screen."""

import os
from contextlib import contextmanager
from datetime import date
from math import dist, log2
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from uuid import uuid4

import numpy as np

from algorithms.pointing.block import Block, BlockPlan
from algorithms.pointing.calibration import Calibration, CalibrationOptions, MuscleRange
from algorithms.pointing.fitts import measure_performance
from algorithms.pointing.movements import movements_of
from algorithms.pointing.settings import ControlSettings
from algorithms.pointing.targets import plan_block
from algorithms.pointing.trials import BlockRun
from algorithms.recording import Channel

FIELD_PX = (1366, 680)
RANGE = MuscleRange(rest=0.008, threshold=0.065, reference=0.43)
"""About what the simulated user's maximal contractions give."""
CALIBRATION = Calibration(CalibrationOptions(), dict.fromkeys(ControlSettings().roles, RANGE))


def emg(level, seconds=2.0, seed=0, rate_hz=2000):
    """Noise with this rectified mean."""
    noise = np.random.default_rng(seed).standard_normal(round(seconds * rate_hz))
    return Channel("emg", "left_emg_biceps", "mV", rate_hz, level * np.sqrt(np.pi / 2) * noise)


def plan_of(task, seed=1):
    steps = plan_block(task, seed, FIELD_PX)
    return BlockPlan(uuid4(), task, seed, FIELD_PX, steps, ControlSettings(), CALIBRATION, simulated=True)


def lawful_block(task, index_bps=2.0, void_at=None):
    """A block whose times obey Fitts' law exactly, with clicks spread inside the targets."""
    plan, random = plan_of(task), np.random.default_rng(0)
    run, time_s, cursor = BlockRun(plan.steps), 0.0, (0.0, 0.0)
    while not run.is_finished:
        if run.is_timing and len(run.trials) == void_at:
            run.interrupt(time_s, cursor, "Signal lost")
        step, target = plan.steps[run.done], run.target
        origin = cursor if step.sequence is None else step.origin.centre
        time_s += 0.5 + log2(1 + dist(origin, target.centre) / target.width_px) / index_bps
        cursor = tuple((target.centre + random.uniform(-0.3, 0.3, 2) * target.width_px).round(2).tolist())
        run.click(time_s, cursor)
    return Block(date.today(), plan, tuple(run.trials), measure_performance(movements_of(run.trials)))


def run_until(condition, patience_s=30.0):
    """Runs Qt's own event loop, as the application does."""
    from PySide6.QtCore import QEventLoop, QTimer

    loop, deadline_s = QEventLoop(), monotonic() + patience_s
    timer = QTimer(interval=20)
    timer.timeout.connect(lambda: (condition() or monotonic() > deadline_s) and loop.quit())
    timer.start()
    loop.exec()
    timer.stop()
    assert condition(), f"not reached in {patience_s} s"


def run_for(seconds):
    until_s = monotonic() + seconds
    run_until(lambda: monotonic() > until_s)


def wear_simulated_user(window, patient):
    """The Pointing page, once the simulated user's EMG is arriving."""
    window.workspace.open_patient(patient)
    page = window.show_page("pointing")
    run_until(lambda: page.state.record)
    page.state.start_simulated_user()
    run_until(lambda: window.workspace.live.is_streaming)
    return page


@contextmanager
def simulated_sitting():
    """The Pointing page in a clinic of its own, for runs outside pytest."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtWidgets import QApplication

    from app.records.clinic import Clinic
    from app.records.patients import Patient
    from app.window import MainWindow
    from widgets.theme import apply_theme

    apply_theme(QApplication.instance() or QApplication([]), "light")
    with TemporaryDirectory() as folder, Clinic(Path(folder)) as clinic:
        window = MainWindow(clinic)
        window.show()
        try:
            yield wear_simulated_user(window, clinic.patients.save(Patient("D-1", "Demo A")))
        finally:
            window.workspace.live.stop_recording()
            window.close()


def press(parent, text):
    from PySide6.QtWidgets import QAbstractButton

    (button,) = (each for each in parent.findChildren(QAbstractButton) if each.text() == text)
    assert button.isEnabled(), f"{text!r} is disabled"
    button.click()
