import pytest

from algorithms.clinical.entry_check import UEBA_LIMITS, EntryCheck, Limit, Limits, Status, status_of
from algorithms.clinical.heart_alert import HeartAlert
from algorithms.clinical.orthostatic import Posture, Reading, orthostatic_test
from algorithms.errors import BadInput


@pytest.mark.parametrize(
    ("key", "met", "not_met"),
    [
        ("systolic_mmhg", 100, 99),
        ("systolic_mmhg", 160, 161),
        ("pulse_bpm", 120, 121),
        ("spo2_percent", 91, 90),
        ("temperature_c", 37.4, 37.5),
        ("gcs", 10, 9),
        ("height_cm", 121, 120),
        ("weight_kg", 99.9, 100),
    ],
)
def test_each_limit_at_its_edge(key, met, not_met):
    assert [status_of(key, value, UEBA_LIMITS) for value in (met, not_met, None)] == list(Status)


def test_what_was_not_measured_is_never_met():
    assert EntryCheck({"pulse_bpm": 70}).status is Status.NOT_MEASURED
    assert EntryCheck({"spo2_percent": 98}, on_oxygen=True).statuses["spo2_percent"] is Status.NOT_MEASURED


def test_impossible_entries_are_refused():
    with pytest.raises(BadInput, match="diastolic"):
        EntryCheck({"systolic_mmhg": 80, "diastolic_mmhg": 120})
    with pytest.raises(BadInput, match="lower limit"):
        Limits({"pulse_bpm": Limit(120, 40)})
    with pytest.raises(BadInput, match="lying"):
        orthostatic_test((Reading(Posture.STANDING, 0, 120, 80),))


@pytest.mark.parametrize(
    ("lying", "standing", "by_paper", "by_consensus"),
    [
        ((120, 80), [(180, 100, 75)], False, True),
        ((120, 80), [(180, 115, 70)], False, True),
        ((120, 80), [(180, 101, 71)], False, False),
        ((160, 85), [(180, 135, 80)], True, False),
        ((120, 80), [(60, 95, 75), (180, 118, 80)], True, False),
        ((120, 80), [(10, 78, 60), (180, 118, 80)], True, True),
        ((120, 80), [(60, 118, 80)], False, None),
    ],
)
def test_the_two_orthostatic_rules(lying, standing, by_paper, by_consensus):
    test = orthostatic_test(
        (Reading(Posture.LYING, 300, *lying), *(Reading(Posture.STANDING, *each) for each in standing))
    )
    assert (test.by_paper, test.by_consensus) == (by_paper, by_consensus)


def test_the_alert_ignores_a_blip_and_outlasts_a_lost_signal():
    alert, rates = HeartAlert(), []
    for bpm in (130, 80, 130, 131, 132, None, 80, 80, 80):
        alert.update(bpm, Limit(40, 120))
        rates.append(alert.bpm)
    assert rates == [None, None, None, None, 132, 132, 132, 132, None]
