"""Round the goods one at a time, the dearest lot first, so that cheaper ones mend the errors.

With the other goods fixed, the best whole lots of one good are a minimum-cost flow.
"""

from dataclasses import dataclass

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from barter_core.arrays import Floats, Integers
from barter_core.network.graph import GoodsFlows
from barter_core.network.lots.knapsack import best_mix
from barter_core.network.lots.relaxation import Relaxation, least_by_route
from barter_core.network.lots.tolerance import Tolerance
from barter_core.network.market import Deliveries
from barter_core.network.pairing import pair
from barter_core.network.routes import Depots, Routes, own_depots
from barter_core.progress import Progress
from barter_core.solver.arcs import sum_by

# Penalties: what a unit costs that its member cannot take up, in usual gains.
_MILD = 0.25
_KEEPING = 300  # what a unit of a delivery gains up to its least
_STUCK = 1000
_FORBIDDING = 100_000
# A penalty that grows slowly finds better plans, in more sweeps.
_SLOW_GROWTH, _FAST_GROWTH = 1.3, 3.0
_MOST_LISTINGS_FOR_SLOW_GROWTH = 10_000
_MOST_SWEEPS = 80
# This near to the bound, sweeps visit only the goods of members that are out of balance.
_CLOSE_SHARE = 0.0005
_MOST_REPAIRS = 12
_COST_SCALE = 10_000
_INERTIA = 0.001  # among equals, a listing stays as it is
# A listing's cost is worked out this many lots from where it stands, and is linear in between.
_OFFSETS = np.concatenate([[1, 2], 4 ** np.arange(1, 31)])


@dataclass(frozen=True)
class _Ways:
    """The depots and routes in use. The rest is by route."""

    depots: Depots
    routes: Routes
    good: Integers
    price: Floats
    carried: Integers
    source: Integers  # its row among the relaxation's routes
    least: Integers


