"""Entry checks, orthostatic tests and adverse events in the record, and the cautions that follow."""

import re
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from uuid import UUID

from algorithms.clinical import entry_check, orthostatic
from algorithms.clinical.entry_check import UEBA_LIMITS, EntryCheck, Limits, Risks, Status
from algorithms.clinical.orthostatic import OrthostaticTest
from algorithms.errors import BadInput
from algorithms.plain_data import from_plain, to_plain
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.services.ledger import Ledger, Stored

_LIMITS_KEY = "entry_limits"
_HAEMORRHAGE = re.compile(
    r"\bICH\b|(?<!non[- ])\bha?emorrhagic (stroke|CVA)|stroke\W+ha?emorrhagic"
    r"|(cerebral|cranial|parenchymal|putaminal|thalamic|cerebellar|pontine|lobar|ganglia|brain(stem)?)"
    r"\s+(ha?emorrhage|ha?ematoma|bleed)",
    re.I,
)


class Incident(StrEnum):
    ORTHOSTATIC = "orthostatic hypotension"
    FALL = "fall"
    SKIN = "skin damage"
    PAIN = "pain"
    FRACTURE = "fracture"
    NEUROLOGICAL = "neurological worsening"
    OTHER = "other"
    HEART_RATE = "heart-rate alert"
    """Logged by the alert itself."""


@dataclass(frozen=True)
class AdverseEvent:
    incident: Incident
    note: str = ""
    withdrawn: bool = False
    """Logged by mistake. It stays in the record, and raises no caution."""
    simulated: bool = False
    first_logged: str = ""
    """The time of day, kept when an amendment replaces the entry."""


@dataclass(frozen=True)
class SafetyDay:
    """Each list is newest first."""

    day: date
    checks: list[Stored[EntryCheck]]
    tests: list[Stored[OrthostaticTest]]
    events: list[Stored[AdverseEvent]]

    @property
    def simulated(self) -> bool:
        """An alert from simulated sensors is marked by itself, and does not taint what was typed in."""
        typed = [
            *(each.outcome.simulated for each in self.checks),
            *(each.outcome.simulated for each in self.tests),
        ]
        return any(typed) if typed else all(each.outcome.simulated for each in self.events)


class SafetyService:
    """Every method waits on the disk."""

    def __init__(self, clinic: Clinic) -> None:
        self._settings = clinic.settings
        self._checks = Ledger(clinic, "entry_check", EntryCheck, entry_check.METHOD_VERSION)
        self._tests = Ledger(clinic, "orthostatic_test", OrthostaticTest, orthostatic.METHOD_VERSION)
        self._events = Ledger(clinic, "adverse_event", AdverseEvent, "1")

    def limits(self) -> Limits:
        stored = self._settings.get(_LIMITS_KEY)
        return from_plain(Limits, stored) if stored else UEBA_LIMITS

    def set_limits(self, limits: Limits) -> None:
        self._settings.put(_LIMITS_KEY, to_plain(limits))

    def save_check(self, patient: Patient, check: EntryCheck, day: date | None = None) -> None:
        if not check.values:
            raise BadInput("Nothing was measured. Enter at least one value.")
        check = replace(check, simulated=patient.simulated)
        self._checks.add_on(patient.id, day or date.today(), check, check.limits)

    def override(self, stored: Stored[EntryCheck], reason: str) -> None:
        if not reason.strip():
            raise BadInput("An override needs its reason. Say why training goes ahead.")
        if stored.outcome.status is Status.MET:
            raise BadInput("Every limit is met, so there is nothing to override.")
        check = replace(stored.outcome, override_reason=reason.strip())
        self._checks.add(stored.visit_id, check, check.limits, replaces_id=stored.id)

    def save_test(self, patient: Patient, test: OrthostaticTest, day: date | None = None) -> None:
        self._tests.add_on(patient.id, day or date.today(), replace(test, simulated=patient.simulated))

    def log(self, patient: Patient, event: AdverseEvent) -> None:
        self._events.add_today(patient.id, replace(event, simulated=event.simulated or patient.simulated))

    def amend(self, stored: Stored[AdverseEvent], note: str, *, withdrawn: bool) -> None:
        first_logged = stored.outcome.first_logged or f"{stored.created_at:%H:%M}"
        event = replace(stored.outcome, note=note.strip(), withdrawn=withdrawn, first_logged=first_logged)
        self._events.add(stored.visit_id, event, replaces_id=stored.id)

    def days(self, patient_id: UUID) -> list[SafetyDay]:
        """Newest first."""
        checks, tests = self._checks.history(patient_id), self._tests.history(patient_id)
        events = self._events.history(patient_id)
        days = {each.day for each in checks} | {each.day for each in tests} | {each.day for each in events}
        return [
            SafetyDay(
                day,
                [each for each in checks if each.day == day],
                [each for each in tests if each.day == day],
                [each for each in events if each.day == day],
            )
            for day in sorted(days, reverse=True)
        ]


def known_risks(patient: Patient, days: list[SafetyDay]) -> Risks:
    """From the latest check, the diagnosis, and every test and event so far."""
    stated = next((day.checks[0].outcome.risks for day in days if day.checks), Risks())
    was_positive = any(test.outcome.is_positive for day in days for test in day.tests)
    events = [event.outcome for day in days for event in day.events if not event.outcome.withdrawn]
    return Risks(
        stated.haemorrhage or bool(_HAEMORRHAGE.search(patient.diagnosis)),
        stated.brunnstrom,
        stated.earlier_episode
        or was_positive
        or any(each.incident is Incident.ORTHOSTATIC for each in events),
    )
