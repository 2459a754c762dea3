"""A patient's progress in words and charts. The page and the report say the same."""

from dataclasses import replace
from datetime import date
from functools import partial
from math import isclose
from typing import Literal

from algorithms.clinical.change import Meaning, Threshold, Verdict
from algorithms.clinical.measures import Kind, Measure
from algorithms.clinical.population import CHRONIC_FROM_DAY, Population, walking_class
from algorithms.gait.norm import healthy_band
from app.services.entries import Entry
from app.services.progress import Change, GoalState, Progress, Series
from app.services.scores import Score
from app.services.visit_curves import Overlay
from widgets.charts.words import joint_name, side_name, tr
from widgets.muscles.words import muscle_title
from widgets.progress.charts import Course, OverlayChart

Tone = Literal["", "muted", "good", "bad"]
_MEANINGFUL = (Verdict.IMPORTANT, Verdict.DETECTABLE)


def score_text(progress: Progress, score: Score | None) -> str:
    if score is None:
        return "–"
    text = _precise_enough(progress, score).text(score.value)
    return tr("{0} (simulated)").format(text) if score.simulated and not progress.patient.simulated else text


def _precise_enough(progress: Progress, score: Score) -> Measure:
    """Rounding must not seem to carry a score to its goal, or into another class of walking."""
    measure, value, series = progress.catalog[score.key], score.value, progress.series.get(score.key)
    if isinstance(value, str) or isclose(rounded := round(value, measure.decimals), value):
        return measure
    class_of = partial(walking_class, progress.case.population)
    misleads = (score.key == "10mwt_speed" and class_of(rounded) != class_of(value)) or bool(
        series and series.goal and series.goal.target == rounded
    )
    return replace(measure, decimals=measure.decimals + 2 * misleads)


def amount_text(change: Change | None) -> str:
    if change is None or change.amount is None:
        return ""
    measure, size = change.measure, abs(change.amount)
    if measure.kind is Kind.CATEGORY:
        return f"{change.before.value} → {change.after.value}"
    # Rounding must not seem to carry a change over its threshold.
    limits = [each.size(float(change.before.value)) for each in change.thresholds]
    misleads = any(size + 1e-9 < limit <= round(size, measure.decimals) for limit in limits)
    shown = replace(measure, decimals=measure.decimals + 2 * misleads)
    sign = "" if not round(size, shown.decimals) else "+" if change.amount > 0 else "−"
    return sign + shown.text(size)


def verdict_text(change: Change | None) -> str:
    if change is None or change.measure.kind is Kind.TEXT:
        return ""
    if change.amount is None:
        return tr("Measured differently")
    if not change.amount:
        return tr("No change")
    way = {True: tr("Better"), False: tr("Worse"), None: tr("Changed")}[change.is_better]
    return {
        Verdict.IMPORTANT: tr("{0}: important").format(way),
        Verdict.DETECTABLE: tr("{0}: beyond error").format(way),
        Verdict.UNCERTAIN: tr("Uncertain"),
        Verdict.WITHIN_ERROR: tr("Within error"),
        Verdict.NOT_IMPORTANT: tr("Less than important"),
        Verdict.UNJUDGED: tr("No threshold"),
    }[change.verdict]


def tone(change: Change | None) -> Tone:
    if change is None or change.verdict is Verdict.UNJUDGED:
        return "muted"
    if change.verdict not in _MEANINGFUL or change.is_better is None:
        return ""
    return "good" if change.is_better else "bad"


def grounds_text(change: Change) -> str:
    """The thresholds that a change was judged by, with their sources."""
    if not change.thresholds:
        return tr("No threshold holds for this population and phase, so the change is not judged.")
    listed = "; ".join(threshold_text(each, change.measure) for each in change.thresholds) + "."
    return (
        tr("It passes only some of these: {0}").format(listed)
        if change.verdict is Verdict.UNCERTAIN
        else listed
    )


