"""A cohort's gait cycles from files: recordings, a table that lists recordings, or a table of cycles."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from unicodedata import normalize

import numpy as np

from algorithms.cohort.patterns.cycles import cut_cycles
from algorithms.cohort.patterns.items import (
    GRAVITY_M_PER_S2,
    LOAD_CURVES,
    Cycles,
    Item,
    LoadScale,
    VisitCycles,
)
from algorithms.cohort.progress import Progress, unwatched
from algorithms.cohort.regression.walks import walks_at_visits
from algorithms.errors import BadInput
from algorithms.gait.options import Options, Profile, Trials
from algorithms.recording import Floats, Recording
from algorithms.roles import Side
from app.services.cohort_cycles import TWO_MINUTE_WALK, CohortCycles, VisitFacts
from app.services.treatment.visit_order import ordered_visits
from devices.files.cells import Cells, read_cells
from devices.files.dates import is_date
from devices.files.importing import read_recording

Reader = Callable[[Sequence[Path]], Recording]
_Rows = dict[tuple[str, str], list[int]]
"""By patient and visit."""

_PATIENT = ("patient", "subject", "participant", "patient_id", "subject_id")
_VISIT = ("date", "visit", "session", "timepoint", "time_point")
_POINT_NAME = re.compile(r"(?P<curve>.*?)(?P<place>\d+(\.\d+)?)\s*%?(\s*[(\[].*[)\]])?")
_LEAST_POINTS = 8
_SIDES = {name: side for side in Side for name in (side.value, side.value[0])}


def cycles_of_recordings(
    paths: Sequence[Path], profile: Profile, read: Reader = read_recording, progress: Progress = unwatched
) -> CohortCycles:
    """Each file is the one visit of another person."""
    distinct, visits = list(dict.fromkeys(paths)), []
    has_namesakes = len({path.name for path in distinct}) < len(distinct)
    for index, path in enumerate(distinct):
        progress(index / len(distinct))
        visits.append(replace(_cut(read([path]), profile), patient=str(path) if has_namesakes else path.name))
    return CohortCycles(visits, [VisitFacts()] * len(visits))


def cycles_of_table(
    path: Path,
    profile: Profile,
    *,
    item: Item = Item.OTHER,
    read: Reader = read_recording,
    progress: Progress = unwatched,
) -> CohortCycles:
    """A row is a recording if there is a `file` column, and else a cycle; of `item`, unless a column says."""
    cells = read_cells(path, expected=["patient"])
    rows, order, notes = _rows_by_visit(cells)
    weights_kg = _of_visits(cells, rows, "weight_kg", "weight")
    if any(weight_kg is not None and weight_kg <= 0 for weight_kg in weights_kg):
        raise BadInput(f"{cells.source} has a weight of 0 kg or less. Correct or empty it.")
    if cells.find("file") is None:
        found = _ready_cycles(cells, rows, item, progress)
        found = found if any(weights_kg) else replace(found, load_scale=LoadScale.AS_GIVEN)
    else:
        names, cut = cells.texts("file"), []
        for index, (own, weight_kg) in enumerate(zip(rows.values(), weights_kg, strict=True)):
            progress(index / len(rows))
            cut.append(_cut(read([path.parent / names[row] for row in own]), profile, weight_kg))
        found = CohortCycles(cut, [])
    # Once any recording says that it is in newtons, those that do not are not taken to be.
    if any(weights_kg) and not any(each.body_weight_n for each in found.visits):
        weighed = [
            replace(each, body_weight_n=weight_kg and weight_kg * GRAVITY_M_PER_S2)
            for each, weight_kg in zip(found.visits, weights_kg, strict=True)
        ]
        found = replace(found, visits=weighed)
    simulated = "simulated" in _texts(cells, "data")
    visits = [
        replace(cycles, patient=patient, visit=visit, simulated=simulated or cycles.simulated)
        for cycles, (patient, visit) in zip(found.visits, rows, strict=True)
    ]
    return replace(found, visits=visits, facts=_facts(cells, rows, order), notes=[*found.notes, *notes])


def _cut(recording: Recording, profile: Profile, weight_kg: float | None = None) -> VisitCycles:
    cycles = cut_cycles(Trials(recording), Options(Side.RIGHT, profile), weight_kg=weight_kg)
    return replace(cycles, affected=None)


def _texts(cells: Cells, *names: str) -> list[str]:
    column = cells.find(*names)
    return [""] * len(cells.rows) if column is None else cells.texts(column)


def _rows_by_visit(cells: Cells) -> tuple[_Rows, list[str], list[str]]:
    """Also the visits in order of time, and a note if that is a guess."""
    if not cells.rows:
        raise BadInput(f"{cells.source} has no rows under its header. Export it again.")
    patients, ids = _texts(cells, *_PATIENT, "file"), _texts(cells, "id")
    if cells.find(*_PATIENT) is None and len(set(ids)) < len(ids) and any(ids):  # Else it numbers the rows.
        patients = ids
    column = cells.find(*_VISIT)
    visits, order, notes = ([""] * len(patients), [], []) if column is None else ordered_visits(cells, column)
    for name, texts in (("patient", patients), ("visit", visits)):
        if any(texts) and not all(texts):
            line = cells.line_numbers[texts.index("")]
            raise BadInput(f"Line {line} of {cells.source} has no {name}. Fill it in, or remove the line.")
    rows = defaultdict(list)
    for row, place in enumerate(zip(patients, visits, strict=True)):
        rows[place].append(row)
    return rows, order, notes


def _of_visits(cells: Cells, rows: _Rows, *names: str) -> list[float | None]:
    """A column that has one number for each visit, on any of its rows."""
    if (column := cells.find(*names)) is None:
        return [None] * len(rows)
    numbers, values = cells.numbers(column), []
    for own in rows.values():
        given = set(numbers[own][np.isfinite(numbers[own])].tolist())
        if len(given) > 1:
            raise BadInput(
                f"The visit on line {cells.line_numbers[own[0]]} of {cells.source} has more than one "
                f"{cells.names[column]}. Tell visits apart with a date or visit column."
            )
        values.append(next(iter(given), None))
    return values


def _facts(cells: Cells, rows: _Rows, order: list[str]) -> list[VisitFacts]:
    """Visits with no date are taken as evenly spaced."""
    diagnoses, groups = _texts(cells, "diagnosis", "disease_type"), _texts(cells, "group")
    measured_m = dict(zip(rows, _of_visits(cells, rows, TWO_MINUTE_WALK, "2mwt_m"), strict=True))
    by_patient, facts = defaultdict(list), {}
    for patient, visit in rows:
        by_patient[patient].append(visit)
    for patient, visits in by_patient.items():
        in_order = sorted(visits, key=["", *order].index)
        days = {visit: date.fromordinal(index) for index, visit in enumerate(in_order, 1)}
        if all(map(is_date, visits)):
            days = {visit: date.fromisoformat(visit) for visit in visits}
        known_m = {days[visit]: m for visit in visits if (m := measured_m[patient, visit]) is not None}
        first_m, at_visit_m = walks_at_visits(list(days.values()), known_m)
        own = [row for visit in visits for row in rows[patient, visit]]
        diagnosis, group = (_of_patient(cells, texts, own) for texts in (diagnoses, groups))
        for visit in visits:
            facts[patient, visit] = VisitFacts(diagnosis, group, first_m, at_visit_m.get(days[visit]))
    return [facts[place] for place in rows]


def _of_patient(cells: Cells, texts: list[str], own: list[int]) -> str:
    given = {normalize("NFKC", texts[row]).casefold(): texts[row] for row in own if texts[row]}
    if len(given) > 1:
        raise BadInput(
            f"The patient on line {cells.line_numbers[own[0]]} of {cells.source} is both "
            f"{' and '.join(list(given.values())[:2])}. "
            "Give each patient one, and name them in a patient column."
        )
    return next(iter(given.values()), "")


def _ready_cycles(cells: Cells, rows: _Rows, usual: Item, progress: Progress) -> CohortCycles:
    curves = _point_columns(cells)
    points = _points(cells, [column for each in curves for column in each], progress)
    items = [
        _item(text, line, cells.source) or usual
        for text, line in zip(_texts(cells, "item"), cells.line_numbers, strict=True)
    ]
    sides = [_SIDES.get(text.casefold()) for text in _texts(cells, "side", "leg")]
    widths = {
        item: _width(points[[each is item for each in items]], item, cells.source)
        for item in dict.fromkeys(items)
    }
    _require_one_unit(cells, items)
    is_whole = [np.isfinite(points[row, : widths[item]]).all() for row, item in enumerate(items)]
    visits = []
    for own in rows.values():
        whole = {item: [row for row in own if items[row] is item and is_whole[row]] for item in widths}
        cycles = {
            item: Cycles(points[kept, : widths[item]], tuple(sides[row] for row in kept))
            for item, kept in whole.items()
            if kept
        }
        visits.append(VisitCycles(cycles))
    broken = len(is_whole) - sum(is_whole)
    notes = [f"Cycles left out for an empty cell: {broken}."] if broken else []
    if len(curves) > 1 and Item.LOAD not in widths:
        notes.append(
            f"Each row holds {len(curves)} curves, which were joined end to end as if they were one cycle. "
            "To cluster them apart, give each a row of its own, with an item column."
        )
    return CohortCycles(visits, [], list(widths), are_cut=False, notes=notes)


def _require_one_unit(cells: Cells, items: list[Item]) -> None:
    units: dict[Item, str] = {}
    for item, unit, line in zip(items, _texts(cells, "unit", "units"), cells.line_numbers, strict=True):
        if unit and units.setdefault(item, unit).casefold() != unit.casefold():
            raise BadInput(
                f"Line {line} of {cells.source} has the {item.words} in {unit}, and earlier lines in "
                f"{units[item]}. Convert them to one unit."
            )


def _point_columns(cells: Cells) -> list[list[int]]:
    """For each curve, in the order of their numbers. A stray `berg_t0` is not a point."""
    by_curve = defaultdict(list)
    for column, name in enumerate(cells.names):
        if found := _POINT_NAME.fullmatch(name):
            by_curve[found["curve"].casefold()].append((float(found["place"]), column))
    curves = [
        [column for _, column in (sorted(each) if len(dict(each)) == len(each) else each)]
        for each in by_curve.values()
        if len(each) >= _LEAST_POINTS
    ]
    if not curves or cells.find("time") is not None:
        raise BadInput(
            f"{cells.source} is no table of cycles. That has a row for each cycle, with its points in "
            "columns such as p0 to p100; or a row for each recording, with a file column."
        )
    return curves


def _points(cells: Cells, columns: list[int], progress: Progress) -> Floats:
    points = np.empty((len(cells.rows), len(columns)))
    for index, column in enumerate(columns):
        progress(index / len(columns))
        points[:, index] = cells.numbers(column)
    if (np.abs(points) > 1e100).any():
        raise BadInput(f"{cells.source} has a number too large to be a measurement. Correct or empty it.")
    return points


def _item(text: str, line: int, source: str) -> Item | None:
    try:
        return Item(text.casefold().replace(" ", "_")) if text else None
    except ValueError:
        raise BadInput(
            f"Line {line} of {source} has the item {text[:40]!r}; choose from {', '.join(Item)}."
        ) from None


def _width(points: Floats, item: Item, source: str) -> int:
    """Up to the last column that any of the item's rows fills."""
    width = int(np.flatnonzero(np.isfinite(points).any(axis=0)).max(initial=-1)) + 1
    if width < _LEAST_POINTS:
        raise BadInput(
            f"The {item.words} in {source} has {width} points a cycle; {_LEAST_POINTS} are needed."
        )
    if item is Item.LOAD and (width % len(LOAD_CURVES) or width < _LEAST_POINTS * len(LOAD_CURVES)):
        raise BadInput(
            f"The load in {source} has {width} points a cycle. It needs four curves of one length: "
            f"{', '.join(LOAD_CURVES)}."
        )
    return width
