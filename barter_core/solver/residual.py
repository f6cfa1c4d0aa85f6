"""Searches of the residual network: maximum flow on OR-Tools, the others on SciPy.

The side `EXCESS` is what nodes with an excess can reach; `DEFICIT` is what can reach a deficit.
"""

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from barter_core.arrays import Integers
from barter_core.solver.arcs import Arcs

EXCESS, DEFICIT = 1, -1

# SciPy adds lengths as doubles. The sum of two below this is exact.
MAX_DISTANCE = 2**52


def push(arcs: Arcs, rows: Integers, flow: Integers, excess: Integers, side: int) -> Integers:
    """Move as much excess as the arcs `rows` can take to deficits, in `flow` and `excess`.

    Returns the nodes on the given side of the minimum cut: the smallest such set.
    """
    source, sink = len(excess), len(excess) + 1
    givers, takers = np.flatnonzero(excess > 0), np.flatnonzero(excess < 0)
    tail, head = arcs.tail[rows].astype(np.int32), arcs.head[rows].astype(np.int32)
    current = flow[rows]
    room = np.minimum(arcs.upper[rows], current + excess[givers].sum()) - current
    spare = current - arcs.lower[rows]
    ahead, back = np.flatnonzero(room > 0), np.flatnonzero(spare > 0)

    solver = SimpleMaxFlow()
    add = solver.add_arcs_with_capacity
    raised = add(tail[ahead], head[ahead], room[ahead])
    lowered = add(head[back], tail[back], spare[back])
    given = add(np.full_like(givers, source), givers, excess[givers])
    taken = add(takers, np.full_like(takers, sink), -excess[takers])
    if (status := solver.solve(source, sink)) != solver.OPTIMAL:
        raise RuntimeError(f"the maximum flow ended with the status {status.name}")

    current[ahead] += solver.flows(raised)
    current[back] -= solver.flows(lowered)
    flow[rows] = current
    excess[givers] -= solver.flows(given)
    excess[takers] += solver.flows(taken)
    cut = solver.get_source_side_min_cut if side == EXCESS else solver.get_sink_side_min_cut
    nodes = np.fromiter(cut(), np.int64)
    return nodes[nodes < source]


def distances(
    arcs: Arcs, reduced: Integers, flow: Integers, excess: Integers, side: int, horizon: int
) -> Integers:
    """By node, the least reduced cost of a path from that side, or `horizon` if that is less."""
    rows = np.flatnonzero((reduced < horizon) & (reduced > -horizon))
    current = flow[rows]
    ahead, back = rows[current < arcs.upper[rows]], rows[current > arcs.lower[rows]]
    start = np.concatenate([arcs.tail[ahead], arcs.head[back]])
    end = np.concatenate([arcs.head[ahead], arcs.tail[back]])
    length = np.concatenate([reduced[ahead], -reduced[back]], dtype=np.float64)
    if side == DEFICIT:
        start, end = end, start

    # Built row by row, because from coordinates SciPy would add up parallel arcs.
    order = np.sort(start << 32 | np.arange(len(start))) & 0xFFFFFFFF
    offsets = np.bincount(start + 1, minlength=len(excess) + 1).cumsum()
    graph = csr_array((length[order], end[order], offsets), shape=(len(excess), len(excess)))
    origins = np.flatnonzero(side * excess > 0)
    found = dijkstra(graph, indices=origins, min_only=True, limit=horizon - 1)
    capped: Integers = np.minimum(found, horizon).astype(np.int64)
    return capped


def strong_components(arcs: Arcs, flow: Integers, nodes: int, room: int = 1) -> Integers:
    """By node, its component over the arcs that have this much room, forwards or backwards.

    SciPy numbers a component after all those that it reaches.
    """
    ahead, back = flow + room <= arcs.upper, flow - room >= arcs.lower
    start = np.concatenate([arcs.tail[ahead], arcs.head[back]])
    end = np.concatenate([arcs.head[ahead], arcs.tail[back]])
    graph = csr_array((np.ones(len(start)), (start, end)), shape=(nodes, nodes))
    component: Integers = connected_components(graph, connection="strong")[1].astype(np.int64)
    return component
