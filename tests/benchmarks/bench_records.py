"""Search and opening a patient in an encrypted record of 10,000 patients and 200,000 visits, against 100.

The peer is twice the cost with 100 patients, and the ratio is that of the operation that grows most.
"""

import random
from datetime import date, timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time
from uuid import UUID

from sqlalchemy import insert

from app.pages.patient_list import FIRST_READ
from app.records import tables, vault
from app.records.audit import Action
from app.records.database import utc_now
from app.records.keyring import new_recovery_key
from app.records.search import fold, search_terms
from app.services.safety import SafetyService
from app.services.visits import visit_summaries

_VISITS_EACH = 20
_ROUNDS = 60
_SYLLABLES = [first + vowel for first in "bdfghklmnprstvwz" for vowel in "aeiouü"]
_DIAGNOSES = (
    *("Stroke, left hemiparesis", "Stroke, right hemiparesis") * 3,
    *("Spinal cord injury", "Cerebral palsy", "Brain injury", "Multiple sclerosis"),
)


def _fill(clinic, count):
    """Each visit has a recording, a gait result, a score and an audit entry. One in ten is archived."""
    chance, now = random.Random(count), utc_now()

    def new_id():
        return UUID(int=chance.getrandbits(128))

    def word():
        return "".join(chance.choices(_SYLLABLES, k=chance.randint(2, 4))).capitalize()

    # As in life, some names are shared by many.
    given, family = [word() for _ in range(200)], [word() for _ in range(2000)]
    patients = []
    for number in range(count):
        first, last = (names[int(len(names) * chance.random() ** 2)] for names in (given, family))
        row = {"name": f"{first} {last}", "code": f"P-{number:05}", "diagnosis": chance.choice(_DIAGNOSES)}
        row["search_text"] = fold(" ".join(row.values()))
        patients.append(row | {"id": new_id(), "simulated": True, "archived": number % 10 == 9})
    terms = [
        {"term": term, "patient_id": each["id"]}
        for each in patients
        for term in search_terms(each["search_text"])
    ]
    with clinic.database.writing() as session:
        add = session.connection().execute
        session.connection().exec_driver_sql("PRAGMA cache_size = -400000")
        add(insert(tables.PatientRow), patients)
        add(insert(tables.SearchTermRow), terms)
        for week in range(_VISITS_EACH):  # So that a patient's rows lie all over the file.
            day = date(2025, 1, 6) + timedelta(weeks=week)
            visits = [{"id": new_id(), "patient_id": each["id"], "day": day} for each in patients]
            add(insert(tables.VisitRow), visits)
            for table, values in _VISIT_ROWS.items():
                rows = [
                    {"id": new_id(), "visit_id": each["id"], "created_at": now} | values for each in visits
                ]
                add(insert(table), rows)
            viewed = {"at": now, "user_name": "bench", "action": "viewed", "what": "record", "changes": {}}
            add(
                insert(tables.AuditRow),
                [{"id": new_id(), "patient_id": each["id"]} | viewed for each in patients],
            )
    clinic.database.engine.dispose()  # The measured connections have the usual cache, and begin cold.
    return [each for each in patients if not each["archived"]]


_VISIT_ROWS = {
    tables.RecordingRow: {
        "source": "",
        "simulated": True,
        "state": "complete",
        "duration_s": 30.0,
        "notes": [],
    },
    tables.MeasurementRow: {"measure": "berg", "number": 40.0, "details": {}, "note": ""},
    tables.ResultRow: {
        "kind": "gait",
        "method_version": "1",
        "inputs": {},
        "parameters": {},
        "note": "",
        "outcome": {"scores": {"total": 70.0}, "simulated": True},
    },
}


def _operations(clinic, patient):
    def search(words, *, archived=False):
        return lambda: clinic.patients.search(words, archived=archived, limit=FIRST_READ)

    def open_patient():
        """What the workspace, the Patients page and the banner's cautions do."""
        clinic.audit.add(Action.VIEWED, "record", patient["id"])
        SafetyService(clinic).days(patient["id"])
        assert len(visit_summaries(clinic, patient["id"])) == _VISITS_EACH

    family = patient["name"].split()[1]
    return {
        "list": search(""),
        "archived": search("", archived=True),
        "code": search(patient["code"]),
        "full_name": search(patient["name"]),
        "family_name": search(family),
        "one_letter": search(family[0]),
        "two_letters": search(family[:2]),
        "mid_word": search(family[1:4]),
        "diagnosis": search(patient["diagnosis"]),
        "name_and_diagnosis": search(f"{family} {patient['diagnosis'].split()[0]}"),
        "no_match": search("xyzzy"),
        "open": open_patient,
    }


def run():
    with TemporaryDirectory() as folder:
        records = {}
        for count in (100, 10_000):
            clinic = vault.set_up(Path(folder) / str(count), "bench", "a long password", new_recovery_key())
            records[count] = clinic, _fill(clinic, count)
        costs_s, chance = {}, random.Random(0)
        for _ in range(_ROUNDS):  # Taking turns, each time for another patient.
            for count, (clinic, patients) in records.items():
                for name, work in _operations(clinic, chance.choice(patients)).items():
                    began_s = process_time()
                    work()
                    costs_s.setdefault(name, {}).setdefault(count, []).append(process_time() - began_s)
        for clinic, _ in records.values():
            clinic.close()
    growth = {name: median(costs[10_000]) / median(costs[100]) for name, costs in costs_s.items()}
    return {
        "ratio": 2 / max(growth.values()),
        **{f"{name}_growth": each for name, each in growth.items()},
        "slowest_search_ms": 1000
        * max(median(costs[10_000]) for name, costs in costs_s.items() if name != "open"),
        "open_ms": 1000 * median(costs_s["open"][10_000]),
    }
