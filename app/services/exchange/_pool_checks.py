"""What a pooled patient must satisfy beyond having the right types. The file is not trusted."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from math import isfinite

from algorithms.errors import BadInput
from algorithms.roles import is_role
from app.records.patients import HEIGHT_RANGE_CM, SEXES, WEIGHT_RANGE_KG
from app.records.results import Result
from app.services._sensor_scores import READERS
from app.services.exchange._coarsening import OLDEST_AGE_YEARS, item_scores, pooled_measures
from app.services.exchange._pool_file import PooledMeasurement, PooledPatient, PooledRecording, PooledResult
from app.services.exchange._result_kinds import KINDS, sift_result
from app.services.exchange._sifting import Malformed

_EARLIEST = date(1890, 1, 1)
_LONGEST_S = 7 * 86_400
_RATES_HZ = (0.001, 1e6)
_MOST_SAMPLES = 500_000_000
"""Of one recording, which is loaded whole: 4 GB."""


def checked(patient: PooledPatient) -> tuple[PooledPatient, set[str]]:
    """Without the measures and kinds of result that this version does not know, and their names."""
    _check_facts(patient)
    measures = pooled_measures()
    unknown = {each.measure for each in patient.measurements} - measures.keys()
    unknown |= {each.kind for each in patient.results} - KINDS.keys()
    measurements, results = [], []
    for each in patient.measurements:
        if each.measure in measures:
            value = each.text if each.number is None else each.number
            try:
                is_sound = value is None or measures[each.measure].parse(value) == value
            except BadInput:
                is_sound = False
            _require(is_sound and None in (each.number, each.text), f"{each.measure} cannot be {value!r}")
            measurements.append(replace(each, details=item_scores(each.details)))
    for recording in patient.recordings:
        _check_recording(recording)
    for given in patient.results:
        if given.kind in KINDS:
            result, needed = sift_result(given, lambda key: key)
            _require(needed <= {each.id for each in patient.recordings}, "a result's recording is missing")
            results.append(result)
    _check_corrections(measurements)
    _check_corrections(results)
    _check_scores(results)
    return replace(patient, measurements=tuple(measurements), results=tuple(results)), unknown


def entries_of(patient: PooledPatient) -> list[PooledMeasurement | PooledResult | PooledRecording]:
    return [*patient.measurements, *patient.results, *patient.recordings]


def _check_facts(patient: PooledPatient) -> None:
    _require(bool(re.fullmatch("[0-9A-F]{4}", patient.site)), "a site is not four hexadecimal digits")
    _require(patient.sex in (None, *SEXES), f"a patient's sex is {patient.sex!r}")
    for what, value, (least, most) in (
        ("age", patient.age_years, (0, OLDEST_AGE_YEARS)),
        ("height", patient.height_cm, HEIGHT_RANGE_CM),
        ("weight", patient.weight_kg, WEIGHT_RANGE_KG),
    ):
        _require(value is None or least <= value <= most, f"a patient's {what} is {value}")
    _require(bool(patient.visits), "a patient has no visit")
    for day in filter(None, (*patient.visits, patient.onset)):
        _require(_EARLIEST <= day <= date.today(), f"the date {day} is impossible")
    _require({each.day for each in entries_of(patient)} <= set(patient.visits), "an entry has no visit")


def _check_recording(recording: PooledRecording) -> None:
    channels = recording.channels
    _require(bool(channels), "a recording has no channels")
    _require(sum(each.samples for each in channels) <= _MOST_SAMPLES, "a recording is too large to be opened")
    times_s = [time_s for event in recording.events for time_s in event.span_s]
    times_s += [time_s for gap in recording.gaps for time_s in (gap.start_s, gap.end_s)]
    for channel in channels:
        _require(is_role(channel.role), f"{channel.role!r} is not a role")
        _require(_RATES_HZ[0] <= channel.rate_hz <= _RATES_HZ[1], f"a rate is {channel.rate_hz} Hz")
        _require(abs(channel.clock or 0) < 2**31, "a channel's clock is out of range")
        _require(0 <= channel.samples / channel.rate_hz <= _LONGEST_S, "a channel's length is impossible")
        times_s.append(channel.start_s)
    _require(all(map(isfinite, times_s)), "a time in a recording is not a number")


def _check_corrections(entries: Sequence[PooledMeasurement | PooledResult]) -> None:
    subjects = [each.kind if isinstance(each, PooledResult) else each.measure for each in entries]
    places = {each.id: place for place, each in enumerate(entries)}
    for place, each in enumerate(entries):
        if (earlier := places.get(each.replaces_id) if each.replaces_id else None) is not None:
            _require(earlier < place, "a correction comes before what it corrects")
            _require(subjects[earlier] == subjects[place], "a correction is of another measure")


def _check_scores(results: list[PooledResult]) -> None:
    """One result whose scores cannot be read would stop the Cohort page for the whole clinic."""
    stored = [
        Result(each.id, each.kind, each.method_version, each.inputs, each.parameters, each.outcome)
        for each in results
    ]
    for kinds, read in READERS.items():
        try:
            values = [found.value for found in read([each for each in stored if each.kind in kinds])]
        except (LookupError, TypeError, ValueError, ArithmeticError) as error:
            raise Malformed(f"a {kinds[0]} result is incomplete") from error
        _require(all(isfinite(value or 0) for value in values), f"a {kinds[0]} score is not a number")


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise Malformed(fault)
