"""A question, the values gathered for it, and its answer."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum

from app.services.treatment.dataset import Column

METHOD_VERSION = "1"


class Analysis(StrEnum):
    PAIRED = "paired"
    GROUPS = "groups"
    FISHER = "fisher"
    PEARSON = "pearson"
    REPEATED = "repeated"
    ANOVA = "anova"
    COMPLETION = "completion"


class Moment(StrEnum):
    """Which value stands for a patient who has several visits."""

    CHANGE = "change"
    FIRST = "first"
    LAST = "last"


@dataclass(frozen=True)
class Question:
    """Columns are named by their keys."""

    analysis: Analysis
    measures: tuple[str, ...] = ()
    """Two for a correlation, x first. Otherwise one; or, with a row for each patient, before and after."""
    factors: tuple[str, ...] = ()
    """The categories by which patients are told apart."""
    moment: Moment = Moment.LAST
    groups: tuple[str, ...] = ()
    """Only these categories of the first factor, in this order."""
    visits: tuple[str, ...] = ()
    """Only these two visits, in this order."""
    among: tuple[tuple[str, str], ...] = ()
    """Only patients who have each of these columns and categories."""
    count: str = ""
    """The column that says for how many patients a row stands."""
    published: bool = False


@dataclass(frozen=True)
class Entry:
    """What one patient, or one visit in a repeated correlation, contributes; or why nothing."""

    who: str
    numbers: tuple[float, ...] = ()
    labels: tuple[str, ...] = ()
    visits: tuple[str, ...] = ()
    count: int = 1
    missing: str = ""


@dataclass(frozen=True)
class Sample:
    """All that an answer is computed from."""

    question: Question
    measures: tuple[Column, ...]
    factors: tuple[Column, ...]
    entries: tuple[Entry, ...]
    source: str
    by_visit: bool
    simulated: bool = False
    notes: tuple[str, ...] = ()

    @property
    def used(self) -> list[Entry]:
        return [entry for entry in self.entries if not entry.missing]

    @property
    def missing(self) -> dict[str, int]:
        return dict(Counter(entry.missing for entry in self.entries if entry.missing).most_common())

    @property
    def is_of_change(self) -> bool:
        """Whether each patient's one value is a change."""
        if self.question.analysis in (Analysis.GROUPS, Analysis.ANOVA) and len(self.measures) == 2:
            return True
        summed_up = (Analysis.GROUPS, Analysis.ANOVA, Analysis.PEARSON)
        return self.by_visit and self.question.moment is Moment.CHANGE and self.question.analysis in summed_up
