"""The printed gait evaluation: the answer first, then the evidence, then the method."""

from collections import Counter
from pathlib import Path

from algorithms.gait.contacts import ContactSource
from algorithms.gait.findings import changes, findings
from algorithms.gait.options import Profile, Reference
from algorithms.gait.outcome import Evaluation
from app.reports._trial import affected_words, left_out_sentences, print_grade
from app.reports.document import Document
from app.reports.head import Head, patient_report
from app.services.gait_report import GaitReport
from widgets.charts.cycle import CycleChart
from widgets.charts.phases import MeanPhasesChart, StrideStripChart
from widgets.charts.score import SCORE_ORDER, score_chart
from widgets.charts.tables import RomTable, TimingTable
from widgets.charts.words import tr
from widgets.theme import LIGHT

_SMALL = 0.9


def write_gait_report(report: GaitReport, path: Path) -> None:
    """Needs a QGuiApplication, but no screen; safe on any thread."""
    evaluation = report.evaluation
    facts = [affected_words(evaluation.affected)]
    head = Head(
        tr("Gait evaluation"),
        report.day,
        report.patient,
        report.source,
        report.clinic_name,
        evaluation.simulated,
        facts,
    )
    with patient_report(path, head) as document:
        print_gait(document, report)


def print_gait(document: Document, report: GaitReport) -> None:
    evaluation, previous = report.evaluation, report.previous
    document.charts(
        92,
        *(score_chart(part, evaluation, previous.evaluation if previous else None) for part in SCORE_ORDER),
    )
    print_grade(document, evaluation.grade, evaluation.grade_reason)
    document.bullets(tr("Findings"), findings(evaluation))
    if previous:
        document.bullets(
            tr("Since the visit of {day}").format(day=previous.day),
            changes(evaluation, previous.evaluation),
        )
    document.bullets(tr("Training"), report.training)
    if report.note.strip():
        document.heading(tr("Therapist's note"))
        document.paragraph(report.note.strip())
    _print_charts(document, evaluation)
    document.bullets(tr("Data quality"), [*_strides_left_out(evaluation), *evaluation.warnings], scale=_SMALL)
    document.heading(tr("Method"))
    document.paragraph(_method(report), colour=LIGHT.muted, scale=_SMALL)


def _print_charts(document: Document, evaluation: Evaluation) -> None:
    legs = evaluation.legs.values()
    if any(leg.curves for leg in legs):
        document.charts(225, CycleChart("hip", evaluation), CycleChart("knee", evaluation))
    if any(leg.strides for leg in legs) or evaluation.rom_items:
        document.charts(150, RomTable(evaluation), TimingTable(evaluation))
    if any(leg.phase_percent for leg in legs):
        document.charts(112, MeanPhasesChart(evaluation))
        document.charts(150, StrideStripChart(evaluation))


def _strides_left_out(evaluation: Evaluation) -> list[str]:
    return left_out_sentences(
        {
            side: Counter(stride.left_out.words for stride in leg.stride_details if stride.left_out)
            for side, leg in evaluation.legs.items()
        }
    )


def _method(report: GaitReport) -> str:
    evaluation = report.evaluation
    contacts = {
        ContactSource.EVENTS: tr("Contacts are the recording's own events."),
        ContactSource.LOAD: tr("Contacts come from load."),
        ContactSource.ANGLES: tr("Contacts come from the angles."),
        None: "",
    }
    sentences = (
        tr(
            "Three-part evaluation after Huo, Guo, Guo and Fu; {profile} profile, method version {version}."
        ).format(profile=evaluation.profile, version=evaluation.method_version),
        tr("Range of motion compares the affected with the sound leg."),
        tr(
            "Trajectory is the cosine between the affected leg's mean hip and knee curves and {reference}."
        ).format(
            reference=tr("the healthy norm's")
            if evaluation.reference is Reference.NORM
            else tr("the sound leg's")
        ),
        tr("Phase is the share of strides whose phases come in order, within 6 points of 10/20/30/40 %."),
        tr("The total weighs them {rom:.3f}, {trajectory:.3f} and {phase:.3f}.").format(**evaluation.weights),
        contacts[evaluation.legs[evaluation.affected].contact_source],
        tr("Healthy curves: Fukuchi, Fukuchi and Duarte 2018."),
        tr("Healthy phase scores (Hausdorff and colleagues) hold for one make of insole only.")
        if evaluation.profile is Profile.DEFAULT
        else "",
        tr("No smallest real change is established for these scores."),
        tr("Source: {source}.").format(source=report.source) if report.source else "",
    )
    return " ".join(filter(None, sentences))
