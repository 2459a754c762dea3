"""The adverse events that count, whether logged from the banner or written in a training log."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from uuid import UUID

from algorithms.plain_data import from_plain
from app.records.clinic import Clinic
from app.services.safety import NOTED_EVENT, AdverseEvent, Incident, noted_event


@dataclass(frozen=True)
class Harm:
    day: date
    event: AdverseEvent
    source_id: UUID
    """The result or measurement that holds it."""

    @property
    def text(self) -> str:
        return ": ".join(filter(None, (self.event.incident.capitalize(), self.event.note)))

    @property
    def kind(self) -> str:
        """What a cohort counts it under."""
        is_unclassed = self.event.incident is Incident.OTHER and self.event.note
        return self.event.note if is_unclassed else self.event.incident.capitalize()


def harms_by_visit(clinic: Clinic, patient_id: UUID | None = None) -> dict[tuple[UUID, date], list[Harm]]:
    """By patient and day, oldest first. Heart-rate alerts, and events logged by mistake, do not count."""
    harms: defaultdict[tuple[UUID, date], list[Harm]] = defaultdict(list)
    for owner_id, entry in reversed(list(clinic.results.of_kinds(["adverse_event"], patient_id))):
        logged = from_plain(AdverseEvent, entry.result.outcome)
        if not logged.withdrawn and logged.incident is not Incident.HEART_RATE:
            harms[owner_id, entry.day].append(Harm(entry.day, logged, entry.result.id))
    for noted in clinic.measurements.of_measure(NOTED_EVENT, patient_id):
        visit = noted.patient_id, noted.day
        if event := noted_event(str(noted.measurement.value), (each.event for each in harms.get(visit, ()))):
            harms[visit].append(Harm(noted.day, event, noted.measurement.id))
    return dict(sorted(harms.items(), key=lambda each: each[0][1]))
