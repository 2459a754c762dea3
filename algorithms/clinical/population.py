"""Which published population a patient belongs to. A threshold holds only for its own."""

import re
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

CHRONIC_FROM_DAY = 180


class Population(StrEnum):
    STROKE = "stroke"
    SPINAL_CORD_INJURY = "spinal cord injury"
    OTHER = "other"


@dataclass(frozen=True)
class Case:
    population: Population = Population.OTHER
    chronic: bool = False
    """Six months or more from onset at every visit. It counts only where the onset is not known."""
    inpatient: bool = False
    discharged_on: date | None = None

    def is_inpatient_on(self, day: date) -> bool:
        return self.inpatient and (self.discharged_on is None or day <= self.discharged_on)


_NAMES = {
    Population.STROKE: re.compile(
        r"\b(stroke|CVA|cerebrovascular accident|ICH|(cerebral|cerebellar|pontine|lacunar|thalamic|putaminal"
        r"|intracerebral|brain( ?stem)?|[MAP]CA) (infarct(ion)?|ha?emorrhage))\b|脳卒中|脳梗塞|脳出血",
        re.I,
    ),
    Population.SPINAL_CORD_INJURY: re.compile(r"\b(i?SCI|spinal[- ]cord injury)\b|脊髄損傷|頸髄損傷", re.I),
}
_DENIAL = re.compile(
    r"\?|疑|なし|否定|\b(no|not|without|suspect\w*|possibl\w+|probabl\w+|query|rule[ds]?[- ]out|r/o"
    r"|exclu\w+|negative|unlikely|unconfirmed|versus|vs|family|mother|father|risk"
    r"|prevention|mimic\w*|like|pseudo)\b",
    re.I,
)
_OTHER_SENSE = re.compile(
    r"既往|\b(history|h/o|hx|(?<!year[- ])(?<!years )old|previous|prior|heat|sun|eye|retinal"
    r"|functional stroke|TIA|transient|perinatal|neonatal|cerebral palsy|non[- ]?(stroke|CVA|SCI))\b",
    re.I,
)
_SECOND_CONDITION = re.compile(
    r"\b(parkinson\w*|sclerosis|(?-i:MS|ALS|PD|CP|TK[AR]|TH[AR]|[AB]KA)|amput\w+|arthroplasty|replacement"
    r"|guillain|dystrophy|myopathy)\b",
    re.I,
)
_NOT_A_STROKE = re.compile(r"\b(spinal|cord|traumatic|TBI|(head|brain) injury|tumou?r|fracture)\b", re.I)
_CHRONIC = re.compile(
    r"(?<!\w-)(?<!\bon )(?<!sub )(?<!non )\bchronic (\w+ )?(stroke|CVA|i?SCI|spinal)\b", re.I
)


def infer_case(diagnosis: str) -> Case:
    """Only from a diagnosis that names one population, casts no doubt on it and adds no other cause.

    Hemiparesis and paraplegia have many causes, so they name none.
    """
    named = [population for population, pattern in _NAMES.items() if pattern.search(diagnosis)]
    if len(named) != 1 or any(each.search(diagnosis) for each in (_DENIAL, _OTHER_SENSE, _SECOND_CONDITION)):
        return Case()
    if named == [Population.STROKE] and _NOT_A_STROKE.search(diagnosis):
        return Case()
    return Case(named[0], chronic=bool(_CHRONIC.search(diagnosis)))


def is_doubted(diagnosis: str) -> bool:
    return bool(_DENIAL.search(diagnosis))


def states(diagnosis: str, words: str) -> bool:
    """As whole words, and with no doubt cast: “MS” is neither in “spasms” nor in “suspected MS”."""
    rest, count = re.subn(rf"(?<![a-z\d]){re.escape(words)}(?![a-z\d])", " ", diagnosis, flags=re.I)
    return bool(count) and not is_doubted(rest)


def walking_class(population: Population, speed_m_per_s: float) -> str | None:
    """What a comfortable speed goes with in daily life, and who found so."""
    if population is Population.STROKE:
        level = (speed_m_per_s >= 0.4) + (speed_m_per_s > 0.8)
        return ("household", "limited community", "community")[level] + " walking (Perry 1995)"
    if population is Population.SPINAL_CORD_INJURY and speed_m_per_s >= 0.09:
        level = sum(speed_m_per_s >= least for least in (0.15, 0.44, 0.70))
        names = ("supervised walking", "indoor walking", "walking with an aid", "walking without an aid")
        return names[level] + " (van Hedel 2009)"
    return None