def threshold_text(threshold: Threshold, measure: Measure) -> str:
    name = tr("Detectable change") if threshold.meaning is Meaning.DETECTABLE else tr("Important change")
    source = tr("the clinic's: {0}").format(threshold.source) if threshold.own else threshold.source
    size = f"{threshold.amount:g} {'%' if threshold.in_percent else measure.unit}".strip()
    return tr("{0} {1} in {2} ({3})").format(name, size, scope_text(threshold), source)


def scope_text(threshold: Threshold) -> str:
    days, speed = threshold.days, threshold.baseline_speed
    parts = [tr(threshold.population or "any diagnosis")]
    if threshold.diagnosis_holds:
        parts.append(tr("diagnosis with “{0}”").format(threshold.diagnosis_holds))
    if days.most is not None:
        parts.append(tr("days {0:g}–{1:g}").format(days.least or 0, days.most))
    elif days.least:
        parts.append(tr("from day {0:g}").format(days.least))
    if threshold.inpatients:
        parts.append(tr("inpatients"))
    if speed:
        words = (
            tr("under {1}") if speed.least is None else tr("over {0}") if speed.most is None else "{0}–{1}"
        )
        parts.append(tr("walking at {0} m/s").format(words.format(speed.least, speed.most)))
    if threshold.if_speed_unknown:
        parts.append(tr("speed not known"))
    return ", ".join(parts)


def case_text(progress: Progress) -> str:
    case, onset = progress.case, progress.patient.onset
    if case.population is Population.OTHER:
        return tr("Not taken as stroke or spinal cord injury: only the clinic's own thresholds apply.")
    how = tr("as chosen") if progress.case_was_chosen else tr("read from the diagnosis")
    phase = tr("chronic") if case.chronic else tr("onset not entered")
    if onset:
        elapsed = (max(progress.days, default=date.today()) - onset).days
        phase = (tr("chronic, day {0}") if elapsed >= CHRONIC_FROM_DAY else tr("day {0}")).format(elapsed)
    stay = tr("inpatient until {0}").format(case.discharged_on) if case.discharged_on else tr("inpatient")
    facts = ", ".join([phase, *[stay] * case.inpatient])
    return tr("Judged as {0} ({1}); {2}.").format(tr(case.population), how, facts)


def headline(progress: Progress) -> str:
    changes = [change for series in progress.charted if (change := progress.since_first(series))]
    judged = [change for change in changes if change.verdict is not Verdict.UNJUDGED]
    better, worse = (sum(tone(change) == way for change in judged) for way in ("good", "bad"))
    goals = [state for series in progress.charted if (state := progress.goal_state(series))]
    if judged:
        text = tr("Scores judged: {0}. Clearly better: {1}. Clearly worse: {2}.").format(
            len(judged), better, worse
        )
    else:
        text = (
            tr("No threshold applies to these changes.") if changes else tr("No score was taken twice yet.")
        )
    reached = tr("Goals reached: {0} of {1}.").format(goals.count(GoalState.REACHED), len(goals))
    return f"{text} {reached}" if goals else text


def programme_text(progress: Progress) -> str:
    state, reason = progress.latest("programme"), progress.latest("dropout_reason")
    parts = [tr("Visits: {0}.").format(len(progress.days))]
    if state:
        why = f" ({reason.value})" if reason and state.value == "dropped out" else ""
        parts.append(tr("Programme: {0}, {1}{2}.").format(tr(str(state.value)), state.day, why))
    return " ".join([*parts, tr("Adverse events logged: {0}.").format(len(progress.harms))])


