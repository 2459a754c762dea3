from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.clinical.change import (
    Circumstances,
    Meaning,
    Threshold,
    Verdict,
    applicable,
    judge,
    published_thresholds,
)
from algorithms.clinical.measures import name_key, sensor_measures, standard_measures
from algorithms.clinical.population import Case, Population, infer_case, walking_class
from algorithms.clinical.timed_tests import TimedTest, Timing, Trial, work_out
from algorithms.errors import BadInput

MEASURES = {each.key: each for each in standard_measures()}
ONSET = date(2020, 1, 1)
STROKE, CORD = Case(Population.STROKE), Case(Population.SPINAL_CORD_INJURY)
INPATIENT = Case(Population.STROKE, inpatient=True, discharged_on=ONSET + timedelta(60))


def test_items_add_up_to_each_scales_range_and_no_name_is_shared():
    for measure in MEASURES.values():
        if measure.items:
            assert tuple(map(sum, zip(*measure.items, strict=True))) == (measure.least, measure.most)
    names = [
        name for each in MEASURES.values() for name in {*map(name_key, (each.key, each.title, *each.aliases))}
    ]
    assert len(names) == len(set(names))
    assert not MEASURES.keys() & {each.key for each in sensor_measures()}
    assert {each.measure for each in published_thresholds()} <= MEASURES.keys()


@pytest.mark.parametrize(
    ("key", "typed", "stored"),
    [
        ("berg", " 45 ", 45),
        ("10mwt_speed", "0,85 m/s", 0.85),
        ("ashworth", "1 +", "1+"),
        ("ashworth", 2.0, "2"),
        ("asia", "c", "C"),
    ],
)
def test_values_are_read_as_meant(key, typed, stored):
    assert MEASURES[key].parse(typed) == stored


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("berg", 57),
        ("berg", 4.5),
        ("berg", "nan"),
        ("berg", True),
        ("berg", ""),
        ("ashworth", 1.5),
        ("fac", 6),
        ("6mwt", "300 ft"),
        ("6mwt", "1,100"),
    ],
)
def test_impossible_and_ambiguous_values_are_refused(key, typed):
    with pytest.raises(BadInput, match=MEASURES[key].title):
        MEASURES[key].parse(typed)


@given(st.sampled_from(standard_measures()), st.text(max_size=6) | st.floats() | st.integers(-5, 60))
def test_any_value_is_refused_or_reads_back_the_same(measure, typed):
    try:
        value = measure.parse(typed)
    except BadInput:
        return
    assert measure.parse(value) == value


def test_a_total_needs_every_item():
    assert MEASURES["gcs"].total([4, 5, 6]) == 15
    for scores in ([4, None, 6], [5, 4, 6], [4, 5]):
        with pytest.raises(BadInput, match="tem"):
            MEASURES["gcs"].total(scores)


def test_timed_tests_count_the_faster_trial():
    walk = work_out(Timing(TimedTest.WALK, (Trial(13.0, 22), Trial(12.5, 20))))
    assert walk.values == {"10mwt_speed": 0.8, "10mwt_time": 12.5, "10mwt_steps": 20, "10mwt_cadence": 96}
    assert work_out(Timing(TimedTest.UP_AND_GO, (Trial(), Trial(14)))).values == {
        "tug": 14,
        "tug_anticlockwise": 14,
    }
    six = work_out(Timing(TimedTest.SIX_MINUTES, (Trial(200, 360),), 180))
    assert (six.values, six.speed_m_per_s, six.cadence_steps_per_min) == ({"6mwt": 180}, 0.5, 60)


@pytest.mark.parametrize(
    "trial", [Trial(), Trial(0), Trial(0.4), Trial(None, 20), Trial(12, 2), Trial(12, 200)]
)
def test_impossible_trials_are_refused(trial):
    with pytest.raises(BadInput):
        work_out(Timing(TimedTest.WALK, (trial,)))


@pytest.mark.parametrize(
    ("key", "before", "after", "case", "days", "speed", "verdict"),
    [
        ("10mwt_speed", 0.40, 0.56, STROKE, (20, 60), 0.40, Verdict.IMPORTANT),
        ("10mwt_speed", 0.40, 0.56, STROKE, (20, 61), 0.40, Verdict.DETECTABLE),
        ("10mwt_speed", 0.40, 0.50, STROKE, (20, 60), 0.40, Verdict.WITHIN_ERROR),
        ("10mwt_speed", 0.90, 1.08, STROKE, (20, 60), 0.90, Verdict.WITHIN_ERROR),
        ("10mwt_speed", 0.40, 0.90, CORD, (20, 60), 0.40, Verdict.UNJUDGED),
        ("berg", 40, 44, STROKE, (200, 300), None, Verdict.UNCERTAIN),
        ("berg", 40, 35, STROKE, (200, 300), None, Verdict.DETECTABLE),
        ("berg", 40, 50, STROKE, (100, 300), None, Verdict.UNJUDGED),
        ("fim_motor", 40, 57, INPATIENT, (10, 60), None, Verdict.IMPORTANT),
        ("fim_motor", 40, 57, INPATIENT, (10, 90), None, Verdict.UNJUDGED),
        ("6mwt", 100, 140, STROKE, (60, 180), 0.3, Verdict.NOT_IMPORTANT),
        ("6mwt", 200, 300, STROKE, (60, 180), 0.6, Verdict.UNJUDGED),
        ("wisci_ii", 8, 10, CORD, (10, 60), None, Verdict.DETECTABLE),
    ],
)
def test_a_threshold_holds_only_for_its_population_and_phase(key, before, after, case, days, speed, verdict):
    circumstances = Circumstances(case, "", ONSET, tuple(ONSET + timedelta(day) for day in days), speed)
    assert judge(before, after, applicable(published_thresholds(), key, circumstances)) is verdict


def test_with_no_onset_only_a_stated_phase_counts():
    for diagnosis, count in (("stroke", 0), ("Chronic stroke", 2)):
        circumstances = Circumstances(infer_case(diagnosis), diagnosis, None, (ONSET, ONSET))
        assert len(applicable(published_thresholds(), "berg", circumstances)) == count


def test_a_clinics_threshold_needs_its_words_whole_and_undoubted():
    own = Threshold("berg", Meaning.DETECTABLE, 3, "Team", diagnosis_holds="MS")
    for diagnosis, holds in (("Progressive ms", True), ("Leg spasms", False), ("Suspected MS", False)):
        assert own.holds_in(Circumstances(Case(), diagnosis, None, (ONSET, ONSET))) is holds


def test_the_population_is_read_only_from_a_plain_diagnosis():
    for diagnosis in (
        "Stroke, right hemiparesis",
        "left MCA infarct",
        "65 year old, stroke",
        "acute on chronic stroke",
        "脳梗塞",
    ):
        assert infer_case(diagnosis) == STROKE
    assert infer_case("Incomplete SCI, T10") == CORD
    for diagnosis in (
        "",
        "hemiparesis",
        "sciatica",
        "stroke?",
        "MS, no stroke",
        "heat stroke",
        "spinal stroke",
        "stroke and SCI",
        "traumatic ICH",
        "SCI after stroke",
        "stroke ruled-out",
        "stroke (unconfirmed)",
        "Stroke prevention",
        "MS and stroke",
        "hip fracture after stroke",
        "脳梗塞なし",
    ):
        assert infer_case(diagnosis) == Case()
    assert walking_class(Population.STROKE, 0.8).startswith("limited community")
    assert walking_class(Population.OTHER, 0.8) is None
