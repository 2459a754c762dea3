"""One day's entry check, orthostatic test and adverse events, as a sheet."""

from datetime import date

from algorithms.clinical.entry_check import SIGNS, EntryCheck, Limits, Risks, Status
from algorithms.clinical.orthostatic import OrthostaticTest
from app.services.ledger import Stored
from app.services.safety import AdverseEvent, SafetyDay
from widgets.charts.trend import Trend, TrendChart
from widgets.charts.words import tr
from widgets.vitals.charts import TextRows
from widgets.vitals.orthostatic_form import reading_cells
from widgets.vitals.safety_words import caution_words, limit_words, sign_name, status_words
from widgets.vitals.sheet import ChartRow, Figure, Sheet, Tone


def event_words(stored: Stored[AdverseEvent]) -> str:
    event = stored.outcome
    marks = (tr("logged by mistake") if event.withdrawn else "", tr("simulated") if event.simulated else "")
    time = event.first_logged or f"{stored.created_at:%H:%M}"
    return " · ".join(filter(None, (time, tr(event.incident).capitalize(), event.note, *marks)))


def safety_sheet(days: list[SafetyDay], risks: Risks, limits: Limits, *, as_of: date | None = None) -> Sheet:
    """Of the first of the days, with trends over them all. It is told as of today, or of the day given."""
    day = days[0]
    check, test = day.checks[0].outcome if day.checks else None, day.tests[0].outcome if day.tests else None
    # An alert from simulated sensors is listed in the notes, but is no event of a real patient's day.
    events = [
        each
        for each in day.events
        if not each.outcome.withdrawn and (day.simulated or not each.outcome.simulated)
    ]
    sentence, tone = _verdict(check)
    if test and test.is_positive:
        sentence, tone = f"{sentence} {tr('The orthostatic test is positive.')}", "bad"
    elif any(each.outcome.is_positive for each in day.tests):
        sentence, tone = f"{sentence} {tr('An earlier orthostatic test that day was positive.')}", "bad"
    elif test and test.symptoms:
        sentence = f"{sentence} {tr('The patient had symptoms when upright.')}"
        tone = "bad" if tone == "bad" else "warning"
    if events:
        sentence, tone = f"{sentence} {tr('An adverse event was logged.')}", "bad"
    if day.day != (as_of or date.today()):
        sentence, tone = tr("On {day}, not today: {verdict}").format(day=day.day, verdict=sentence), ""
    statuses = list(check.statuses.values()) if check else []
    met = tr("{met} of {limits}").format(met=statuses.count(Status.MET), limits=len(statuses))
    figures = [
        Figure(
            tr("Limits met"),
            met if check else tr("missing"),
            tr("Checked at {:%H:%M}").format(day.checks[0].created_at) if check else "",
        ),
        *_orthostatic_figures(test),
        Figure(
            tr("Adverse events"),
            str(len(events)),
            ", ".join(dict.fromkeys(tr(each.outcome.incident) for each in events)),
        ),
    ]
    readings = TextRows(
        tr("Orthostatic test"),
        (tr("Posture"), tr("After (min:s)"), tr("Pressure"), tr("Pulse")),
        [reading_cells(each) for each in test.readings] if test else [],
        absent=tr("Not tested on this day."),
    )
    notes = [
        caution_words(risks, limits),
        tr("Trained anyway, because: {}").format(check.override_reason)
        if check and check.override_reason
        else "",
        tr("SpO2 was taken on oxygen.") if check and check.on_oxygen else "",
        tr("The patient had symptoms when upright.") if test and test.symptoms else "",
        *(event_words(each) for each in reversed(day.events)),
        *_earlier_that_day(day),
        tr("The limits inform the therapist, who decides (after Ueba and others)."),
    ]
    rows = [
        ChartRow(max(200, 20 * len(readings.rows) + 40), [_limits_table(check), readings]),
        ChartRow(150, _trends(days)),
    ]
    return Sheet(sentence, tone, figures, rows, list(filter(None, notes)), day.simulated)


def _verdict(check: EntryCheck | None) -> tuple[str, Tone]:
    if check is None:
        return tr("No entry check was made."), "warning"
    if check.status is Status.MET:
        return tr("Every entry limit is met."), "good"
    names = ", ".join(sign_name(key) for key, status in check.statuses.items() if status is check.status)
    overridden = " " + tr("The therapist chose to train.") if check.override_reason else ""
    if check.status is Status.NOT_MET:
        return tr("Not met: {names}.").format(names=names) + overridden, "bad"
    return tr("Not measured: {names}.").format(names=names) + overridden, "warning"


def _orthostatic_figures(test: OrthostaticTest | None) -> list[Figure]:
    paper, consensus = tr("Orthostatic, Ueba's rule"), tr("Orthostatic, consensus")
    if test is None:
        return [Figure(name, tr("missing"), tr("Not tested")) for name in (paper, consensus)]
    words = {True: tr("Positive"), False: tr("Negative"), None: tr("missing")}
    change = tr("Systolic change {:+.0f} mmHg; a fall of over 20 is positive").format(
        0 - test.systolic_fall_mmhg
    )
    return [
        Figure(paper, words[test.by_paper], change),
        Figure(consensus, words[test.by_consensus], test.consensus_basis),
    ]


def _limits_table(check: EntryCheck | None) -> TextRows:
    rows, tones = [], []
    for key, sign in SIGNS.items() if check else ():
        assert check
        value, (status, tone) = check.values.get(key), status_words(check.statuses.get(key))
        measured = "–" if value is None else f"{value:g} {sign.unit}"
        rows.append((sign_name(key), measured, limit_words(check.limits.of(key), "").strip(), status))
        tones.append(tone)
    return TextRows(
        tr("Entry check"),
        (tr("Sign"), tr("Measured"), tr("Limit"), ""),
        rows,
        tones,
        tr("Not checked on this day."),
    )


def _earlier_that_day(day: SafetyDay) -> list[str]:
    checks = [
        tr("Earlier check at {:%H:%M}: ").format(each.created_at)
        + f"{_verdict(each.outcome)[0]} {each.outcome.override_reason}"
        for each in day.checks[1:]
    ]
    words = tr("Earlier orthostatic test at {:%H:%M}: {}.")
    tests = [
        words.format(each.created_at, tr("positive") if each.outcome.is_positive else tr("not positive"))
        for each in day.tests[1:]
    ]
    return checks + tests


def _trends(days: list[SafetyDay]) -> list[TrendChart]:
    checks = [(day.day, day.checks[0].outcome.values) for day in days if day.checks]

    def trend(name: str, key: str) -> Trend:
        return Trend(name, [(day, values[key]) for day, values in checks if key in values])

    falls = [(day.day, day.tests[0].outcome.systolic_fall_mmhg) for day in days if day.tests]
    return [
        TrendChart(
            tr("Pressure (mmHg)"),
            [trend(tr("Systolic"), "systolic_mmhg"), trend(tr("Diastolic"), "diastolic_mmhg")],
        ),
        TrendChart(tr("Pulse (/min)"), [trend(tr("At rest"), "pulse_bpm")]),
        TrendChart(tr("Fall when upright (mmHg)"), [Trend(tr("Systolic"), falls)]),
    ]
