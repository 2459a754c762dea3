"""An adverse event is one thing, whether it came from the banner or from a training log."""

from datetime import date

import pytest

from algorithms.errors import BadInput
from app.records.clinic import Clinic
from app.services.cohort import Criteria, choose_cohort
from app.services.entries import enter
from app.services.exchange.pool_export import export_pool
from app.services.exchange.pool_import import import_pool
from app.services.progress import load_progress
from app.services.safety import AdverseEvent, Incident, SafetyService, incident_in, known_risks
from app.services.treatment.completion import adverse_event
from app.services.treatment.from_record import dataset_of_record

TODAY = date.today()


def seen(clinic):
    """The count under Vitals, on Progress and as a score; the cohort's label; and the caution."""
    (patient,) = clinic.patients.everyone()
    days, progress = SafetyService(clinic).days(patient.id), load_progress(clinic, patient)
    (row,) = dataset_of_record(clinic, choose_cohort(clinic, Criteria())).rows
    (count,) = {
        sum(not event.outcome.withdrawn for day in days for event in day.events),
        len(progress.harms),
        row.values.get("adverse_events", 0),
    }
    return count, adverse_event(row), known_risks(patient, days).earlier_episode


@pytest.mark.parametrize(
    ("words", "kind"),
    [
        ("None.", None),
        ("No adverse events", None),
        ("-", None),
        ("No feeling in the foot", Incident.OTHER),
        ("Near fall", Incident.OTHER),
        ("Fall in SpO2", Incident.OTHER),
        ("Fell at the bars, no fracture", Incident.FALL),
        ("Pain: under the skin", Incident.PAIN),
        ("postural hypotension on standing", Incident.ORTHOSTATIC),
    ],
)
def test_the_kind_is_read_from_the_words(words, kind):
    assert incident_in(words) is kind


def test_an_event_in_both_places_counts_once_and_none_is_no_event(clinic, patient):
    enter(clinic, patient, TODAY, {"adverse_event": "None"})
    assert seen(clinic) == (0, "", False)
    enter(clinic, patient, TODAY, {"adverse_event": "Orthostatic hypotension"})
    assert seen(clinic) == (1, "Orthostatic hypotension", True)
    SafetyService(clinic).log(patient, AdverseEvent(Incident.ORTHOSTATIC))
    assert seen(clinic) == (1, "Orthostatic hypotension", True)
    SafetyService(clinic).log(patient, AdverseEvent(Incident.FALL))
    assert seen(clinic) == (2, "Fall; Orthostatic hypotension", True)


def test_events_at_two_visits_are_not_told_as_no_change(clinic, patient):
    for day in (date(2025, 1, 1), TODAY):
        enter(clinic, patient, day, {"adverse_event": "Fall"})
    progress = load_progress(clinic, patient)
    counts = progress.series["adverse_events"]
    assert (progress.since_first(counts), progress.since_previous(counts)) == (None, None)
    assert counts.measure.text(counts.latest.value) == "1 event"


def test_amending_under_vitals_corrects_the_training_log(clinic, patient):
    service = SafetyService(clinic)
    enter(clinic, patient, TODAY, {"adverse_event": "Orthostatic hypotension"})
    (first,) = service.days(patient.id)[0].events
    service.amend(first, "Pale, then pain", withdrawn=False)
    (second,) = service.days(patient.id)[0].events
    assert (second.outcome.incident, second.outcome.note) == (Incident.ORTHOSTATIC, "Pale, then pain")
    with pytest.raises(BadInput, match="has changed"):
        service.amend(first, "", withdrawn=True)
    service.amend(second, "Wrong patient", withdrawn=True)
    assert seen(clinic) == (0, "", False)


def test_a_pooled_event_keeps_its_kind_and_loses_its_words(clinic, patient, tmp_path):
    enter(clinic, patient, TODAY, {"adverse_event": "Fell on the way to Ward 3"})
    export_pool(clinic, tmp_path / "pool.zip")
    with Clinic(tmp_path / "other") as other:
        import_pool(other, tmp_path / "pool.zip")
        assert seen(other) == (1, "Fall", False)
        assert [each.measurement.text for each in other.measurements.of_clinic()] == ["fall"]
