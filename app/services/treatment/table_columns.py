"""What each column of a table holds: numbers, grades or categories, and which known measure that is."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf, isnan

from algorithms.clinical.measures import Measure, Value, name_key
from algorithms.errors import BadInput
from app.services.measures import Catalog
from app.services.treatment.dataset import Column
from devices.files.cells import Cells
from devices.files.layout import split_unit
from devices.files.numerals import MISSING
from devices.files.questions import Ambiguous

_STAGE = re.compile(
    r"(?<![a-z])(pre|post|before|after|baseline|admission|discharge|final|follow.?up|[tv]\d+)(?![a-z])", re.I
)


def lists_scores(cells: Cells) -> bool:
    """Whether it has a row for each score, as `export-table` writes."""
    return None not in (cells.find("measure"), cells.find("value"))


def read_columns(cells: Cells) -> tuple[dict[str, Column], dict[str, str], list[dict[str, Value]]]:
    """Also why a column is not numeric, and each row's values."""
    columns, faults, values = {}, {}, [dict[str, Value]() for _ in cells.rows]
    everyone = list(range(len(cells.rows)))
    parts = [(name, at, everyone) for at, name in enumerate(cells.names)]
    if lists_scores(cells):
        names, value, by_measure = cells.texts("measure"), cells.column("value"), defaultdict(list)
        for at in filter(names.__getitem__, everyone):
            by_measure[names[at].casefold()].append(at)
        parts = [part for part in parts if part[1] not in (value, cells.find("measure"), cells.find("unit"))]
        parts += [(names[indices[0]], value, indices) for indices in by_measure.values()]
    catalog = Catalog()
    for key, position, indices in parts:
        columns[key], faults[key], read = _read_column(only_rows(cells, indices), position, key, catalog)
        for at, each in zip(indices, read, strict=True):
            if each is not None:
                values[at][key] = each
    return columns, faults, values


def only_rows(cells: Cells, indices: Sequence[int]) -> Cells:
    return replace(
        cells,
        rows=tuple(cells.rows[at] for at in indices),
        line_numbers=tuple(cells.line_numbers[at] for at in indices),
    )


def _read_column(
    cells: Cells, position: int, key: str, catalog: Catalog
) -> tuple[Column, str, list[Value | None]]:
    texts = _categories(cells.texts(position))
    column, known = _described(cells, position, key, catalog)
    if known and column.grades:
        with suppress(BadInput):
            return column, "", [known.parse(text) if text else None for text in texts]
    as_text = replace(column, numeric=False, grades=())
    if len(units := _units(cells, position)) > 1:
        return (
            as_text,
            f"{cells.source} has {key} in {' and '.join(units)}. Convert it to one unit.",
            list(texts),
        )
    try:
        numbers = cells.numbers(position).tolist()
    except Ambiguous:
        raise
    except BadInput as error:
        return as_text, str(error), list(texts)
    if all(map(isnan, numbers)) and any(texts):
        return as_text, "", list(texts)
    unit = next(iter(units), column.unit)
    doubt = _doubt(known, numbers, cells) if known and unit in ("", known.unit) else ""
    column = replace(as_text, numeric=True, unit=unit, doubt=doubt)
    return column, "", [None if isnan(each) else each for each in numbers]


def _described(cells: Cells, position: int, key: str, catalog: Catalog) -> tuple[Column, Measure | None]:
    """A measure of the catalog brings its grades and direction. `Berg (pre)` has no unit."""
    title, unit = split_unit(key)
    if not key.endswith((")", "]")) or sum(split_unit(name)[0] == title for name in cells.names) > 1:
        title, unit = key, cells.units[position]
    name = _STAGE.sub("", title)
    with suppress(BadInput):
        known = next((each for each in catalog.all if each.key == key), None) or catalog.find(name)
        if lists_scores(cells):
            return replace(Column.of_measure(known), key=key), known
        if name_key(name) in (name_key(known.key), name_key(known.title)):  # An alias may mean another scale.
            return replace(Column.of_measure(known), key=key, title=title, unit=unit), known
    tone, given = catalog["ashworth"], set(filter(None, _categories(cells.texts(position))))
    if "1+" in given and given <= set(tone.categories):  # Ranked as Ashworth's are, but not named so.
        return Column(key, title, grades=tone.categories), tone
    return Column(key, title, unit), None


def _units(cells: Cells, position: int) -> list[str]:
    """Those that a column beside the values gives."""
    if position != cells.find("value") or cells.find("unit") is None:
        return []
    return list({unit.casefold(): unit for unit in cells.texts("unit") if unit}.values())


def _doubt(known: Measure, numbers: list[float], cells: Cells) -> str:
    """A code such as 999 for a missing score would otherwise be averaged without a word."""
    if known.categories:
        return f"{known.title} should be {known.allowed}. It has other values, so all were taken as numbers."
    least, most = -inf if known.least is None else known.least, inf if known.most is None else known.most
    for number, line in zip(numbers, cells.line_numbers, strict=True):
        if number < least or number > most:
            return (
                f"Line {line} has {number:g}, but {known.title} is {known.allowed}. It was used as it is: "
                "if it stands for a missing value, empty the cell."
            )
    return ""


def _categories(texts: list[str]) -> list[str | None]:
    """`None` is a walking aid, and so is `-` a finding where others are `+`."""
    missing = MISSING - {"none"} - ({"-"} if "+" in texts else set())
    return [None if text.lower() in missing else text for text in texts]
