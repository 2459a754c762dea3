"""Adding another clinic's de-identified file to the record, without duplicates.

The whole file is checked before anything is written. It then goes in by many short transactions, since one
long one would hold up a recording that is being made; importing it again finishes one that was cut short.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any
from uuid import UUID

import numpy as np

from algorithms.cohort.progress import Progress, part_of, unwatched
from algorithms.plain_data import from_plain, to_plain
from algorithms.recording import Channel, Recording
from app.records import merging
from app.records.audit import Action, log
from app.records.clinic import Clinic
from app.records.measurements import Measurement
from app.records.patients import Patient, save_patient
from app.records.results import Result
from app.services.exchange._coarsening import Disguise
from app.services.exchange._pool_checks import checked, entries_of
from app.services.exchange._pool_file import (
    PooledMeasurement,
    PooledPatient,
    PooledRecording,
    PooledResult,
    PoolReader,
    reading_pool,
)
from app.services.exchange._sifting import Malformed
from app.services.exchange.pooled import is_pooled, pooled_key

_YEAR_DAYS = 365.25
_RECORDING_NOTE = "From another clinic's de-identified file; its date is shifted."


@dataclass
class PoolImport:
    """Patients are counted by what the file makes of them, and the rest only if it is new here."""

    new_patients: int = 0
    updated_patients: int = 0
    unchanged_patients: int = 0
    own_patients: int = 0
    """This clinic's own, come back. They are passed over."""
    erased_patients: int = 0
    """Erased here, and so passed over."""
    measurements: int = 0
    results: int = 0
    recordings: int = 0
    warnings: tuple[str, ...] = ()

    @property
    def changes_record(self) -> bool:
        return bool(self.new_patients or self.updated_patients)


@dataclass(frozen=True)
class _Arrival:
    """What is new of one patient."""

    pooled: PooledPatient
    patient: Patient
    facts: dict[str, Any]


def preview_pool(clinic: Clinic, path: Path, *, progress: Progress = unwatched) -> PoolImport:
    """Reads and checks all that would be added, samples included."""
    tally = PoolImport()
    with reading_pool(path) as reader:
        for arrival in _arrivals(clinic, reader, tally, progress):
            for recording in arrival.pooled.recordings:
                for position in range(len(recording.channels)):
                    if any(np.isinf(block).any() for block in reader.samples(recording, position)):
                        raise Malformed("a sample is infinite")
    return tally


def import_pool(clinic: Clinic, path: Path, *, progress: Progress = unwatched) -> PoolImport:
    preview_pool(clinic, path, progress=part_of(progress, 0, 2))
    clinic.audit.add(Action.IMPORTED, "a de-identified file")
    tally = PoolImport()
    with reading_pool(path) as reader:
        for arrival in _arrivals(clinic, reader, tally, part_of(progress, 1, 2)):
            _store(clinic, reader, arrival)
    return tally


def _arrivals(
    clinic: Clinic, reader: PoolReader, tally: PoolImport, progress: Progress
) -> Iterator[_Arrival]:
    listed, disguise = reader.patient_ids(), Disguise.of(clinic)
    with clinic.database.reading() as session:
        codes, erased = merging.patient_ids(session), merging.erased_patient_ids(session)
    present = set(codes.values())
    own = set(map(disguise.id, present | erased))
    seen: set[UUID] = set()
    unknown: set[str] = set()
    for done, patient_id in enumerate(listed):
        progress(done / len(listed))
        if patient_id in own or patient_id in erased:
            tally.own_patients += patient_id in own
            tally.erased_patients += patient_id not in own
            continue
        if patient_id in present and not is_pooled(clinic, patient_id):
            raise Malformed("a patient has the id of one of this clinic's own")
        pooled, strangers = checked(reader.patient(patient_id))
        unknown |= strangers
        for entry in entries_of(pooled):
            if entry.id in seen:
                raise Malformed("two entries have one id")
            seen.add(entry.id)
        arrival = _arrival(clinic, pooled, is_known=patient_id in present)
        if arrival is None:
            tally.unchanged_patients += 1
            continue
        if codes.setdefault(arrival.patient.code, patient_id) != patient_id:
            raise Malformed(f"the code {arrival.patient.code} belongs to another patient")
        tally.new_patients += patient_id not in present
        tally.updated_patients += patient_id in present
        tally.measurements += len(arrival.pooled.measurements)
        tally.results += len(arrival.pooled.results)
        tally.recordings += len(arrival.pooled.recordings)
        yield arrival
    if unknown:
        names = ", ".join(sorted(unknown)[:10])
        tally.warnings = (
            f"Left out, as unknown to this version: {names}. Update Gaitside and import again.",
        )


