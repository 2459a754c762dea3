"""Ward's linkage (Ward 1963), exactly, by chains of nearest neighbours (Murtagh 1983).

No table of distances is kept, so memory is linear. Clusters lie in blocks of near neighbours, and the search
skips each block whose bounding box is too far away. A library's linkage is one call that cannot be stopped;
this one returns to Python every few hundred merges, and lets go of the GIL in between.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from algorithms.cohort.progress import Progress, unwatched
from algorithms.emg.kernels.runtime import kernel
from algorithms.errors import BadInput
from algorithms.recording import Floats

Indices = NDArray[np.int64]

_BLOCK = 64
_BOXED_AXES = 10
"""The first principal components hold nearly all of a distance."""
_MERGES_AT_ONCE = 500
_REPACK_AT = 0.6


@dataclass(frozen=True, eq=False)
class Tree:
    """Merges from the lowest up. Each joins the clusters that its two points are in by then."""

    pairs: Indices
    heights: Floats
    """On scipy's scale: two single points merge at their distance."""

    def cut(self, count: int) -> Indices:
        """Each point's cluster, from 0."""
        size = len(self.pairs) + 1
        first, second = self.pairs[: size - count].T
        links = coo_array((np.ones(len(first)), (first, second)), shape=(size, size))
        return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


class _Blocks(NamedTuple):
    centres: Floats
    """By block, axis and place. An empty place lies at infinity."""
    sizes: Floats
    """By slot, which is a block's number times `_BLOCK` plus the place."""
    members: Indices
    """One point of the cluster in each slot, or -1."""
    lows: Floats
    highs: Floats
    """By axis and block."""
    least_sizes: Floats


