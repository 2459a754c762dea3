"""Material Design icons, from the font that qtawesome ships.

qtawesome itself is not imported: through qtpy it touches every Qt class, which costs a fifth of the start.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QPushButton, QWidget

from widgets.theme import theme

_DRAWN_PX = 96
_GAP_PX = 24


def icon(name: str, colour: str | None = None, *, before_text: bool = True) -> QIcon:
    """Qt sets a button's text hard against its icon, so the icon brings a gap of its own."""
    return _coloured(_glyph(name, _GAP_PX if before_text else 0), colour or theme().accent)


def recolour_icons(window: QWidget) -> None:
    """Gives the buttons' icons the colours of a theme that was applied after they were drawn."""
    for each in window.findChildren(QPushButton):
        if sizes := each.icon().availableSizes():
            colour = theme().surface if each.property("primary") else theme().accent
            each.setIcon(_coloured(each.icon().pixmap(sizes[0], 1.0), colour))


def _coloured(shape: QPixmap, colour: str) -> QIcon:
    drawn = QIcon()
    for mode, ink in ((QIcon.Mode.Normal, colour), (QIcon.Mode.Disabled, theme().outline)):
        pixmap = shape.copy()
        with QPainter(pixmap) as painter:
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
            painter.fillRect(pixmap.rect(), QColor(ink))
        drawn.addPixmap(pixmap, mode)
    return drawn


def _glyph(name: str, gap_px: int) -> QPixmap:
    family, codes = _icon_font()
    font = QFont(family)
    font.setPixelSize(_DRAWN_PX)
    pixmap = QPixmap(_DRAWN_PX + gap_px, _DRAWN_PX)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setFont(font)
        painter.drawText(
            QRect(0, 0, _DRAWN_PX, _DRAWN_PX), Qt.AlignmentFlag.AlignCenter, chr(int(codes[name], 16))
        )
    return pixmap


@cache
def _icon_font() -> tuple[str, dict[str, str]]:
    package = find_spec("qtawesome")
    if package is None or not package.submodule_search_locations:
        raise ModuleNotFoundError("qtawesome")
    fonts = Path(package.submodule_search_locations[0]) / "fonts"  # A frozen build holds only these.
    font_file, codes_file = (
        next(fonts.glob(f"materialdesignicons6-*.{suffix}")) for suffix in ("ttf", "json")
    )
    family = QFontDatabase.applicationFontFamilies(QFontDatabase.addApplicationFont(str(font_file)))[0]
    return family, json.loads(codes_file.read_bytes())
