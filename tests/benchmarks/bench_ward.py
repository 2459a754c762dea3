"""Ward's linkage of 13,710 cycles on 23 components, against scipy's."""

import tracemalloc

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from algorithms.cohort.patterns.components import principal_components
from algorithms.cohort.patterns.items import Item
from algorithms.cohort.patterns.ward import ward
from tests.algorithms.cohort.planted_patterns import overlapping_visits, same_partition
from tests.benchmarks.clocks import best_of


def run():
    curves = np.vstack([visit.items[Item.KNEE].curves for visit in overlapping_visits(457, 48)])
    scores = principal_components(curves).scores
    ward(scores[:10])
    our_s, our_cpu_s, tree = best_of(3, lambda: ward(scores))
    peer_s, peer_cpu_s, links = best_of(1, lambda: linkage(scores, "ward"))
    our_mb, peer_mb = peak_mb(lambda: ward(scores)), peak_mb(lambda: linkage(scores, "ward"))
    counts = range(2, 41)
    return {
        "ratio": peer_s / our_s,
        "cpu_ratio": peer_cpu_s / our_cpu_s,
        "memory_ratio": peer_mb / our_mb,
        "ours_s": our_s,
        "peer_s": peer_s,
        "ours_mb": our_mb,
        "peer_mb": peer_mb,
        "components": scores.shape[1],
        "partitions_unlike_scipy": sum(
            not same_partition(tree.cut(count), fcluster(links, count, "maxclust")) for count in counts
        ),
    }


def peak_mb(work):
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6
