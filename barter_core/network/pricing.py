"""Solve a market with transport by distance on a small, changing set of its routes.

Each listing is its own depot. The optimum with free transport is the start. From there, searches
for routes that are nearly tight alternate with guesses and rounds of the solver, at ever finer
steps. Rounds always have the routes of the last balanced flow, so they can always balance again.
"""

import numpy as np

from barter_core.arrays import Integers, Mask
from barter_core.errors import Infeasible
from barter_core.network.graph import Graph
from barter_core.network.market import NOTHING, Distances, Market
from barter_core.network.pair_search import PairSearch
from barter_core.network.pairing import pair
from barter_core.network.routes import Routes, by_good, own_depots, without_pairs
from barter_core.progress import Progress
from barter_core.solver.arcs import Solution, sum_by
from barter_core.solver.estimate import REACH, estimate
from barter_core.solver.primal_dual import CLUSTER_STEP_RATIO, make_feasible, refine, solve

# Each has a search of its own, because potentials move most at first and make the routes stale.
FIRST_GUESSES = 5
# Before the routes are searched again. The very first rounds move some potentials far.
FIRST_ROUNDS, ROUNDS = 12, 24
# A route is worth having if its reduced cost is below this many steps.
NEAR_STEPS = 8
# Under a cap, searches look this many times as far, since a listing has fewer partners.
CAPPED_WIDTH = 4
# A step is done once a search finds no reduced cost further below zero than this many steps.
MISSED_STEPS = 4

_State = tuple[Integers, Solution]  # the pairs that have routes, and a solution on those


