"""Meet `min_delivery` where members have little else to take up what a dropped delivery leaves."""

from dataclasses import replace

import numpy as np

from barter_core.arrays import Integers
from barter_core.errors import Infeasible
from barter_core.network.graph import Graph
from barter_core.network.lots.relaxation import Relaxation
from barter_core.network.pairing import pair
from barter_core.network.routes import by_delivery
from barter_core.solver.arcs import UNBOUNDED, Arcs
from barter_core.solver.primal_dual import solve
from barter_core.solver.progress import Progress

_MOST_ROUNDS = 40
_MOST_ARCS_IN_ALL_ROUNDS = 10_000_000
_BONUS = 3  # in usual gains, for each unit of a delivery up to the minimum


def narrowed(relaxed: Relaxation, progress: Progress) -> tuple[Relaxation, Integers] | None:
    """The market on those pairs of its optimum that can carry enough, and each one's old route.

    Each round solves it with a bonus for reaching the minimum, and closes the pairs furthest below.
    """
    market, least = relaxed.graph.market, relaxed.lots.min_delivery
    flows = relaxed.graph.split(relaxed.optimum.flow)
    deliveries, route = pair(relaxed.market, relaxed.graph.depots, relaxed.routes, flows)
    depots, routes = by_delivery(market, deliveries)
    graph = Graph(market, depots, relaxed.graph.share_step)
    upper = relaxed.graph.split(relaxed.arcs.upper).carried[route].copy()
    routes, carried = replace(routes, upper=upper), deliveries.value
    for _ in range(min(_MOST_ROUNDS, _MOST_ARCS_IN_ALL_ROUNDS // len(relaxed.arcs))):
        progress(f"{np.count_nonzero(upper):,} pairs may deliver")
        plain, first = graph.route_arcs(routes), np.minimum(upper, least)
        bonus = _BONUS * relaxed.usual_gain * np.minimum(4 * carried // least + 1, 4) // 4
        favoured = Arcs.of(plain.tail, plain.head, 0, first, plain.cost - bonus)
        rest = graph.arcs(replace(routes, upper=np.where(upper < UNBOUNDED, upper - first, upper)))
        try:
            flow = solve(Arcs.join([rest, favoured]), graph.nodes, progress).flow
        except Infeasible:
            return None
        carried = graph.split(flow).carried.reshape(2, -1).sum(axis=0)
        if not (short := carried[(carried > 0) & (carried < least)]).size:
            break
        upper[(carried > 0) & (carried <= np.median(short))] = 0
    upper[carried < least] = 0
    arcs = graph.arcs(routes)
    graph.split(arcs.lower).carried[:] = least * (upper > 0)
    try:
        optimum = solve(arcs, graph.nodes, progress)
    except Infeasible:
        return None
    return Relaxation(graph, routes, optimum, relaxed.lots), route
