"""Choosing a cohort from the record, and saying who was left out and why."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from uuid import UUID

from algorithms.errors import BadInput
from app.records.clinic import Clinic
from app.records.cohort_visits import all_visits
from app.records.patients import Patient, Visit


@dataclass(frozen=True)
class Criteria:
    diagnoses: tuple[str, ...] = ()
    """Any of these, in any case; none admits all. Likewise `groups`."""
    groups: tuple[str, ...] = ()
    first_day: date | None = None
    last_day: date | None = None
    least_visits: int = 1
    """Within the dates."""
    simulated: bool = False
    """A cohort holds simulated patients or real ones, never both."""
    with_archived: bool = True
    """Leaving out the discharged would leave out those whose treatment has ended."""

    @property
    def description(self) -> str:
        parts = (
            "simulated patients" if self.simulated else "patients",
            self.diagnoses and f"diagnosis {' or '.join(each or 'not given' for each in self.diagnoses)}",
            self.groups and f"group {' or '.join(each or 'not given' for each in self.groups)}",
            self.first_day and f"visits from {self.first_day}",
            self.last_day and f"visits until {self.last_day}",
            f"{self.least_visits} or more visits",
            "archived ones included" if self.with_archived else "archived ones left out",
        )
        return ", ".join(str(part) for part in parts if part)


@dataclass(frozen=True)
class Member:
    patient: Patient
    visits: tuple[Visit, ...]
    """Those within the dates, oldest first."""


@dataclass(frozen=True)
class LeftOut:
    patient: Patient
    reason: str


@dataclass(frozen=True)
class Cohort:
    """Simulated recordings of a real patient do not belong in it: whoever reads recordings checks that."""

    criteria: Criteria = Criteria()
    members: tuple[Member, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    table: Path | None = None
    """If set, the cohort is whoever this file holds, and has no members in the record."""

    @property
    def simulated(self) -> bool:
        return self.criteria.simulated

    @property
    def visit_count(self) -> int:
        return sum(len(member.visits) for member in self.members)

    @property
    def methods(self) -> str:
        """How it was chosen, for a methods paragraph."""
        if self.table:
            return f"The data were read from the table {self.table.name}."
        return (
            f"The cohort was chosen from the clinic's record ({self.criteria.description}). "
            f"Patients included: {len(self.members)}; their visits: {self.visit_count}; "
            f"patients left out: {len(self.left_out)}."
        )


def choose_cohort(clinic: Clinic, criteria: Criteria) -> Cohort:
    first, last = criteria.first_day or date.min, criteria.last_day or date.max
    if first > last:
        raise BadInput(f"The first day {first} comes after the last, {last}. Check both.")
    visits: defaultdict[UUID, list[Visit]] = defaultdict(list)
    for visit in all_visits(clinic.database):
        if first <= visit.day <= last:
            visits[visit.patient_id].append(visit)
    members, left_out = [], []
    for patient in clinic.patients.everyone():
        if reason := _reason_to_leave_out(patient, len(visits[patient.id]), criteria):
            left_out.append(LeftOut(patient, reason))
        else:
            members.append(Member(patient, tuple(visits[patient.id])))
    return Cohort(criteria, tuple(members), tuple(left_out))


def _reason_to_leave_out(patient: Patient, visit_count: int, criteria: Criteria) -> str:
    if patient.simulated != criteria.simulated:
        return "Simulated patient" if patient.simulated else "Real patient, in a simulated cohort"
    if patient.archived and not criteria.with_archived:
        return "Archived"
    if not _is_among(patient.diagnosis, criteria.diagnoses):
        return "Another diagnosis" if patient.diagnosis else "No diagnosis given"
    if not _is_among(patient.group, criteria.groups):
        return "Another group" if patient.group else "In no group"
    if visit_count < criteria.least_visits:
        when = " within the dates" if criteria.first_day or criteria.last_day else ""
        return f"Fewer than {criteria.least_visits} visits{when}" if visit_count else f"No visit{when}"
    return ""


def _is_among(text: str, wanted: tuple[str, ...]) -> bool:
    return not wanted or text.strip().casefold() in (each.strip().casefold() for each in wanted)