class Rounding:
    """Listings are numbered through, the supply first. Prices are reduced costs in usual gains."""

    def __init__(self, relaxed: Relaxation, pool_friction: float) -> None:
        graph, optimum = relaxed.graph, relaxed.optimum
        self._market, self._lots = relaxed.market, relaxed.lots
        self._tolerance = Tolerance(relaxed, pool_friction)
        self._bound = -relaxed.cost / relaxed.usual_gain
        flows = graph.split(optimum.flow)
        prices = graph.split(relaxed.arcs.reduced_cost(optimum.potentials))
        supply, demand = graph.market.supply, graph.market.demand
        self._member = np.concatenate([supply.enterprise, demand.enterprise])
        self._good = np.concatenate([supply.good, demand.good])
        self._amount = np.concatenate([supply.amount, demand.amount])
        self._gets = np.repeat([-1, 1], [len(supply.good), len(demand.good)])
        self._price = np.concatenate([prices.sold, prices.bought]) / relaxed.usual_gain
        self._optimal = np.concatenate([flows.sold, flows.bought])
        self._moved = self._optimal.copy()
        self._is_pinned = np.zeros(len(self._moved), bool)  # to its amount
        self._surplus = np.zeros(graph.market.enterprises, np.int64)
        self._ways = _Ways(
            graph.depots,
            relaxed.routes,
            relaxed.route_good,
            prices.carried / relaxed.usual_gain,
            flows.carried.copy(),
            np.arange(len(flows.carried)),
            relaxed.route_least,
        )

    def deliveries(self, progress: Progress) -> tuple[Deliveries, Integers]:
        """The deliveries of the goods in lots, with their routes.

        Members may still be out of balance.
        """
        ways, lot = self._ways, self._lots.value
        goods = np.union1d(
            self._good[self._moved % lot[self._good] > 0],
            ways.good[ways.carried % lot[ways.good] > 0],
        )
        self._sweep(goods, np.full(len(self._surplus), _MILD))
        self._balance(progress)
        deliveries, route = self._paired()
        for _ in range(_MOST_REPAIRS):
            if (deliveries.value >= self._market.least_of(deliveries)).all():
                break
            self._drop_small(deliveries, route)
            self._balance(progress)
            deliveries, route = self._paired()
        return deliveries, self._ways.source[route]

    def _balance(self, progress: Progress) -> None:
        """A member that stays out of balance counts ever more, until others take its difference."""
        penalty = np.full(len(self._surplus), _MILD)
        is_small = len(self._moved) <= _MOST_LISTINGS_FOR_SLOW_GROWTH
        growth = _SLOW_GROWTH if is_small else _FAST_GROWTH
        for _ in range(_MOST_SWEEPS):
            is_past = self._tolerance.is_past(self._surplus)
            if not is_past.any():
                break
            progress(f"{np.count_nonzero(is_past):,} members to balance in whole lots")
            penalty = np.minimum(penalty * np.where(is_past, growth, growth**0.25), _FORBIDDING)
            for member in np.flatnonzero(is_past & (penalty >= _STUCK)).tolist():
                self._pin(member)
            self._sweep(self._goods_to_mend(), penalty)
        self._sweep(self._goods_to_mend(), np.full_like(penalty, _FORBIDDING))

    def _pin(self, member: int) -> None:
        """No change of one good balances this member, so all its goods are chosen together."""
        listings = np.flatnonzero(self._member == member)
        listings = listings[self._market.is_whole[self._good[listings]]]
        lot, moved = self._lots.value[self._good[listings]], self._moved[listings]
        # A second time, it can count only on what it did get.
        most = np.where(self._is_pinned[listings], moved, self._amount[listings]) // lot
        others = int(self._surplus[member] - self._gets[listings] @ moved)
        low, high = (limit - others for limit in self._tolerance.limits(member))
        price = (self._price[listings] - _INERTIA) * lot
        mix = best_mix(self._gets[listings] * lot, price, moved // lot, most, low, high)
        self._amount[listings], self._is_pinned[listings] = mix * lot, True

    def _goods_to_mend(self) -> Integers:
        members = np.arange(len(self._surplus))
        taken_up = self._tolerance.cost(members, self._surplus[:, None].astype(float), 0).sum()
        gap = taken_up + (self._price * (self._moved - self._optimal)).sum()
        is_close = gap <= _CLOSE_SHARE * self._bound
        is_amiss = self._tolerance.is_past(self._surplus) if is_close else self._surplus != 0
        return np.unique(self._good[is_amiss[self._member]])

    def _paired(self) -> tuple[Deliveries, Integers]:
        ways, is_whole = self._ways, self._market.is_whole
        sold, bought = np.split(self._moved * is_whole[self._good], [len(ways.depots.origin)])
        flows = GoodsFlows(sold, bought, ways.carried * is_whole[ways.good])
        return pair(self._market, ways.depots, ways.routes, flows)

    def _drop_small(self, deliveries: Deliveries, route: Integers) -> None:
        """Drop the deliveries that are too small.

        From here on, goods move only between the pairs that are left.
        """
        is_kept = deliveries.value >= self._market.least_of(deliveries)
        ways, depots, route = self._ways, own_depots(self._market), route[is_kept]
        seller, buyer = (
            depots.origin[deliveries.supply_row],
            depots.destination[deliveries.demand_row],
        )
        for listing in (seller, buyer):  # a listing's own depot has its number
            self._move(listing[~is_kept], -deliveries.value[~is_kept])
        upper = np.broadcast_to(ways.routes.upper, len(ways.good))[route]
        routes = Routes(seller[is_kept], buyer[is_kept], deliveries.cost_share_e4[is_kept], upper)
        kept = ways.good[route], ways.price[route], deliveries.value[is_kept], ways.source[route]
        self._ways = _Ways(depots, routes, *kept, least_by_route(self._market, depots, routes))

    def _move(self, listings: Integers, change: Integers) -> None:
        np.add.at(self._moved, listings, change)
        np.add.at(self._surplus, self._member[listings], self._gets[listings] * change)

    def _sweep(self, goods: Integers, penalty: Floats) -> None:
        goods = goods[self._market.is_whole[goods]]
        goods = goods[np.argsort(-self._lots.value[goods], kind="stable")]
        depots = self._ways.depots
        depot = np.concatenate([depots.origin, depots.destination])
        listings, routes = _rows_of(goods, self._good), _rows_of(goods, self._ways.good)
        for good, own_listings, own_routes in zip(goods, listings, routes, strict=True):
            if len(own_routes):
                lot = int(self._lots.value[good])
                self._round(lot, own_listings, depot[own_listings], own_routes, penalty)

    def _round(
        self, lot: int, listings: Integers, depot: Integers, routes: Integers, penalty: Floats
    ) -> None:
        ways = self._ways
        size, slope = self._stretches(lot, listings, penalty)
        row, column = np.nonzero(size)
        known, depot = np.unique(depot, return_inverse=True)
        members, is_bought = len(known), self._gets[listings[row]] > 0  # all members are one node
        upper = np.broadcast_to(ways.routes.upper, len(ways.good))[routes]
        solver = SimpleMinCostFlow()
        stretches = solver.add_arcs_with_capacity_and_unit_cost(
            np.where(is_bought, depot[row], members),
            np.where(is_bought, members, depot[row]),
            size[row, column],
            _as_costs(slope[row, column]),
        )
        most = np.minimum(upper // lot, self._amount[listings].max() // lot * len(listings))
        # A route is two arcs. The first favours keeping a delivery at the minimum.
        least = ways.least[routes]
        first = np.minimum(most, -(-least // lot)) * (ways.carried[routes] >= least)
        carriers = solver.add_arcs_with_capacity_and_unit_cost(
            np.tile(known.searchsorted(ways.routes.origin[routes]), 2),
            np.tile(known.searchsorted(ways.routes.destination[routes]), 2),
            np.concatenate([first, most - first]),
            _as_costs(np.concatenate([ways.price[routes] - _KEEPING, ways.price[routes]])),
        )
        if solver.solve() != solver.OPTIMAL:  # too large for it; trimming rounds this good down
            return
        moved = lot * sum_by(row, solver.flows(stretches), len(listings))
        self._move(listings, moved - self._moved[listings])
        ways.carried[routes] = lot * solver.flows(carriers).reshape(2, -1).sum(axis=0)

    def _stretches(self, lot: int, listings: Integers, penalty: Floats) -> tuple[Integers, Floats]:
        """Each listing's cost as a convex curve: the lots in each stretch, and the cost of one."""
        moved, most = self._moved[listings, None], self._amount[listings, None] // lot
        offsets = _OFFSETS[: 1 + _OFFSETS.searchsorted(max(most.max(), moved.max() // lot + 1))]
        points = np.clip(moved // lot + np.concatenate([-offsets[::-1], [0], offsets]), 0, most)
        change = (points * lot - moved).astype(float)
        member = self._member[listings]
        surplus = self._surplus[member, None] + self._gets[listings, None] * change
        cost = self._tolerance.cost(member, surplus, penalty[member, None])
        cost += self._price[listings, None] * change + _INERTIA * np.abs(change)
        size = np.diff(points)
        slope = np.diff(cost) / (size * lot).clip(1)
        slope[self._is_pinned[listings]] = -_FORBIDDING
        return size, slope


def _rows_of(goods: Integers, good: Integers) -> list[Integers]:
    order = np.argsort(good, kind="stable")
    first, last = (good[order].searchsorted(goods, side) for side in ("left", "right"))
    return [order[start:end] for start, end in zip(first, last, strict=True)]


def _as_costs(prices: Floats) -> Integers:
    scaled: Floats = prices.clip(-2 * _FORBIDDING, 2 * _FORBIDDING) * _COST_SCALE
    return scaled.round().astype(np.int64)
