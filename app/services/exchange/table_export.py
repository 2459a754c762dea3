"""Scores as a table that `import-table` reads back."""

from pathlib import Path
from uuid import UUID

from algorithms.errors import BadInput
from app.records.audit import Action, log
from app.records.clinic import Clinic
from app.services.exchange.score_table import COLUMNS, SPELLINGS_SETTING
from app.services.measures import load_catalog
from app.services.scores import Score, scores_of_clinic, scores_of_patient
from devices.files.writing import csv_bytes, write_whole

_WORKBOOKS = (".xlsx", ".xls", ".ods")


def export_table(
    clinic: Clinic, path: Path, patient_id: UUID | None = None, *, with_sensors: bool = False
) -> list[Score]:
    """The value that counts for each day and measure: one patient's, or everyone's. Returns those written.

    The sensors' scores, or any simulated one, bring two more columns, `unit` and `simulated`. The caller
    audits the file; an export of everyone also enters each patient's trail.
    """
    if path.suffix.lower() in _WORKBOOKS:
        raise BadInput(f"Tables are written as CSV, which any spreadsheet opens. Name it {path.stem}.csv.")
    catalog = load_catalog(clinic)
    from_sensors = (
        set() if with_sensors else {each.key for each in catalog.all if each not in catalog.entered}
    )
    scores = scores_of_patient(clinic, patient_id) if patient_id else scores_of_clinic(clinic)
    patients = [clinic.patients.get(patient_id)] if patient_id else clinic.patients.everyone()
    codes = {patient.id: patient.code for patient in patients}
    scores = [score for score in scores if score.key not in from_sensors]
    scores.sort(key=lambda score: (codes[score.patient_id], score.day, score.key))
    is_marked = with_sensors or any(score.simulated for score in scores)
    header = (*COLUMNS, "unit", "simulated") if is_marked else COLUMNS
    spellings = clinic.settings.get(SPELLINGS_SETTING)
    rows = (
        (
            *(codes[score.patient_id], score.day, spellings.get(score.key, score.key), _cell(score)),
            *(catalog[score.key].unit, "yes" if score.simulated else "no"),
        )[: len(header)]
        for score in scores
    )
    write_whole(path, csv_bytes(header, rows), may_replace=COLUMNS[0].encode())
    if patient_id is None:
        with clinic.database.writing() as session:
            for each in {score.patient_id for score in scores}:
                log(session, Action.EXPORTED, "in a table of scores", each)
    return scores


def _cell(score: Score) -> object:
    value = score.value
    return int(value) if isinstance(value, float) and value.is_integer() else value
