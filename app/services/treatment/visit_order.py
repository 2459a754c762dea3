"""Putting a table's visits in order of time, whether they are dates, numbers or words."""

import re

from devices.files.cells import Cells
from devices.files.dates import is_date
from devices.files.numerals import MISSING, is_number

_STAGES = (
    r"pre|before|base(line)?|bl|admission|initial|start|first",
    r"mid|during|interim",
    r"post|after|discharge|final|end|last",
    r"follow|fu",
)
_DAYS_PER_UNIT = {
    "d": 1,
    "day": 1,
    "w": 7,
    "wk": 7,
    "week": 7,
    "mo": 30.4,
    "month": 30.4,
    "y": 365,
    "year": 365,
}
_NUMBER = r"\d+(?:\.\d+)?"


def ordered_visits(cells: Cells, column: int) -> tuple[list[str], list[str], list[str]]:
    """Each row's visit (empty if it has none), the visits in order, and a note if that is a guess."""
    texts = ["" if text.lower() in MISSING else text for text in cells.texts(column)]
    filled = list(filter(None, texts))
    if all(map(is_number, filled)):
        numbers = cells.numbers(column).tolist()
        order = {f"{number:.12g}": number for text, number in zip(texts, numbers, strict=True) if text}
        names = [text and f"{number:.12g}" for text, number in zip(texts, numbers, strict=True)]
        return names, sorted(order, key=order.__getitem__), []
    if any(map(is_date, filled)):
        days = [str(day or "") for day in cells.dates(column)]
        return days, sorted(set(days) - {""}), []
    spellings: dict[str, str] = {}
    texts = [text and spellings.setdefault(text.casefold(), text) for text in texts]
    names = list(spellings.values())
    if ordered := _by_stage(names) or _by_number(names):
        return texts, ordered, []
    return texts, names, [f"The visits were taken in the order of the table: {', '.join(names[:8])}."]


def _by_stage(names: list[str]) -> list[str]:
    stages = {
        stage: name
        for name in names
        for stage, pattern in enumerate(_STAGES)
        if re.fullmatch(rf"({pattern})(test|up|[\W_].*)?", name.lower())
    }
    return (
        [stages[stage] for stage in sorted(stages)]
        if len(set(stages.values())) == len(names) == len(stages)
        else []
    )


def _by_number(names: list[str]) -> list[str]:
    """`T1, T2`, or `baseline, 6 weeks, 3 months`."""
    places, wordings = {}, set()
    for name in names:
        numbers, wording = (
            re.findall(_NUMBER, name),
            re.sub(rf"{_NUMBER}|[\s_]", "", name.lower()).rstrip("s"),
        )
        if len(numbers) == 1:
            places[name] = float(numbers[0]) * _DAYS_PER_UNIT.get(wording, 1)
            wordings.add("duration" if wording in _DAYS_PER_UNIT else wording)
        elif re.fullmatch(_STAGES[0], name.lower()):
            places[name] = -1
    return sorted(names, key=places.__getitem__) if len(places) == len(names) and len(wordings) == 1 else []
