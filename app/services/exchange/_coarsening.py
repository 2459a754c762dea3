"""What stands in, in a de-identified file, for the facts that could name a patient."""

import hmac
import re
from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from uuid import UUID

from app.records.clinic import Clinic
from app.records.merging import lasting_secret
from app.services.exchange._sifting import JsonObject

OLDEST_AGE_YEARS = 90
_SECRET = "pooling"
_SHIFT_DAYS = range(30, 760)
_DIAGNOSES = {
    "Stroke": r"stroke|\bCVA\b|\bICH\b|\bSAH\b|(cerebral|subarachnoid|brain) (infarct|ha?emorrhag)",
    "Spinal cord injury": r"spinal (cord )?(injur|lesion)|\bi?SCI\b",
    "Myelopathy": r"myelopath|\bOPLL\b",
    "Brain injury": r"(brain|head) injur|\bTBI\b",
    "Cerebral palsy": r"cerebral palsy|\bCP\b",
    "Multiple sclerosis": r"multiple sclerosis|\bMS\b",
    "Parkinson's disease": r"parkinson",
    "Neuromuscular disease": r"neuromuscular|muscular (dys|a)troph|myopath|myositis|charcot|motor neuron"
    r"|amyotrophic|\b(ALS|SMA|SBMA|CMT)\b",
    "Peripheral nerve palsy": r"(peroneal|nerve) (palsy|injur)",
    "Joint replacement": r"arthroplast|(hip|knee|joint) replacement|\b(TKA|THA)\b",
    "Amputation": r"amput",
    "Healthy": r"^healthy",
}
_DOUBTED = re.compile(r"\b(no|not|non|without|suspected|possible|family)\b|\?", re.I)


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
    """One that fits several classes, or is doubted, is not guessed at."""
    classes = [name for name, pattern in _DIAGNOSES.items() if re.search(pattern, diagnosis, re.I)]
    if len(classes) == 1 and not _DOUBTED.search(diagnosis):
        return classes[0]
    return "Unclassified" if diagnosis.strip() else ""


def item_scores(details: dict[str, Any]) -> JsonObject:
    """A measurement's other details may hold typed text."""
    items = details.get("items")
    is_scored = isinstance(items, list) and all(isinstance(each, int) for each in items)
    return JsonObject({"items": items} if is_scored else {})
