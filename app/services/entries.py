"""Entering, correcting and withdrawing a visit's measures.

A visit has one value of each measure. Entering it again corrects it, and the earlier value is kept.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any
from uuid import UUID

from algorithms.clinical.timed_tests import Timing, work_out
from algorithms.errors import BadInput
from algorithms.plain_data import from_plain, to_plain
from app.records.clinic import Clinic
from app.records.measurements import Measurement, MeasurementEntry, add_measurement, standing_at
from app.records.patients import Patient, open_visit
from app.services.measures import load_catalog, measurement_of


@dataclass(frozen=True)
class Entry:
    """A value as it stands, and those that it replaced. A withdrawn one has no value."""

    day: date
    current: Measurement
    earlier: tuple[MeasurementEntry, ...]
    """Newest first."""

    @property
    def timing(self) -> Timing | None:
        plain = self.current.details.get("timing")
        return from_plain(Timing, plain) if plain else None


def enter(
    clinic: Clinic,
    patient: Patient,
    day: date,
    given: Mapping[str, object],
    note: str = "",
    details: dict[str, Any] | None = None,
) -> None:
    """Values by measure, all or none. None withdraws the visit's value, if it has one."""
    if day > date.today() or (patient.birth_date and day < patient.birth_date):
        raise BadInput(
            f"The visit of {day} lies in the future, or before the patient's birth. Check the day."
        )
    catalog = load_catalog(clinic)
    values = {key: None if each is None else catalog[key].parse(each) for key, each in given.items()}
    with clinic.database.writing() as session:
        visit = open_visit(session, patient.id, day)
        standing = standing_at(session, visit.id)
        if not any(values[key] is not None or key in standing for key in values):
            raise BadInput("Nothing was entered. Enter at least one value.")
        for key, value in values.items():
            withdrawal = Measurement(visit.id, key, note=note.strip())
            latest, *doubles = standing.get(key, [None])
            new = withdrawal
            if value is not None:
                new = replace(measurement_of(visit.id, key, value), note=note.strip(), details=details or {})
            if latest is None and value is None:
                continue
            if (
                latest
                and (latest.value, latest.details) == (value, new.details)
                and new.note in ("", latest.note)
            ):
                continue
            add_measurement(session, replace(new, replaces_id=latest.id if latest else None))
            for double in filter(None, doubles):
                add_measurement(session, Measurement(visit.id, key, note=new.note, replaces_id=double.id))


def enter_items(
    clinic: Clinic, patient: Patient, day: date, key: str, scores: Sequence[int | None], note: str = ""
) -> None:
    total = load_catalog(clinic)[key].total(scores)
    enter(clinic, patient, day, {key: total}, note, {"items": list(scores)})


def enter_timing(clinic: Clinic, patient: Patient, day: date, timing: Timing, note: str = "") -> None:
    """A test's measures change together, so that a speed never outlives the time that it came from."""
    values = dict.fromkeys(timing.test.keys) | work_out(timing).values
    enter(clinic, patient, day, values, note, {"timing": to_plain(timing)})


def withdraw(clinic: Clinic, patient: Patient, entry: Entry, reason: str) -> None:
    """One measure of a timed test takes the others with it."""
    if not reason.strip():
        raise BadInput("A withdrawal needs its reason. Say what was wrong.")
    keys = entry.timing.test.keys if entry.timing else (entry.current.measure,)
    enter(clinic, patient, entry.day, dict.fromkeys(keys), reason)


def entries_of(clinic: Clinic, patient_id: UUID) -> list[Entry]:
    """Newest first, withdrawn ones included."""
    stored = {
        each.measurement.id: each for each in clinic.measurements.of_patient(patient_id, with_replaced=True)
    }
    replaced = {each.measurement.replaces_id for each in stored.values()}

    def earlier(measurement: Measurement) -> tuple[MeasurementEntry, ...]:
        before = stored.get(measurement.replaces_id) if measurement.replaces_id else None
        return (before, *earlier(before.measurement)) if before else ()

    return [
        Entry(each.day, each.measurement, earlier(each.measurement))
        for each in stored.values()
        if each.measurement.id not in replaced
    ]
