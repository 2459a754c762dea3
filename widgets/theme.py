"""Colours, light and dark. Left is blue and right is orange in both."""

from dataclasses import asdict, dataclass
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

import resources
from algorithms.roles import Side


@dataclass(frozen=True)
class Theme:
    window: str
    surface: str
    selected: str
    line: str
    outline: str
    muted: str
    text: str
    accent: str
    good: str
    warning: str
    bad: str
    left: str
    right: str

    def side(self, side: Side | None) -> str:
        return {Side.LEFT: self.left, Side.RIGHT: self.right, None: self.accent}[side]


LIGHT = Theme(
    window="#f2f5f7",
    surface="#ffffff",
    selected="#dff0ee",
    line="#dbe2e7",
    outline="#97a4ad",
    muted="#56656f",
    text="#17252e",
    accent="#0f6f6a",
    good="#1d7338",
    warning="#85600a",
    bad="#b8232f",
    left="#1565c0",
    right="#d9640a",
)
DARK = Theme(
    window="#11191e",
    surface="#1b262d",
    selected="#1f403f",
    line="#2f3e47",
    outline="#667782",
    muted="#a2b1ba",
    text="#e8eef1",
    accent="#4fc4bb",
    good="#6fcf8a",
    warning="#e3c15a",
    bad="#ff8189",
    left="#64aefc",
    right="#ffa04d",
)
APPEARANCES = ("system", "light", "dark")


def theme() -> Theme:
    """The colours in force. Ask at paint time, so that a change of appearance shows at once."""
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def translucent(colour: str, opacity: float) -> QColor:
    tint = QColor(colour)
    tint.setAlphaF(opacity)
    return tint


def apply_theme(application: QApplication, appearance: str = "system") -> None:
    system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    colours = DARK if appearance == "dark" or (appearance == "system" and system_is_dark) else LIGHT
    palette = QPalette(QColor(colours.surface), QColor(colours.window))
    role = QPalette.ColorRole
    for colour, roles in (
        (colours.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (colours.surface, (role.Base, role.ToolTipBase, role.HighlightedText)),
        (colours.muted, (role.PlaceholderText,)),
        (colours.accent, (role.Highlight, role.Accent, role.Link)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours.outline))
    style_sheet = Template(resources.read_text("style.qss")).substitute(asdict(colours))
    if style_sheet != application.styleSheet():
        application.setStyleSheet("")
        application.setStyle("Fusion")
        application.setPalette(palette)
        application.setStyleSheet(style_sheet)
