"""What clustering gives. These fields are the keys of saved models and of the command's JSON.

Nothing here names a patient, so a saved model can outlive an erased record.
"""

from dataclasses import dataclass

from algorithms.cohort.patterns.items import Item, LoadScale
from algorithms.errors import BadInput
from algorithms.gait.options import Profile

METHOD_VERSION = "1"
"""Raise it with any change that can move a cycle to another cluster."""

PAPER_COUNTS = (5, 10)
MOST_CLUSTERS = 12
STABLE = 0.75
UNSTABLE = 0.6
"""Hennig's guides to a mean Jaccard index."""
MOST_RESAMPLED_CYCLES = 10_000
"""More than a resample of the paper's cohort usually holds."""

Curve = tuple[float, ...]


@dataclass(frozen=True)
class PatternOptions:
    profile: Profile = Profile.DEFAULT
    count: int | None = None
    """None lets the linkage distances choose."""
    resamples: int = 50
    seed: int = 0

    def __post_init__(self) -> None:
        if self.count is not None and not 2 <= self.count <= MOST_CLUSTERS:
            raise BadInput(f"The count of clusters is {self.count}; choose from 2 to {MOST_CLUSTERS}.")
        if self.resamples < 0 or self.seed < 0:
            raise BadInput("Neither the number of resamples nor the seed can be below 0.")


@dataclass(frozen=True)
class Component:
    variance_percent: float
    shape: Curve
    """What one SD of its score adds to the mean cycle."""


@dataclass(frozen=True)
class Cluster:
    number: int
    """From 1, in the dendrogram's order."""
    cycles: int
    patients: int | None
    """None, like the next two, if the cycles do not say whose they are."""
    largest_patient_percent: float | None
    stability: float | None
    affected_percent: float | None
    """Of the cycles whose affected side is known, those that the affected leg starts."""
    description: str
    mean: Curve
    sd: Curve
    reach: float
    least_likeness: float = -1.0
    """To resemble it, a cycle lies within `reach` (RMS) of the mean, and correlates with it this well."""

    @property
    def name(self) -> str:
        return f"C{self.number}"

    @property
    def is_shaky(self) -> bool:
        return self.patients == 1 or (self.stability is not None and self.stability < UNSTABLE)


@dataclass(frozen=True)
class Dendrogram:
    """The top of the tree. Nodes are numbered as in scipy: the leaves from left to right, then the links."""

    leaf_clusters: tuple[int, ...]
    links: tuple[tuple[int, int, float], ...]
    """Two nodes and their linkage distance, from the lowest up."""
    cut: float


@dataclass(frozen=True)
class ItemPatterns:
    item: Item
    unit: str
    cycles: int
    visits: int
    left_out: dict[str, int]
    """How many visits, by reason."""
    patients: int | None
    mean: Curve
    components: tuple[Component, ...]
    """The first few of those that were kept."""
    component_count: int
    variance_percent: float
    jumps_percent: dict[int, float]
    """By count: how much longer the linkage distance that would lose a cluster is than the one before."""
    count: int
    clusters: tuple[Cluster, ...]
    dendrogram: Dendrogram
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Patterns:
    options: PatternOptions
    method_version: str
    simulated: bool
    load_scale: LoadScale
    items: dict[Item, ItemPatterns]
    missing: dict[Item, str]
    """Why an item is not in `items`."""
    are_cut: bool = True
    """False for cycles that came ready in a table."""
    notes: tuple[str, ...] = ()
    """What was doubted as the cycles were read."""
