"""Every score in the record, from sensors and from scales, as one kind of row. No recording is loaded.

`load_catalog(clinic)[score.key]` gives a score's title, unit, direction and explanation.
"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import chain, groupby
from uuid import UUID

from algorithms.clinical.measures import Value
from app.records.clinic import Clinic
from app.records.measurements import MeasurementEntry
from app.services._sensor_scores import READERS
from app.services.harms import harms_by_visit


@dataclass(frozen=True, slots=True)
class Score:
    patient_id: UUID
    day: date
    key: str
    value: Value
    """A float, or the text of a category or a note."""
    simulated: bool
    source_id: UUID
    """The measurement or result that holds it."""
    basis: str = ""
    """Two scores of one patient may be compared only if this, and `simulated`, are equal."""

    def compares_with(self, other: "Score") -> bool:
        return (self.key, self.basis, self.simulated) == (other.key, other.basis, other.simulated)


def scores_of_patient(clinic: Clinic, patient_id: UUID) -> list[Score]:
    """Oldest first, one for each day and key: the latest, and a real one before a simulated one."""
    simulated = {patient_id} if clinic.patients.get(patient_id).simulated else set()
    return _scores(clinic, patient_id, simulated)


def scores_of_clinic(clinic: Clinic) -> list[Score]:
    """As `scores_of_patient`, for everyone, archived or not."""
    simulated = {patient.id for patient in clinic.patients.everyone() if patient.simulated}
    return _scores(clinic, None, simulated)


def _scores(clinic: Clinic, patient_id: UUID | None, simulated: set[UUID]) -> list[Score]:
    """One patient's, or everyone's. `simulated` holds the ids of the simulated patients."""
    entries = clinic.measurements.of_patient(patient_id) if patient_id else clinic.measurements.of_clinic()
    return _one_a_day(
        chain(
            _entered(entries, simulated),
            _from_results(clinic, patient_id, simulated),
            _harm_counts(clinic, patient_id, simulated),
        )
    )


def _entered(entries: Iterable[MeasurementEntry], simulated: set[UUID]) -> Iterator[Score]:
    for entry in entries:
        each = entry.measurement
        if each.value is not None:
            yield Score(
                entry.patient_id, entry.day, each.measure, each.value, entry.patient_id in simulated, each.id
            )


def _from_results(clinic: Clinic, patient_id: UUID | None, simulated: set[UUID]) -> Iterator[Score]:
    entries = clinic.results.of_kinds([kind for kinds in READERS for kind in kinds], patient_id)
    for (owner_id, day), visit in groupby(entries, key=lambda each: (each[0], each[1].day)):
        results = [entry.result for _, entry in visit]
        for kinds, read in READERS.items():
            for key, value, result, is_simulated, basis in read([r for r in results if r.kind in kinds]):
                if value is not None:
                    method = json.dumps([result.method_version, basis], sort_keys=True) if basis else ""
                    marked = is_simulated or owner_id in simulated
                    yield Score(owner_id, day, key, float(value), marked, result.id, method)


def _harm_counts(clinic: Clinic, patient_id: UUID | None, simulated: set[UUID]) -> Iterator[Score]:
    for (owner_id, day), harms in harms_by_visit(clinic, patient_id).items():
        marked = owner_id in simulated or all(harm.event.simulated for harm in harms)
        yield Score(owner_id, day, "adverse_events", float(len(harms)), marked, harms[-1].source_id)


def _one_a_day(newest_first: Iterable[Score]) -> list[Score]:
    kept: dict[tuple[UUID, date, str], Score] = {}
    for score in newest_first:
        place = (score.patient_id, score.day, score.key)
        if place not in kept or (kept[place].simulated and not score.simulated):
            kept[place] = score
    return sorted(kept.values(), key=lambda score: score.day)
