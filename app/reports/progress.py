"""The progress and discharge reports."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from algorithms.clinical.measures import Kind
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.reports import progress_words as words
from app.reports._table import Table
from app.reports.document import Document
from app.reports.head import Head, patient_report
from app.reports.pattern_mix import print_pattern_mix
from app.services.letterhead import clinic_name
from app.services.progress import TRAINING_GROUP, Progress, load_progress
from app.services.visit_curves import overlays
from widgets.charts.words import tr
from widgets.theme import LIGHT

_MOST_CHARTS = 6


@dataclass(frozen=True)
class _Subject:
    """What every section is given."""

    clinic: Clinic
    progress: Progress
    days: tuple[date, date] | None
    """The two visits to compare."""


def write_progress_report(
    clinic: Clinic,
    patient: Patient,
    path: Path,
    *,
    discharge: bool = False,
    note: str = "",
    days: tuple[date, date] | None = None,
) -> None:
    """With no days, the curves are those of the first and the latest gait evaluation."""
    progress = load_progress(clinic, patient)
    title = tr("Discharge report") if discharge else tr("Progress report")
    period = [tr("{0} to {1}").format(progress.days[0], progress.days[-1])] if progress.days else []
    head = Head(title, date.today(), patient, "", clinic_name(clinic), patient.simulated, period)
    with patient_report(path, head) as document:
        if progress.simulated and not patient.simulated:
            document.paragraph(
                tr("Values marked as simulated are not measurements of this patient."), colour=LIGHT.bad
            )
        document.paragraph(words.headline(progress), scale=1.3)
        document.paragraph(f"{words.programme_text(progress)} {words.walking_text(progress)}")
        document.paragraph(words.case_text(progress), colour=LIGHT.muted)
        if note.strip():
            document.heading(tr("Summary and recommendations") if discharge else tr("Therapist's note"))
            document.paragraph(note.strip())
        for section in _SECTIONS:
            section(document, _Subject(clinic, progress, days))
        if discharge:
            document.take(30)
            document.paragraph(tr("Therapist: ______________________________    Date: ______________"))


def print_visit(document: Document, progress: Progress, day: date) -> None:
    """The measures and the training that were entered at one visit. Nothing, if there are none."""
    standing = progress.standing(day)
    entered = [series for key, series in progress.series.items() if key in standing]
    if measured := [series for series in entered if series.measure.group != TRAINING_GROUP]:
        document.heading(tr("Measures of {0}").format(day))
        shares = (30, 16, 14, 18, 22)
        table = Table(
            document, shares, (tr("Measure"), tr("Value"), tr("Change"), tr("Since"), tr("Judgement"))
        )
        changes = [progress.since_previous(series, day) for series in measured]
        for series, change in zip(measured, changes, strict=True):
            value, since = (
                words.score_text(progress, series.on(day)),
                str(change.before.day) if change else "",
            )
            cells = (
                tr(series.measure.title),
                value,
                words.amount_text(change),
                since,
                words.verdict_text(change),
            )
            table.row(cells, words.tone(change))
            if remarks := words.entry_remarks(progress, standing[series.measure.key]):
                document.paragraph(remarks, colour=LIGHT.muted, scale=0.9)
        for change in changes:
            if change and change.thresholds:
                document.paragraph(
                    f"{tr(change.measure.title)}: {words.grounds_text(change)}", scale=0.9, bullet=True
                )
    if training := _training_text(progress, day):
        document.heading(tr("Training of {0}").format(day))
        document.paragraph(training)


def _goals(document: Document, subject: _Subject) -> None:
    progress = subject.progress
    aimed = (series for series in progress.charted if series.goal)
    lines = [
        f"{tr(each.measure.title)}, {words.score_text(progress, each.latest)}. "
        f"{words.goal_text(progress, each)}"
        for each in aimed
    ]
    document.bullets(tr("Goals"), lines)


def _time_line(document: Document, subject: _Subject) -> None:
    progress, shares = subject.progress, (26, 15, 13, 13, 14, 19)
    scored = [series for series in progress.charted if series.scores]
    if not scored:
        return
    document.heading(tr("Every score, from its first visit to its latest"))
    table = Table(
        document,
        shares,
        (tr("Score"), tr("Time line"), tr("First"), tr("Latest"), tr("Change"), tr("Judgement")),
    )
    for series in scored:
        change = progress.since_first(series)
        first, latest = (
            words.score_text(progress, each) for each in (change.before if change else None, series.latest)
        )
        cells = (
            tr(series.measure.title),
            words.course(progress, series),
            first,
            latest,
            words.amount_text(change),
            words.verdict_text(change),
        )
        table.row(cells, words.tone(change))
    if any(len(series.comparable) < len(series.scores) for series in scored):
        document.paragraph(
            tr("Hollow points were measured differently, and are not compared."), colour=LIGHT.muted
        )


def _grounds(document: Document, subject: _Subject) -> None:
    changes = filter(None, map(subject.progress.since_first, subject.progress.charted))
    lines = [
        f"{tr(each.measure.title)}. {words.change_sentence(each)} {words.grounds_text(each)}"
        for each in changes
        if each.thresholds
    ]
    document.bullets(tr("How the changes were judged"), lines, scale=0.9)


def _charts(document: Document, subject: _Subject) -> None:
    progress = subject.progress
    main = [
        words.course(progress, series)
        for series in progress.charted
        if (change := progress.since_first(series))
        and (series.goal or change.thresholds or series.measure.key == "gait_total")
    ][:_MOST_CHARTS]
    across = 2 if len(main) in (2, 4) else 3
    for start in range(0, len(main), across):
        document.charts(150, *main[start : start + across])


def _curves(document: Document, subject: _Subject) -> None:
    progress = subject.progress
    walked = sorted(
        {
            score.day
            for key, series in progress.series.items()
            if key.startswith("gait_")
            for score in series.comparable
        }
    )
    if (days := subject.days or (walked and (walked[0], walked[-1]))) and days[0] != days[1]:
        if subject.days:
            document.heading(tr("{0} beside {1}").format(*days))
            shares = (30, 17, 17, 16, 20)
            table = Table(document, shares, (tr("Score"), *map(str, days), tr("Change"), tr("Judgement")))
            for cells, change in words.comparison(progress, days):
                table.row(cells, words.tone(change))
        charts = [
            words.overlay_chart(progress, each, days)
            for each in overlays(subject.clinic, progress, days)
            if len(each.curves) == 2
        ]
        for start in range(0, len(charts), 2):
            document.charts(165, *charts[start : start + 2])


def _patterns(document: Document, subject: _Subject) -> None:
    print_pattern_mix(document, subject.clinic, subject.progress.patient)


def _training(document: Document, subject: _Subject) -> None:
    progress = subject.progress
    logs = [f"{day}: {text}" for day in progress.days if (text := _training_text(progress, day))]
    document.bullets(tr("Training"), logs, scale=0.9)


def _adverse_events(document: Document, subject: _Subject) -> None:
    harms = [
        f"{harm.day}: {harm.text}{tr(' (simulated)') if harm.event.simulated else ''}"
        for harm in subject.progress.harms
    ]
    document.bullets(tr("Adverse events"), harms or [tr("None was logged.")])


def _notes(document: Document, subject: _Subject) -> None:
    notes = [
        f"{score.day}, {series.measure.title}: {score.value}"
        for series in subject.progress.series.values()
        if series.measure.kind is Kind.TEXT and series.measure.group != TRAINING_GROUP
        for score in series.scores
    ]
    document.bullets(tr("Notes"), notes)


def _training_text(progress: Progress, day: date) -> str:
    logged = (series.on(day) for series in progress.series.values() if series.measure.group == TRAINING_GROUP)
    return " · ".join(
        f"{tr(progress.catalog[each.key].title)}: {words.score_text(progress, each)}"
        for each in logged
        if each
    )


_SECTIONS: list[Callable[[Document, _Subject], None]] = [
    _goals,
    _time_line,
    _grounds,
    _charts,
    _curves,
    _patterns,
    _training,
    _adverse_events,
    _notes,
]
