"""What an outcome measure is, and which values it takes. The measures themselves are data."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cache

from algorithms.errors import BadInput
from algorithms.plain_data import from_plain
from resources import read_json

Value = float | str

_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?)\s*(.*)", re.I)
_COUNTS = ("points", "steps", "events")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


class Kind(StrEnum):
    NUMBER = "number"
    CATEGORY = "category"
    TEXT = "text"


class Direction(StrEnum):
    """Which way is better. For categories, higher is later in their list."""

    HIGHER = "higher"
    LOWER = "lower"
    NEITHER = "neither"


@dataclass(frozen=True)
class Measure:
    key: str
    title: str
    unit: str = ""
    kind: Kind = Kind.NUMBER
    direction: Direction = Direction.NEITHER
    least: float | None = None
    most: float | None = None
    decimals: int = 0
    """How many are shown."""
    whole: bool = False
    """Whether a fraction is refused."""
    categories: tuple[str, ...] = ()
    items: tuple[tuple[int, int], ...] = ()
    """The lowest and highest score of each item, where the value is their sum."""
    aliases: tuple[str, ...] = ()
    loinc: str | None = None
    group: str = ""
    what: str = ""
    healthy: str = ""
    caution: str = ""
    """What can fool it."""
    if_refused: str = ""
    """The usual reason for a value out of range, and its remedy."""

    @property
    def explanation(self) -> str:
        return " ".join(filter(None, (self.what, self.healthy, self.caution)))

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        if self.kind is not Kind.NUMBER:
            return f"one of {', '.join(self.categories)}" if self.categories else "some text"
        bounds = [
            f"{word} {bound:g}"
            for word, bound in (("from", self.least), ("up to" if self.least is None else "to", self.most))
            if bound is not None
        ]
        unit = self.unit and (self.unit if bounds else f"in {self.unit}")
        return " ".join(filter(None, ("a whole number" if self.whole else "a number", *bounds, unit)))

    def parse(self, given: object) -> Value:
        """A typed or imported value as it is stored: a float, or the text of a category."""
        text = f"{given:.15g}" if isinstance(given, float) else "" if given is None else str(given).strip()
        value: Value | None
        if self.kind is Kind.NUMBER:
            value = self._number(text)
        elif self.kind is Kind.CATEGORY:
            spelled = _squeezed(text), re.sub(r"^(\d+)[.,]0$", r"\1", text)  # A script may write 2 as 2.0.
            value = next(
                (each for given in spelled for each in self.categories if _squeezed(each) == given), None
            )
        else:
            value = text or None
        if value is None:
            shown = f"“{text}”" if text else "empty"
            raise BadInput(f"{self.title} is {shown}; enter {self.allowed}. {self.if_refused}".strip())
        return value

    def total(self, scores: Sequence[int | None]) -> float:
        """The sum of the items. It is never made up from some of them."""
        if len(scores) != len(self.items):
            raise BadInput(f"{self.title} has {len(self.items)} items, not {len(scores)}.")
        for number, (score, (least, most)) in enumerate(zip(scores, self.items, strict=True), 1):
            if score not in range(least, most + 1):
                state = "not scored" if score is None else score
                raise BadInput(f"Item {number} of {self.title} is {state}; score it from {least} to {most}.")
        return float(self.parse(sum(filter(None, scores))))

    def position(self, value: Value) -> float | None:
        """A number itself, or a category's place in its list: fit for ranks and charts, not for means."""
        if not isinstance(value, str):
            return value
        return float(self.categories.index(value)) if value in self.categories else None

    def text(self, value: Value, *, with_unit: bool = True) -> str:
        if isinstance(value, str):
            return value
        number = f"{value:z.{self.decimals}f}"
        gap = "" if self.unit in ("", "°") else " "
        unit = self.unit[:-1] if number == "1" and self.unit in _COUNTS else self.unit
        return f"{number}{gap}{unit}" if with_unit else number

    def _number(self, text: str) -> float | None:
        """A decimal comma and the measure's own unit are understood; any other unit is refused."""
        found = _NUMBER.fullmatch(unicodedata.normalize("NFKC", text))
        if not found or _squeezed(found[2]) not in ("", _squeezed(self.unit)):
            return None
        if _THOUSANDS.fullmatch(found[1]) and self._admits(float(found[1].replace(",", ""))):
            raise BadInput(f"{self.title} is “{text}”, which reads two ways. Write it without a comma.")
        number = float(found[1].replace(",", "."))
        return number if self._admits(number) else None

    def _admits(self, number: float) -> bool:
        return (
            math.isfinite(number)
            and (number.is_integer() or not self.whole)
            and (self.least is None or number >= self.least)
            and (self.most is None or number <= self.most)
        )


@cache
def standard_measures() -> tuple[Measure, ...]:
    """Those that are typed in or imported."""
    return from_plain(tuple[Measure, ...], read_json("measures.json"))


@cache
def sensor_measures() -> tuple[Measure, ...]:
    """Those that other pages work out and store as results."""
    return from_plain(tuple[Measure, ...], read_json("sensor_scores.json"))


def shown_measures() -> dict[str, Measure]:
    """By key: the sensors' scores, and the figures that pages show but that are not followed over visits."""
    figures = from_plain(tuple[Measure, ...], read_json("shown_figures.json"))
    return {measure.key: measure for measure in (*sensor_measures(), *figures)}


def name_key(name: str) -> str:
    """Names that differ only in case, spaces or punctuation name the same measure."""
    return re.sub(r"[\s_\-–.,:;()\[\]]+", "", unicodedata.normalize("NFKC", name).casefold())


def _squeezed(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())
