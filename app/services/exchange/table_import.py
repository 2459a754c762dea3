"""Importing a table of scores: a preview of what each row would do, then all of it or nothing."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from math import isclose
from pathlib import Path
from unicodedata import normalize
from uuid import UUID

from algorithms.clinical.measures import Value
from algorithms.errors import BadInput
from app.records import merging
from app.records.audit import Action, log
from app.records.clinic import Clinic
from app.records.measurements import Measurement
from app.records.patients import Patient, save_patient
from app.services.exchange.score_table import (
    SPELLINGS_SETTING,
    Problem,
    ScoreRow,
    ScoreTable,
    line_list,
    read_score_table,
    value_text,
)
from app.services.measures import load_catalog, measurement_of
from devices.files.questions import NO_ANSWERS, Answers


class Fate(StrEnum):
    NEW = "new"
    PRESENT = "present"
    """In the record already, or on an earlier line."""
    SUPERSEDED = "superseded"
    """Was in the record, and has since been corrected or withdrawn. It does not come back."""
    DIFFERS = "differs"
    """The record has another value for that day."""


class OnDifference(StrEnum):
    KEEP = "keep"
    REPLACE = "replace"
    """As a correction, which keeps the earlier value."""


@dataclass(frozen=True, slots=True)
class PlannedRow:
    row: ScoreRow
    fate: Fate
    recorded: Measurement | None = None
    """The value that counts for that day now."""


@dataclass(frozen=True)
class TablePlan:
    table: ScoreTable
    rows: tuple[PlannedRow, ...]
    new_patients: tuple[str, ...]
    """Their codes."""
    problems: tuple[Problem, ...]
    warnings: tuple[str, ...]

    def count(self, fate: Fate) -> int:
        return sum(each.fate is fate for each in self.rows)

    def require_sound(self) -> None:
        if self.problems:
            first, lines = self.problems[0], sorted({each.line for each in self.problems})
            more = f" Lines to correct: {line_list(lines)}." if len(lines) > 1 else ""
            raise BadInput(f"Nothing was imported from {self.table.name}. {first}{more}")


def preview_table(clinic: Clinic, path: Path, answers: Answers = NO_ANSWERS) -> TablePlan:
    """Writes nothing. Raises `Ambiguous` for what the file leaves open, such as the order of 03/04/2026."""
    table = read_score_table(path, load_catalog(clinic), answers)
    with clinic.database.reading() as session:
        return _plan(merging.ScoreBook(session), table)


def import_table(clinic: Clinic, plan: TablePlan, on_difference: OnDifference | None = None) -> None:
    """In one transaction, and only if the plan still holds."""
    plan.require_sound()
    differing = [each.row.line for each in plan.rows if each.fate is Fate.DIFFERS]
    if differing and on_difference is None:
        raise BadInput(
            "Nothing was imported: the record has another value for the same day on line "
            f"{line_list(differing)} "
            f"of {plan.table.name}. Say which counts, with --on-difference keep or replace."
        )
    with clinic.database.writing() as session:
        book = merging.ScoreBook(session)
        if _plan(book, plan.table) != plan:
            raise BadInput(
                "The record has changed since the preview, so nothing was imported. Open the file again."
            )
        taken: defaultdict[str, list[PlannedRow]] = defaultdict(list)
        for each in plan.rows:
            if each.fate is Fate.NEW or (each.fate is Fate.DIFFERS and on_difference is OnDifference.REPLACE):
                taken[each.row.patient].append(each)
        ids = book.patient_ids
        for code, rows in taken.items():
            if code not in ids:
                save_patient(session, patient := Patient(code, code, simulated=rows[0].row.simulated))
                ids[code] = patient.id
            days = {each.row.day for each in rows}
            visits = book.visits(ids[code], days)
            book.add([_measurement(each, visits) for each in rows])
            log(
                session,
                Action.IMPORTED,
                f"scores of {min(days)} to {max(days)} (values: {len(rows)})",
                ids[code],
            )
        book.add_missing(SPELLINGS_SETTING, plan.table.spellings)
        log(session, Action.IMPORTED, f"a table of scores (values: {sum(map(len, taken.values()))})")


def _measurement(planned: PlannedRow, visits: dict[date, UUID]) -> Measurement:
    new = measurement_of(visits[planned.row.day], planned.row.measure, planned.row.value)
    return replace(new, replaces_id=planned.recorded.id) if planned.recorded else new


def _plan(book: merging.ScoreBook, table: ScoreTable) -> TablePlan:
    ids = book.patient_ids
    lookalikes = {_likeness(code): code for code in ids}
    by_patient: defaultdict[str, list[ScoreRow]] = defaultdict(list)
    for row in table.rows:
        by_patient[row.patient].append(row)
    planned, problems = [], list(table.problems)
    for code, rows in by_patient.items():
        if code not in ids and (other := lookalikes.get(_likeness(code))):
            advice = (
                f"“{code}” is not in the record, but “{other}” is. Write that, or a clearly different code."
            )
            problems += [Problem(row.line, advice) for row in rows]
            continue
        history = _History(book, ids.get(code), simulated=rows[0].simulated)
        for row in rows:
            try:
                planned.append(history.plan(row))
            except BadInput as error:
                problems.append(Problem(row.line, str(error)))
    new_patients = tuple(code for code in by_patient if code not in ids and _likeness(code) not in lookalikes)
    counts = Counter(map(_likeness, new_patients))
    alike = [code for code in new_patients if counts[_likeness(code)] > 1]
    warnings = [f"Codes that look alike but make separate patients: {', '.join(alike)}."] if alike else []
    if not (table.rows or problems):
        warnings.append(f"{table.name} holds no values.")
    planned.sort(key=lambda each: each.row.line)
    return TablePlan(
        table, tuple(planned), new_patients, tuple(sorted(set(problems))), (*table.warnings, *warnings)
    )


class _History:
    """One patient's values, in the record and on the lines so far."""

    def __init__(self, book: merging.ScoreBook, patient_id: UUID | None, *, simulated: bool) -> None:
        self._born, self._simulated = book.birth_and_marking(patient_id) if patient_id else (None, simulated)
        stored = book.measurements(patient_id) if patient_id else []
        self._replaced = {each.replaces_id for _, each in stored}
        self._stored: defaultdict[tuple[date, str], list[Measurement]] = defaultdict(list)
        for day, each in stored:
            self._stored[day, each.measure].append(each)
        self._read: dict[tuple[date, str], ScoreRow] = {}

    def plan(self, row: ScoreRow) -> PlannedRow:
        if self._born and row.day < self._born:
            raise BadInput(f"The date {row.day} comes before the birth of {row.patient}. Check both.")
        if row.simulated and not self._simulated:
            raise BadInput(f"The value is simulated, but {row.patient} is a real patient. Remove the row.")
        first = self._read.setdefault((row.day, row.measure), row)
        if not _same(first.value, row.value):
            raise BadInput(
                f"{row.measure} of {row.patient} on {row.day} is {value_text(row.value)} here and "
                f"{value_text(first.value)} on line {first.line}. Keep one."
            )
        ever = self._stored.get((row.day, row.measure), [])
        standing = [each for each in ever if each.id not in self._replaced and each.value is not None]
        recorded = standing[-1] if standing else None
        if first is not row or (recorded and _same(recorded.value, row.value)):
            return PlannedRow(row, Fate.PRESENT, recorded)
        if any(_same(each.value, row.value) for each in ever):
            return PlannedRow(row, Fate.SUPERSEDED, recorded)
        return PlannedRow(row, Fate.DIFFERS if recorded else Fate.NEW, recorded)


def _same(one: Value | None, other: Value) -> bool:
    """A spreadsheet keeps 15 digits, and saves fewer to text."""
    if isinstance(one, float) and isinstance(other, float):
        return isclose(one, other, rel_tol=1e-8)
    return one == other


def _likeness(code: str) -> str:
    """Spreadsheets drop leading zeros, and people vary the case."""
    plain = "".join(normalize("NFKC", code).casefold().split())
    return plain.lstrip("0") if plain.isdecimal() else plain
