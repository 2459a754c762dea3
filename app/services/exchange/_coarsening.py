"""What stands in, in a de-identified file, for the facts that could name a patient."""

import hmac
import re
from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from uuid import UUID

from algorithms.clinical.measures import Kind, Measure, standard_measures
from algorithms.clinical.population import Population, infer_case, is_doubted
from app.records.clinic import Clinic
from app.records.merging import lasting_secret
from app.services.exchange._sifting import JsonObject
from app.services.safety import NOTED_EVENT, Incident

OLDEST_AGE_YEARS = 90
NO_INCIDENT = "none"
_SECRET = "pooling"
_SHIFT_DAYS = range(30, 760)
_DIAGNOSES = {
    "Subarachnoid haemorrhage": r"\bSAH\b|subarachnoid ha?emorrhag",
    "Myelopathy": r"myelopath|\bOPLL\b",
    "Brain injury": r"(brain|head) injur|\bTBI\b",
    "Cerebral palsy": r"cerebral palsy|\b(?-i:CP)\b",
    "Multiple sclerosis": r"multiple sclerosis|\b(?-i:MS)\b",
    "Parkinson's disease": r"parkinson",
    "Neuromuscular disease": r"neuromuscular|muscular (dys|a)troph|myopath|myositis|charcot|motor neuron"
    r"|amyotrophic|\b(?-i:ALS|SMA|SBMA|CMT)\b",
    "Peripheral nerve palsy": r"(peroneal|nerve) (palsy|injur)",
    "Joint replacement": r"arthroplast|(hip|knee|joint) replacement|\b(TKA|THA)\b",
    "Amputation": r"amput",
    "Healthy": r"^healthy",
}
_MENTIONS = re.compile(r"stroke|\b(CVA|ICH|i?SCI)\b|infarct|spinal (cord )?(injur|lesion)", re.I)
_DENIED = re.compile(r"\bnon\b(?![- ]traumatic)", re.I)


@dataclass(frozen=True, repr=False)
class Disguise:
    """The same on every export from one record, and not to be undone without that record's secret."""

    secret: bytes

    @classmethod
    def of(cls, clinic: Clinic) -> "Disguise":
        with clinic.database.writing() as session:
            return cls(lasting_secret(session, _SECRET))

    @property
    def site(self) -> str:
        return self._digest(b"site").hex()[:4].upper()

    def id(self, real: UUID) -> UUID:
        return UUID(bytes=self._digest(b"id" + real.bytes)[:16], version=4)

    def shift(self, patient_id: UUID) -> timedelta:
        """Always backwards, so that no date lands in the future."""
        draw = int.from_bytes(self._digest(b"shift" + patient_id.bytes))
        return -timedelta(_SHIFT_DAYS[draw % len(_SHIFT_DAYS)])

    def group(self, name: str) -> str:
        label = self._digest(b"group" + name.strip().casefold().encode()).hex()[:4].upper()
        return f"Group {self.site}-{label}" if name.strip() else ""

    def _digest(self, message: bytes) -> bytes:
        return hmac.digest(self.secret, message, "sha256")


def diagnosis_class(diagnosis: str) -> str:
    """One that fits several classes, or is doubted, is not guessed at.

    The receiver judges changes by the class, so it is a population only if the diagnosis is one here.
    """
    classes = [name for name, pattern in _DIAGNOSES.items() if re.search(pattern, diagnosis, re.I)]
    if (population := infer_case(diagnosis).population) is not Population.OTHER:
        classes.append(population.capitalize())
    elif _MENTIONS.search(diagnosis):
        return "Unclassified"
    if len(classes) == 1 and not (is_doubted(diagnosis) or _DENIED.search(diagnosis)):
        return classes[0]
    return "Unclassified" if diagnosis.strip() else ""


def pooled_measures() -> dict[str, Measure]:
    """By key. None is free text: an adverse event goes as its kind."""
    kinds = Measure(
        NOTED_EVENT, "Adverse event", kind=Kind.CATEGORY, categories=(NO_INCIDENT, *map(str, Incident))
    )
    return {each.key: each for each in (*standard_measures(), kinds) if each.kind is not Kind.TEXT}


def item_scores(details: dict[str, Any]) -> JsonObject:
    """A measurement's other details may hold typed text."""
    items = details.get("items")
    is_scored = isinstance(items, list) and all(isinstance(each, int) for each in items)
    return JsonObject({"items": items} if is_scored else {})
