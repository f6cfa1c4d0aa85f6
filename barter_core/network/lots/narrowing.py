"""Smaller markets, whose optima are nearer to deliveries that are all large enough."""

from dataclasses import replace

import numpy as np

from barter_core.arrays import Integers
from barter_core.errors import Infeasible
from barter_core.network.graph import Graph
from barter_core.network.lots.relaxation import Relaxation
from barter_core.network.market import Listings
from barter_core.network.pairing import pair
from barter_core.network.routes import by_delivery
from barter_core.progress import Progress
from barter_core.solver.arcs import UNBOUNDED, Arcs, sum_by
from barter_core.solver.primal_dual import solve

_MOST_REFITS = 4
_MOST_ROUNDS = 40
_MOST_ARCS_IN_ALL_ROUNDS = 10_000_000
_BONUS = 3  # in usual gains, for each unit of a delivery up to the minimum


def without_misfits(relaxed: Relaxation, progress: Progress) -> tuple[Relaxation, Integers] | None:
    """The market in which a listing with a least quantity has only what it can deliver in that.

    Or else a seller whom nobody can take enough from would keep the others from its buyers.
    """
    start, market = relaxed, relaxed.graph.market
    for _ in range(_MOST_REFITS):
        graph, flows = start.graph, start.graph.split(start.optimum.flow)
        deliveries, _ = pair(start.market, graph.depots, start.routes, flows)
        is_short, sides = deliveries.value < market.least_of(deliveries), {}
        for name, rows in (("supply", deliveries.supply_row), ("demand", deliveries.demand_row)):
            listings: Listings = getattr(graph.market, name)
            least = np.broadcast_to(listings.least, len(listings.good))
            if len(misfits := rows[deliveries.value < least[rows]]):
                amount = listings.amount.copy()
                amount[misfits] = sum_by(rows, deliveries.value * ~is_short, len(amount))[misfits]
                sides[name] = replace(listings, amount=amount)
        if not sides:
            break
        graph = Graph(replace(graph.market, **sides), graph.depots, graph.share_step)  # type: ignore[arg-type]
        try:
            optimum = solve(graph.arcs(start.routes), graph.nodes, progress)
        except Infeasible:
            break
        start = Relaxation(graph, start.routes, optimum, start.lots)
    return None if start is relaxed else (start, np.arange(len(start.routes.origin)))


def narrowed(relaxed: Relaxation, progress: Progress) -> tuple[Relaxation, Integers] | None:
    """The market on those pairs of its optimum that can carry enough, and each one's old route.

    Each round solves it with a bonus for reaching the minimum, and closes the pairs furthest below.
    """
    market = relaxed.graph.market
    flows = relaxed.graph.split(relaxed.optimum.flow)
    deliveries, route = pair(relaxed.market, relaxed.graph.depots, relaxed.routes, flows)
    depots, routes = by_delivery(market, deliveries)
    least = market.least_of(deliveries)
    graph = Graph(market, depots, relaxed.graph.share_step)
    upper = relaxed.graph.split(relaxed.arcs.upper).carried[route].copy()
    routes, carried = replace(routes, upper=upper), deliveries.value
    for _ in range(min(_MOST_ROUNDS, _MOST_ARCS_IN_ALL_ROUNDS // len(relaxed.arcs))):
        progress(f"{np.count_nonzero(upper):,} pairs may deliver")
        plain, first = graph.route_arcs(routes), np.minimum(upper, least)
        bonus = _BONUS * relaxed.usual_gain * np.minimum(4 * carried // least.clip(1) + 1, 4) // 4
        favoured = Arcs.of(plain.tail, plain.head, 0, first, plain.cost - bonus)
        rest = graph.arcs(replace(routes, upper=np.where(upper < UNBOUNDED, upper - first, upper)))
        try:
            flow = solve(Arcs.join([rest, favoured]), graph.nodes, progress).flow
        except Infeasible:
            return None
        carried = graph.split(flow).carried.reshape(2, -1).sum(axis=0)
        if not (is_short := (carried > 0) & (carried < least)).any():
            break
        share = carried / least.clip(1)
        upper[is_short & (share <= np.median(share[is_short]))] = 0
    upper[carried < least] = 0
    arcs = graph.arcs(routes)
    graph.split(arcs.lower).carried[:] = least * (upper > 0)
    try:
        optimum = solve(arcs, graph.nodes, progress)
    except Infeasible:
        return None
    return Relaxation(graph, routes, optimum, relaxed.lots), route
