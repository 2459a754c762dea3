"""Saved pattern models, and a patient's visits under them.

A model holds curves and counts, and names nobody. Which walks it was made of is kept with each patient, and
so goes when the patient is erased.
"""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from threading import Lock
from typing import TYPE_CHECKING
from uuid import UUID, uuid4

from algorithms.cohort.patterns.outcome import METHOD_VERSION, Patterns
from algorithms.cohort.patterns.placing import Placement, place_visit
from algorithms.cohort.progress import Progress, unwatched
from algorithms.cohort.regression.outcome import Drivers
from algorithms.errors import BadInput
from algorithms.plain_data import from_plain, to_plain
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.records.results import Result
from app.services.cohort_cycles import fullest_walk, walks_by_visit

if TYPE_CHECKING:
    from app.services.patterns import Study

MIX_RESULT = "pattern_mix"
_INDEX = "pattern_models"

_storing = Lock()


@dataclass(frozen=True)
class ModelEntry:
    id: UUID
    name: str
    saved_on: date
    simulated: bool
    cohort: str
    """How it was chosen."""


class PatternModels:
    """Every method waits on the disk. A model is never changed: saving again makes another."""

    def __init__(self, clinic: Clinic) -> None:
        self._clinic = clinic
        self._settings = clinic.settings

    def entries(self) -> list[ModelEntry]:
        """Newest first."""
        return [from_plain(ModelEntry, each) for each in self._settings.get(_INDEX).get("entries", [])]

    def save(self, name: str, study: "Study", cohort: str, drivers: Drivers | None = None) -> ModelEntry:
        if not name.strip():
            raise BadInput("The model has no name. Give it one, for reports to show.")
        if not study.patterns.items:
            raise BadInput("No item could be clustered, so there is no model to save.")
        entry = ModelEntry(uuid4(), name.strip(), date.today(), study.patterns.simulated, cohort)
        walks = defaultdict(list)
        for facts in study.cycles.facts:
            if facts.walk:
                walks[facts.patient_id].append(facts.walk)
        with _storing:
            if any(each.name.casefold() == entry.name.casefold() for each in self.entries()):
                raise BadInput(f"A model is already called “{entry.name}”. Choose another name.")
            self._settings.put(f"pattern_model:{entry.id}", to_plain(study.patterns), audited=False)
            for patient_id in walks.keys() & {patient.id for patient in self._clinic.patients.everyone()}:
                inputs = {"walks": to_plain(walks[patient_id])}
                self._settings.put(f"pattern_inputs:{patient_id}:{entry.id}", inputs, audited=False)
            self._settings.put(_INDEX, {"entries": to_plain([entry, *self.entries()])})
        if drivers:
            self.add_drivers(entry, drivers)
        return entry

    def retire(self, entry: ModelEntry) -> None:
        """It is offered no more, but stays in the record, since results name it."""
        with _storing:
            self._settings.put(
                _INDEX, {"entries": to_plain([each for each in self.entries() if each != entry])}
            )

    def patterns(self, entry: ModelEntry) -> Patterns:
        return from_plain(Patterns, self._settings.get(f"pattern_model:{entry.id}"))

    def add_drivers(self, entry: ModelEntry, drivers: Drivers) -> None:
        with _storing:
            key = f"pattern_drivers:{entry.id}"
            self._settings.put(key, {"runs": [*self._settings.get(key).get("runs", []), to_plain(drivers)]})

    def latest_drivers(self, entry: ModelEntry) -> Drivers | None:
        runs = self._settings.get(f"pattern_drivers:{entry.id}").get("runs")
        return from_plain(Drivers, runs[-1]) if runs else None

    def placements(
        self, patient: Patient, entry: ModelEntry, progress: Progress = unwatched
    ) -> list[tuple[date, Placement]]:
        """Each visit with a recording, oldest first; simulated ones only under a simulated model.

        A visit is placed once, and again only if its recordings, their evaluation or the weight change.
        """
        patterns, placed = self.patterns(entry), []
        walks = walks_by_visit(self._clinic, patient, simulated=entry.simulated)
        visits = [each for each in reversed(self._clinic.patients.visits(patient.id)) if each.id in walks]
        parameters = {"model_id": str(entry.id), "weight_kg": patient.weight_kg}
        with _storing:
            stored = {
                each.result.visit_id: each.result
                for each in self._clinic.results.of_patient(patient.id, MIX_RESULT)
                if each.result.parameters["model_id"] == str(entry.id)
            }
            for index, visit in enumerate(visits):
                progress(index / len(visits))
                given = (METHOD_VERSION, {"walks": to_plain(walks[visit.id])}, parameters)
                result = stored.get(visit.id)
                if result is None or (result.method_version, result.inputs, result.parameters) != given:
                    _, cycles = fullest_walk(
                        self._clinic, patient, walks[visit.id], patterns.options.profile, None
                    )
                    outcome = to_plain(place_visit(cycles, patterns))
                    result = Result(
                        visit.id, MIX_RESULT, *given, outcome, replaces_id=result.id if result else None
                    )
                    self._clinic.results.add(result)
                placed.append((visit.day, from_plain(Placement, result.outcome)))
        return placed
