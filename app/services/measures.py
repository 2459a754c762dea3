"""The catalog of measures: the standard ones, the clinic's own, and the scores of the sensors."""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from math import isfinite
from uuid import UUID

from algorithms.clinical.measures import Kind, Measure, Value, name_key, sensor_measures, standard_measures
from algorithms.errors import BadInput
from algorithms.plain_data import from_plain, to_plain
from app.records.clinic import Clinic
from app.records.measurements import Measurement

OWN_GROUP = "The clinic's own"
_SETTING = "own_measures"


class Catalog:
    def __init__(self, own: Sequence[Measure] = ()) -> None:
        self.own = tuple(own)
        self.entered = (*standard_measures(), *own)
        """Those that are typed in or imported."""
        self.all = (*self.entered, *sensor_measures())
        self._by_key = {measure.key: measure for measure in self.all}
        self._by_name = {name: measure for measure in self.entered for name in _names(measure)}

    def __getitem__(self, key: str) -> Measure:
        """A key that is not known, as from another clinic's record, stands for itself."""
        return self._by_key.get(key) or Measure(key, key, decimals=2, group=OWN_GROUP)

    def find(self, name: str) -> Measure:
        """A measure that can be entered, by its key, its title or an alias, in any case."""
        if found := self._by_name.get(name_key(name)):
            return found
        close = get_close_matches(name_key(name), self._by_name, 1, 0.7)
        hint = f"Is it {self._by_name[close[0]].key}? If not, add" if close else "Add"
        raise BadInput(f"“{name}” is not a known measure. {hint} it under Progress, Measures.")


def load_catalog(clinic: Clinic) -> Catalog:
    return Catalog([from_plain(Measure, each) for each in clinic.settings.get(_SETTING).values()])


def add_own_measure(clinic: Clinic, measure: Measure) -> Measure:
    """With no key, it gets one from its title. A measure is never redefined: values rest on it."""
    title = measure.title.strip()
    key = measure.key or re.sub(r"[\s\-–.,:;()\[\]]+", "_", title.casefold()).strip("_")
    measure = replace(measure, key=key, title=title, group=OWN_GROUP)
    _check_definition(measure)
    for other in load_catalog(clinic).all:
        if _names(other) & _names(measure):
            raise BadInput(f"The name “{title}” is taken by {other.title}. Choose another.")
    clinic.settings.put(_SETTING, clinic.settings.get(_SETTING) | {key: to_plain(measure)})
    return measure


def remove_own_measure(clinic: Clinic, key: str) -> None:
    if clinic.measurements.of_measure(key):
        raise BadInput("Patients have values of this measure, so it stays.")
    kept = {other: plain for other, plain in clinic.settings.get(_SETTING).items() if other != key}
    clinic.settings.put(_SETTING, kept)


def measurement_of(visit_id: UUID, key: str, value: Value) -> Measurement:
    """From a value that `Measure.parse` gave."""
    return (
        Measurement(visit_id, key, text=value)
        if isinstance(value, str)
        else Measurement(visit_id, key, value)
    )


def _names(measure: Measure) -> set[str]:
    return {name_key(name) for name in (measure.key, measure.title, *measure.aliases)}


def _check_definition(measure: Measure) -> None:
    if not name_key(measure.title):
        raise BadInput("The measure has no name. Give it one.")
    bounds = [bound for bound in (measure.least, measure.most) if bound is not None]
    if not all(map(isfinite, bounds)) or (len(bounds) == 2 and bounds[0] >= bounds[1]):
        raise BadInput("The lowest value must be a number below the highest. Check both.")
    distinct = {"".join(each.casefold().split()) for each in measure.categories} - {""}
    if measure.kind is Kind.CATEGORY and len(distinct) < max(2, len(measure.categories)):
        raise BadInput("List two or more categories, each once, with commas between them.")