def solve_by_distance(
    market: Market, distances: Distances, progress: Progress
) -> tuple[Graph, Routes, Solution]:
    """The optimum over all pairs, with the routes that it was found on."""
    search = PairSearch(market, distances)
    graph = Graph(market, own_depots(market), share_step=1)
    pairs, solution = _with_free_transport(graph, search, progress)
    feasible, typical = pairs, _typical_cost(graph, search, pairs)
    guesses = [2 * typical >> n for n in range(min(FIRST_GUESSES, typical.bit_length()))]
    first_step, rounds, width = max(1, typical // 4), FIRST_ROUNDS, 1
    if not (is_near := search.is_within_cap(pairs)).all():
        # The market falls into local ones, whose prices may be a whole delivery's gain apart.
        pairs, solution = _only(graph, pairs, solution, is_near)
        feasible = _for_required_setoffs(graph, search, pairs, progress)
        first_step = 1 << (graph.worth // 4).bit_length()
        guesses, rounds, width = [2 * first_step, first_step], ROUNDS, CAPPED_WIDTH

    def searched(pairs: Integers, solution: Solution, step: int, reach: int) -> _State:
        solution = _with_idle_listings_priced_out(graph, search, pairs, solution)
        origin, destination = (solution.potentials[n] for n in (graph.origin, graph.destination))
        unit = graph.share_step_cost
        found = search.cheapest(origin, destination, unit, step, width * reach * step, progress)
        return _with_pairs(graph, pairs, solution, np.concatenate([feasible, found]))

    for step in guesses:
        pairs, solution = _estimated(graph, search, *searched(pairs, solution, step, REACH), [step])

    step = first_step
    pairs, solution = searched(pairs, solution, step, NEAR_STEPS)
    routes = _routes(market, search, pairs)
    while True:
        solution = _with_routeless_listings_parked(graph, routes, solution, step)
        arcs = graph.arcs(routes)
        solution, balanced = refine(arcs, solution, step, progress, rounds, in_clusters=True)
        if not balanced:
            rounds = max(ROUNDS, 2 * rounds)
        finer = max(1, step // CLUSTER_STEP_RATIO)
        pairs, solution = searched(pairs, solution, finer if balanced else step, NEAR_STEPS)
        routes = _routes(market, search, pairs)
        missed = -int(graph.route_arcs(routes).reduced_cost(solution.potentials).min(initial=0))
        if balanced and step == 1 and not missed:
            return graph, routes, solution
        # What a step leaves wrong takes many more rounds to mend at the next.
        if balanced and step > 1 and missed <= MISSED_STEPS * step:
            step, rounds = finer, ROUNDS
            feasible, _ = _without_unused_pairs(graph, pairs, solution)
            if step > 1:
                guessed = _estimated(graph, search, pairs, solution, [2 * step, step, step // 2])
                pairs, solution = searched(*guessed, step, NEAR_STEPS)
                routes = _routes(market, search, pairs)


def every_route(market: Market, distances: Distances) -> Routes:
    """Between depots of the listings' own. Only a small market has room for them."""
    search = PairSearch(market, distances)
    return _routes(market, search, search.all_pairs(search.sellers.rows))


def _routes(market: Market, search: PairSearch, pairs: Integers) -> Routes:
    supply_row, demand_row = search.rows(pairs)
    shares = search.cost_share_e4(supply_row, demand_row)
    return Routes(supply_row, len(market.supply.good) + demand_row, shares)


def _with_free_transport(graph: Graph, search: PairSearch, progress: Progress) -> _State:
    """The optimum if goods travelled free. Without a cap, it is feasible if the market is."""
    depots, routes = by_good(search.sellers.good, search.buyers.good)
    depots, routes = without_pairs(depots, routes, graph.market.barred)
    free = Graph(graph.market, depots, share_step=1)
    solution = solve(free.arcs(routes), free.nodes, progress)
    deliveries, _ = pair(free.market, depots, routes, free.split(solution.flow))
    pairs = search.pairs(deliveries.supply_row, deliveries.demand_row)
    flow = np.concatenate([solution.flow[: free.first_route], deliveries.value])
    nodes = np.concatenate([np.arange(free.first_depot), free.origin, free.destination])
    return pairs, Solution(flow, solution.potentials[nodes])


def _for_required_setoffs(
    graph: Graph, search: PairSearch, pairs: Integers, progress: Progress
) -> Integers:
    """Pairs on which some flow balances. Each cut that prevents it gets the pairs that cross it."""
    while graph.market.debts.lower.any():
        arcs = graph.arcs(_routes(graph.market, search, pairs))
        try:
            make_feasible(arcs, flow := np.clip(0, arcs.lower, arcs.upper), graph.nodes)
            return pairs[np.flatnonzero(flow[graph.first_route :])]
        except Infeasible as cut:
            is_outside = np.ones(graph.nodes, np.int64)
            is_outside[list(cut.overfull)] = 0
            origin, destination = is_outside[graph.origin], is_outside[graph.destination]
            more = np.union1d(pairs, search.cheapest(origin, destination, 0, 1, 0, progress))
            if len(more) == len(pairs):
                raise
            pairs = more
    return NOTHING


def _typical_cost(graph: Graph, search: PairSearch, pairs: Integers) -> int:
    """A power of two near the cost of a route between partners chosen regardless of distance."""
    shares = search.cost_share_e4(*search.rows(pairs))
    typical = graph.share_step_cost * int(shares.mean()) if len(shares) else 0
    return 1 << (typical // 2).bit_length()


def _estimated(
    graph: Graph, search: PairSearch, pairs: Integers, solution: Solution, steps: list[int]
) -> _State:
    """A guess at each step in turn, and the pairs that the last one uses."""
    arcs = graph.arcs(_routes(graph.market, search, pairs))
    for step in steps:
        solution = estimate(arcs, solution, step)
    return _without_unused_pairs(graph, pairs, solution)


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
    gap = np.full(graph.depots.count, NEAR_STEPS * step)
    gap[routes.origin] = gap[routes.destination] = 0
    gap[graph.depots.origin] *= -1
    potentials = solution.potentials.copy()
    potentials[graph.first_depot :] += gap
    return Solution(solution.flow, potentials)


def _with_pairs(graph: Graph, pairs: Integers, solution: Solution, more: Integers) -> _State:
    union = np.sort(np.concatenate([pairs, more]))
    union = union[np.diff(union, prepend=-1) > 0]
    flow = np.concatenate([solution.flow[: graph.first_route], np.zeros_like(union)])
    flow[graph.first_route + union.searchsorted(pairs)] = solution.flow[graph.first_route :]
    return union, Solution(flow, solution.potentials)


def _without_unused_pairs(graph: Graph, pairs: Integers, solution: Solution) -> _State:
    return _only(graph, pairs, solution, solution.flow[graph.first_route :] > 0)


def _only(graph: Graph, pairs: Integers, solution: Solution, is_kept: Mask) -> _State:
    fixed, carried = np.split(solution.flow, [graph.first_route])
    return pairs[is_kept], Solution(np.concatenate([fixed, carried[is_kept]]), solution.potentials)
