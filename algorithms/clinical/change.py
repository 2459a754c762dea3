"""Judging a change against the detectable change (MDC) and the important change (MCID).

Departures: where sources disagree, a change must pass them all, and one that passes only some is uncertain.
Both visits must lie in a threshold's phase. An MCID, found for improvement, is also applied to decline.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from functools import cache
from math import inf

from algorithms.clinical.entry_check import Limit
from algorithms.clinical.population import CHRONIC_FROM_DAY, Case, Population, states
from algorithms.errors import BadInput
from algorithms.plain_data import from_plain
from resources import read_json

_ROUNDING = 1e-9
"""Or 0.56 less 0.40 might fall short of 0.16."""


class Meaning(StrEnum):
    DETECTABLE = "MDC"
    IMPORTANT = "MCID"


class Verdict(StrEnum):
    IMPORTANT = "important"
    DETECTABLE = "detectable"
    UNCERTAIN = "uncertain"
    WITHIN_ERROR = "within error"
    NOT_IMPORTANT = "not important"
    """Below the MCID, with no MDC to say whether it is real."""
    UNJUDGED = "unjudged"


@dataclass(frozen=True)
class Circumstances:
    """Of one change."""

    case: Case
    diagnosis: str
    onset: date | None
    days: tuple[date, date]
    baseline_speed_m_per_s: float | None = None


@dataclass(frozen=True)
class Threshold:
    measure: str
    meaning: Meaning
    amount: float
    source: str
    population: Population | None = None
    """None for any."""
    in_percent: bool = False
    """Of the earlier value."""
    days: Limit = field(default_factory=Limit)
    """Since onset."""
    inpatients: bool = False
    baseline_speed: Limit | None = None
    if_speed_unknown: bool = False
    diagnosis_holds: str = ""
    own: bool = False
    """Entered by the clinic."""

    def __post_init__(self) -> None:
        if not 0 < self.amount < inf:
            raise BadInput(f"The threshold is {self.amount:g}; it must be above 0.")
        if not self.source.strip():
            raise BadInput("The threshold has no source. Name the paper, or who decided it.")
        first, last = self.days.least or 0, inf if self.days.most is None else self.days.most
        if not 0 <= first < last:
            raise BadInput("The first day after onset must be 0 or more, and before the last. Check both.")

    def holds_in(self, given: Circumstances) -> bool:
        speed = given.baseline_speed_m_per_s
        return (
            self.population in (None, given.case.population)
            and (not self.diagnosis_holds or states(given.diagnosis, self.diagnosis_holds))
            and (not self.inpatients or all(map(given.case.is_inpatient_on, given.days)))
            and (self.baseline_speed is None or (speed is not None and self.baseline_speed.admits(speed)))
            and (not self.if_speed_unknown or speed is None)
            and self._is_in_phase(given)
        )

    def size(self, before: float) -> float:
        return self.amount * abs(before) / 100 if self.in_percent else self.amount

    def _is_in_phase(self, given: Circumstances) -> bool:
        if given.onset:
            elapsed = [(day - given.onset).days for day in given.days]
            return min(elapsed) >= 0 and all(map(self.days.admits, elapsed))
        known_from_day = CHRONIC_FROM_DAY if given.case.chronic else 0
        return self.days.most is None and (self.days.least or 0) <= known_from_day


@cache
def published_thresholds() -> tuple[Threshold, ...]:
    """Only those whose value was confirmed in the source."""
    return from_plain(tuple[Threshold, ...], read_json("change_thresholds.json"))


def applicable(thresholds: Iterable[Threshold], key: str, given: Circumstances) -> tuple[Threshold, ...]:
    """The clinic's own take the place of published ones of the same meaning."""
    holding = [each for each in thresholds if each.measure == key and each.holds_in(given)]
    overruled = {each.meaning for each in holding if each.own}
    return tuple(each for each in holding if each.own or each.meaning not in overruled)


def judge(before: float, after: float, thresholds: Sequence[Threshold]) -> Verdict:
    """A change within measurement error is never called important."""
    change = abs(after - before)
    detectable, important = (
        [
            change > 0 and change + _ROUNDING >= each.size(before)
            for each in thresholds
            if each.meaning is meaning
        ]
        for meaning in Meaning
    )
    if detectable and not all(detectable):
        return Verdict.UNCERTAIN if any(detectable) else Verdict.WITHIN_ERROR
    if important and all(important):
        return Verdict.IMPORTANT
    if detectable:
        return Verdict.DETECTABLE
    if important:
        return Verdict.UNCERTAIN if any(important) else Verdict.NOT_IMPORTANT
    return Verdict.UNJUDGED
