"""Solve a market with transport by distance on a small, changing set of its routes.

Each listing is its own depot. The optimum with free transport is the start. From there, searches
for routes that are nearly tight alternate with a few rounds of the solver, at ever finer steps.
The routes of the last balanced flow are always kept, so the solver can always balance again.
"""

import numpy as np

from barter_core.network.graph import Graph
from barter_core.network.market import Distances, Market
from barter_core.network.pair_search import PairSearch
from barter_core.network.pairing import pair
from barter_core.network.routes import Routes, by_good, own_depots, without_pairs
from barter_core.solver.arcs import Integers, sum_by
from barter_core.solver.primal_dual import CUT_ROUNDS, Solution, refine, solve
from barter_core.solver.progress import Progress

# Potentials move most at the first step, and soon make its routes stale.
FIRST_ROUNDS = 4
# A route is worth having if its reduced cost is below this many steps.
NEAR_STEPS = 4


def solve_by_distance(
    market: Market, distances: Distances, progress: Progress
) -> tuple[Graph, Routes, Solution]:
    """The optimum over all pairs, with the routes that it was found on."""
    search = PairSearch(market, distances)
    graph = Graph(market, own_depots(market), share_step=1)
    pairs, solution = _with_free_transport(graph, search, progress)
    step, rounds = _first_step(graph, search, pairs), FIRST_ROUNDS
    optimal_on_routes = False
    while True:
        solution = _with_idle_listings_priced_out(graph, search, pairs, solution)
        origin, destination = (solution.potentials[n] for n in (graph.origin, graph.destination))
        found = search.cheapest(
            origin, destination, graph.share_step_cost, step, NEAR_STEPS * step, progress
        )
        pairs, solution = _with_pairs(graph, pairs, solution, found)
        routes = _routes(market, search, pairs)
        if optimal_on_routes:
            reduced = graph.route_arcs(routes).reduced_cost(solution.potentials)
            if (reduced >= 0).all():
                return graph, routes, solution

        solution = _with_routeless_listings_parked(graph, routes, solution, step)
        solution, balanced = refine(graph.arcs(routes), solution, step, progress, rounds)
        optimal_on_routes = balanced and step == 1
        if not balanced:
            rounds *= 2
        elif step > 1:
            step, rounds = step // 2, CUT_ROUNDS
            pairs, solution = _without_unused_pairs(graph, pairs, solution)


def every_route(market: Market, distances: Distances) -> Routes:
    """Between depots of the listings' own. Only a small market has room for them."""
    search = PairSearch(market, distances)
    return _routes(market, search, search.all_pairs(search.sellers.rows))


def _routes(market: Market, search: PairSearch, pairs: Integers) -> Routes:
    supply_row, demand_row = search.rows(pairs)
    shares = search.cost_share_e4(supply_row, demand_row)
    return Routes(supply_row, len(market.supply.good) + demand_row, shares)


def _with_free_transport(
    graph: Graph, search: PairSearch, progress: Progress
) -> tuple[Integers, Solution]:
    """The optimum if goods travelled free. It is feasible exactly if the market is."""
    depots, routes = by_good(search.sellers.good, search.buyers.good)
    depots, routes = without_pairs(depots, routes, graph.market.barred)
    free = Graph(graph.market, depots, share_step=1)
    solution = solve(free.arcs(routes), free.nodes, progress)
    deliveries, _ = pair(free.market, depots, routes, free.split(solution.flow))
    pairs = search.pairs(deliveries.supply_row, deliveries.demand_row)
    flow = np.concatenate([solution.flow[: free.first_route], deliveries.value])
    nodes = np.concatenate([np.arange(free.first_depot), free.origin, free.destination])
    return pairs, Solution(flow, solution.potentials[nodes])


def _first_step(graph: Graph, search: PairSearch, pairs: Integers) -> int:
    """A power of two near the cost of a route between partners chosen regardless of distance."""
    shares = search.cost_share_e4(*search.rows(pairs))
    typical = graph.share_step_cost * int(shares.mean()) if len(shares) else 0
    return 1 << (typical // 2).bit_length()


def _with_idle_listings_priced_out(
    graph: Graph, search: PairSearch, pairs: Integers, solution: Solution
) -> Solution:
    """Give each listing without flow the valid potential that makes its routes dearest."""
    market, flows = graph.market, graph.split(solution.flow)
    supply_row, demand_row = search.rows(pairs)
    potentials = solution.potentials.copy()
    idle = flows.sold + sum_by(supply_row, flows.carried, len(flows.sold)) == 0
    potentials[graph.origin[idle]] = potentials[market.supply.enterprise[idle]]
    idle = flows.bought + sum_by(demand_row, flows.carried, len(flows.bought)) == 0
    potentials[graph.destination[idle]] = potentials[market.demand.enterprise[idle]] + graph.worth
    return Solution(solution.flow, potentials)


def _with_routeless_listings_parked(
    graph: Graph, routes: Routes, solution: Solution, step: int
) -> Solution:
    """Make the arcs of listings without a route too dear to be tight, so that rounds skip them."""
    gap = np.full(graph.depots.count, 2 * NEAR_STEPS * step)
    gap[routes.origin] = gap[routes.destination] = 0
    gap[graph.depots.origin] *= -1
    potentials = solution.potentials.copy()
    potentials[graph.first_depot :] += gap
    return Solution(solution.flow, potentials)


def _with_pairs(
    graph: Graph, pairs: Integers, solution: Solution, more: Integers
) -> tuple[Integers, Solution]:
    union = np.sort(np.concatenate([pairs, more]))
    union = union[np.diff(union, prepend=-1) > 0]
    flow = np.concatenate([solution.flow[: graph.first_route], np.zeros_like(union)])
    flow[graph.first_route + union.searchsorted(pairs)] = solution.flow[graph.first_route :]
    return union, Solution(flow, solution.potentials)


def _without_unused_pairs(
    graph: Graph, pairs: Integers, solution: Solution
) -> tuple[Integers, Solution]:
    fixed, carried = np.split(solution.flow, [graph.first_route])
    flow = np.concatenate([fixed, carried[carried > 0]])
    return pairs[carried > 0], Solution(flow, solution.potentials)
