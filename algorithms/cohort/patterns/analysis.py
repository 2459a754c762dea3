"""Clustering each item that a cohort has."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from algorithms.cohort.patterns import cautions
from algorithms.cohort.patterns.components import principal_components
from algorithms.cohort.patterns.count import choose_count, jumps_percent, number_clusters
from algorithms.cohort.patterns.descriptions import describe_clusters
from algorithms.cohort.patterns.items import RECORDED_ITEMS, Item, LoadScale, VisitCycles, unit_of_item
from algorithms.cohort.patterns.outcome import (
    METHOD_VERSION,
    Cluster,
    Component,
    Curve,
    ItemPatterns,
    PatternOptions,
    Patterns,
)
from algorithms.cohort.patterns.placing import least_likeness_of, reach_of
from algorithms.cohort.patterns.stability import stabilities
from algorithms.cohort.patterns.ward import Indices, ward
from algorithms.cohort.progress import Progress, part_of, unwatched
from algorithms.errors import UnusableSignal
from algorithms.gait.options import Profile
from algorithms.recording import Floats

_LEAST_PATIENTS = 3
_LEAST_CYCLES = 20
_SHOWN_COMPONENTS = 4


@dataclass(frozen=True, eq=False)
class Clustering:
    """The patterns, and who shows which."""

    patterns: Patterns
    visits: Sequence[VisitCycles]
    labels: dict[Item, dict[int, Indices]]
    """By item and index in `visits`: each cycle's cluster, from 0."""
    left_out: dict[Item, dict[int, str]]
    """Likewise: why a visit was not used."""


def find_patterns(
    visits: Sequence[VisitCycles],
    options: PatternOptions,
    *,
    items: Sequence[Item] = RECORDED_ITEMS,
    load_scale: LoadScale | None = None,
    progress: Progress = unwatched,
) -> Clustering:
    """Never fails for want of data: an item that cannot be clustered is missing, with its reason.

    To have the clusters sooner, ask for no resamples, and then for `with_stability`.
    """
    resamples, options = options.resamples, replace(options, resamples=0)
    linking, resampling = (part_of(progress, at, 2) for at in (0, 1)) if resamples else (progress, unwatched)
    load_scale = load_scale or _common_load_scale(visits, options.profile)
    found, missing, labels, left_out = {}, {}, {}, {}
    present = [item for item in items if any(item in visit.items for visit in visits)]
    for item in items:
        curves, sizes, left_out[item] = _gather(visits, item, load_scale)
        step = part_of(linking, present.index(item), len(present)) if item in present else unwatched
        reasons = Counter(left_out[item].values())
        try:
            used = [visits[index] for index in sizes]
            _require_enough(item, used, len(curves), reasons)
            found[item], flat = _cluster(item, load_scale, curves, used, reasons, options, step)
        except UnusableSignal as error:
            missing[item] = str(error)
            continue
        labels[item] = dict(zip(sizes, np.split(flat, np.cumsum(list(sizes.values()))[:-1]), strict=True))
    simulated = any(visit.simulated for visit in visits)
    patterns = Patterns(options, METHOD_VERSION, simulated, load_scale, found, missing)
    return with_stability(Clustering(patterns, visits, labels, left_out), resamples, resampling)


def with_stability(clustering: Clustering, resamples: int, progress: Progress = unwatched) -> Clustering:
    patterns = clustering.patterns
    options, items = replace(patterns.options, resamples=resamples), dict(patterns.items)
    for done, (item, found) in enumerate(patterns.items.items()):
        visits = [clustering.visits[index] for index in clustering.labels[item]]
        if not resamples or (owners := _owners(visits, item)) is None:
            continue
        step = part_of(progress, done, len(items))
        curves, _, _ = _gather(visits, item, patterns.load_scale)
        scores = principal_components(curves).scores
        labels = np.concatenate(list(clustering.labels[item].values()))
        stable = stabilities(scores, labels, owners, options, step).tolist()
        clusters = tuple(replace(each, stability=stable[each.number - 1]) for each in found.clusters)
        warnings = (
            *cautions.of_units(item, patterns.load_scale, visits),
            *cautions.of_clusters(clusters, found.patients, options),
        )
        items[item] = replace(found, clusters=clusters, warnings=warnings)
    return replace(clustering, patterns=replace(patterns, options=options, items=items))


def _owners(visits: Sequence[VisitCycles], item: Item) -> Indices | None:
    """Each cycle's patient, from 0; None if the cycles do not say."""
    names, patient_of = np.unique([visit.patient for visit in visits], return_inverse=True)
    return np.repeat(patient_of, [len(visit.items[item].curves) for visit in visits]) if all(names) else None


