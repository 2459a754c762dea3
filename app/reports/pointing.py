"""The printed pointing test: the figures first, then the curves, the set-up and the method."""

from collections.abc import Sequence
from pathlib import Path

from algorithms.pointing.block import Block, BlockPlan
from algorithms.pointing.calibration import Effort
from algorithms.pointing.fitts import METHOD_VERSION
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.reports._table import Table
from app.reports.document import Document
from app.reports.head import Head, patient_report
from app.services.letterhead import clinic_name
from app.services.pointing import Check, PointingRecord
from widgets.charts.words import figure, tr
from widgets.pointing import words
from widgets.pointing.charts import LearningChart, PathsChart, RegressionChart
from widgets.theme import LIGHT

_SMALL = 0.9


def write_pointing_report(
    clinic: Clinic, patient: Patient, block: Block, history: Sequence[Block], path: Path
) -> None:
    """Needs a QGuiApplication, but no screen. Waits on the disk; safe on any thread."""
    plan = block.plan
    check = PointingRecord(clinic, patient.id).check_on(block.day)
    facts = [words.task_name(plan.task), words.input_name(plan)]
    head = Head(
        tr("Pointing test"),
        block.day,
        patient,
        "",
        clinic_name(clinic),
        plan.simulated or patient.simulated,
        facts,
    )
    with patient_report(path, head) as document:
        print_pointing(document, block, history, check)


def print_pointing(document: Document, block: Block, history: Sequence[Block], check: Check | None) -> None:
    plan, performance = block.plan, block.performance
    names, figures, remarks = zip(*words.headlines(performance), strict=True)
    document.row(names, colour=LIGHT.muted)
    document.row(figures, scale=1.5, bold=True)
    document.row(remarks, colour=LIGHT.muted, scale=_SMALL)
    document.take(6)
    document.paragraph(words.block_sentence(block))
    document.charts(210, RegressionChart(block), PathsChart(block))
    document.charts(220, LearningChart(block, history))
    if performance.sequences:
        headers = [tr("Distance"), tr("Width"), tr("Effective width"), tr("Mean time"), tr("Throughput")]
        rows = [
            [
                figure(each.distance_px, tr("{:.0f} px")),
                figure(each.width_px, tr("{:.0f} px")),
                figure(each.effective_width_px, tr("{:.0f} px")),
                figure(each.mean_time_s, tr("{:.2f} s")),
                figure(each.throughput_bps, tr("{:.2f} bit/s")),
            ]
            for each in performance.sequences
        ]
        _print_table(document, tr("Rings"), headers, rows)
    if check and _is_check_of(check, plan):
        print_check(document, check)
    document.bullets(tr("Missing or doubtful"), performance.warnings, scale=_SMALL)
    document.heading(tr("Set-up and method"))
    document.paragraph(" ".join([*_set_up(plan), _method(plan)]), scale=_SMALL)


def print_check(document: Document, check: Check) -> None:
    title = tr("Check of this calibration")
    _print_table(document, title, words.check_headers(), words.check_rows(check.actions))


def _is_check_of(check: Check, plan: BlockPlan) -> bool:
    return (
        plan.settings is not None
        and check.calibration == plan.calibration
        and (check.settings.muscles, check.settings.mode) == (plan.settings.muscles, plan.settings.mode)
    )


def _print_table(
    document: Document, title: str, headers: Sequence[str], rows: Sequence[Sequence[str]]
) -> None:
    document.heading(title)
    table = Table(document, [100 // len(headers)] * len(headers), headers)
    for cells in rows:
        table.row(cells)


def _set_up(plan: BlockPlan) -> list[str]:
    if plan.settings is None or plan.calibration is None:
        return []
    settings, options = plan.settings, plan.calibration.options
    threshold = tr("Thresholds from rest and comfortable contractions.")
    if options.effort is Effort.MAXIMAL:
        threshold = tr("Threshold {:g} % of a maximal contraction.").format(options.threshold_percent)
    return [
        *(
            f"{words.action_name(each)}: {words.muscles_text(settings.muscles[each])}."
            for each in settings.actions
        ),
        tr("Speed {:g} px/s.").format(settings.speed_px_s),
        threshold,
        *words.raised_thresholds(plan.calibration),
        tr("Heartbeat filtered out.") if options.reject_heartbeat else tr("Heartbeat not filtered."),
    ]


def _method(plan: BlockPlan) -> str:
    return tr(
        "Field {0} × {1} px, seed {seed}, method version {version}. The index of performance, IP, is 1 over "
        "the slope of time on ID = log2(1 + distance / width). The paper (Takahashi, Segura Meraz, Hasegawa "
        "and Sankai 2013) tested four able-bodied users: its figures are no norm for patients. On the "
        "learning curve, dashed upright lines part the visits."
    ).format(*plan.field_px, seed=plan.seed, version=METHOD_VERSION)