def ward(points: Floats, weights: Floats | None = None, progress: Progress = unwatched) -> Tree:
    """A point of weight 2 counts as two that coincide."""
    if points.ndim != 2 or not points.size or not np.isfinite(points).all():
        raise BadInput("Clustering needs a table of finite numbers, with a row for each cycle.")
    total = len(points) - 1
    pairs, costs = np.empty((total, 2), np.int64), np.empty(total)
    centres, members = np.asarray(points, dtype=np.float64), np.arange(len(points))
    sizes = np.ones(len(points)) if weights is None else np.asarray(weights, dtype=np.float64)
    done = 0
    while done < total:
        blocks = _pack(centres, sizes, members)
        repack_at = min(total, done + max(_BLOCK, int((1 - _REPACK_AT) * len(members))))
        while done < repack_at:
            progress(done / total)
            until = min(repack_at, done + _MERGES_AT_ONCE)
            _merge(blocks, pairs[done:until], costs[done:until])
            done = until
        (slots,) = np.nonzero(blocks.members >= 0)
        centres = blocks.centres[slots // _BLOCK, :, slots % _BLOCK]
        sizes, members = blocks.sizes[slots], blocks.members[slots]
    order = np.argsort(costs, kind="stable")
    return Tree(pairs[order], np.sqrt(2 * costs[order]))


def _pack(centres: Floats, sizes: Floats, members: Indices) -> _Blocks:
    order = _in_neighbourhoods(centres[:, :_BOXED_AXES], np.arange(len(centres)))
    padded = np.pad(order, (0, -len(order) % _BLOCK), mode="edge")
    by_block = np.ascontiguousarray(centres[padded].reshape(-1, _BLOCK, centres.shape[1]).transpose(0, 2, 1))
    boxed = by_block[:, :_BOXED_AXES]
    blocks = _Blocks(
        by_block,
        sizes[padded],
        members[padded],
        np.ascontiguousarray(boxed.min(axis=2).T),
        np.ascontiguousarray(boxed.max(axis=2).T),
        sizes[padded].reshape(-1, _BLOCK).min(axis=1),
    )
    blocks.members[len(order) :] = -1
    by_block[-1, 0, blocks.members[-_BLOCK:] < 0] = np.inf
    return blocks


def _in_neighbourhoods(points: Floats, rows: Indices) -> Indices:
    """In the order of a k-d tree whose left branches are complete, so that only the last leaf is not full."""
    if len(rows) <= _BLOCK:
        return rows
    left = _BLOCK << (((len(rows) - 1) // _BLOCK).bit_length() - 1)
    widest = points[rows[:: len(rows) // _BLOCK]].var(axis=0).argmax()
    rows = rows[np.argpartition(points[rows, widest], left)]
    return np.concatenate([_in_neighbourhoods(points, rows[:left]), _in_neighbourhoods(points, rows[left:])])


@kernel()
def _merge(blocks: _Blocks, pairs: Indices, costs: Floats) -> None:
    """Fills `pairs` and `costs`. A chain of ever nearer neighbours ends in two that are each other's."""
    chain, link_costs = np.empty(len(blocks.sizes), np.int64), np.empty(len(blocks.sizes))
    bounds, squares = np.empty(len(blocks.least_sizes)), np.empty(_BLOCK)
    length = done = start = 0
    while done < len(costs):
        if length == 0:
            while blocks.members[start] < 0:
                start += 1
            chain[0], link_costs[0], length = start, np.inf, 1
        tip = chain[length - 1]
        nearer, cost = _nearer_than(blocks, tip, link_costs[length - 1], bounds, squares)
        if nearer >= 0 and (length == 1 or nearer != chain[length - 2]):
            chain[length], link_costs[length] = nearer, cost
            length += 1
            continue
        length -= 2
        pairs[done, 0], pairs[done, 1], costs[done] = blocks.members[tip], blocks.members[chain[length]], cost
        _join(blocks, tip, chain[length])
        done += 1


@kernel(any_order=True)
def _nearer_than(
    blocks: _Blocks, slot: int, cost: float, bounds: Floats, squares: Floats
) -> tuple[int, float]:
    """The slot that is cheapest to merge with and its cost, or -1 if none is below `cost`."""
    centres, sizes, size = blocks.centres, blocks.sizes, blocks.sizes[slot]
    home, place = slot // _BLOCK, slot % _BLOCK
    _bound_costs(blocks, slot, bounds)
    nearest, reach = -1, 1
    while reach < len(bounds):
        reach *= 2
    for step in range(reach):
        block = home ^ step  # Outwards through the k-d tree, so that the best cost falls early.
        if block >= len(bounds) or bounds[block] >= cost:
            continue
        for other in range(_BLOCK):
            squares[other] = 0.0
        for axis in range(centres.shape[1]):
            own = centres[home, axis, place]
            for other in range(_BLOCK):
                squares[other] += (centres[block, axis, other] - own) ** 2
        for other in range(_BLOCK):
            rival = block * _BLOCK + other
            joint = size + sizes[rival]
            if squares[other] * (size * sizes[rival]) < cost * joint and rival != slot:
                rival_cost = squares[other] * (size * sizes[rival]) / joint
                nearest, cost = (rival, rival_cost) if rival_cost < cost else (nearest, cost)
    return nearest, cost


@kernel(any_order=True)
def _bound_costs(blocks: _Blocks, slot: int, bounds: Floats) -> None:
    """For each block, a cost that none of its clusters can be merged below."""
    lows, highs, least_sizes, size = blocks.lows, blocks.highs, blocks.least_sizes, blocks.sizes[slot]
    for block in range(len(bounds)):
        bounds[block] = 0.0
    for axis in range(len(lows)):
        own = blocks.centres[slot // _BLOCK, axis, slot % _BLOCK]
        for block in range(len(bounds)):
            bounds[block] += max(lows[axis, block] - own, own - highs[axis, block], 0.0) ** 2
    for block in range(len(bounds)):
        bounds[block] *= size * least_sizes[block] / (size + least_sizes[block])


@kernel()
def _join(blocks: _Blocks, kept: int, emptied: int) -> None:
    if blocks.sizes[kept] < blocks.sizes[emptied]:  # The larger one moves less, so its box grows less.
        kept, emptied = emptied, kept
    centres, block, place = blocks.centres, kept // _BLOCK, kept % _BLOCK
    blocks.sizes[kept] += blocks.sizes[emptied]
    pull = blocks.sizes[emptied] / blocks.sizes[kept]
    for axis in range(centres.shape[1]):
        centre = centres[block, axis, place]
        centre += pull * (centres[emptied // _BLOCK, axis, emptied % _BLOCK] - centre)
        centres[block, axis, place] = centre
        if axis < len(blocks.lows):
            blocks.lows[axis, block] = min(blocks.lows[axis, block], centre)
            blocks.highs[axis, block] = max(blocks.highs[axis, block], centre)
    centres[emptied // _BLOCK, 0, emptied % _BLOCK] = np.inf
    blocks.members[emptied] = -1
