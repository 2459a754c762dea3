"""What there is to say and show of a cohort's gait patterns."""

from collections.abc import Sequence

from algorithms.cohort.patterns.components import KEPT_PERCENT
from algorithms.cohort.patterns.items import CYCLES_PER_LEG, LOAD_CURVES, Item
from algorithms.cohort.patterns.outcome import (
    MOST_RESAMPLED_CYCLES,
    PAPER_COUNTS,
    STABLE,
    UNSTABLE,
    Cluster,
    Curve,
    ItemPatterns,
    Patterns,
)
from algorithms.gait.options import Profile
from widgets.charts.words import tr
from widgets.cohort.exhibits import Cell, Figure, Section, Table
from widgets.cohort.pattern_charts import (
    ClusterChart,
    ComponentChart,
    DendrogramChart,
    cluster_size,
    item_name,
)

VisitRows = Sequence[tuple[str, str, tuple[int, ...] | None, str]]
"""Each visit's patient and name, and its cycles in each cluster or else why it was left out."""


def pattern_section(patterns: Patterns, item: Item, visits: VisitRows = ()) -> Section:
    name = item_name(item)
    title = tr("Gait patterns: {item}").format(item=tr(item.words))
    if item in patterns.missing:
        return Section(title, [patterns.missing[item]], simulated=patterns.simulated)
    found = patterns.items[item]
    clusters = ClusterChart(found)
    return Section(
        title,
        findings=[
            _headline(found),
            *(f"{each.name} ({cluster_size(each)}). {each.description}" for each in found.clusters),
            *_reading_notes(found),
        ],
        warnings=[*found.warnings, *patterns.notes],
        figures=[
            Figure(tr("{item}, clusters").format(item=name), clusters, clusters.height_px),
            Figure(tr("{item}, dendrogram").format(item=name), DendrogramChart(found), 200),
            Figure(tr("{item}, components").format(item=name), ComponentChart(found), 180),
        ],
        tables=[
            _cluster_table(found),
            _count_table(found),
            _curve_table(found),
            *_visit_table(found, visits),
        ],
        methods=_methods(patterns, found),
        simulated=patterns.simulated,
    )


def _headline(found: ItemPatterns) -> str:
    text = tr("{0} clusters in {1:,} cycles").format(found.count, found.cycles)
    if found.patients is not None:
        text += tr(" from {0} visits of {1} patients").format(found.visits, found.patients)
    if known := [each.stability for each in found.clusters if each.stability is not None]:
        text += tr(", {0} of the clusters stable").format(sum(each >= STABLE for each in known))
    return f"{text}."


def _reading_notes(found: ItemPatterns) -> list[str]:
    return [
        tr("Peaks and ranges are averages over single cycles, so they can exceed those of the mean curve."),
        *(
            tr("Visits left out: {count}. {reason}").format(count=count, reason=reason)
            for reason, count in found.left_out.items()
        ),
    ]


def _verdict(cluster: Cluster) -> str | None:
    if cluster.patients == 1:
        return tr("one patient")
    if cluster.stability is None:
        return None
    if cluster.stability >= STABLE:
        return tr("stable")
    return tr("doubtful") if cluster.stability >= UNSTABLE else tr("unstable")


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(value, digits)


def _cluster_table(found: ItemPatterns) -> Table:
    columns: dict[str, list[Cell]] = {
        tr("Cluster"): [each.name for each in found.clusters],
        tr("Cycles"): [each.cycles for each in found.clusters],
        tr("Patients"): [each.patients for each in found.clusters],
        tr("Largest patient (%)"): [_rounded(each.largest_patient_percent, 0) for each in found.clusters],
        tr("Affected leg (%)"): [_rounded(each.affected_percent, 0) for each in found.clusters],
        tr("Stability (0-1)"): [_rounded(each.stability, 2) for each in found.clusters],
        tr("Verdict"): [_verdict(each) for each in found.clusters],
    }
    if all(each.affected_percent is None for each in found.clusters):
        del columns[tr("Affected leg (%)")]
    name = tr("{item}, size and stability").format(item=item_name(found.item))
    return Table(name, list(columns), list(zip(*columns.values(), strict=True)))