def _common_load_scale(visits: Sequence[VisitCycles], profile: Profile) -> LoadScale:
    """Departure: the paper had every weight. Two scales in one cohort would make clusters of their own."""
    weighed = all(visit.is_weighed for visit in visits if Item.LOAD in visit.items)
    return LoadScale.BODY_WEIGHT if weighed or profile is Profile.PUBLISHED else LoadScale.MEAN_LOAD


def _gather(
    visits: Sequence[VisitCycles], item: Item, load_scale: LoadScale
) -> tuple[Floats, dict[int, int], dict[int, str]]:
    """All cycles in one table; then, by visit, how many it gave or why it gave none."""
    used, left_out = {}, {}
    for index, visit in enumerate(visits):
        try:
            used[index] = visit.curves(item, load_scale)
        except UnusableSignal as error:
            left_out[index] = str(error)
    sizes = {index: len(curves) for index, curves in used.items()}
    return np.vstack(list(used.values())) if used else np.empty((0, 0)), sizes, left_out


def _require_enough(item: Item, visits: list[VisitCycles], cycles: int, left_out: Counter[str]) -> None:
    usual = "".join(f" Most often: {reason}" for reason, _ in left_out.most_common(1))
    patients = {visit.patient for visit in visits}
    if not visits:
        raise UnusableSignal(f"No visit has cycles of the {item.words}.{usual}")
    if len(patients) < _LEAST_PATIENTS and all(patients):
        raise UnusableSignal(
            f"Too few patients have cycles of the {item.words}: {len(patients)}, and patterns need "
            f"{_LEAST_PATIENTS}.{usual}"
        )
    if cycles < _LEAST_CYCLES:
        raise UnusableSignal(
            f"Too few cycles of the {item.words}: {cycles}, and patterns need {_LEAST_CYCLES}."
        )


def _cluster(
    item: Item,
    load_scale: LoadScale,
    curves: Floats,
    visits: list[VisitCycles],
    left_out: Counter[str],
    options: PatternOptions,
    progress: Progress,
) -> tuple[ItemPatterns, Indices]:
    unit, owners = unit_of_item(item, load_scale), _owners(visits, item)
    components = principal_components(curves, lambda _: progress(0))
    tree = ward(components.scores, progress=progress)
    jumps = jumps_percent(tree)
    count = choose_count(jumps, options)
    labels, dendrogram = number_clusters(tree, count)
    is_affected = np.array(
        [
            side is visit.affected if side and visit.affected else np.nan
            for visit in visits
            for side in visit.items[item].sides
        ],
        dtype=np.float64,
    )
    clusters = tuple(
        _summary(label, labels, curves, owners, is_affected, description)
        for label, description in enumerate(describe_clusters(item, unit, curves, labels))
    )
    shapes = components.axes * np.sqrt(components.variances)[:, None]
    patients = None if owners is None else int(owners.max()) + 1
    patterns = ItemPatterns(
        item=item,
        unit=unit,
        cycles=len(curves),
        visits=len(visits),
        left_out=dict(left_out.most_common()),
        patients=patients,
        mean=_curve(components.mean),
        components=tuple(
            map(Component, components.variance_percents.tolist(), map(_curve, shapes[:_SHOWN_COMPONENTS]))
        ),
        component_count=len(shapes),
        variance_percent=float(components.variance_percents.sum()),
        jumps_percent=jumps,
        count=count,
        clusters=clusters,
        dendrogram=dendrogram,
        warnings=(
            *cautions.of_units(item, load_scale, visits),
            *cautions.of_clusters(clusters, patients, options),
        ),
    )
    return patterns, labels


def _summary(
    label: int,
    labels: Indices,
    curves: Floats,
    owners: Indices | None,
    is_affected: Floats,
    description: str,
) -> Cluster:
    inside = labels == label
    own, sided = curves[inside], is_affected[inside & ~np.isnan(is_affected)]
    by_patient = None if owners is None else np.bincount(owners[inside])
    return Cluster(
        number=label + 1,
        cycles=len(own),
        patients=None if by_patient is None else int(np.count_nonzero(by_patient)),
        largest_patient_percent=None if by_patient is None else float(100 * by_patient.max() / len(own)),
        stability=None,
        affected_percent=float(100 * sided.mean()) if sided.size else None,
        description=description,
        mean=_curve(own.mean(axis=0)),
        sd=_curve(own.std(axis=0, ddof=min(1, len(own) - 1))),
        reach=reach_of(own),
        least_likeness=least_likeness_of(own),
    )


def _curve(values: Floats) -> Curve:
    return tuple(float(f"{value:.6g}") for value in values)
