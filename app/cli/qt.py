"""Starting Qt, with the line that installs whatever the system lacks."""

import ctypes
import os
import re
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, cast

from algorithms.errors import GaitsideError

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

# For each package manager: its command, what Qt needs to draw at all, and what a window needs besides.
_PACKAGES = {
    "apt-get": (
        "apt-get install",
        "libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon0 fonts-dejavu-core",
        "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxcb-xinerama0 libxkbcommon-x11-0",
    ),
    "dnf": (
        "dnf install",
        "mesa-libEGL mesa-libGL glib2 dbus-libs fontconfig libxkbcommon dejavu-sans-fonts",
        "xcb-util-cursor xcb-util-wm xcb-util-keysyms libxkbcommon-x11",
    ),
    "pacman": (
        "pacman -S",
        "libglvnd glib2 dbus fontconfig libxkbcommon ttf-dejavu",
        "xcb-util-cursor xcb-util-wm xcb-util-keysyms libxkbcommon-x11",
    ),
}


class MissingSystemLibrary(GaitsideError):
    def __init__(self, what: str, *, on_screen: bool) -> None:
        command, drawing, windowing = _PACKAGES[next(filter(shutil.which, _PACKAGES), "apt-get")]
        packages = f"{drawing} {windowing}" if on_screen else drawing
        super().__init__(f"Qt needs {what}, which this system lacks. Run: sudo {command} {packages}")


def has_display() -> bool:
    if os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal")):
        return False
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform != "linux" or any(map(os.environ.get, names))


def start_qt(*, on_screen: bool) -> "QApplication":
    """The one application. Off screen it serves to write reports."""
    try:
        from PySide6.QtCore import QLibraryInfo
        from PySide6.QtGui import QFontDatabase
        from PySide6.QtWidgets import QApplication

        if running := QApplication.instance():
            return cast(QApplication, running)
        if on_screen and _uses_x11():
            # Qt aborts the process if its plugin will not load, so try that first.
            plugins = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath))
            ctypes.CDLL(str(plugins / "platforms" / "libqxcb.so"))
    except (ImportError, OSError) as error:
        if not (missing := re.search(r"(lib[\w.+-]+): cannot open shared object", str(error))):
            raise
        raise MissingSystemLibrary(missing[1], on_screen=on_screen) from error
    # Elsewhere the off-screen platform finds no fonts, and the native one needs no display.
    platform = ["-platform", "offscreen"] if not on_screen and sys.platform == "linux" else []
    application = QApplication(["Gaitside", *platform])
    if not QFontDatabase.families():
        raise MissingSystemLibrary("a font", on_screen=on_screen)
    if on_screen:
        _set_icon(application)
    return application


def _set_icon(application: "QApplication") -> None:
    from PySide6.QtGui import QPixmap

    from widgets.logo import logo

    application.setWindowIcon(QPixmap.fromImage(logo(128)))
    application.setDesktopFileName("gaitside")  # Wayland takes the icon from the menu entry.


def _uses_x11() -> bool:
    chosen = os.environ.get("QT_QPA_PLATFORM") or ("wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb")
    return sys.platform == "linux" and chosen == "xcb"
