"""Which of the optimal plans to take. No choice here changes the objective, the cash used, or
how near to zero the credit balances end.

The arcs are the graph's, in its order. Any that follow those are fixed.
"""

import numpy as np

from barter_core.arrays import Integers
from barter_core.network.graph import Graph
from barter_core.network.market import MostMembers, Nearest, Oldest
from barter_core.network.routes import Routes, route_of
from barter_core.progress import Progress
from barter_core.quantities.scales import SHARE_SCALE
from barter_core.solver.arcs import UNBOUNDED, Arcs, Solution, sum_by
from barter_core.solver.ties import Ties

_TIE_BREAKS = 256  # a hash becomes a cost below this
# What a unit gains while its member gets less than the typical member's amount over this divisor.
_GAIN_BY_DIVISOR = {1024: 15, 128: 7, 16: 3, 4: 1}
_CHANGE_COSTS = 64
_CHANGE_PASSES = 3


def choose(
    graph: Graph, routes: Routes, arcs: Arcs, optimum: Solution, progress: Progress
) -> Integers:
    market, flow = graph.market, optimum.flow
    idle = np.zeros_like(flow)
    gainless = (routes.cost_share_e4 == SHARE_SCALE) | (market.alpha_e2 == 0)
    graph.split(idle).carried[: len(gainless)] = gainless
    # Cash could pass through a member for nothing, and leave it with another's balance.
    graph.split(idle).credited[:] = market.credit.balance.any() and graph.split(flow).pooled.any()
    if not (market.ceilings or market.preference or idle @ flow):
        return flow
    ties = Ties.of(arcs, optimum)
    if market.ceilings:
        return _fewest_changes(graph, ties, progress)
    if idle.any():  # what gains nothing moves only where that serves something else
        ties = ties.cheapest(idle, progress)
    match market.preference:
        case Oldest() as ages:
            return _oldest_first(graph, ties, ages, progress)
        case MostMembers():
            return _most_members(graph, ties, progress)
        case Nearest() as earlier:
            return _nearest(graph, routes, ties, earlier, progress)
        case None:
            return ties.flow


def _oldest_first(graph: Graph, ties: Ties, ages: Oldest, progress: Progress) -> Integers:
    """Each debt that is free to change becomes one arc for each of its due dates."""
    debts, free = graph.market.debts, ties.free
    others = free[free >= len(debts.upper)]
    parts = np.flatnonzero(np.isin(ages.debt_row, free, kind="table"))
    row, size = ages.debt_row[parts], ages.amount[parts]
    # The parts lie end to end, and the last one ends at the debt's upper bound.
    ends = size.cumsum()
    start = debts.upper[row] - (ends[row.searchsorted(row, "right") - 1] - ends) - size
    lower, flow = (np.clip(each[row] - start, 0, size) for each in (debts.lower, ties.flow))
    dated = Arcs(debts.creditor[row], debts.debtor[row], lower, size, -ages.days_overdue[parts])
    rest = ties.arcs[others]
    arcs = Arcs.join([dated, Arcs.of(rest.tail, rest.head, rest.lower, rest.upper, 0)])
    chosen = Ties(arcs, np.concatenate([flow, ties.flow[others]]), ties.nodes)
    chosen = chosen.cheapest(arcs.cost, progress)
    chosen = chosen.cheapest(_stable_costs(graph, ages, arcs), progress)
    chosen = chosen.with_few_partial(np.arange(len(parts)))
    result = ties.flow + sum_by(row, chosen.flow[: len(parts)] - flow, len(ties.flow))
    result[others] = chosen.flow[len(parts) :]
    return result


def _stable_costs(graph: Graph, ages: Oldest, arcs: Arcs) -> Integers:
    """Small costs that break the last ties.

    They follow from the ids at an arc's ends, so a small change of input leaves them alone.
    """
    market, hashes = graph.market, np.zeros(graph.nodes, np.int64)
    hashes[: market.enterprises] = ages.enterprise_hash
    hashes[graph.origin] = ages.good_hash[market.supply.good]
    hashes[graph.destination] = ages.good_hash[market.demand.good]
    product = hashes[arcs.tail].view(np.uint64) | 1
    product *= hashes[arcs.head].view(np.uint64) >> 1 | 1
    costs: Integers = (product >> 32).astype(np.int64) % _TIE_BREAKS
    return costs


