"""The real pointer, on an X server that the test starts for itself."""

import os
import shutil
import subprocess
import sys
from contextlib import closing
from time import monotonic, sleep

import pytest

from algorithms.pointing.cues import Ask, Cue
from algorithms.pointing.settings import Action, ControlSettings
from app.services.desktop_control import DesktopControl
from app.services.emg_input import EmgInput
from app.services.live import LiveSession
from app.services.pointing_sensors import connect_simulated_user
from devices.simulators.emitter import Faults
from devices.simulators.pointing_user import SimulatedUser
from tests.pointing import CALIBRATION

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not (shutil.which("Xvfb") or os.environ.get("CI")),
    reason="needs Linux with Xvfb installed",
)
SETTINGS = ControlSettings()


def wait(condition):
    deadline_s = monotonic() + 20
    while not condition():
        assert monotonic() < deadline_s
        sleep(0.01)


@pytest.fixture
def desktop(monkeypatch):
    from Xlib.display import Display

    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1024x768x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            monkeypatch.setenv("DISPLAY", f":{int(server.stdout.readline())}")
            for name in ("WAYLAND_DISPLAY", "XDG_SESSION_TYPE"):
                monkeypatch.delenv(name, raising=False)
            with closing(Display()) as display:
                yield display
        finally:
            server.terminate()


def test_muscles_move_and_press_and_both_loss_and_the_stop_key_release(desktop, clinic):
    from Xlib import XK, X

    pointer, user = desktop.screen().root.query_pointer, SimulatedUser()

    def contract(action, seconds):
        user.follow(Cue(Ask.HOLD, seconds, SETTINGS.muscles[action]), session.now_s(), SETTINGS)

    with LiveSession(clinic) as session:
        connect_simulated_user(session, user, SETTINGS.roles)
        wait(lambda: not session.signals.is_stale(SETTINGS.roles[0]))
        control, start = DesktopControl(EmgInput(session, SETTINGS, CALIBRATION)), pointer()
        try:
            contract(Action.RIGHT, 1)
            wait(lambda: pointer().root_x > start.root_x + 50)
            assert pointer().root_y == start.root_y

            contract(Action.CLICK, 60)
            wait(lambda: pointer().mask & X.Button1Mask)
            session.inject("Muscles", Faults(silent=True))
            wait(lambda: control.emg.lost)
            assert not pointer().mask & X.Button1Mask

            worn, user.worn = user.worn, ()
            session.inject("Muscles", Faults())
            wait(lambda: not control.emg.lost)
            sleep(0.3)
            user.worn = worn
            wait(lambda: pointer().mask & X.Button1Mask)
            desktop.xtest_fake_input(X.KeyPress, desktop.keysym_to_keycode(XK.XK_Escape))
            desktop.sync()
            wait(lambda: not control.is_running)
            assert not pointer().mask & X.Button1Mask
            assert not control.problem
        finally:
            control.stop()
