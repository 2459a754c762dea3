"""One cell as a number, however it was typed."""

import re
from collections.abc import Iterable
from math import nan
from unicodedata import normalize

from devices.files.questions import Ambiguous, Answers, Topic

MISSING = frozenset({"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—", "?", "."})

_NUMBER = {
    ".": re.compile(r"[-+]?((\d+|[1-9]\d{0,2}([, ']\d{3})+)(\.\d*)?|\.\d+)(e[-+]?\d+)?", re.ASCII),
    ",": re.compile(r"[-+]?((\d+|[1-9]\d{0,2}([. ']\d{3})+)(,\d*)?|,\d+)(e[-+]?\d+)?", re.ASCII),
}
_PLAIN = {".": str.maketrans("", "", " ',"), ",": str.maketrans(",", ".", " '.")}
_TYPOGRAPHY = str.maketrans("−–\u2019", "--'")
_ACCOUNTANTS_MINUS = re.compile(r"\( ?([\d.,][^()]*?) ?\)|([\d.,].*?) ?-")
_CLOCK = re.compile(
    r"(?:\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}[ t_]+)?(?:(\d{1,3}):)?(\d{1,3}):([0-5]?\d)(?:[.,](\d+)|:(\d{3}))?"
    r" ?([ap]m)? ?(?:z|utc|[-+]\d\d:?\d\d)?",
    re.ASCII,
)


class StoredNumber(str):
    """A workbook's cell that is a number already, whichever decimal mark its text cells have."""

    __slots__ = ()


def number(cell: str, mark: str) -> float | None:
    """NaN for a cell that says it is missing, and None for text. `(3)` and `3-` are negative."""
    if isinstance(cell, StoredNumber):
        return float(cell)
    cell = _tidied(cell)
    if _NUMBER[mark].fullmatch(cell):
        return float(cell.translate(_PLAIN[mark]))
    return nan if cell in MISSING or cell.lstrip("+-") in ("inf", "infinity", "nan") else None


def is_number(cell: str) -> bool:
    cell = _tidied(cell)
    return any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


def clock_s(cell: str) -> float | None:
    """`14:03:07.25` or `03:07.25` in seconds. A date before it and a time zone after it are passed over."""
    if ":" not in cell or not (found := _CLOCK.fullmatch(_tidied(cell))):
        return None
    hours, minutes, seconds, fraction, milliseconds, half_day = found.groups()
    hour = int(hours or 0)
    if half_day:
        hour = hour % 12 + 12 * (half_day == "pm")
    return 3600 * hour + 60 * int(minutes) + float(f"{seconds}.{fraction or milliseconds or 0}")


def decimal_mark(cells: Iterable[str], delimiter: str, source: str, answers: Answers) -> str | None:
    """The mark under which more cells are numbers; None if no number has a point or a comma."""
    marked = [cell for cell in cells if ("," in cell or "." in cell) and not isinstance(cell, StoredNumber)]
    fits = {mark: [cell for cell in marked if _NUMBER[mark].fullmatch(_tidied(cell))] for mark in ".,"}
    if len(fits["."]) != len(fits[","]):
        return max(".,", key=lambda mark: len(fits[mark]))
    if not fits[","]:
        return None
    doubted = next((cell for cell in fits[","] if "," in cell), None)
    # Spreadsheets write semicolons where the comma is the decimal mark, so there 1.234 may be thousands.
    if doubted is None and delimiter != ";":
        return "."
    if answers.get(Topic.DECIMAL_MARK) in _NUMBER:
        return answers[Topic.DECIMAL_MARK]
    example = doubted or fits[","][0]
    raise Ambiguous(
        f"In {source}, {example} could be a decimal or thousands. "
        "Save it with decimal points, commas between the cells and no thousands separators.",
        Topic.DECIMAL_MARK,
        f"Which is the decimal mark in {source}, where a cell reads {example}?",
        {",": "The comma: 1,5 is one and a half", ".": "The point: 1.5 is one and a half"},
    )


def _tidied(cell: str) -> str:
    """Without typographic signs, spaces and digits, or the wrapping that keeps a spreadsheet's cell text."""
    if not cell.isascii():
        cell = normalize("NFKC", cell).translate(_TYPOGRAPHY).strip()
    cell = cell.lower().lstrip("'")
    if cell.startswith('="'):
        cell = cell[1:].strip('"')
    if cell.endswith((")", "-")) and (found := _ACCOUNTANTS_MINUS.fullmatch(cell)):
        return f"-{found[1] or found[2]}"
    return cell
