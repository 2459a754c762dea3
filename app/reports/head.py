"""How every report begins: what it is, whose it is, and whether its data was simulated."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from unicodedata import bidirectional

from app.records.patients import Patient
from app.reports.document import Document, pdf_document
from widgets.charts.canvas import RIGHT
from widgets.charts.words import tr
from widgets.fonts import missing_font_notice
from widgets.theme import LIGHT

_RIGHT_TO_LEFT = ("R", "AL", "AN", "RLE", "RLO", "RLI")


@dataclass(frozen=True)
class Head:
    title: str
    day: date
    patient: Patient | None
    source: str = ""
    """Names the report when there is no patient, as on the command line."""
    clinic_name: str = ""
    simulated: bool = False
    facts: Sequence[str] = ()
    """Printed before the patient's own details."""


@contextmanager
def patient_report(path: Path, head: Head) -> Iterator[Document]:
    """Needs a QGuiApplication, but no screen; safe on any thread."""
    who = f"{_isolated(head.patient.name)} ({_isolated(head.patient.code)})" if head.patient else head.source
    marking = tr("SIMULATED DATA") if head.simulated else ""
    with pdf_document(path, head.title, _joined(marking, head.day, who)) as document:
        canvas, strip = document.canvas, document.take(32)
        canvas.text(strip, head.title, scale=2, bold=True)
        beside = strip.adjusted(canvas.width_of(head.title, 2, bold=True) + 16, 0, -80, 0)
        canvas.text(beside, head.clinic_name, RIGHT, colour=LIGHT.muted)
        canvas.text(strip, str(head.day), RIGHT)
        if marking:
            document.paragraph(
                tr("{marking}: not a measurement of this patient.").format(marking=marking),
                colour=LIGHT.bad,
                scale=1.1,
            )
        document.paragraph(who, scale=1.3)
        if notice := missing_font_notice(who):
            document.paragraph(notice, colour=LIGHT.warning)
        document.paragraph(
            _joined(*head.facts, *(_details(head.patient) if head.patient else ())), colour=LIGHT.muted
        )
        document.rule()
        yield document


def _details(patient: Patient) -> tuple[object, ...]:
    return (
        _isolated(patient.diagnosis),
        patient.onset and tr("onset {day}").format(day=patient.onset),
        patient.sex,
        patient.birth_date and tr("born {day}").format(day=patient.birth_date),
        patient.height_cm and f"{patient.height_cm:g} cm",
        patient.weight_kg and f"{patient.weight_kg:g} kg",
    )


def _isolated(typed: str) -> str:
    """Right-to-left text keeps its own order, and does not carry off the code or the dates beside it."""
    is_bidirectional = any(bidirectional(letter) in _RIGHT_TO_LEFT for letter in typed)
    return (
        f"\N{LEFT-TO-RIGHT MARK}\N{FIRST STRONG ISOLATE}{typed}\N{POP DIRECTIONAL ISOLATE}"
        if is_bidirectional
        else typed
    )


def _joined(*facts: object) -> str:
    return " · ".join(str(fact) for fact in facts if fact)
