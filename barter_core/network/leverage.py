"""What more cash from one member would settle, read from the optimum's residual network.

A unit that a member pays in goes to any other. From there it comes back along a chain of set-offs
and deliveries, so its gain is that of the best path to the payer.
"""

from dataclasses import dataclass, replace

import numpy as np

from barter_core.arrays import Integers
from barter_core.network.clearing import divisible_optimum
from barter_core.network.graph import Graph
from barter_core.network.market import Distances, Market
from barter_core.network.pair_search import PairSearch
from barter_core.network.routes import Routes
from barter_core.progress import Progress, throttled
from barter_core.solver.arcs import UNBOUNDED, Arcs, Solution, exact_sum, sum_by
from barter_core.solver.residual import EXCESS, MAX_DISTANCE, distances, push


@dataclass(frozen=True)
class Lever:
    enterprise: int
    gain_e6: int  # for each unit of its cash
    amount: int  # of cash, for which that gain holds


def levers(market: Market, most: int, progress: Progress) -> list[Lever]:
    """The members whose next unit of cash gains the most, with goods taken as divisible."""
    progress = throttled(progress)
    graph, routes, optimum = divisible_optimum(market, progress)
    arcs, best = _best_paths(graph, routes, optimum, progress)
    source = graph.nodes
    cost = (best.potentials - best.potentials[source])[: market.enterprises]
    tight = np.flatnonzero(arcs.reduced_cost(best.potentials) == 0)
    ample = exact_sum(arcs.upper[arcs.upper < UNBOUNDED])
    room = np.where(arcs.upper < UNBOUNDED, arcs.upper - best.flow, 0)[tight]
    reach = sum_by(arcs.head[tight], room, source)[: market.enterprises]
    found = []
    for member in np.lexsort((-reach, cost))[: min(most, int((cost < 0).sum()))].tolist():
        excess = np.zeros(source + 1, np.int64)
        excess[source], excess[member] = ample, -ample
        push(arcs, tight, best.flow.copy(), excess, EXCESS)
        found.append(Lever(member, graph.gain_e6(int(cost[member])), ample - int(excess[source])))
    return sorted(found, key=lambda each: (-each.gain_e6, -each.amount, each.enterprise))


def _best_paths(
    graph: Graph, routes: Routes, optimum: Solution, progress: Progress
) -> tuple[Arcs, Solution]:
    """The arcs, with a last node that pays anyone, and the costs of paths from it as potentials."""
    market, source = graph.market, graph.nodes
    proof = graph.without_charges(optimum.potentials)
    proof = np.append(proof, proof[: market.enterprises].max(initial=0))
    known = graph.arcs(routes)
    known = replace(known, cost=known.cost - sum(graph.charges(known)))
    known = Arcs.join([known, Arcs.of(source, np.arange(market.enterprises), 0, UNBOUNDED, 0)])
    start = np.zeros(source + 1, np.int64)
    start[source] = 1
    while True:
        flow = np.pad(optimum.flow, (0, len(known) - len(optimum.flow)))
        reduced = known.reduced_cost(proof)
        paths = proof + distances(known, reduced, flow, start, EXCESS, MAX_DISTANCE)
        if not len(shorter := _shortcuts(graph, paths, progress)):
            return known, Solution(flow, paths)
        known = Arcs.join([known, shorter])


def _shortcuts(graph: Graph, paths: Integers, progress: Progress) -> Arcs:
    """The routes that would shorten a path. By distance, the solve kept only a few."""
    market = graph.market
    if not isinstance(market.transport, Distances):
        return Arcs.of(paths[:0], 0, 0, 0, 0)
    search, ends = PairSearch(market, market.transport), (graph.origin, graph.destination)
    found = search.cheapest(paths[ends[0]], paths[ends[1]], graph.share_step_cost, 1, 0, progress)
    supply_row, demand_row = search.rows(found)
    depots = graph.depots.origin[supply_row], graph.depots.destination[demand_row]
    arcs = graph.route_arcs(Routes(*depots, search.cost_share_e4(supply_row, demand_row)))
    return arcs[np.flatnonzero(arcs.reduced_cost(paths) < 0)]
