"""Minimum-cost circulation by the primal-dual method, on OR-Tools' maximum flow."""

from collections.abc import Callable

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from barter_core.errors import Infeasible
from barter_core.solver.arcs import Arcs, Integers, sum_by


def _excess(arcs: Arcs, flow: Integers, nodes: int) -> Integers:
    return sum_by(arcs.head, flow, nodes) - sum_by(arcs.tail, flow, nodes)


def _route(arcs: Arcs, flow: Integers, excess: Integers) -> Integers:
    nodes, count = len(excess), len(arcs)
    sources, sinks = np.flatnonzero(excess > 0), np.flatnonzero(excess < 0)
    total = excess[sources].sum()
    if total == 0:
        return flow
    solver = SimpleMaxFlow()
    add = solver.add_arcs_with_capacity
    ahead = add(arcs.tail, arcs.head, np.minimum(arcs.upper - flow, total))
    back = add(arcs.head, arcs.tail, flow - arcs.lower)
    add(np.full(len(sources), nodes), sources, excess[sources])
    add(sinks, np.full(len(sinks), nodes + 1), -excess[sinks])
    if solver.solve(nodes, nodes + 1) != solver.OPTIMAL:
        raise RuntimeError("maximum flow failed")
    moved: Integers = solver.flows(ahead) - solver.flows(back) if count else flow
    return flow + moved


def _distances(
    arcs: Arcs, flow: Integers, reduced: Integers, excess: Integers, sign: int
) -> Integers:
    ahead, back = flow < arcs.upper, flow > arcs.lower
    tail = np.concatenate([arcs.tail[ahead], arcs.head[back]])
    head = np.concatenate([arcs.head[ahead], arcs.tail[back]])
    if sign < 0:
        tail, head = head, tail
    length = np.minimum(np.concatenate([reduced[ahead], -reduced[back]]), 2**22).astype(float)
    order = np.argsort(tail, kind="stable")
    starts = np.searchsorted(tail[order], np.arange(len(excess) + 1))
    graph = csr_array((length[order], head[order], starts), shape=(len(excess),) * 2)
    found = dijkstra(graph, indices=np.flatnonzero(sign * excess > 0), min_only=True)
    return np.where(np.isfinite(found), found, -1).astype(np.int64)


def solve(arcs: Arcs, nodes: int, progress: Callable[[str], None]) -> tuple[Integers, Integers]:
    """The optimal flow and its potentials."""
    flow = np.clip(0, arcs.lower, arcs.upper)
    flow = _route(arcs, flow, _excess(arcs, flow, nodes))
    if (excess := _excess(arcs, flow, nodes)).any():
        overfull, starved = (
            np.flatnonzero(_distances(arcs, flow, 0 * flow, excess, sign) >= 0).tolist()
            for sign in (1, -1)
        )
        shortfall = int(excess[excess > 0].sum())
        raise Infeasible("no circulation meets the bounds", shortfall, overfull, starved)
    potentials = np.zeros(nodes, np.int64)
    for bit in reversed(range(max(1, int(np.abs(arcs.cost).max(initial=0)).bit_length()))):
        while True:
            reduced = arcs.reduced_cost(potentials) >> bit
            flow = np.where(reduced < 0, arcs.upper, np.where(reduced > 0, arcs.lower, flow))
            tight = np.flatnonzero(reduced == 0)
            flow[tight] = _route(arcs[tight], flow[tight], _excess(arcs, flow, nodes))
            if not (excess := _excess(arcs, flow, nodes)).any():
                break
            distance = _distances(arcs, flow, reduced, excess, 1)
            reach = distance[excess < 0].max()
            potentials += np.where(distance < 0, reach, np.minimum(distance, reach)) << bit
    return flow, potentials
