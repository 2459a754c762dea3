"""What the gait and the muscle report both say about the walk that they rest on."""

from collections.abc import Mapping

from algorithms.gait.outcome import Grade
from algorithms.roles import Side
from app.reports.document import Document
from widgets.charts.words import side_name, tr
from widgets.theme import LIGHT


def affected_words(side: Side) -> str:
    return tr("{side} side affected").format(side=side_name(side))


def print_grade(document: Document, grade: Grade, reason: str) -> None:
    verdict = tr("Trial {grade}. {reason}").format(grade=grade, reason=reason)
    document.paragraph(verdict, colour=LIGHT.text if grade is Grade.USABLE else LIGHT.warning)


def left_out_sentences(counts_by_reason: Mapping[Side, Mapping[str, int]]) -> list[str]:
    """One for each leg that had strides left out."""
    return [
        tr("{side} strides left out: {counts}.").format(
            side=side_name(side), counts=", ".join(f"{reason} {count}" for reason, count in counts.items())
        )
        for side, counts in counts_by_reason.items()
        if counts
    ]
