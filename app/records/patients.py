"""Patients and their visits."""

from dataclasses import asdict, dataclass, field, fields
from datetime import date
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import select
from sqlalchemy.orm import Session

from algorithms.errors import BadInput
from algorithms.roles import Side
from app.records.audit import Action, changes_between, log
from app.records.database import Database
from app.records.search import fold, index_patient, matching
from app.records.tables import PatientRow, VisitRow

SEXES = ("female", "male", "other")
HEIGHT_RANGE_CM = (40, 250)
WEIGHT_RANGE_KG = (2, 400)


@dataclass(frozen=True)
class Patient:
    code: str
    name: str
    birth_date: date | None = None
    sex: str | None = None
    height_cm: float | None = None
    weight_kg: float | None = None
    diagnosis: str = ""
    onset: date | None = None
    affected_side: Side | None = None
    simulated: bool = False
    archived: bool = False
    id: UUID = field(default_factory=uuid4)
    group: str = ""
    """A study arm or a programme, by which a cohort is chosen and compared."""

    def age_years(self, on: date) -> int | None:
        born = self.birth_date
        return None if born is None else on.year - born.year - ((on.month, on.day) < (born.month, born.day))


@dataclass(frozen=True)
class Visit:
    id: UUID
    patient_id: UUID
    day: date


class Patients:
    def __init__(self, database: Database) -> None:
        self._database = database

    def save(self, patient: Patient) -> Patient:
        """Add the patient, or update the one with this id. Archiving is such an update."""
        with self._database.writing() as session:
            save_patient(session, patient)
        return patient

    def get(self, patient_id: UUID) -> Patient:
        with self._database.reading() as session:
            return _patient(session.get_one(PatientRow, patient_id))

    def with_code(self, code: str) -> Patient | None:
        """Archived or not."""
        with self._database.reading() as session:
            row = session.scalar(select(PatientRow).filter_by(code=code))
            return _patient(row) if row else None

    def search(self, words: str = "", *, archived: bool = False, limit: int = 200) -> list[Patient]:
        """Patients whose name, code or diagnosis holds every word, in any case, accents aside."""
        # Plain columns, since a mapped row costs several times as much to make.
        columns = (getattr(PatientRow, each.name) for each in fields(Patient))
        query = select(*columns).filter_by(archived=archived).order_by(PatientRow.search_text).limit(limit)
        with self._database.reading() as session:
            rows = session.execute(query.where(*matching(session, words))).all()
        return [_patient_of(row._asdict()) for row in rows]

    def everyone(self) -> list[Patient]:
        """Archived or not, by code."""
        with self._database.reading() as session:
            return [_patient(row) for row in session.scalars(select(PatientRow).order_by(PatientRow.code))]

    def visit_on(self, patient_id: UUID, day: date) -> Visit:
        """The patient's visit of that day, opened if there is none yet."""
        with self._database.writing() as session:
            return open_visit(session, patient_id, day)

    def visits(self, patient_id: UUID) -> list[Visit]:
        """Newest first."""
        query = select(VisitRow).filter_by(patient_id=patient_id).order_by(VisitRow.day.desc())
        with self._database.reading() as session:
            return [Visit(row.id, patient_id, row.day) for row in session.scalars(query)]


def save_patient(session: Session, patient: Patient) -> None:
    """`Patients.save`, within a larger transaction."""
    _validate(patient)
    same_code = select(PatientRow).where(PatientRow.code == patient.code, PatientRow.id != patient.id)
    if holder := session.scalar(same_code):
        whose = "an archived patient" if holder.archived else "another patient"
        raise BadInput(f"The code {patient.code} belongs to {whose}. Choose a different code.")
    _log_change(session, patient)
    search_text = fold(f"{patient.name} {patient.code} {patient.diagnosis}")
    session.merge(PatientRow(**asdict(patient), search_text=search_text))
    index_patient(session, patient.id, search_text)


def open_visit(session: Session, patient_id: UUID, day: date) -> Visit:
    """`Patients.visit_on`, within a larger transaction."""
    row = session.scalar(select(VisitRow).filter_by(patient_id=patient_id, day=day))
    if row is None:
        session.add(row := VisitRow(id=uuid4(), patient_id=patient_id, day=day))
    return Visit(row.id, patient_id, day)


def _log_change(session: Session, patient: Patient) -> None:
    earlier = session.get(PatientRow, patient.id)
    if earlier is None:
        log(session, Action.ADDED, "patient", patient.id)
        return
    changes = changes_between(asdict(_patient(earlier)), asdict(patient))
    if changes.pop("archived", None):
        log(session, Action.ARCHIVED if patient.archived else Action.UNARCHIVED, "patient", patient.id)
    if changes:
        log(session, Action.CHANGED, "patient", patient.id, changes)


def _validate(patient: Patient) -> None:
    if not patient.code.strip():
        raise BadInput("The patient has no code. Enter the one that your clinic uses.")
    if not patient.name.strip():
        raise BadInput("The patient has no name. Enter a name or initials.")
    if patient.sex not in (None, *SEXES):
        raise BadInput(f"Sex is {patient.sex!r}; choose from {', '.join(SEXES)}.")
    for what, value, (least, most), unit in (
        ("Height", patient.height_cm, HEIGHT_RANGE_CM, "cm"),
        ("Weight", patient.weight_kg, WEIGHT_RANGE_KG, "kg"),
    ):
        if value is not None and not least <= value <= most:
            raise BadInput(f"{what} is {value:g} {unit}; enter a value from {least} to {most} {unit}.")
    for what, day in (("birth date", patient.birth_date), ("onset", patient.onset)):
        if day and day > date.today():
            raise BadInput(f"The {what} {day} lies in the future. Check the year.")
    if patient.birth_date and patient.onset and patient.onset < patient.birth_date:
        raise BadInput(f"The onset {patient.onset} comes before the birth date. Check both.")


def _patient(row: PatientRow) -> Patient:
    return _patient_of({column.name: getattr(row, column.name) for column in fields(Patient)})


def _patient_of(values: dict[str, Any]) -> Patient:
    values["affected_side"] = Side(side) if (side := values["affected_side"]) else None
    return Patient(**values)