def _most_members(graph: Graph, ties: Ties, progress: Progress) -> Integers:
    """All that a member gets, but for credit, passes new arcs, whose first units gain the most."""
    members, free = graph.market.enterprises, ties.free
    arcs, nodes = ties.arcs, ties.nodes
    counts = (arcs.head < members).astype(np.int64)
    graph.split(counts).credited[:] = 0
    gets, least, most = (
        sum_by(arcs.head, amount * counts, nodes)[:members]
        for amount in (ties.flow, arcs.lower, np.where(arcs.upper < UNBOUNDED, arcs.upper, 0))
    )
    gives_most = sum_by(arcs.tail, np.where(arcs.upper < UNBOUNDED, arcs.upper, 0), nodes)[:members]
    most = np.maximum(most, gives_most)  # a payout has no bound of its own
    typical = max(1, int(np.median(gets[gets > 0]))) if gets.any() else 1
    edges = np.array([0, *(1 + typical // divisor for divisor in _GAIN_BY_DIVISOR), UNBOUNDED])
    start, end = (np.minimum(each, most[:, None]) for each in (edges[:-1], edges[1:]))
    lower, flow = (np.clip(each[:, None] - start, 0, end - start) for each in (least, gets))
    member = np.arange(members)[:, None]
    gain = np.array([*_GAIN_BY_DIVISOR.values(), 0])
    shares = Arcs.of(nodes + member, member, lower, end - start, -gain)
    moving = arcs[free]
    head = np.where(counts[free], nodes + moving.head, moving.head)
    both = Arcs.join([Arcs.of(moving.tail, head, moving.lower, moving.upper, 0), shares])
    chosen = Ties(both, np.concatenate([ties.flow[free], flow], axis=None), nodes + members)
    result = ties.flow.copy()
    result[free] = chosen.cheapest(both.cost, progress).flow[: len(free)]
    return result


def _nearest(
    graph: Graph, routes: Routes, ties: Ties, earlier: Nearest, progress: Progress
) -> Integers:
    """Each arc becomes two: a unit gains up to the earlier amount, and costs beyond it."""
    target, deliveries = np.zeros_like(ties.flow), earlier.deliveries
    kinds = graph.split(target)
    kinds.set_off[:] = earlier.set_off
    kinds.paid_in[:] = earlier.paid_in[graph.market.liquidity.enterprise]
    kinds.paid_out[:] = earlier.paid_out[: len(kinds.paid_out)]
    kinds.pooled[:] = kinds.paid_in.sum()
    np.add.at(kinds.sold, deliveries.supply_row, deliveries.value)
    np.add.at(kinds.bought, deliveries.demand_row, deliveries.value)
    np.add.at(kinds.carried, route_of(graph.depots, routes, deliveries), deliveries.value)
    free = ties.free
    arcs, flow = ties.arcs[free], ties.flow[free]
    kept = np.clip(target[free], arcs.lower, arcs.upper)
    beyond = np.where(arcs.upper == UNBOUNDED, UNBOUNDED, arcs.upper - kept)
    ends = arcs.tail, arcs.head
    weight = np.ones_like(target)
    graph.split(weight).credited[:] = 0  # it changes only with a member's other lines
    weight = weight[free]
    both = Arcs.join([Arcs.of(*ends, arcs.lower, kept, -weight), Arcs.of(*ends, 0, beyond, weight)])
    parts = np.concatenate([np.minimum(flow, kept), (flow - kept).clip(0)])
    chosen = Ties(both, parts, ties.nodes).cheapest(both.cost, progress)
    result = ties.flow.copy()
    result[free] = chosen.with_few_partial(chosen.free).flow.reshape(2, -1).sum(axis=0)
    return result


def _fewest_changes(graph: Graph, ties: Ties, progress: Progress) -> Integers:
    """An amendment's lines start at their ceilings. Cutting one costs about the same at any depth.

    So a unit costs the less, the more of its line can go. Each pass favours the last one's lines.
    """
    is_line = np.ones(len(ties.flow), bool)
    kinds = graph.split(is_line)
    kinds.sold[:] = kinds.bought[:] = kinds.pooled[:] = False
    lines = np.flatnonzero(is_line)
    ceiling = np.where(is_line, ties.arcs.upper, 0)
    cuts = (ceiling - ties.flow)[lines]
    depth, tried = np.minimum(ceiling[lines], cuts.max(initial=0)), [ties.flow]
    for _ in range(_CHANGE_PASSES if cuts.any() else 0):
        cost = np.zeros_like(ceiling)
        cost[lines] = -np.minimum(4 * (depth.max() / depth.clip(1)), _CHANGE_COSTS).astype(np.int64)
        best = ties.cheapest(cost, progress)
        tried.append(best.with_few_partial(best.free).flow)
        cuts = (ceiling - tried[-1])[lines]
        depth = np.where(cuts > 0, cuts, np.minimum(ceiling[lines], cuts.max() // 2))
    return min(tried, key=lambda flow: np.count_nonzero((flow < ceiling)[lines]))
