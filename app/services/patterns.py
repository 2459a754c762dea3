"""Finding a cohort's gait patterns, and what drives them. The compiled parts load on first use."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from algorithms.cohort.patterns.items import Item
from algorithms.cohort.patterns.outcome import PatternOptions, Patterns
from algorithms.cohort.progress import Progress, part_of, unwatched
from algorithms.cohort.regression.outcome import DiseaseType, Drivers, Observation, Sampling
from algorithms.errors import BadInput, UnusableSignal
from algorithms.gait.options import Profile
from app.records.clinic import Clinic
from app.services.cohort import Cohort
from app.services.cohort_cycles import CohortCycles, VisitFacts, cycles_of_record
from app.services.cycle_files import cycles_of_table

if TYPE_CHECKING:
    from algorithms.cohort.patterns.analysis import Clustering


@dataclass(frozen=True, eq=False)
class Study:
    """A clustering, with the visits that it was made of. It names patients, so it is never stored whole."""

    cycles: CohortCycles
    clustering: "Clustering"

    @property
    def patterns(self) -> Patterns:
        return self.clustering.patterns

    def counts(self, item: Item) -> dict[int, tuple[int, ...]]:
        """By index of the visit: its cycles in each cluster."""
        count = self.patterns.items[item].count
        return {
            index: tuple(np.bincount(labels, minlength=count).tolist())
            for index, labels in self.clustering.labels[item].items()
        }

    def visit_rows(self, item: Item) -> list[tuple[str, str, tuple[int, ...] | None, str]]:
        """Each visit's patient and name, and its counts or else why it was left out."""
        counts, reasons = self.counts(item), self.clustering.left_out[item]
        return [
            (visit.patient, visit.visit, counts.get(index), reasons.get(index, ""))
            for index, visit in enumerate(self.cycles.visits)
        ]

    def types(self, *, by_group: bool) -> dict[str, int]:
        """The diagnoses, or the groups, in any letter case, each with its number of patients."""
        visits = zip(self.cycles.visits, self.cycles.facts, strict=True)
        texts = {cycles.patient: _type_of(facts, by_group) for cycles, facts in visits if cycles.items}
        spelled = {text.casefold(): text for text in texts.values()}
        counted = Counter(text.casefold() for text in texts.values() if text)
        return {spelled[key]: count for key, count in sorted(counted.items())}

    def usual_type(self) -> DiseaseType:
        """The commonest diagnosis against the rest; or group, if only the groups differ."""
        by_group = len(self.types(by_group=False)) < min(2, len(self.types(by_group=True)))
        types = self.types(by_group=by_group)
        return DiseaseType((max(types, key=types.__getitem__),) if types else (), by_group)


def cycles_of_cohort(clinic: Clinic, cohort: Cohort, profile: Profile, progress: Progress) -> CohortCycles:
    if cohort.table:
        return cycles_of_table(cohort.table, profile, progress=progress)
    return cycles_of_record(clinic, cohort, profile, progress)


def study_patterns(
    cycles: CohortCycles,
    options: PatternOptions,
    *,
    items: Sequence[Item] = (),
    progress: Progress = unwatched,
) -> Study:
    """Of `items`, or else of all that the cycles can have."""
    from algorithms.cohort.patterns.analysis import find_patterns

    found = find_patterns(
        cycles.visits, options, items=items or cycles.items, load_scale=cycles.load_scale, progress=progress
    )
    patterns = replace(found.patterns, are_cut=cycles.are_cut, notes=tuple(cycles.notes))
    return Study(cycles, replace(found, patterns=patterns))


def study_stability(study: Study, resamples: int, progress: Progress = unwatched) -> Study:
    from algorithms.cohort.patterns.analysis import with_stability

    return replace(study, clustering=with_stability(study.clustering, resamples, progress))


def study_drivers(
    study: Study, disease_type: DiseaseType, sampling: Sampling, progress: Progress = unwatched
) -> Drivers:
    from algorithms.cohort.regression.analysis import regress

    known = study.types(by_group=disease_type.by_group)
    chosen = {value.strip().casefold() for value in disease_type.values}
    if unknown := chosen - {value.casefold() for value in known}:
        what = "group" if disease_type.by_group else "diagnosis"
        raise BadInput(
            f"No patient has the {what} {min(unknown)!r}. The cohort has: {', '.join(known) or 'none'}."
        )

    def observed(index: int, counts: tuple[int, ...]) -> Observation:
        facts = study.cycles.facts[index]
        own = _type_of(facts, disease_type.by_group).casefold()
        is_of_type = own in chosen if own and chosen else None
        return Observation(
            study.cycles.visits[index].patient, counts, is_of_type, facts.first_walk_m, facts.walk_m
        )

    regressions, missing = {}, {}
    for done, item in enumerate(study.patterns.items):
        observations = [observed(index, counts) for index, counts in study.counts(item).items()]
        try:
            regressions[item] = regress(
                observations,
                sampling,
                study.patterns.options.profile,
                part_of(progress, done, len(study.patterns.items)),
            )
        except UnusableSignal as error:
            missing[item] = str(error)
    return Drivers(disease_type, regressions, missing)


def _type_of(facts: VisitFacts, by_group: bool) -> str:
    return (facts.group if by_group else facts.diagnosis).strip()
