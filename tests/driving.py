"""Working the window as a user does."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QLabel


def settle(qtbot, window):
    """Wait for background work to end and its results to show."""
    qtbot.waitUntil(lambda: window.workspace.tasks.idle, timeout=30_000)


def click(qtbot, parent, text):
    """Click the first visible button with this text."""
    buttons = [
        each for each in parent.findChildren(QAbstractButton) if each.isVisible() and each.text() == text
    ]
    assert buttons, f"no visible button says {text!r}"
    assert buttons[0].isEnabled(), f"{text!r} is disabled"
    qtbot.mouseClick(buttons[0], Qt.MouseButton.LeftButton)


def visible(parent, kind):
    (widget,) = [each for each in parent.findChildren(kind) if each.isVisible()]
    return widget


def visible_text(parent):
    return "\n".join(each.text() for each in parent.findChildren(QLabel) if each.isVisible())
