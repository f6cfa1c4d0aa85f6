"""Clear one currency's market."""

import math
from collections.abc import Callable

import numpy as np

from barter_core.errors import Infeasible
from barter_core.network.market import Distances, Lanes, Market, Potentials, Settlement
from barter_core.network.pairing import pair
from barter_core.network.routes import by_good, by_listing, by_zone
from barter_core.solver.arcs import UNBOUNDED, Arcs, sum_by
from barter_core.solver.primal_dual import solve
from barter_core.units import SHARE_SCALE


def clear(market: Market, progress: Callable[[str], None] = lambda _: None) -> Settlement:
    """The best settlement, with the least cash, and its proof."""
    n, debts, cash = market.enterprises, market.debts, market.liquidity
    supply, demand = market.supply, market.demand
    match market.transport:
        case Lanes() as lanes:
            depots, routes = by_zone(market, lanes)
        case Distances() as distances:
            depots, routes = by_listing(market, distances)
        case None:
            depots, routes = by_good(market)
    gain = market.beta_e2 * 100 * debts.priority_e2
    share_step = math.gcd(SHARE_SCALE, int(np.gcd.reduce(routes.cost_share_e4)))
    if isinstance(market.transport, Distances):
        share_step = 1
    step = math.gcd(int(np.gcd.reduce(gain)), market.alpha_e2 * share_step) or 1
    has_cash = len(cash.enterprise) > 0
    unit, k = (step, 2) if has_cash else (2 * step, 1)
    cash_in, cash_out, first = n, n + 1, n + 2
    payees = np.arange(n if has_cash else 0)
    budget = UNBOUNDED if cash.budget is None or cash.budget > cash.limit.sum() else cash.budget
    worth = market.alpha_e2 * SHARE_SCALE // step * k
    carriage = market.alpha_e2 * routes.cost_share_e4 // step * k
    blocks = [
        Arcs.of(debts.creditor, debts.debtor, debts.lower, debts.upper, -gain // step * k),
        Arcs.of(supply.enterprise, first + depots.origin, 0, supply.amount, 0),
        Arcs.of(first + routes.origin, first + routes.destination, 0, UNBOUNDED, carriage),
        Arcs.of(first + depots.destination, demand.enterprise, 0, demand.amount, -worth),
        Arcs.of(cash.enterprise, cash_in, 0, cash.limit, 0),
        Arcs.of(cash_out, payees, 0, UNBOUNDED, 0),
        Arcs.of(cash_in, cash_out, 0, budget, int(has_cash)),
    ]
    try:
        flow, p = solve(Arcs.join(blocks), first + depots.count, progress)
    except Infeasible as cut:
        overfull, starved = ([v for v in side if v < n] for side in (cut.overfull, cut.starved))
        raise Infeasible(str(cut), cut.shortfall, overfull, starved) from None
    set_off, sold, carried, bought, paid, got, *_ = np.split(
        flow, np.cumsum([len(b) for b in blocks])
    )
    p = p * unit
    return Settlement(
        set_off,
        pair(depots, routes, sold, carried, bought),
        sum_by(cash.enterprise, paid, n),
        sum_by(payees, got, n),
        Potentials(
            p[:n],
            p[first + depots.origin],
            p[first + depots.destination] - worth * unit,
            int(p[cash_in]),
            int(p[cash_out]),
            step,
        ),
    )
