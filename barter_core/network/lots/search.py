"""The best plan in whole lots that a fixed amount of work finds."""

from dataclasses import dataclass, replace

import numpy as np

from barter_core.arrays import Integers
from barter_core.errors import Infeasible, NoPlanFound
from barter_core.network.lots.narrowing import narrowed, without_misfits
from barter_core.network.lots.relaxation import Relaxation
from barter_core.network.lots.rounding import Rounding
from barter_core.network.lots.trimming import trimmed
from barter_core.network.market import Deliveries, Distances, Market, Settlement
from barter_core.network.pairing import pair
from barter_core.network.preferences import choose
from barter_core.progress import Progress
from barter_core.solver import exhaustive
from barter_core.solver.arcs import UNBOUNDED, Arcs, Solution, exact_dot, exact_sum, sum_by
from barter_core.solver.primal_dual import solve

# Markets with no more debts and possible deliveries than this are searched in full.
SMALL_MARKET = 600
# So are larger ones, up to so many arcs, if rounding left a wide gap or found no plan at all.
_WIDE_GAP_PERMILLE = 10
_MOST_ARCS_WITH_A_GAP = 5_000
_MOST_ARCS_WITHOUT_A_PLAN = 50_000
# Credit may look free to each member, while all lean on it the same way. So past this gap, rounding
# is tried again as if it had a price.
_NARROW_GAP_PERMILLE = 1
_POOL_FRICTION = 0.5


@dataclass(frozen=True)
class _Plan:
    """Deliveries in whole lots, and the best that the rest of the market can do around them."""

    deliveries: Deliveries
    route: Integers
    arcs: Arcs  # the relaxation's, with the goods in lots closed, and then the deliveries
    solution: Solution

    @property
    def cost(self) -> int:
        return exact_dot(self.arcs.cost, self.solution.flow)


def is_small(market: Market) -> bool:
    if market.ceilings:
        pairs = len(market.ceilings.deliveries.value)
    else:
        goods = 1 + max(side.good.max(initial=0) for side in (market.supply, market.demand))
        sellers, buyers = (
            np.bincount(side.good, minlength=goods) for side in (market.supply, market.demand)
        )
        pairs = int(sellers @ buyers)
    return pairs + len(market.debts.upper) <= SMALL_MARKET


def settle_in_lots(relaxed: Relaxation, progress: Progress) -> Settlement:
    graph = relaxed.graph
    bound = graph.objective_e6(relaxed.arcs, relaxed.optimum.flow)
    every_route = np.arange(len(relaxed.routes.origin))
    plan = _rounded(relaxed, relaxed, every_route, progress)
    if len(graph.market.credit.enterprise) and _has_gap(relaxed, plan, _NARROW_GAP_PERMILLE):
        plan = _cheaper(plan, _rounded(relaxed, relaxed, every_route, progress, _POOL_FRICTION))
    for restricted in (without_misfits, narrowed) if graph.market.least.any() else ():
        if _has_gap(relaxed, plan) and (start := restricted(relaxed, progress)):
            plan = _cheaper(plan, _rounded(relaxed, *start, progress))
    is_complete = False
    if _is_worth_searching(relaxed, plan):
        progress("searching all plans in whole lots")
        plan, is_complete = _searched(relaxed, plan, progress)
    if plan is None and is_complete:
        raise Infeasible("no plan in whole lots meets the required set-offs")
    if plan is None:
        raise NoPlanFound(
            "the search found no plan in whole lots that meets the required set-offs, though one "
            "may exist; lower the min_setoff amounts, or offer a little cash"
        )
    flow = choose(graph, relaxed.routes, plan.arcs, plan.solution, progress)
    flows = graph.split(flow[: len(relaxed.arcs)])
    divisible, _ = pair(graph.market, graph.depots, relaxed.routes, flows)
    deliveries = Deliveries.join([divisible, plan.deliveries])
    found = graph.settlement(plan.arcs, flow, deliveries, relaxed.optimum.potentials)
    return replace(found, bound_e6=bound, is_best=is_complete or found.objective_e6 == bound)


