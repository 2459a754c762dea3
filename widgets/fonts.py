"""Whether this computer can draw a text. Qt takes each letter from any installed font that has it."""

import unicodedata

from PySide6.QtGui import QFont, QTextLayout

from widgets.charts.words import tr

_INVISIBLE = ("Cc", "Cf", "Zs", "Zl", "Zp", "Mn")


def missing_font_notice(text: str) -> str:
    """Empty if every letter can be drawn. The code points let a reader still tell whose name it is."""
    missing = [f"U+{ord(letter):04X}" for letter in dict.fromkeys(text) if not _is_drawn(letter)]
    notice = tr(
        "No installed font has the letters {0}. They are stored as typed; "
        "install a font such as Noto Sans for their script."
    )
    return notice.format(" ".join(missing)) if missing else ""


def _is_drawn(letter: str) -> bool:
    if letter.isascii() or unicodedata.category(letter) in _INVISIBLE:
        return True
    layout = QTextLayout(letter, QFont())
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    # Where no font has a script at all, Qt draws boxes from a font with no name.
    runs = layout.glyphRuns()
    return bool(runs) and all(run.rawFont().familyName() and all(run.glyphIndexes()) for run in runs)
