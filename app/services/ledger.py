"""One kind of result in the record, read back as the dataclass that it was stored from."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Generic, TypeVar
from uuid import UUID

from algorithms.plain_data import from_plain, to_plain
from app.records.clinic import Clinic
from app.records.results import Result, ResultEntry

T = TypeVar("T")


@dataclass(frozen=True)
class Stored(Generic[T]):
    id: UUID
    visit_id: UUID
    day: date
    created_at: datetime
    recording_id: UUID | None
    outcome: T


@dataclass(frozen=True)
class Ledger(Generic[T]):
    """Every method waits on the disk."""

    clinic: Clinic
    kind: str
    outcome_type: type[T]
    method_version: str

    def add(
        self,
        visit_id: UUID,
        outcome: T,
        parameters: object = None,
        *,
        recording_id: UUID | None = None,
        replaces_id: UUID | None = None,
    ) -> Stored[T]:
        """What was typed in, or read from a small file, is part of the outcome and has no recording."""
        inputs: dict[str, Any] = {"recording_id": to_plain(recording_id)}
        plain = to_plain(parameters) or {}, to_plain(outcome)
        result = Result(visit_id, self.kind, self.method_version, inputs, *plain, replaces_id=replaces_id)
        return self._stored(self.clinic.results.add(result))

    def add_today(self, patient_id: UUID, outcome: T, parameters: object = None) -> Stored[T]:
        return self.add_on(patient_id, date.today(), outcome, parameters)

    def add_on(self, patient_id: UUID, day: date, outcome: T, parameters: object = None) -> Stored[T]:
        return self.add(self.clinic.patients.visit_on(patient_id, day).id, outcome, parameters)

    def add_for(
        self, recording_id: UUID, outcome: T, parameters: object, replaces_id: UUID | None = None
    ) -> Stored[T]:
        """To the visit at which the recording was made."""
        visit_id = self.clinic.recordings.entry(recording_id).visit_id
        return self.add(visit_id, outcome, parameters, recording_id=recording_id, replaces_id=replaces_id)

    def history(self, patient_id: UUID) -> list[Stored[T]]:
        """Newest first."""
        return [self._stored(entry) for entry in self.clinic.results.of_patient(patient_id, self.kind)]

    def _stored(self, entry: ResultEntry) -> Stored[T]:
        result, outcome = entry.result, from_plain(self.outcome_type, entry.result.outcome)
        recording_id = UUID(given) if (given := result.inputs["recording_id"]) else None
        return Stored(result.id, result.visit_id, entry.day, entry.created_at, recording_id, outcome)
