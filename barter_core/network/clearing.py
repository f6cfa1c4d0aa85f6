"""Clear one currency's market: the best settlement, with the least cash, and its proof."""

import math

import numpy as np

from barter_core.errors import Infeasible
from barter_core.network.graph import Graph
from barter_core.network.limits import check_magnitudes
from barter_core.network.market import Distances, Market, Settlement
from barter_core.network.pricing import solve_by_distance
from barter_core.network.routes import Routes, by_good, by_zone
from barter_core.solver.arcs import Arcs
from barter_core.solver.primal_dual import Solution, solve
from barter_core.solver.progress import Progress, silent, throttled
from barter_core.units import SHARE_SCALE


def clear(market: Market, progress: Progress = silent) -> Settlement:
    """The same market always gives the same settlement.

    Raises:
        Refused: An amount or weight is too large for exact arithmetic.
        Infeasible: The required set-offs cannot all be met. Its cut holds enterprise numbers.
    """
    check_magnitudes(market)
    progress = throttled(progress)
    try:
        graph, routes, solution = _solve(market, progress)
    except Infeasible as cut:
        overfull, starved = (
            [node for node in side if node < market.enterprises]
            for side in (cut.overfull, cut.starved)
        )
        message = f"the required set-offs cannot all be met, by {cut.shortfall:,} minor units"
        raise Infeasible(message, cut.shortfall, overfull, starved) from None
    return graph.settlement(routes, _without_idle_deliveries(graph, routes, solution, progress))


def _solve(market: Market, progress: Progress) -> tuple[Graph, Routes, Solution]:
    if isinstance(market.transport, Distances):
        return solve_by_distance(market, market.transport, progress)
    if market.transport is None:
        depots, routes = by_good(market.supply.good, market.demand.good)
    else:
        depots, routes = by_zone(market, market.transport)
    graph = Graph(market, depots, math.gcd(SHARE_SCALE, int(np.gcd.reduce(routes.cost_share_e4))))
    return graph, routes, solve(graph.arcs(routes), graph.nodes, progress)


def _without_idle_deliveries(
    graph: Graph, routes: Routes, solution: Solution, progress: Progress
) -> Solution:
    """Ship goods at no gain only where that serves something else.

    Only arcs of zero reduced cost may change, so the same potentials still prove the result.
    """
    gainless = (routes.cost_share_e4 == SHARE_SCALE) | (graph.market.alpha_e2 == 0)
    if not graph.split(solution.flow).carried[gainless].any():
        return solution
    arcs = graph.arcs(routes)
    tight = arcs.reduced_cost(solution.potentials) == 0
    lower, upper = (np.where(tight, bound, solution.flow) for bound in (arcs.lower, arcs.upper))
    cost = np.concatenate([np.zeros(graph.first_route, np.int64), gainless])
    leanest = solve(Arcs(arcs.tail, arcs.head, lower, upper, cost), graph.nodes, progress)
    return Solution(leanest.flow, solution.potentials)