def _count_table(found: ItemPatterns) -> Table:
    """A jump between identical cycles has no size to speak of."""
    jumps = [round(jump) if jump < 1e6 else tr("exact") for jump in found.jumps_percent.values()]
    counts = [f"[{count}]" if count == found.count else str(count) for count in found.jumps_percent]
    name = tr("{item}, choice of count").format(item=item_name(found.item))
    return Table(name, [tr("Clusters"), *counts], [[tr("Jump in distance (%)"), *jumps]])


def _curve_table(found: ItemPatterns) -> Table:
    curves: dict[str, Curve] = {tr("Cohort mean"): found.mean}
    for each in found.clusters:
        curves |= {tr("{0} mean").format(each.name): each.mean, tr("{0} SD").format(each.name): each.sd}
    curves |= {f"PC{number}": each.shape for number, each in enumerate(found.components, 1)}
    names = LOAD_CURVES if found.item is Item.LOAD else (found.item.words,)
    points = len(found.mean) // len(names)
    return Table(
        tr("{item}, curves").format(item=item_name(found.item)),
        [tr("Curve"), tr("Gait cycle (%)"), *(f"{name} ({found.unit})" for name in curves)],
        [
            (names[index // points], 100 * (index % points) / (points - 1), *values)
            for index, values in enumerate(zip(*curves.values(), strict=True))
        ],
        in_report=False,
    )


def _visit_table(found: ItemPatterns, visits: VisitRows) -> list[Table]:
    headers = [tr("Patient"), tr("Visit"), *(each.name for each in found.clusters), tr("Why left out")]
    rows: list[list[Cell]] = [
        [patient, visit, *(counts or [None] * found.count), reason]
        for patient, visit, counts, reason in visits
    ]
    name = tr("{item}, cycles of each visit").format(item=item_name(found.item))
    return [Table(name, headers, rows, in_report=False)] if rows else []


def _methods(patterns: Patterns, found: ItemPatterns) -> list[str]:
    options, is_published = patterns.options, patterns.options.profile is Profile.PUBLISHED
    cutting = tr(
        "From each visit the middle {0} steady cycles of each leg were resampled to 101 points by {1} "
        "interpolation; visits with fewer were left out."
    ).format(CYCLES_PER_LEG, tr("cubic spline") if is_published else tr("linear"))
    choosing = tr(
        "The count from {0} to {1} with the largest relative jump in linkage distance was taken{2}."
    ).format(
        *PAPER_COUNTS, "" if is_published else tr(", or a smaller one if only that was plainly separated")
    )
    resampling = tr(
        "Stability is each cluster's mean Jaccard index over {0} bootstrap samples of patients (seed {1})."
    ).format(options.resamples, options.seed)
    thinning = tr("A sample of over {0:,} cycles was thinned evenly to that many.").format(
        MOST_RESAMPLED_CYCLES
    )
    stability = [resampling, *([thinning] if found.cycles > MOST_RESAMPLED_CYCLES else [])]
    return [
        tr("Gait patterns follow Namikawa and others (2024); {0} profile, method version {1}.").format(
            options.profile, patterns.method_version
        ),
        cutting if patterns.are_cut else tr("Cycles were taken as the table gave them."),
        tr(
            "Each item was reduced by PCA of its covariance to {0:g} % of the variance, and clustered by "
            "Ward's "
            "linkage on Euclidean distances."
        ).format(KEPT_PERCENT),
        tr("The user set the count of clusters to {0}.").format(options.count) if options.count else choosing,
        *(stability if found.clusters[0].stability is not None else []),
        tr("{0} ({1}): {2:,} cycles, {3} components ({4:.2f} % of the variance), {5} clusters.").format(
            item_name(found.item),
            found.unit,
            found.cycles,
            found.component_count,
            found.variance_percent,
            found.count,
        ),
    ]
