"""The cohort report: who was studied, each analysis that was run, and a methods paragraph."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from app import __version__
from app.reports.document import Document, pdf_document
from app.services.cohort import Cohort
from widgets.charts.canvas import RIGHT
from widgets.charts.words import tr
from widgets.cohort.exhibits import Section, Table
from widgets.theme import LIGHT

_ROWS_AT_A_TIME = 40


def write_cohort_report(
    path: Path, cohort: Cohort | None, sections: Sequence[Section], clinic_name: str = ""
) -> None:
    """Needs a QGuiApplication, but no screen; safe on any thread.

    Without a cohort, the sections' own methods have to say who was studied.
    """
    sections = [_who(cohort), *sections] if cohort else sections
    title = tr("Cohort report")
    marking = tr("SIMULATED DATA") if any(section.simulated for section in sections) else ""
    subject = " · ".join(filter(None, (marking, str(date.today()), title)))
    with pdf_document(path, title, subject) as document:
        strip = document.take(32)
        document.canvas.text(strip, title, scale=2, bold=True)
        document.canvas.text(strip.adjusted(260, 0, -80, 0), clinic_name, RIGHT, colour=LIGHT.muted)
        document.canvas.text(strip, str(date.today()), RIGHT)
        if marking:
            notice = tr("{marking}: not measurements of patients.").format(marking=marking)
            document.paragraph(notice, colour=LIGHT.bad, scale=1.1)
        document.rule()
        for section in sections:
            print_section(document, section)
        sentences = [
            *(sentence for section in sections for sentence in section.methods),
            tr("Everything was computed with Gaitside {version}.").format(version=__version__),
        ]
        document.heading(tr("Methods"))
        document.paragraph(" ".join(dict.fromkeys(sentences)))


def _who(cohort: Cohort) -> Section:
    """Counts only: the report may leave the clinic."""
    included = Counter((each.patient.diagnosis or "-", each.patient.group or "-") for each in cohort.members)
    left_out = Counter(each.reason for each in cohort.left_out)
    tables = [
        Table(
            tr("Included"),
            [tr("Diagnosis"), tr("Group"), tr("Patients")],
            [(*kind, count) for kind, count in sorted(included.items())],
        ),
        Table(tr("Left out"), [tr("Reason"), tr("Patients")], left_out.most_common()),
    ]
    return Section(
        tr("The cohort"),
        [cohort.methods],
        tables=tables,
        methods=[cohort.methods],
        simulated=cohort.simulated,
    )


def print_section(document: Document, section: Section) -> None:
    """The heading, the words and the first figure stay on one page."""
    cautions = [tr("Caution: {warning}").format(warning=each) for each in section.warnings]
    words_px = sum(document.paragraph_px(each, bullet=True) for each in (*cautions, *section.findings))
    document.heading(section.title, keep_px=words_px + sum(each.height_px for each in section.figures[:1]))
    for caution in cautions:
        document.paragraph(caution, colour=LIGHT.warning)
    for finding in section.findings:
        document.paragraph(finding, bullet=len(section.findings) > 1)
    for figure in section.figures:
        document.charts(figure.height_px, figure.chart)
    for table in section.tables:
        for first in range(0, len(table.rows) if table.in_report else 0, _ROWS_AT_A_TIME):
            part = replace(table, rows=table.rows[first : first + _ROWS_AT_A_TIME])
            document.charts(part.height_px(document.canvas.text_px), part)
    document.take(6)
