"""EMG control of the desktop's pointer, on a thread of its own so that a busy window cannot hold a button."""

import threading
from collections.abc import Callable
from contextlib import closing

from app.services.emg_input import EmgInput
from devices.desktop_pointer import DesktopPointer, PointerUnavailable, open_desktop_pointer

_POLL_S = 0.005


class DesktopControl:
    """Runs until Escape is pressed or `stop` is called. The button is up whenever the signal is lost."""

    def __init__(
        self, emg: EmgInput, open_pointer: Callable[[], DesktopPointer] = open_desktop_pointer
    ) -> None:
        self.problem = ""
        """Why it could not start, or ended by itself."""
        self.emg = emg
        self._open_pointer = open_pointer
        self._pressed = False
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="Desktop pointer", daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self._stopping.set()

    def _run(self) -> None:
        try:
            with closing(self._open_pointer()) as pointer:
                try:
                    self._steer(pointer)
                finally:
                    self._press(pointer, False)
        except PointerUnavailable as error:
            self.problem = str(error)

    def _steer(self, pointer: DesktopPointer) -> None:
        owed_x = owed_y = 0.0
        while not self._stopping.wait(_POLL_S) and not pointer.stop_key_was_pressed():
            intent, (right_px, down_px) = self.emg.poll()
            owed_x, owed_y = owed_x + right_px, owed_y + down_px
            if (whole := (int(owed_x), int(owed_y))) != (0, 0):
                pointer.move_by(*whole)
                owed_x, owed_y = owed_x - whole[0], owed_y - whole[1]
            self._press(pointer, intent.pressed or intent.clicked)

    def _press(self, pointer: DesktopPointer, pressed: bool) -> None:
        if pressed != self._pressed:
            self._pressed = pressed
            pointer.set_pressed(pressed)
