"""Material Design icons, from the font that qtawesome ships.

qtawesome itself is not imported: through qtpy it touches every Qt class, which costs a fifth of the start.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPixmap

from widgets.theme import theme

_DRAWN_PX = 96


def icon(name: str, colour: str | None = None) -> QIcon:
    drawn = QIcon(_glyph(name, colour or theme().accent))
    drawn.addPixmap(_glyph(name, theme().outline), QIcon.Mode.Disabled)
    return drawn


def _glyph(name: str, colour: str) -> QPixmap:
    family, codes = _icon_font()
    font = QFont(family)
    font.setPixelSize(_DRAWN_PX)
    pixmap = QPixmap(_DRAWN_PX, _DRAWN_PX)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setFont(font)
        painter.setPen(QColor(colour))
        painter.drawText(pixmap.rect(), Qt.AlignmentFlag.AlignCenter, chr(int(codes[name], 16)))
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