def goal_text(progress: Progress, series: Series, *, brief: bool = False) -> str:
    goal, state = series.goal, progress.goal_state(series)
    if goal is None or state is None:
        return ""
    if brief:
        mark = {GoalState.REACHED: "✓", GoalState.OPEN: "", GoalState.OVERDUE: tr("late")}[state]
        return f"{series.measure.text(goal.target)} {mark}".strip()
    due = tr(" by {0}").format(goal.due) if goal.due else ""
    words = {
        GoalState.REACHED: tr("reached"),
        GoalState.OPEN: tr("not yet reached"),
        GoalState.OVERDUE: tr("overdue"),
    }
    return (
        tr("Goal {0}{1}: {2}. {3}")
        .format(series.measure.text(goal.target), due, words[state], goal.note)
        .strip()
    )


def change_sentence(change: Change) -> str:
    return tr("From {0} to {1}: {2}. {3}.").format(
        change.before.day, change.after.day, amount_text(change), verdict_text(change)
    )


def walking_text(progress: Progress) -> str:
    speed = progress.latest("10mwt_speed")
    found = speed and walking_class(progress.case.population, float(speed.value))
    return tr("{0} goes with {1}.").format(score_text(progress, speed), tr(found)) if found else ""


def entry_remarks(progress: Progress, entry: Entry) -> str:
    """What a value was worked out from, its note, and every value that it replaced."""
    current, measure, parts = entry.current, progress.catalog[entry.current.measure], []
    for before in entry.earlier:
        if (value := before.measurement.value) is not None:
            parts.append(
                tr("was {0}, entered {1:%Y-%m-%d %H:%M}").format(measure.text(value), before.created_at)
            )
    timing = entry.timing
    if timing and measure.key == timing.test.keys[0]:
        for trial in timing.trials:
            seconds = f"{trial.time_s:g} s" if trial.time_s else ""
            steps = tr("{0:g} steps").format(trial.steps) if trial.steps else ""
            parts.append(", ".join(filter(None, (seconds, steps))))
        parts.append(timing.aid)
    if items := current.details.get("items"):
        parts.append(tr("items {0}").format(" ".join(map(str, items))))
    return " · ".join(filter(None, (current.note, *parts)))


def course(progress: Progress, series: Series) -> Course:
    measure, days = series.measure, progress.days or [date.today()]
    placed = {score: measure.position(score.value) for score in series.scores}
    joined, apart = (
        [
            (score.day, at)
            for score, at in placed.items()
            if at is not None and (score in series.comparable) is kept
        ]
        for kept in (True, False)
    )
    change = progress.since_first(series)
    errors = [
        each.size(joined[0][1])
        for each in (change.thresholds if change else ())
        if each.meaning is Meaning.DETECTABLE
    ]
    goal = measure.position(series.goal.target) if series.goal else None
    return Course(measure, (days[0], days[-1]), joined, apart, goal, max(errors, default=None))


def comparison(progress: Progress, days: tuple[date, date]) -> list[tuple[list[str], Change | None]]:
    """For each score of either visit: its name, both values, the change and the verdict."""
    rows = []
    for series in progress.series.values():
        before, after = map(series.on, days)
        change = progress.change(before, after) if before and after and before != after else None
        if before or after:
            values = (score_text(progress, before), score_text(progress, after))
            rows.append(
                ([tr(series.measure.title), *values, amount_text(change), verdict_text(change)], change)
            )
    return rows


def overlay_chart(progress: Progress, overlay: Overlay, days: tuple[date, date]) -> OverlayChart:
    marked = not progress.patient.simulated
    curves = {
        each.day: (
            tr("{0} simulated").format(each.day) if each.simulated and marked else str(each.day),
            each.values,
        )
        for each in overlay.curves
    }
    side, pair = side_name(overlay.side), (curves.get(days[0]), curves.get(days[1]))
    if overlay.norm is None:
        title = tr("{0} {1} (% of peak)").format(side, muscle_title(overlay.part).lower())
        return OverlayChart(title, overlay.side, " %", *pair)
    title = tr("{0} {1} flexion").format(side, joint_name(overlay.part).lower())
    return OverlayChart(title, overlay.side, "°", *pair, healthy_band(overlay.norm))
