"""A patient's course: each score over the visits, its changes judged, and its goal."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cached_property

from algorithms.clinical.change import Circumstances, Threshold, Verdict, applicable, judge
from algorithms.clinical.measures import Direction, Kind, Measure, Value
from algorithms.clinical.population import Case
from algorithms.errors import BadInput
from app.records.clinic import Clinic
from app.records.goals import Goal, Goals
from app.records.patients import Patient
from app.services.entries import Entry, entries_of
from app.services.harms import Harm, harms_by_visit
from app.services.measures import Catalog, load_catalog
from app.services.scores import Score, scores_of_patient
from app.services.thresholds import case_of, thresholds_of

TRAINING_GROUP = "Training"
_EVENT_COUNT = "adverse_events"
_GROUPS_FIRST = ("Timed tests", "Scales", "Gait")


class GoalState(StrEnum):
    REACHED = "reached"
    OPEN = "open"
    OVERDUE = "overdue"


@dataclass(frozen=True)
class Change:
    measure: Measure
    before: Score
    after: Score
    amount: float | None
    """In grades for a category. None if the two were measured differently, or are free text."""
    verdict: Verdict = Verdict.UNJUDGED
    thresholds: tuple[Threshold, ...] = ()

    @property
    def is_better(self) -> bool | None:
        if not self.amount or self.measure.direction is Direction.NEITHER:
            return None
        return (self.amount > 0) == (self.measure.direction is Direction.HIGHER)


@dataclass(frozen=True)
class Series:
    measure: Measure
    scores: tuple[Score, ...]
    """Oldest first. Empty if there is only a goal so far."""
    goal: Goal | None

    @cached_property
    def comparable(self) -> tuple[Score, ...]:
        """The latest score, real if any is, and those that were measured as it was."""
        real = [score for score in self.scores if not score.simulated]
        return tuple(score for score in self.scores if score.compares_with((real or self.scores)[-1]))

    @property
    def latest(self) -> Score | None:
        return self.comparable[-1] if self.scores else None

    def on(self, day: date) -> Score | None:
        return next((score for score in self.scores if score.day == day), None)


@dataclass(frozen=True)
class Progress:
    patient: Patient
    catalog: Catalog
    case: Case
    case_was_chosen: bool
    thresholds: tuple[Threshold, ...]
    series: dict[str, Series]
    """By measure, in the order that they are shown."""
    entries: list[Entry]
    harms: list[Harm]
    """Adverse events, oldest first."""
    summary: str
    """The therapist's, as on the last report."""

    @property
    def days(self) -> list[date]:
        """Of the visits that have a score, oldest first."""
        return sorted({score.day for series in self.series.values() for score in series.scores})

    @property
    def charted(self) -> list[Series]:
        """All but free text and the state of the programme."""
        return [
            series
            for key, series in self.series.items()
            if series.measure.kind is not Kind.TEXT and key != "programme"
        ]

    @property
    def simulated(self) -> bool:
        """Whether anything shown is."""
        scores = (score for series in self.series.values() for score in series.scores)
        return self.patient.simulated or any(score.simulated for score in scores)

    def latest(self, key: str) -> Score | None:
        return self.series[key].latest if key in self.series else None

    def standing(self, day: date) -> dict[str, Entry]:
        """What was entered at a visit and not withdrawn, by measure."""
        oldest_first = (entry for entry in reversed(self.entries) if entry.day == day)
        return {entry.current.measure: entry for entry in oldest_first if entry.current.value is not None}

    def change(self, before: Score, after: Score) -> Change:
        measure = self.catalog[after.key]
        start, end = measure.position(before.value), measure.position(after.value)
        if start is None or end is None or not before.compares_with(after):
            return Change(measure, before, after, None)
        speed = self.series["10mwt_speed"].on(before.day) if "10mwt_speed" in self.series else None
        patient, days = self.patient, (before.day, after.day)
        given = Circumstances(
            self.case, patient.diagnosis, patient.onset, days, float(speed.value) if speed else None
        )
        thresholds = applicable(self.thresholds, measure.key, given)
        return Change(measure, before, after, end - start, judge(start, end, thresholds), thresholds)

    def since_first(self, series: Series) -> Change | None:
        """None for adverse events: one at the first visit and one at the last is not “no change”."""
        scores = series.comparable
        has_course = len(scores) > 1 and series.measure.key != _EVENT_COUNT
        return self.change(scores[0], scores[-1]) if has_course else None

    def since_previous(self, series: Series, day: date | None = None) -> Change | None:
        """The change to that day's score, or else to the latest, from the last one that compares with it."""
        if series.measure.key == _EVENT_COUNT:
            return None
        after = series.on(day) if day else series.latest
        earlier = [
            each for each in series.scores if after and each.day < after.day and each.compares_with(after)
        ]
        return self.change(earlier[-1], after) if after and earlier else None

    def goal_state(self, series: Series) -> GoalState | None:
        """A simulated score never reaches a real patient's goal."""
        goal, latest = series.goal, series.latest
        if goal is None:
            return None
        if (
            latest
            and (self.patient.simulated or not latest.simulated)
            and _reaches(series, latest.value, goal)
        ):
            return GoalState.REACHED
        return GoalState.OVERDUE if goal.due and goal.due < date.today() else GoalState.OPEN


