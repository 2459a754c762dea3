"""Analyses kept in the record, to be seen again.

Of a cohort from the record, each patient's values are kept under that patient's id and the answer is worked
out from them anew. A stored mean would outlive an erased patient, and with the others' values give theirs
away. Of a table, whose rows belong to no one in the record, only the answer is kept.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from algorithms.plain_data import from_plain, to_plain
from app.records.clinic import Clinic
from app.records.cohort_analyses import add_analysis, list_analyses, parts_of_analysis
from app.services.cohort import Cohort
from app.services.treatment.answering import OUTCOME_TYPES, Answer, answer
from app.services.treatment.question import METHOD_VERSION, Entry, Sample


@dataclass(frozen=True)
class Kept:
    id: UUID
    made_at: datetime
    sample: Sample
    """Without its entries."""
    n: int
    _stored: dict[str, Any]


def keep(clinic: Clinic, cohort: Cohort, answered: Answer) -> None:
    sample = answered.sample
    stored = {
        "made_at": datetime.now().astimezone().isoformat(),
        "method_version": METHOD_VERSION,
        "sample": to_plain(replace(sample, entries=())),
        "n": answered.n,
    }
    parts: defaultdict[UUID, dict[str, Any]] = defaultdict(dict)
    if cohort.table:
        stored["answer"] = to_plain(
            {"missing": answered.missing, "outcome": answered.outcome, "reasons": answered.reasons}
        )
    else:
        ids = {member.patient.code: member.patient.id for member in cohort.members}
        for position, entry in enumerate(sample.entries):
            parts[ids[entry.who]][str(position)] = to_plain(entry)
        stored["patients"] = len(parts)
    add_analysis(clinic.database, uuid4(), stored, parts)


def kept_analyses(clinic: Clinic) -> list[Kept]:
    """Newest first."""
    kept = [
        Kept(
            key, datetime.fromisoformat(each["made_at"]), from_plain(Sample, each["sample"]), each["n"], each
        )
        for key, each in list_analyses(clinic.database).items()
    ]
    return sorted(kept, key=lambda each: each.made_at, reverse=True)


def reopen(clinic: Clinic, kept: Kept) -> Answer:
    stored, sample = kept._stored, kept.sample
    if plain := stored.get("answer"):
        note = "The table's rows were not kept, so there is no figure of single patients."
        outcome = from_plain(OUTCOME_TYPES[sample.question.analysis], plain["outcome"])
        return Answer(
            replace(sample, notes=(*sample.notes, note)),
            kept.n,
            plain["missing"],
            outcome,
            tuple(plain["reasons"]),
        )
    parts, notes = parts_of_analysis(clinic.database, kept.id), list(sample.notes)
    entries = {int(position): from_plain(Entry, each) for part in parts for position, each in part.items()}
    if erased := stored["patients"] - len(parts):
        notes.append(f"Patients erased since this was run: {erased}. The figures are now without them.")
    if stored["method_version"] != METHOD_VERSION:
        notes.append("The method has changed since this was run. The figures are by the present one.")
    return answer(replace(sample, entries=tuple(entries[at] for at in sorted(entries)), notes=tuple(notes)))
