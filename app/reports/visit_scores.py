"""A visit's main scores, each beside the last value that was measured in the same way."""

from datetime import date

from app.reports.document import Document
from app.reports.progress_words import amount_text, verdict_text
from app.services.progress import TRAINING_GROUP, Progress, Series
from widgets.charts.words import tr
from widgets.theme import LIGHT

# These are in their own parts of the report, and would push the main scores off the first page.
_DETAILS = frozenset(
    (
        *("gait_double_support", "gait_stride_variability", "gait_hip_range", "gait_knee_range"),
        *("muscle_combined", "muscle_walk_dmc", "muscle_timing", "muscle_stance_timing"),
        *(
            "gcs",
            "spo2_percent",
            "temperature_c",
            "weight_kg",
            "adverse_events",
            "cuff_in_phase",
            "pointing_errors",
        ),
        *("10mwt_time", "10mwt_steps", "10mwt_cadence"),
    )
)
_COLUMN_SHARES = (30, 12.5, 12.5, 11, 13.5, 20.5)


def print_scores(document: Document, progress: Progress, day: date) -> None:
    shown = [series for series in progress.charted if _is_main(series) and series.on(day)]
    if not shown:
        return
    document.take(10)
    headers = (tr("Score"), tr("This visit"), tr("Last value"), tr("On"), tr("Change"), tr("Judgement"))
    document.row(headers, _COLUMN_SHARES, bold=True, ruled=True)
    for series in shown:
        document.row(_cells(progress, series, day), _COLUMN_SHARES, ruled=True)
    document.take(4)
    document.paragraph(
        tr(
            "A last value is shown only if it was measured in the same way. Of a repeated test the latest "
            "stands, and a real one before a simulated one. "
            "A change is worked out before rounding, and judged only if it has a threshold."
        ),
        colour=LIGHT.muted,
        scale=0.9,
    )


def _is_main(series: Series) -> bool:
    return series.measure.key not in _DETAILS and series.measure.group != TRAINING_GROUP


def _cells(progress: Progress, series: Series, day: date) -> list[str]:
    measure, score = series.measure, series.on(day)
    assert score
    last, verdict = ["–", "", ""], ""
    if change := progress.since_previous(series, day):
        last = [measure.text(change.before.value), str(change.before.day), amount_text(change)]
        verdict = verdict_text(change) if change.thresholds else ""
    if score.simulated and not progress.patient.simulated:
        verdict = tr("SIMULATED")
    return [tr(measure.title), measure.text(score.value), *last, verdict]
