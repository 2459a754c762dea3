"""A bedside measurement on paper."""

from datetime import date
from pathlib import Path

from PySide6.QtCore import QRectF

from app.records.clinic import Clinic
from app.records.patients import Patient
from app.reports.document import Document
from app.reports.head import Head, patient_report
from app.services.letterhead import clinic_name
from widgets.charts.words import tr
from widgets.theme import LIGHT
from widgets.vitals.sheet import Sheet


def write_sheet(clinic: Clinic, patient: Patient, title: str, day: date, sheet: Sheet, path: Path) -> None:
    with patient_report(
        path, Head(title, day, patient, "", clinic_name(clinic), sheet.simulated)
    ) as document:
        print_sheet(document, sheet)


def print_sheet(document: Document, sheet: Sheet) -> None:
    document.paragraph(sheet.sentence, colour=getattr(LIGHT, sheet.tone or "text"), scale=1.3)
    _print_figures(document, sheet)
    for charts in sheet.rows:
        document.charts(charts.height_px + 25, *charts.charts)
    document.bullets(tr("Notes"), sheet.notes)


def _print_figures(document: Document, sheet: Sheet) -> None:
    canvas, strip = document.canvas, document.take(108)
    for index, figure in enumerate(sheet.figures):
        width_px = strip.width() / len(sheet.figures)
        box = QRectF(strip.left() + index * width_px, strip.top() + 12, width_px - 10, strip.height() - 12)
        canvas.text(
            canvas.take_line(box),
            figure.name,
            colour=LIGHT.side(figure.side) if figure.side else "",
            bold=True,
        )
        canvas.text(canvas.take_line(box, 1.8), figure.value, scale=2, bold=True)
        canvas.paragraph(box, figure.detail, centred=False)
