"""A market in lots, solved as if its goods were divisible."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from barter_core.arrays import Integers, Mask
from barter_core.network.graph import Graph
from barter_core.network.market import Deliveries, Lots, Market
from barter_core.network.routes import Depots, Routes
from barter_core.solver.arcs import Arcs, Solution, exact_dot


def least_by_route(market: Market, depots: Depots, routes: Routes) -> Integers:
    least = np.full(depots.count, market.least.max(initial=0))
    np.minimum.at(least, np.concatenate([depots.origin, depots.destination]), market.least)
    by_route: Integers = np.maximum(least[routes.origin], least[routes.destination])
    return by_route


@dataclass(frozen=True)
class Relaxation:
    graph: Graph
    routes: Routes
    optimum: Solution
    lots: Lots

    @cached_property
    def market(self) -> Market:
        """The market without its preference, which must not sway the deliveries."""
        return replace(self.graph.market, preference=None)

    @cached_property
    def arcs(self) -> Arcs:
        return self.graph.arcs(self.routes)

    @cached_property
    def cost(self) -> int:
        return exact_dot(self.arcs.cost, self.optimum.flow)

    @cached_property
    def route_good(self) -> Integers:
        depots = self.graph.depots
        good = np.zeros(depots.count, np.int64)
        good[depots.origin] = self.graph.market.supply.good
        return good[self.routes.origin]

    @cached_property
    def route_least(self) -> Integers:
        """No delivery on the route may be worth less. Its own listings may ask for more."""
        return least_by_route(self.market, self.graph.depots, self.routes)

    @cached_property
    def usual_gain(self) -> int:
        return self.graph.worth or -int(self.graph.split(self.arcs.cost).set_off.min(initial=-1))

    @cached_property
    def is_divisible(self) -> Mask:
        """By arc: the debts, the cash, and the goods that may move in any amount."""
        return self.by_good(~self.market.is_whole, 1).astype(bool)

    def by_good(self, values: NDArray[np.integer | np.bool_], otherwise: int) -> Integers:
        """By arc: the value for the good that it carries."""
        result, market = np.full(len(self.arcs), otherwise), self.graph.market
        kinds = self.graph.split(result)
        kinds.sold[:], kinds.bought[:] = values[market.supply.good], values[market.demand.good]
        kinds.carried[:] = values[self.route_good]
        return result

    def direct_arcs(self, deliveries: Deliveries, route: Integers) -> Arcs:
        """Each from its seller to its buyer, fixed at its value."""
        market, value = self.graph.market, deliveries.value
        seller = market.supply.enterprise[deliveries.supply_row]
        buyer = market.demand.enterprise[deliveries.demand_row]
        cost = self.graph.split(self.arcs.cost).carried[route] - self.graph.worth
        return Arcs(seller, buyer, value, value, cost)