def _arrival(clinic: Clinic, pooled: PooledPatient, *, is_known: bool) -> _Arrival | None:
    """None if nothing is new. A detail that was edited here stays until its clinic changes it too."""
    with clinic.database.reading() as session:
        stored = merging.owners(session, [each.id for each in entries_of(pooled)])
    if set(stored.values()) - {pooled.id}:
        raise Malformed("an entry has the id of another patient's")
    facts, earlier = _facts(pooled), clinic.settings.get(pooled_key(pooled.id))
    changed = {name: value for name, value in facts.items() if name not in earlier or earlier[name] != value}
    mark = f"{pooled.site}-{pooled.id.hex[:10].upper()}"
    before = (
        clinic.patients.get(pooled.id)
        if is_known
        else Patient(f"POOL-{mark}", f"Pooled {mark}", id=pooled.id)
    )
    patient = from_plain(Patient, to_plain(before) | changed)
    if patient.birth_date and patient.onset:
        patient = replace(patient, birth_date=min(patient.birth_date, patient.onset))
    new = replace(
        pooled,
        visits=tuple(set(pooled.visits) - {visit.day for visit in clinic.patients.visits(pooled.id)}),
        measurements=tuple(each for each in pooled.measurements if each.id not in stored),
        results=tuple(each for each in pooled.results if each.id not in stored),
        recordings=tuple(each for each in pooled.recordings if each.id not in stored),
    )
    return _Arrival(new, patient, facts) if changed or new.visits or entries_of(new) else None


def _facts(pooled: PooledPatient) -> dict[str, Any]:
    """The birth date is a stand-in that gives the right age at the first visit."""
    names = ("sex", "height_cm", "weight_kg", "diagnosis", "onset", "affected_side", "simulated", "group")
    born: date | None = None
    if pooled.age_years is not None:
        born = min(pooled.visits) - timedelta(round((pooled.age_years + 0.5) * _YEAR_DAYS))
    return {name: to_plain(getattr(pooled, name)) for name in names} | {"birth_date": to_plain(born)}


def _store(clinic: Clinic, reader: PoolReader, arrival: _Arrival) -> None:
    pooled = arrival.pooled
    with clinic.database.writing() as session:
        save_patient(session, arrival.patient)
        merging.put_setting(session, pooled_key(pooled.id), arrival.facts)
        visits = merging.open_visits(session, pooled.id, pooled.visits)
        log(session, Action.IMPORTED, "from a de-identified file", pooled.id)
    for recording in pooled.recordings:
        _store_recording(clinic, reader, recording, visits[recording.day])
    with clinic.database.writing() as session:
        for kind, entries in ((Measurement, pooled.measurements), (Result, pooled.results)):
            chains, rows = _Chains(merging.successors(session, pooled.id, kind)), []
            for entry in entries:
                fields: dict[str, Any] = vars(entry) | {"replaces_id": chains.link(entry)}
                rows.append(kind(visit_id=visits[fields.pop("day")], **fields))
            merging.add_in_order(session, rows)


def _store_recording(clinic: Clinic, reader: PoolReader, recording: PooledRecording, visit_id: UUID) -> None:
    heading = Recording(
        (), recording.events, recording.gaps, "Pooled", recording.simulated, (_RECORDING_NOTE,)
    )
    channels = (
        (
            Channel(each.role, each.role, each.unit, each.rate_hz, np.empty(0), each.start_s, each.clock),
            reader.samples(recording, position),
        )
        for position, each in enumerate(recording.channels)
    )
    with clinic.database.writing() as session:
        merging.add_recording(session, recording.id, visit_id, heading, channels)


class _Chains:
    """Hangs each correction on the end of its chain, so that one made here too leaves no second value."""

    def __init__(self, successors: dict[UUID, UUID | None]) -> None:
        self._successors = successors

    def link(self, entry: PooledMeasurement | PooledResult) -> UUID | None:
        """What the entry is to replace."""
        last = entry.replaces_id if entry.replaces_id in self._successors else None
        while last and (later := self._successors[last]):
            last = later
        if last:
            self._successors[last] = entry.id
        self._successors[entry.id] = None
        return last
