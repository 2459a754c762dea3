"""The report of a whole visit: a first page that answers at a glance, then each part that was measured."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path

from algorithms.errors import GaitsideError
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.reports.document import Document
from app.reports.head import Head, patient_report
from app.reports.visit_parts import Part, VisitParts, topic_title
from app.reports.visit_scores import print_scores
from app.services.letterhead import clinic_name
from app.services.progress import load_progress
from app.services.visits import Topic, measured_visit
from widgets.charts.words import side_name, tr
from widgets.theme import LIGHT

_log = logging.getLogger(__name__)
_log.addHandler(logging.NullHandler())  # The window keeps a log; a command prints only its warning.


@dataclass(frozen=True)
class PrintedVisit:
    day: date
    topics: tuple[Topic, ...]
    warnings: tuple[str, ...]
    """One for each part that could not be printed."""


def write_visit_report(clinic: Clinic, patient: Patient, day: date | None, path: Path) -> PrintedVisit:
    """With no day, of the latest visit. Needs a QGuiApplication, but no screen; safe on any thread."""
    day, topics = measured_visit(clinic, patient, day)
    warnings: list[str] = []
    visit = VisitParts(clinic, patient, day)
    parts = [titled for topic in topics for titled in _titled_parts(visit, topic, warnings)]
    side = patient.affected_side
    head = Head(
        tr("Visit report"),
        day,
        patient,
        clinic_name=clinic_name(clinic),
        simulated=patient.simulated or all(part.simulated for _, part in parts),
        facts=[tr("{side} side affected").format(side=side_name(side))] if side else [],
    )
    with patient_report(path, head) as document:
        tell = partial(_print_warning, document)
        _print_answers(document, parts)
        with _contained(tr("Scores"), warnings, tell):
            print_scores(document, load_progress(clinic, patient), day)
        for title, part in parts:
            document.section(title, tr("SIMULATED DATA") if part.simulated else "", part.room_px)
            with _contained(title, warnings, tell):
                part.print_body(document)
    return PrintedVisit(day, topics, tuple(warnings))


def _titled_parts(visit: VisitParts, topic: Topic, warnings: list[str]) -> Iterator[tuple[str, Part]]:
    parts: list[Part] = []

    def stand_in(why: str) -> None:
        parts.append(Part(why, partial(_print_warning, text=why), tone="bad", room_px=40))

    with _contained(topic_title(topic), warnings, stand_in):
        for part in visit.of(topic):
            parts.append(replace(part, simulated=part.simulated or visit.patient.simulated))
    for number, part in enumerate(parts, 1):
        place = tr("{number} of {count}").format(number=number, count=len(parts)) if len(parts) > 1 else ""
        yield " · ".join(filter(None, (topic_title(topic), place, part.detail))), part


@contextmanager
def _contained(title: str, warnings: list[str], tell: Callable[[str], None]) -> Iterator[None]:
    """One damaged result must not cost the therapist the rest of the visit."""
    try:
        yield
    except Exception as error:
        reason = str(error)
        if not isinstance(error, GaitsideError):
            _log.exception("A part of a visit report failed")
            reason = tr("Something unexpected went wrong ({kind}).").format(kind=type(error).__name__)
        why = tr("This part could not be printed. {reason}").format(reason=reason)
        warnings.append(f"{title}: {why}")
        tell(why)


def _print_warning(document: Document, text: str) -> None:
    document.paragraph(text, colour=LIGHT.bad)


def _print_answers(document: Document, parts: Sequence[tuple[str, Part]]) -> None:
    for title, part in parts:
        marking = tr("simulated") if part.simulated else ""
        document.take(3)
        document.canvas.text(document.take(15), f"{title} ({marking})" if marking else title, bold=True)
        document.paragraph(part.answer, colour=getattr(LIGHT, part.tone or "text"))
