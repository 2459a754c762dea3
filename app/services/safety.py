"""Entry checks, orthostatic tests and adverse events in the record, and the cautions that follow."""

import re
from collections.abc import Iterable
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
from app.records.measurements import Measurement, add_measurement, standing_at
from app.records.patients import Patient
from app.services.ledger import Ledger, Stored

NOTED_EVENT = "adverse_event"
"""The measure that holds an adverse event written in a training log, or imported with the scores."""

_IN_TRAINING_LOG = "Training log"
_LIMITS_KEY = "entry_limits"
_BRUNNSTROM = "brunnstrom"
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


_NO_EVENT = re.compile(
    r"\W*(0|n|n/?a|false|(特に)?なし|(no|none|nil|nothing)( adverse)?( (event|incident|problem)s?)?"
    r"( (reported|noted|observed|seen|today|to report))?)?\W*",
    re.I,
)
_AVERTED = re.compile(r"\b(no|not|without|near(ly)?|almost)\b", re.I)
_INCIDENT_WORDS = {
    Incident.ORTHOSTATIC: r"(orthostatic|postural) (hypotension|drop|fall)|起立性低血圧",
    Incident.FRACTURE: r"\bfracture",
    Incident.FALL: r"^(a )?f[ae]ll\b(?! (in|of|asleep|ill)\b)|転倒",
    Incident.SKIN: r"\b(skin|redness|blister|abrasion)",
    Incident.PAIN: r"\bpain\b",
}


@dataclass(frozen=True)
class AdverseEvent:
    incident: Incident
    note: str = ""
    withdrawn: bool = False
    """Logged by mistake. It stays in the record, and raises no caution."""
    simulated: bool = False
    first_logged: str = ""
    """The time of day, kept when an amendment replaces the entry; or where it was written, if it has none."""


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
        self._clinic, self._settings = clinic, clinic.settings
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
        if stored.outcome.first_logged == _IN_TRAINING_LOG:
            self._amend_noted(stored, note.strip(), withdrawn=withdrawn)
            return
        first_logged = stored.outcome.first_logged or f"{stored.created_at:%H:%M}"
        event = replace(stored.outcome, note=note.strip(), withdrawn=withdrawn, first_logged=first_logged)
        self._events.add(stored.visit_id, event, replaces_id=stored.id)

    def days(self, patient_id: UUID) -> list[SafetyDay]:
        """Newest first."""
        checks, tests = self._checks.history(patient_id), self._tests.history(patient_id)
        events = self._events.history(patient_id)
        events += self._noted(patient_id, events)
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

    def risks(self, patient: Patient, days: list[SafetyDay], as_of: date = date.max) -> Risks:
        """`known_risks`, with the latest Brunnstrom stage from Progress if the entry check gives none."""
        risks = known_risks(patient, days)
        if risks.brunnstrom is None:
            for entry in self._clinic.measurements.of_measure(_BRUNNSTROM, patient.id):
                if entry.day <= as_of and entry.measurement.number:
                    return replace(risks, brunnstrom=int(entry.measurement.number))
        return risks

    def _noted(self, patient_id: UUID, logged: list[Stored[AdverseEvent]]) -> list[Stored[AdverseEvent]]:
        noted = []
        for entry in self._clinic.measurements.of_measure(NOTED_EVENT, patient_id):
            written = entry.measurement
            if event := noted_event(
                str(written.value), (each.outcome for each in logged if each.day == entry.day)
            ):
                event = replace(event, simulated=self._clinic.patients.get(patient_id).simulated)
                noted.append(Stored(written.id, written.visit_id, entry.day, entry.created_at, None, event))
        return noted

    def _amend_noted(self, stored: Stored[AdverseEvent], note: str, *, withdrawn: bool) -> None:
        """Corrects the training log. New words must not change the kind, on which a caution may rest."""
        kind = stored.outcome.incident
        words = note if incident_in(note) is kind else f"{kind.capitalize()}: {note}".removesuffix(": ")
        amended = Measurement(stored.visit_id, NOTED_EVENT, replaces_id=stored.id)
        with self._clinic.database.writing() as session:
            if stored.id not in (
                each.id for each in standing_at(session, stored.visit_id).get(NOTED_EVENT, ())
            ):
                raise BadInput("The training log has changed since this event was shown. Open it again.")
            add_measurement(
                session, replace(amended, note=note) if withdrawn else replace(amended, text=words)
            )


def incident_in(words: str) -> Incident | None:
    """The kind of event that a training log tells of. None if it says that there was none."""
    words = words.strip()
    if _NO_EVENT.fullmatch(words):
        return None
    heading = words.partition(":")[0].strip().casefold()
    if named := next(
        (each for each in Incident if each == heading and each is not Incident.HEART_RATE), None
    ):
        return named
    clauses = [each.strip() for each in re.split(r"[,;.]", words) if not _AVERTED.search(each)]
    kinds = (
        kind
        for kind, pattern in _INCIDENT_WORDS.items()
        if any(re.search(pattern, each, re.I) for each in clauses)
    )
    return next(kinds, Incident.OTHER)


def noted_event(words: str, logged: Iterable[AdverseEvent]) -> AdverseEvent | None:
    """What a training log adds to the events logged at its visit. One of the same kind is the same event."""
    kind = incident_in(words)
    if kind is None or any(each.incident is kind and not each.withdrawn for each in logged):
        return None
    note = re.sub(rf"^{kind}\s*(:\s*|$)", "", words.strip(), flags=re.I)
    return AdverseEvent(kind, note, first_logged=_IN_TRAINING_LOG)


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
