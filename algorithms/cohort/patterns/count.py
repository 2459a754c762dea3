"""The number of clusters, and their order in the dendrogram (Namikawa and others 2024, 2.4).

Departure: the paper looks only at 5 to 10. If none of those stands out and a smaller count plainly does, the
default takes that one, since any more would cut real clusters into arbitrary pieces.
"""

import numpy as np

from algorithms.cohort.patterns.outcome import MOST_CLUSTERS, PAPER_COUNTS, Dendrogram, PatternOptions
from algorithms.cohort.patterns.ward import Indices, Tree
from algorithms.errors import UnusableSignal
from algorithms.gait.options import Profile

_STANDS_OUT_PERCENT = 100.0
_PLAIN_PERCENT = 200.0
"""Halving an even spread, which has no clusters, gives at most √8 - 1 = 183 %."""
_ROUNDING = 1e-9
_LEAVES = 40


def jumps_percent(tree: Tree) -> dict[int, float]:
    """For each count that the cycles allow. Identical cycles link at the height of a rounding error."""
    falling = tree.heights[::-1][:MOST_CLUSTERS]
    least = _ROUNDING * falling[0]
    return {
        count: float(100 * (falling[count - 2] / max(falling[count - 1], least) - 1))
        for count in range(2, len(falling) + 1)
        if falling[count - 2] > least
    }


def choose_count(jumps: dict[int, float], options: PatternOptions) -> int:
    fewest, most = PAPER_COUNTS
    usual = max((count for count in jumps if fewest <= count <= most), key=jumps.__getitem__, default=None)
    plain = [count for count, jump in jumps.items() if count < fewest and jump >= _PLAIN_PERCENT]
    if options.profile is Profile.DEFAULT and plain and jumps.get(usual or 0, 0) < _STANDS_OUT_PERCENT:
        usual = max(plain)
    count = options.count or usual
    if count is None or count not in jumps:
        raise UnusableSignal(f"Too few cycles differ from each other to form {count or fewest} clusters.")
    return count


def number_clusters(tree: Tree, count: int) -> tuple[Indices, Dendrogram]:
    """Each cycle's cluster from 0, left to right in a dendrogram whose larger branches are on the left."""
    leaf_count = min(_LEAVES, len(tree.heights) + 1)
    leaf_of, cluster_of = tree.cut(leaf_count), tree.cut(count)
    sizes = np.bincount(leaf_of)
    under = [[leaf] for leaf in range(leaf_count)]
    node_of, links = np.arange(leaf_count), []
    for pair, height in zip(tree.pairs[1 - leaf_count :], tree.heights[1 - leaf_count :], strict=True):
        left, right = sorted(node_of[leaf_of[pair]].tolist(), key=lambda node: -sizes[under[node]].sum())
        links.append((left, right, float(height)))
        under.append(under[left] + under[right])
        node_of[under[-1]] = len(under) - 1
    in_order = under[-1]
    _, a_cycle_of_leaf = np.unique(leaf_of, return_index=True)
    leaf_clusters = cluster_of[a_cycle_of_leaf[in_order]]
    numbers = np.argsort(list(dict.fromkeys(leaf_clusters.tolist())))
    renamed = [*np.argsort(in_order).tolist(), *range(leaf_count, len(under))]
    dendrogram = Dendrogram(
        tuple((numbers[leaf_clusters] + 1).tolist()),
        tuple((renamed[left], renamed[right], height) for left, right, height in links),
        cut=float(tree.heights[-count:][:2].mean()),
    )
    return numbers[cluster_of], dendrogram
