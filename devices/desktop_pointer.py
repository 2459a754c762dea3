"""The desktop's own pointer, and a stop key that is heard whichever program has the focus."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Protocol

from algorithms.errors import GaitsideError


class PointerUnavailable(GaitsideError):
    """The system does not let this program move the pointer."""


class DesktopPointer(Protocol):
    """To be used from one thread. Any call may wait on the display server."""

    def move_by(self, right_px: int, down_px: int) -> None: ...

    def set_pressed(self, pressed: bool) -> None: ...

    def stop_key_was_pressed(self) -> bool:
        """Whether Escape is down, or has been."""

    def close(self) -> None: ...


def open_desktop_pointer() -> DesktopPointer:
    if sys.platform == "darwin" and not _is_trusted_by_macos():
        raise PointerUnavailable(
            "macOS lets only trusted programs move the pointer. Allow Gaitside, or the terminal that started "
            "it, under System Settings, Privacy & Security, Accessibility."
        )
    if sys.platform != "linux":
        return _PynputPointer()
    if os.environ.get("WAYLAND_DISPLAY") or os.environ.get("XDG_SESSION_TYPE") == "wayland":
        raise PointerUnavailable(
            "Wayland does not let a program move the pointer or hear a stop key over other windows. "
            "Log in to an X11 session. The patient's screen works without this."
        )
    if not os.environ.get("DISPLAY"):
        raise PointerUnavailable("There is no desktop to control: DISPLAY is not set. Start an X11 session.")
    return _X11Pointer()


def _is_trusted_by_macos() -> bool:
    services = ctypes.CDLL("/System/Library/Frameworks/ApplicationServices.framework/ApplicationServices")
    services.AXIsProcessTrusted.restype = ctypes.c_bool
    return bool(services.AXIsProcessTrusted())


@contextmanager
def _reaching_x11() -> Iterator[None]:
    from Xlib import error

    try:
        yield
    except (error.DisplayError, error.ConnectionClosedError, error.XauthError, OSError) as problem:
        raise PointerUnavailable(f"The X11 display cannot be reached ({problem}). Log in again.") from problem


class _X11Pointer:
    def __init__(self) -> None:
        from Xlib import XK, X, display

        with _reaching_x11():
            self._display = display.Display()
        if not self._display.has_extension("XTEST"):
            self.close()
            raise PointerUnavailable("This X11 server has no XTEST extension to move the pointer. Enable it.")
        self._events = X
        self._stop_key = self._display.keysym_to_keycode(XK.XK_Escape)

    def move_by(self, right_px: int, down_px: int) -> None:
        with _reaching_x11():
            # An absolute move escapes the desktop's pointer acceleration.
            at = self._display.screen().root.query_pointer()
            self._display.xtest_fake_input(
                self._events.MotionNotify, x=at.root_x + right_px, y=at.root_y + down_px
            )
            self._display.sync()

    def set_pressed(self, pressed: bool) -> None:
        with _reaching_x11():
            self._display.xtest_fake_input(
                self._events.ButtonPress if pressed else self._events.ButtonRelease, 1
            )
            self._display.sync()

    def stop_key_was_pressed(self) -> bool:
        with _reaching_x11():
            return bool(self._display.query_keymap()[self._stop_key // 8] >> self._stop_key % 8 & 1)

    def close(self) -> None:
        with suppress(PointerUnavailable), _reaching_x11():
            self._display.close()


class _PynputPointer:
    def __init__(self) -> None:
        try:
            from pynput import keyboard, mouse
        except ImportError as error:
            raise PointerUnavailable(f"pynput cannot be loaded ({error}). Install Gaitside again.") from error
        self._mouse, self._button = mouse.Controller(), mouse.Button.left
        # The listener ends when its callback gives False; if it dies otherwise, control must stop too.
        self._listener = keyboard.Listener(on_press=lambda key: key != keyboard.Key.esc)
        self._listener.start()

    def move_by(self, right_px: int, down_px: int) -> None:
        self._mouse.move(right_px, down_px)

    def set_pressed(self, pressed: bool) -> None:
        (self._mouse.press if pressed else self._mouse.release)(self._button)

    def stop_key_was_pressed(self) -> bool:
        return not self._listener.is_alive()

    def close(self) -> None:
        self._listener.stop()
