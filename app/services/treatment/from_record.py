"""A cohort's scores and patient details as a dataset: a row for each visit."""

from collections import defaultdict
from datetime import date
from uuid import UUID

from algorithms.clinical.measures import Value
from app.records.clinic import Clinic
from app.services.cohort import Cohort, Member
from app.services.harms import harms_by_visit
from app.services.measures import load_catalog
from app.services.safety import NOTED_EVENT
from app.services.scores import Score, scores_of_clinic
from app.services.treatment.completion import PROGRAMME, adverse_event
from app.services.treatment.dataset import Column, Dataset, Row

HARMED = "patient.harmed"
_DETAILS = (
    Column("patient.group", "Group"),
    Column("patient.diagnosis", "Diagnosis"),
    Column("patient.sex", "Sex"),
    Column("patient.side", "Affected side"),
    Column("patient.completion", "Completion"),
    Column(HARMED, "Any adverse event"),
    Column("patient.age", "Age at first visit", "years", numeric=True),
    Column("patient.chronicity", "Time from onset to first visit", "days", numeric=True),
)


def dataset_of_record(clinic: Clinic, cohort: Cohort) -> Dataset:
    scores: defaultdict[tuple[UUID, date], list[Score]] = defaultdict(list)
    for score in scores_of_clinic(clinic):
        scores[score.patient_id, score.day].append(score)
    rows, harms = [], harms_by_visit(clinic)
    for member in cohort.members:
        own = [
            _row(member.patient.code, visit.day, scores[visit.patient_id, visit.day], cohort.simulated)
            for visit in member.visits
        ]
        for visit, row in zip(member.visits, own, strict=True):
            if "adverse_events" in row.values:
                row.values[NOTED_EVENT] = "; ".join(
                    sorted({harm.kind for harm in harms.get((visit.patient_id, visit.day), ())})
                )
        details = _details(member, own)
        for row in own:
            row.values.update(details)
        rows += own
    present = {key for row in rows for key in (*row.values, *row.unusable)}
    present.discard("adverse_events")  # Visits with none have no count, so it is no outcome to analyse.
    catalog, detail_keys = load_catalog(clinic), {column.key for column in _DETAILS}
    keys = dict.fromkeys([*(measure.key for measure in catalog.all), *sorted(present - detail_keys)])
    columns = [*(Column.of_measure(catalog[key]) for key in keys), *_DETAILS]
    return Dataset(
        cohort.methods,
        {column.key: column for column in columns if column.key in present},
        tuple(rows),
        tuple(sorted({row.visit for row in rows})),
        cohort.simulated,
    )


def _row(code: str, day: date, scores: list[Score], simulated: bool) -> Row:
    alike = [score for score in scores if score.simulated == simulated]
    return Row(
        code,
        {score.key: score.value for score in alike},
        str(day),
        {score.key: score.basis for score in alike if score.basis},
        {score.key: "Measured on simulated data only" for score in scores if score.simulated != simulated},
    )


def _details(member: Member, rows: list[Row]) -> dict[str, Value]:
    if not rows:
        return {}
    patient, first_day = member.patient, member.visits[0].day
    details: tuple[Value | None, ...] = (
        patient.group.strip(),
        patient.diagnosis.strip(),
        patient.sex,
        patient.affected_side and patient.affected_side.value,
        next((row.values[PROGRAMME] for row in reversed(rows) if PROGRAMME in row.values), None),
        "yes" if any(map(adverse_event, rows)) else "none recorded",
        patient.age_years(first_day),
        (first_day - patient.onset).days if patient.onset else None,
    )
    return {
        column.key: float(value) if column.numeric else value
        for column, value in zip(_DETAILS, details, strict=True)
        if value is not None and value != ""
    }
