"""A column of dates, in the order of day and month that the whole column allows."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from unicodedata import normalize

from algorithms.errors import BadInput
from devices.files.numerals import MISSING
from devices.files.questions import Ambiguous, Topic

DAY_FIRST, MONTH_FIRST = "day_first", "month_first"

_MONTHS = "january february march april may june july august september october november december"
_TIME_OF_DAY = re.compile(r"(,? +|t)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d(:?\d\d)?)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_SEPARATORS = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b|[-/.,年月日년월일]")
_SPREADSHEET_DAY_0 = date(1899, 12, 30)
_SPREADSHEET_DAYS = range(20_000, 70_000)
"""1954 to 2091."""
_YEARS = range(1900, 2200)


def read_dates(
    cells: Sequence[str], line_numbers: Sequence[int], source: str, day_first: bool | None
) -> list[date | None]:
    """None for an empty cell. `day_first` serves a column that does not settle the order itself."""
    readings = [_readings(cell) for cell in cells]
    for cell, line_number, found in zip(cells, line_numbers, readings, strict=True):
        if not found and cell.lower() not in MISSING:
            raise BadInput(
                f"Line {line_number} of {source} has {cell[:40]!r}, which is not a date. "
                "Write it like 2026-04-03."
            )
    settling = {
        next(iter(found)): row for row, found in reversed(list(enumerate(readings))) if len(found) == 1
    }
    if len(settling) > 1:
        one, other = sorted(settling.values())
        raise BadInput(
            f"{source} has {cells[one]} on line {line_numbers[one]} and {cells[other]} on line "
            f"{line_numbers[other]}: day and month change places. Write the dates like 2026-04-03."
        )
    order = next(iter(settling), MONTH_FIRST if day_first is False else DAY_FIRST)
    if not settling and day_first is None:
        for cell, line_number, found in zip(cells, line_numbers, readings, strict=True):
            if len(set(found.values())) > 1:
                raise _which_order(cell, found, f"Line {line_number} of {source}")
    return [found.get(order) for found in readings]


def is_date(cell: str) -> bool:
    return bool(_readings(cell))


def _which_order(cell: str, readings: dict[str, date], place: str) -> Ambiguous:
    worded = {order: f"{day.day} {day:%B %Y}" for order, day in readings.items()}
    return Ambiguous(
        f"{place} has the ambiguous date {cell}: {worded[DAY_FIRST]} or {worded[MONTH_FIRST]}. "
        "Say whether the day or the month comes first, or write the dates like 2026-04-03.",
        Topic.DATE_ORDER,
        f"Which day is {cell}?",
        worded,
    )


def _readings(cell: str) -> dict[str, date]:
    """The day that the cell names under each order; the same under both if the order plays no part."""
    text = _WEEKDAY.sub("", _TIME_OF_DAY.sub("", normalize("NFKC", cell).lower().strip("' ")))
    if re.fullmatch(r"\d{5}(\.\d+)?", text, re.ASCII) and int(text[:5]) in _SPREADSHEET_DAYS:
        return dict.fromkeys((DAY_FIRST, MONTH_FIRST), _SPREADSHEET_DAY_0 + timedelta(int(text[:5])))
    joined = re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text) or re.fullmatch(r"(\d\d?)([a-z]{3})(\d{4})", text)
    parts = list(joined.groups()) if joined else _SEPARATORS.sub(" ", text).split()
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if len(first) == 4 and first.isdecimal():
        orders = [(first, second, third)] * 2
    elif first.isalpha() or second.isalpha():
        orders = [(third, first, second) if first.isalpha() else (third, second, first)] * 2
    else:
        orders = [(third, second, first), (third, first, second)]
    days = zip((DAY_FIRST, MONTH_FIRST), (_day(*order) for order in orders), strict=True)
    return {order: day for order, day in days if day}


def _day(year: str, month: str, day: str) -> date | None:
    named = (at for at, name in enumerate(_MONTHS.split(), 1) if len(month) > 2 and name.startswith(month))
    try:
        # As in POSIX, 69 to 99 are of the last century.
        full_year = int(year) + (0 if len(year) != 2 else 1900 if int(year) > 68 else 2000)
        found = date(full_year, next(named, None) or int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return found if found.year in _YEARS else None
