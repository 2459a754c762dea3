"""Why an item's clusters should be doubted."""

from collections.abc import Sequence

import numpy as np

from algorithms.cohort.patterns.items import Item, LoadScale, VisitCycles
from algorithms.cohort.patterns.outcome import PAPER_COUNTS, UNSTABLE, Cluster, PatternOptions

_AMPLE_PATIENTS = 10
_MOSTLY_ONE_PERCENT = 80.0
_MOST_SIZE_RATIO = 10.0
"""Real heel and toe loads differ some five times between people."""


def of_units(item: Item, load_scale: LoadScale, visits: Sequence[VisitCycles]) -> list[str]:
    if item is Item.LOAD and load_scale is LoadScale.MEAN_LOAD:
        return [
            "Some visits lack a body weight or insoles in newtons, so every load is a share of its visit's "
            "mean load on heels and toes."
        ]
    sizes = [np.sqrt(np.mean(visit.curves(item, load_scale) ** 2)) for visit in visits]
    is_about_zero = item in (Item.TRUNK_PITCH, Item.TRUNK_ROLL)
    if is_about_zero or max(sizes) <= _MOST_SIZE_RATIO * min(sizes):
        return []
    return [
        f"Some visits' values are over {_MOST_SIZE_RATIO:.0f} times those of others. If their units differ, "
        "the clusters show units and not gait: convert them to one."
    ]


def of_clusters(clusters: Sequence[Cluster], patients: int | None, options: PatternOptions) -> list[str]:
    warnings = []
    if alone := [each.name for each in clusters if each.patients == 1]:
        warnings.append(f"Made of one patient, and so a person's gait and not a pattern: {', '.join(alone)}.")
    if mostly := [
        each.name
        for each in clusters
        if each.patients != 1 and (each.largest_patient_percent or 0) >= _MOSTLY_ONE_PERCENT
    ]:
        warnings.append(f"One patient gives {_MOSTLY_ONE_PERCENT:.0f} % or more of: {', '.join(mostly)}.")
    if shaky := [each.name for each in clusters if each.stability is not None and each.stability < UNSTABLE]:
        warnings.append(f"Unstable, and unlikely to recur in other patients: {', '.join(shaky)}.")
    if patients is None:
        warnings.append("The cycles do not say whose they are, so patients and stability are missing.")
    elif not options.resamples:
        warnings.append("Stability is missing until the patients are resampled: the clusters may be chance.")
    if patients is not None and patients < _AMPLE_PATIENTS:
        warnings.append(f"Only {patients} patients: the clusters describe them, and may not hold for others.")
    if options.count is None and len(clusters) < PAPER_COUNTS[0]:
        warnings.append(
            f"The cycles fall plainly into {len(clusters)} clusters, fewer than the paper allows."
        )
    return warnings
