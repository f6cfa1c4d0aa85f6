"""Rounds on a much smaller network, for when only a little excess is left.

Nodes that can pass a typical excess to one another over tight arcs will most likely shift together.
Each such cluster becomes one node. The next full round shows where a cluster has to split.
"""

import numpy as np

from barter_core.arrays import Integers
from barter_core.solver.arcs import Arcs, sum_by
from barter_core.solver.residual import EXCESS, push, strong_components

# An arc joins a cluster if it has room for a typical excess divided by this. More room would mean
# fewer splits, but smaller clusters.
ROOM_DIVISOR = 16


def shift_clusters(
    arcs: Arcs, reduced: Integers, flow: Integers, excess: Integers, first: Integers, rounds: int
) -> Integers:
    """Move excess between clusters, in `flow` and `excess`, and return the nodes' shifts.

    Rounds go on from `first`, the shift of a minimum cut, which splits no cluster. It counts as one
    of them, and no two shifts differ by more than `rounds`.
    """
    tight = np.flatnonzero(reduced == 0)
    room = 1 + _typical(excess) // ROOM_DIVISOR
    cluster = strong_components(arcs[tight], flow[tight], len(excess), room)
    tail, head = cluster[arcs.tail], cluster[arcs.head]
    rows = np.flatnonzero((tail != head) & (np.abs(reduced) < rounds))
    if 2 * np.count_nonzero(reduced[rows] == 0) > len(tight):  # hardly cheaper than full rounds
        return first
    between = Arcs(tail[rows], head[rows], arcs.lower[rows], arcs.upper[rows], reduced[rows])
    carried, left = flow[rows], sum_by(cluster, excess, int(cluster.max()) + 1)

    shift, side = np.zeros_like(left), EXCESS
    shift[cluster] = first
    for _ in range(rounds - 1):
        cut = push(between, np.flatnonzero(between.reduced_cost(shift) == 0), carried, left, side)
        if not left.any():
            break
        shift[cut] -= side
        side = -side
    excess += arcs[rows].excess(carried - flow[rows], len(excess))
    flow[rows] = carried
    return shift[cluster]


def _typical(excess: Integers) -> int:
    """Half of all the imbalance is at nodes that have this much or more."""
    sizes = np.sort(np.abs(excess[excess != 0]))
    running = sizes.cumsum(dtype=np.float64)
    return int(sizes[running.searchsorted(running[-1] / 2)])
