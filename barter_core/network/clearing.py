"""Clear one currency's market: the best settlement, with the least cash, and its proof."""

import math

import numpy as np

from barter_core.errors import Infeasible
from barter_core.network.graph import Graph
from barter_core.network.limits import check_magnitudes
from barter_core.network.lots.relaxation import Relaxation
from barter_core.network.lots.search import is_small, settle_in_lots
from barter_core.network.market import Distances, Market, Nearest, Settlement
from barter_core.network.pairing import pair
from barter_core.network.preferences import choose
from barter_core.network.pricing import every_route, solve_by_distance
from barter_core.network.routes import (
    Depots,
    Routes,
    by_delivery,
    by_good,
    by_zone,
    own_depots,
    set_apart,
    with_routes_for,
    without_pairs,
)
from barter_core.progress import Progress, silent, throttled
from barter_core.quantities.scales import SHARE_SCALE
from barter_core.solver.arcs import Solution
from barter_core.solver.primal_dual import solve


def clear(market: Market, progress: Progress = silent) -> Settlement:
    """The same market always gives the same settlement.

    Raises:
        Refused: An amount or weight is too large for exact arithmetic.
        NoPlanFound: The search found no plan in whole lots that meets the required set-offs.
        Infeasible: The required set-offs cannot all be met. Its cut holds enterprise numbers, and
            is empty where only the lots are in the way.
    """
    check_magnitudes(market)
    progress = throttled(progress)
    try:
        graph, routes, optimum = divisible_optimum(market, progress)
    except Infeasible as cut:
        overfull, starved = (
            [node for node in side if node < market.enterprises]
            for side in (cut.overfull, cut.starved)
        )
        message = f"the required set-offs cannot all be met, by {cut.shortfall:,} minor units"
        raise Infeasible(message, cut.shortfall, overfull, starved) from None
    if isinstance(market.preference, Nearest):
        routes, optimum = _near(market.preference, graph, routes, optimum, progress)
    if market.lots:
        return settle_in_lots(Relaxation(graph, routes, optimum, market.lots), progress)
    arcs = graph.arcs(routes)
    flow = choose(graph, routes, arcs, optimum, progress)
    deliveries, _ = pair(market, graph.depots, routes, graph.split(flow))
    return graph.settlement(arcs, flow, deliveries, optimum.potentials)


def _near(
    earlier: Nearest, graph: Graph, routes: Routes, optimum: Solution, progress: Progress
) -> tuple[Routes, Solution]:
    """A search by distance may not have met the earlier deliveries. Lots are rounded from here."""
    more = with_routes_for(graph.depots, routes, earlier.deliveries)
    flow = np.pad(optimum.flow, (0, len(more.origin) - len(routes.origin)))
    if graph.market.lots:
        flow = choose(graph, more, graph.arcs(more), Solution(flow, optimum.potentials), progress)
    return more, Solution(flow, optimum.potentials)


def divisible_optimum(market: Market, progress: Progress) -> tuple[Graph, Routes, Solution]:
    transport, is_searched = market.transport, bool(market.lots) and is_small(market)
    if market.ceilings:
        depots, routes = by_delivery(market, market.ceilings.deliveries)
    elif not isinstance(transport, Distances):
        depots, routes = _by_depot(market, is_searched)
    elif is_searched:
        depots, routes = own_depots(market), every_route(market, transport)
    else:
        return solve_by_distance(market, transport, progress)
    shares = math.gcd(SHARE_SCALE, int(np.gcd.reduce(routes.cost_share_e4)))
    graph = Graph(market, depots, 1 if isinstance(transport, Distances) else shares)
    return graph, routes, solve(graph.arcs(routes), graph.nodes, progress)


def _by_depot(market: Market, is_searched: bool) -> tuple[Depots, Routes]:
    supply, demand = market.supply.good, market.demand.good
    lanes = market.transport
    assert not isinstance(lanes, Distances)
    depots, routes = by_zone(market, lanes) if lanes else by_good(supply, demand)
    if is_searched and market.least.any():  # it must see each delivery
        depots, routes = set_apart(depots, routes, np.arange(len(supply)), np.arange(len(demand)))
    return without_pairs(depots, routes, market.barred)