def _rounded(
    relaxed: Relaxation,
    start: Relaxation,
    old_route: Integers,
    progress: Progress,
    pool_friction: float = 0,
) -> _Plan | None:
    """A plan in whole lots from the optimum of `start`, whose routes are these of the
    relaxation.
    """
    deliveries, route = Rounding(start, pool_friction).deliveries(progress)
    if (value := trimmed(start, deliveries, route, progress)) is None:
        return None
    return _complete(relaxed, replace(deliveries, value=value), old_route[route], progress)


def _complete(
    relaxed: Relaxation, deliveries: Deliveries, route: Integers, progress: Progress
) -> _Plan:
    made = np.flatnonzero(deliveries.value)
    deliveries, route = deliveries[made], route[made]
    divisible = replace(relaxed.arcs, upper=relaxed.arcs.upper * relaxed.is_divisible)
    arcs = Arcs.join([divisible, relaxed.direct_arcs(deliveries, route)])
    return _Plan(deliveries, route, arcs, solve(arcs, relaxed.graph.nodes, progress))


def _cheaper(*plans: _Plan | None) -> _Plan | None:
    return min(filter(None, plans), key=lambda each: each.cost, default=None)


def _has_gap(relaxed: Relaxation, plan: _Plan | None, permille: int = _WIDE_GAP_PERMILLE) -> bool:
    return not plan or 1000 * (plan.cost - relaxed.cost) > permille * abs(relaxed.cost)


def _is_worth_searching(relaxed: Relaxation, plan: _Plan | None) -> bool:
    if is_small(relaxed.market):
        return not plan or plan.cost > relaxed.cost
    most_arcs = _MOST_ARCS_WITH_A_GAP if plan else _MOST_ARCS_WITHOUT_A_PLAN
    return _has_gap(relaxed, plan) and len(relaxed.arcs) <= most_arcs


def _searched(
    relaxed: Relaxation, known: _Plan | None, progress: Progress
) -> tuple[_Plan | None, bool]:
    """A plan no worse than the known one, and whether the search was complete."""
    graph, arcs, lots = relaxed.graph, relaxed.arcs, relaxed.lots
    least, charges = np.zeros(len(arcs), np.int64), graph.charges(arcs)
    graph.split(least).carried[:] = relaxed.route_least
    bounded = replace(arcs, upper=_finite_bounds(relaxed), cost=arcs.cost - sum(charges))
    start = _on_routes(relaxed, known) if known else None
    found = exhaustive.search(bounded, relaxed.by_good(lots.value, 1), least, charges, start)
    is_complete = found.is_complete and _has_every_route(graph.market)
    if found.flow is None or found.flow is start:
        return known, is_complete
    flows = graph.split(found.flow * ~relaxed.is_divisible)
    deliveries, route = pair(relaxed.market, graph.depots, relaxed.routes, flows)
    if (deliveries.value < graph.market.least_of(deliveries)).any():  # routes may be shared
        return known, False
    return _complete(relaxed, deliveries, route, progress), is_complete


def _has_every_route(market: Market) -> bool:
    return bool(market.ceilings) or is_small(market) or not isinstance(market.transport, Distances)


def _finite_bounds(relaxed: Relaxation) -> Integers:
    upper, market, depots = relaxed.arcs.upper.copy(), relaxed.graph.market, relaxed.graph.depots
    kinds, cash = relaxed.graph.split(upper), exact_sum(market.liquidity.limit)
    listed = sum_by(depots.origin, market.supply.amount, depots.count)
    listed += sum_by(depots.destination, market.demand.amount, depots.count)
    ends = np.minimum(listed[relaxed.routes.origin], listed[relaxed.routes.destination])
    np.minimum(kinds.carried, ends, out=kinds.carried)
    upper[upper == UNBOUNDED] = cash
    return upper


def _on_routes(relaxed: Relaxation, plan: _Plan) -> Integers:
    """The plan as a flow on the relaxation's arcs."""
    flow, deliveries = plan.solution.flow[: len(relaxed.arcs)].copy(), plan.deliveries
    kinds = relaxed.graph.split(flow)
    np.add.at(kinds.sold, deliveries.supply_row, deliveries.value)
    np.add.at(kinds.bought, deliveries.demand_row, deliveries.value)
    np.add.at(kinds.carried, plan.route, deliveries.value)
    return flow
