"""The printed muscle analysis: the answer first, then the evidence, then the method."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QRectF

from algorithms.emg.findings import findings
from algorithms.emg.measures import leading_side
from algorithms.emg.outcome import MuscleAnalysis
from algorithms.gait.outcome import Grade
from algorithms.roles import Side
from app.reports._trial import affected_words, left_out_sentences, print_grade
from app.reports.document import Document
from app.reports.head import Head, patient_report
from app.services.muscles import MuscleReport
from widgets.charts.canvas import Canvas, Chart
from widgets.charts.words import side_name, tr
from widgets.muscles.envelope_chart import EnvelopeChart, envelope_key
from widgets.muscles.headline import HEADLINE, TRENDED, FigureCard, FigureTable, trend_chart
from widgets.muscles.pattern_charts import AlignmentChart, CycleScoresChart, PatternOverview
from widgets.muscles.synergy_charts import TimingChart, VafChart, WeightsChart, shown_synergies
from widgets.muscles.words import muscle_key, muscle_title, recorded_muscles
from widgets.theme import LIGHT

_SMALL = 0.9


class _Blank:
    description = ""

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        """Keeps a short row's charts as wide as the others."""


def write_muscle_report(report: MuscleReport, path: Path) -> None:
    """Needs a QGuiApplication, but no screen; safe on any thread."""
    analysis = report.analysis
    affected = affected_words(analysis.affected)
    title = tr("Muscle analysis")
    head = Head(
        title, report.day, report.patient, report.source, report.clinic_name, analysis.simulated, [affected]
    )
    with patient_report(path, head) as document:
        print_muscles(document, report)


def print_muscles(document: Document, report: MuscleReport) -> None:
    analysis = report.analysis
    visits, muscles = report.visits or [(report.day, analysis)], recorded_muscles(analysis)
    _in_threes(document, 80, [FigureCard(measure, visits) for measure in HEADLINE])
    print_grade(document, analysis.grade, analysis.grade_reason)
    document.bullets(tr("Findings"), findings(analysis))
    left_out = left_out_sentences({side: leg.left_out for side, leg in analysis.legs.items()})
    document.bullets(tr("Data quality"), [*left_out, *analysis.warnings], scale=_SMALL)
    if analysis.grade is not Grade.UNUSABLE:
        document.charts(max(215, 90 + 17 * len(muscles)), PatternOverview(analysis), FigureTable(analysis))
        trends = [trend_chart(measure, visits) for measure in TRENDED]
        _in_threes(
            document, 125, [each for each in trends if any(len(line.values) > 1 for line in each.trends)]
        )
        _in_threes(document, 205, [EnvelopeChart(muscle, analysis) for muscle in muscles])
        document.paragraph(envelope_key(), colour=LIGHT.muted, scale=_SMALL)
        _print_pattern(document, analysis)
        _print_synergies(document, analysis)
    document.heading(tr("Method"))
    document.paragraph(_method(report), colour=LIGHT.muted, scale=_SMALL)


def _in_threes(document: Document, height_px: float, charts: Sequence[Chart]) -> None:
    for first in range(0, len(charts), 3):
        document.charts(height_px, *[*charts[first : first + 3], _Blank(), _Blank()][:3])


def _print_pattern(document: Document, analysis: MuscleAnalysis) -> None:
    leg = analysis.legs[leading_side(analysis)]
    if muscle := leg.knee_extensor or next(iter(leg.patterns), None):
        document.charts(190, *(AlignmentChart(muscle, side, analysis) for side in Side))
        document.charts(125, CycleScoresChart(muscle, analysis))
    for side, each in analysis.legs.items():
        if scores := [
            f"{muscle_title(key).lower()} {found.score:.2f}" for key, found in each.patterns.items()
        ]:
            line = tr("{side} DDTW: {scores}.").format(side=side_name(side), scores=", ".join(scores))
            document.paragraph(line, scale=_SMALL)


def _print_synergies(document: Document, analysis: MuscleAnalysis) -> None:
    counts = {side: leg.synergies.count for side, leg in analysis.legs.items() if leg.synergies}
    if not counts:
        return
    document.charts(180, VafChart(analysis), _Blank())
    for side in [max(counts, key=counts.__getitem__)] if analysis.symmetry.pairs else counts:
        shown = shown_synergies(analysis, side)
        for synergy in shown:
            document.charts(92, WeightsChart(synergy), TimingChart(synergy))
        whose = tr("Shown at the {side} leg's number of synergies.").format(side=side)
        document.paragraph(f"{whose} {muscle_key(shown[0].muscles)}.", colour=LIGHT.muted, scale=_SMALL)


def _method(report: MuscleReport) -> str:
    analysis = report.analysis
    method = tr(
        "DDTW after Namikawa, Kawamoto and Sankai 2021: the mean over cycles of the difference in slope from "
        "the healthy pattern, after warping time. Synergies and their symmetry after Tan and others 2020. "
        "Walk-DMC after Steele and others 2015, on the mean cycle. Co-contraction is the share of two "
        "opposing envelopes that overlaps. Envelopes are scaled to their own peak, so they show timing and "
        "not strength. No smallest real change is established for these figures. "
        "Healthy reference: {reference}. Profile {profile}, method version {version}. Source: {source}."
    )
    return method.format(
        reference=analysis.reference_name,
        profile=analysis.profile,
        version=analysis.method_version,
        source=report.source,
    )