def load_progress(clinic: Clinic, patient: Patient) -> Progress:
    catalog, goals = load_catalog(clinic), Goals(clinic.database).of_patient(patient.id)
    scores: dict[str, list[Score]] = {key: [] for key in goals}
    for score in scores_of_patient(clinic, patient.id):
        scores.setdefault(score.key, []).append(score)
    listed = sorted(
        catalog.all, key=lambda each: (each.group == TRAINING_GROUP, each.group not in _GROUPS_FIRST)
    )
    places = {measure.key: place for place, measure in enumerate(listed)}
    series = {
        key: Series(catalog[key], tuple(scores[key]), goals.get(key))
        for key in sorted(scores, key=lambda key: (key not in goals, places.get(key, len(places))))
    }
    case, was_chosen = case_of(clinic, patient)
    harms = [harm for visit in harms_by_visit(clinic, patient.id).values() for harm in visit]
    return Progress(
        patient,
        catalog,
        case,
        was_chosen,
        thresholds_of(clinic),
        series,
        entries_of(clinic, patient.id),
        harms,
        clinic.settings.get(f"summary:{patient.id}").get("text", ""),
    )


def keep_summary(clinic: Clinic, patient: Patient, text: str) -> None:
    clinic.settings.put(f"summary:{patient.id}", {"text": text})


def set_goal(clinic: Clinic, patient: Patient, key: str, target: object, due: date | None, note: str) -> None:
    goals, today = Goals(clinic.database), date.today()
    earlier = goals.of_patient(patient.id).get(key)
    if due and due < today and not (earlier and earlier.due == due):
        raise BadInput(f"The day {due} has passed. Choose today or later.")
    value = load_catalog(clinic)[key].parse(target)
    set_on = earlier.set_on if earlier and earlier.target == value else today
    goals.put(patient.id, Goal(key, value, set_on, due, note.strip()))


def _reaches(series: Series, value: Value, goal: Goal) -> bool:
    """Where neither way is better, the way is from the score at which the goal was set."""
    measure = series.measure
    start = next(
        (each for each in reversed(series.comparable) if each.day <= goal.set_on), series.comparable[0]
    )
    now, target, origin = (measure.position(each) for each in (value, goal.target, start.value))
    if now is None or target is None or origin is None:
        return False
    if measure.direction is Direction.NEITHER:
        return now == target or (measure.kind is Kind.NUMBER and (now - target) * (target - origin) > 0)
    return now >= target if measure.direction is Direction.HIGHER else now <= target
