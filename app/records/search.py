"""Finding patients by any part of a word, at a cost that does not grow with the clinic."""

import re
import unicodedata
from uuid import UUID

from sqlalchemy import ColumnElement, delete, func, insert, select
from sqlalchemy.orm import Session

from app.records.tables import PatientRow, SearchTermRow

_TERM_LETTERS = 12
_FEW = 160
"""Beyond this many hits, reading the patients in order fills a list sooner than sorting the hits."""
_LAST_LETTER = "\U0010ffff"


def fold(words: str) -> str:
    """Lower case, accents aside."""
    decomposed = unicodedata.normalize("NFKD", words.casefold())
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


def search_terms(search_text: str) -> set[str]:
    return {word[start : start + _TERM_LETTERS] for word in search_text.split() for start in range(len(word))}


def index_patient(session: Session, patient_id: UUID, search_text: str) -> None:
    session.execute(delete(SearchTermRow).filter_by(patient_id=patient_id))
    if rows := [{"term": term, "patient_id": patient_id} for term in search_terms(search_text)]:
        session.connection().execute(insert(SearchTermRow), rows)


def matching(session: Session, words: str) -> list[ColumnElement[bool]]:
    """Conditions that leave the patients whose search text holds every word."""
    wanted = sorted(fold(words).split(), key=len, reverse=True)
    conditions: list[ColumnElement[bool]] = [
        PatientRow.search_text.like(_anywhere(word), escape="/") for word in wanted
    ]
    # Long codes often share their beginning, so their end is tried first.
    ends = (end for word in wanted for end in (word[-_TERM_LETTERS:], word[:_TERM_LETTERS]))
    for stem in dict.fromkeys(ends):
        hits = select(SearchTermRow.patient_id).where(SearchTermRow.term.between(stem, stem + _LAST_LETTER))
        if session.scalar(select(func.count()).select_from(hits.limit(_FEW).subquery())) != _FEW:
            return [PatientRow.id.in_(hits), *conditions]
    return conditions


def _anywhere(word: str) -> str:
    """Made here, since `contains` has the database join the pattern anew for every patient."""
    return "%" + re.sub("[/%_]", r"/\g<0>", word) + "%"
