"""A table as a dataset: with a row for each patient or visit, a row for each score, or a column a group."""

import re
from collections import Counter
from collections.abc import Sequence
from math import isnan

from algorithms.clinical.measures import Value
from algorithms.errors import BadInput
from app.services.treatment.dataset import Column, Dataset, Row
from app.services.treatment.table_columns import only_rows, read_columns
from app.services.treatment.visit_order import ordered_visits
from devices.files.cells import Cells
from devices.files.dates import is_date
from devices.files.layout import filled_width
from devices.files.numerals import MISSING, is_number

PATIENT_NAMES = ("patient", "subject", "participant", "patient_id", "subject_id", "id", "code", "case")
VISIT_NAMES = (
    "date",
    "visit",
    "timepoint",
    "time_point",
    "session",
    "occasion",
    "week",
    "day",
    "phase",
    "time",
)
COUNT_NAMES = ("count", "counts", "frequency", "freq", "n")
ROW, COLUMN, VALUE = "stacked.row", "stacked.column", "stacked.value"
"""The columns of a stacked table."""
_MOST_SCHEDULED = 8
_TOTAL = re.compile(r"(grand |row |column )?(totals?|sum)", re.I)
_SUMMARY = re.compile(rf"{_TOTAL.pattern}|(mean|average|median)\b.*|s\.?d\.?", re.I)


def dataset_of_table(cells: Cells, patient: int | None = None, visit: int | None = None) -> Dataset:
    """`patient` and `visit` are columns, counted from 0. Without `patient`, each row is another patient."""
    _require_rows(cells)
    if visit is not None and patient is None:
        raise BadInput("Visits can only be followed if a column names the patient. Say which one does.")
    cells, simulated, notes = _without_strays(cells, patient)
    who = [f"line {number}" for number in cells.line_numbers] if patient is None else cells.texts(patient)
    when, visits, order_notes = ([""] * len(who), [], []) if visit is None else ordered_visits(cells, visit)
    columns, faults, values = read_columns(cells)
    rows = [Row(*row) for row in zip(who, values, when, strict=True) if visit is None or row[2]]
    if undated := len(who) - len(rows):
        notes.append(f"Rows left out because they name no visit: {undated}.")
    if visit is not None:
        place = {name: index for index, name in enumerate(visits)}
        rows = _one_a_visit(sorted(rows, key=lambda row: place[row.visit]))
    source = f"The data were read from the table {cells.source}."
    scheduled = bool(visits) and not is_date(visits[0]) and len(visits) <= _MOST_SCHEDULED
    return Dataset(
        source, columns, tuple(rows), tuple(visits), simulated, (*notes, *order_notes), faults, scheduled
    )


def stacked(cells: Cells, chosen: Sequence[int] = (), label: int | None = None) -> Dataset:
    """A row for each number of the chosen columns, or of all that hold numbers, with its row and column."""
    _require_rows(cells)
    everything = [
        at for at in range(len(cells.names)) if at != label and not _TOTAL.fullmatch(cells.names[at])
    ]
    chosen = chosen or [
        at for at in everything if holds_numbers(cells, at) and at != cells.find(*PATIENT_NAMES)
    ]
    label = next((at for at in everything if at not in chosen), None) if label is None else label
    cells, simulated, notes = _without_strays(cells, None)
    rows = []
    for at in chosen:
        # In columns side by side, empty cells at the foot are only the shorter group's end.
        length = filled_width(cells.texts(at)) if label is None else len(cells.rows)
        for index, number in enumerate(cells.numbers(at).tolist()[:length]):
            line = f"line {cells.line_numbers[index]}"
            values: dict[str, Value] = {} if isnan(number) else {VALUE: number}
            values |= {ROW: (label is not None and cells.rows[index][label]) or line, COLUMN: cells.names[at]}
            rows.append(Row(f"{line}, {cells.names[at]}", values))
    columns = (
        Column(COLUMN, "Column"),
        Column(ROW, "Row" if label is None else cells.names[label]),
        Column(VALUE, "Value", numeric=True),
    )
    names = ", ".join(cells.names[at] for at in chosen)
    source = f"The data were read from the table {cells.source}, from the columns {names}."
    return Dataset(source, {each.key: each for each in columns}, tuple(rows), (), simulated, tuple(notes))


def holds_numbers(cells: Cells, column: int) -> bool:
    """Mostly, so that a slip in one cell is reported as that and does not turn numbers into categories."""
    filled = [text for text in cells.texts(column) if text.lower() not in MISSING]
    return 2 * sum(map(is_number, filled)) >= len(filled)


def guess_patient_and_visit(cells: Cells) -> tuple[int | None, int | None]:
    """By the columns' names; a visit only if some patient has more than one row."""
    patient = cells.find(*PATIENT_NAMES)
    repeats = patient is not None and len(set(cells.texts(patient))) < len(cells.rows)
    return patient, cells.find(*VISIT_NAMES) if repeats else None


def _require_rows(cells: Cells) -> None:
    if not cells.rows:
        raise BadInput(f"{cells.source} has names but no rows under them. Export it again.")
    if twice := [name for name, count in Counter(cells.names).items() if count > 1]:
        raise BadInput(f"{cells.source} has two columns called {twice[0]}. Rename or remove one.")


def _without_strays(cells: Cells, patient: int | None) -> tuple[Cells, bool, list[str]]:
    """Also whether the rest is simulated, and what was left out."""
    mark = cells.find("simulated", "data")
    marks = ("simulated",) if cells.find("simulated") is None else ("simulated", "yes", "true", "1")
    simulated = [mark is not None and row[mark].lower() in marks for row in cells.rows]
    kept, reasons = [], Counter[str]()
    for index, row in enumerate(cells.rows):
        if _SUMMARY.fullmatch(row[0]) and index >= len(cells.rows) - 3:
            reasons["they sum up other rows"] += 1
        elif patient is not None and not row[patient]:
            reasons["they name no patient"] += 1
        elif simulated[index] and not all(simulated):
            reasons["they are simulated and the others are real"] += 1
        else:
            kept.append(index)
    rest = only_rows(cells, kept)
    return rest, all(simulated), [f"Rows left out because {why}: {count}." for why, count in reasons.items()]


def _one_a_visit(rows: list[Row]) -> list[Row]:
    """Joins the rows of one patient's visit. Values that contradict each other are not chosen between."""
    joined: dict[tuple[str, str], Row] = {}
    for row in rows:
        visit = joined.setdefault((row.who, row.visit), Row(row.who, {}, row.visit))
        for key, value in row.values.items():
            if key in visit.unusable or visit.values.setdefault(key, value) != value:
                visit.values.pop(key, None)
                visit.unusable[key] = "Different values for one visit"
    return list(joined.values())
